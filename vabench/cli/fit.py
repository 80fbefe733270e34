"""``vabench fit``."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vabench.base.errors import InputError
from vabench.base.flags import defaults, gathered
from vabench.cli.options import flags_of, plugin_files
from vabench.data.source import DataSource
from vabench.files.dialect import Dialect

if TYPE_CHECKING:
    import pandas as pd

    from vabench.data.dataset import Dataset
    from vabench.fits.fit import Fit

_PATH = click.Path(path_type=Path, dir_okay=False)


@click.command("fit")
@click.argument("data", metavar="FILE", type=click.Path(path_type=Path))
@click.option(
    "--degree",
    default="auto",
    help="A number, one for each input (8,2), or auto.",
    metavar="DEGREE",
    show_default=True,
)
@click.option("--method", metavar="METHOD", help="[default: va-block]")
@click.option("--space", metavar="SPACE", help="[default: total; with several degrees, max]")
@click.option("--trials", type=int, help="The folds of the cross-validation. [default: 5]")
@click.option("--seed", type=click.IntRange(0), default=0, help="[default: 0]")
@click.option("--save", type=_PATH, metavar="FIT", help="A file for vabench.load_fit.")
@click.option("--predict", type=_PATH, help="A table of inputs to predict for.")
@click.option("--out", type=_PATH, help="The CSV file for those predictions.")
@flags_of(DataSource, *(name for name in defaults(DataSource) if name != "data"))
@flags_of(Dialect)
@plugin_files
def command(save: Path | None, predict: Path | None, out: Path | None, **flags: Any) -> None:
    """Fit one polynomial to measurements, and save it or predict with it.

    FILE is read as `vabench run --data FILE` reads it.
    """
    from vabench.cli.terminal import say, say_path
    from vabench.data.dataset import load_dataset, unwarned
    from vabench.registry import load_registry
    from vabench.registry.selection import select_one
    from vabench.regression.predictions import predictions, read_queries
    from vabench.regression.steps import warn_of
    from vabench.regression.tables import fit_dataset, parse_degree

    _check_files(flags["data"], save, predict, out)
    degree, dialect = parse_degree(flags["degree"]), gathered(Dialect, flags)
    data = load_dataset(gathered(DataSource, flags), dialect)
    for note in unwarned(data, data.notes):
        say(note, "dim")
    # Read first, so that a fault in it costs no fit.
    queries = None if predict is None else read_queries(predict, dialect, data, flags["data"])
    registry = load_registry(flags["plugin"])
    method, space = (
        None if flags[kind] is None else select_one(registry, kind, flags[kind])
        for kind in ("method", "space")
    )
    fit, remarks = fit_dataset(data, degree, method, space, flags["seed"], flags["trials"])
    _describe(fit, data, {remark.text for remark in remarks if remark.category})
    warn_of(remarks)
    if save is not None:
        fit.save(save)
        say_path("Fit", save)
    if queries is not None and out is not None:
        _write(predictions(fit, data, queries), out)


def _write(frame: "pd.DataFrame", out: Path) -> None:
    from vabench.base.writing import write_file
    from vabench.cli.terminal import say, say_path
    from vabench.results.export import to_csv

    write_file(out, to_csv(frame, counts=()))
    flagged = frame.iloc[:, -1]
    advice = f" Do not trust those: the column {flagged.name} marks them."
    counts = f"Rows predicted: {flagged.count():,}. Outside the data: {flagged.sum():,}."
    say(counts + advice if flagged.any() else counts)
    if gaps := flagged.isna().sum():
        say(f"Rows with a missing input, which are left empty: {gaps:,}.")
    say_path("Predictions", out)


def _check_files(data: Path, save: Path | None, predict: Path | None, out: Path | None) -> None:
    if (predict is None) != (out is None):
        raise InputError("--predict FILE and --out FILE go together. Give both.")
    taken = [path for path in (data, predict) if path is not None]
    for flag, path in ("--save", save), ("--out", out):
        if path is not None:
            if any(_same_file(path, other) for other in taken):
                raise InputError(f"{flag} would overwrite {path}. Give it a file of its own.")
            taken.append(path)
    if out is not None and out.suffix.lower() in (".xlsx", ".xls", ".tsv", ".json", ".parquet"):
        raise InputError(f"--out writes CSV. Name it {out.with_suffix('.csv')}.")


def _same_file(one: Path, other: Path) -> bool:
    exist = one.exists() and other.exists()
    return one.samefile(other) if exist else one.resolve() == other.resolve()


def _describe(fit: "Fit", data: "Dataset", warned: set[str]) -> None:
    from vabench.cli.terminal import say, say_path, spelled_out
    from vabench.fits.equation import variable_names
    from vabench.regression.tables import culprits, short_equation

    origin, info = fit._origin, fit.info or {}
    assert origin is not None
    tested, chosen = math.isfinite(error := info["cv_error"]), ""
    if info.get("search") == "replicates":
        chosen = ", chosen by a test of lack of fit"
    elif "search" in info and tested:
        chosen = ", chosen by cross-validation"
    say(
        f"Fitted {origin.samples:,} rows by {origin.method} at degree {fit.degree}{chosen}. "
        f"The space is {origin.space}, with {len(fit.coefficients):,} coefficients.",
        "bold",
    )
    if tested:
        say(f"Cross-validated RMS error: {error:.3g}, in the units of {data.target}.")
    else:
        say("Cross-validated error: unknown, since the rows outside a fold cannot fix this degree.")
    *inputs, target = variable_names([spelled_out(name) for name in (*data.inputs, data.target)])
    summary = replace(fit, names=tuple(inputs)).summary()
    say(summary.headlines()[0])
    for line in summary.table():
        say_path("", f"  {line}")
    for note in summary.notes:
        if note not in warned:
            say(note)
    if len(rows := culprits(fit, data)):
        say(f"Much of the residual comes from {data.where(rows)}. Check that; nothing was dropped.")
    equation, reason = short_equation(fit, inputs)
    if equation is None:
        say(f"The equation is not shown: {reason}. Keep the fit with --save.")
    else:
        say_path("Equation", f"{target} = {equation}")
