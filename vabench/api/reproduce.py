"""``vabench.reproduce``: run experiments, and judge their claims."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from vabench.api.run import execute
from vabench.base.errors import InputError, did_you_mean
from vabench.base.writing import write_file
from vabench.contracts.experiment import Experiment
from vabench.contracts.study import Study
from vabench.registry import PluginFiles, load_registry
from vabench.results.claims import CLAIM_COLUMNS
from vabench.results.export import to_csv

# A case costs about this many seconds for each unit of M·N², averaged over the built-in methods on
# one core with 18 GB/s of memory bandwidth.
_SECONDS_PER_UNIT = 6e-10


def reproduce(*experiments: str, full: bool = False, **flags: Any) -> pd.DataFrame:
    """Run experiments, judge their claims, and write ``claims.csv``.

    Parameters
    ----------
    *experiments : str
        Their names. The default is all.
    full : bool, optional
        Whether to use the paper's sizes. At the reduced ones each fit is timed once, unless
        ``repeats`` is given.
    **flags
        Further keywords of `run`.

    Returns
    -------
    pandas.DataFrame
        The rows, with the verdicts in ``attrs["claims"]``.

    References
    ----------
    W. Zhu and Y. Nakatsukasa, Convergence and near-optimal sampling for multivariate function
    approximations in irregular domains via Vandermonde with Arnoldi, arXiv:2301.12241.

    Examples
    --------
    >>> set(vabench.reproduce("lawson", dry_run=True).domain)
    {'l-shape'}
    """
    chosen = choose_experiments(experiments, flags.get("plugin", ()))
    studies = [
        Study(each.name, each.full if full and each.full else each.sweeps) for each in chosen
    ]
    call = ", ".join([*map(repr, experiments), f"full={full}"])
    info = {"command": f"vabench.reproduce({call})"} | flags.pop("_info", {})
    info |= {"full": full}
    flags.setdefault("out", "vabench-reproduce")
    if flags.get("repeats") is None and not full:
        flags["repeats"] = 1  # Most cases are short, and would spend their time on being timed.
    frame = execute(studies, flags, flags.pop("_progress", None), info, chosen).frame
    if not flags.get("dry_run"):
        claims = pd.DataFrame(frame.attrs["claims"], columns=CLAIM_COLUMNS)
        write_file(Path(flags["out"]) / "claims.csv", to_csv(claims))
    return frame


def choose_experiments(names: Iterable[str], plugin: PluginFiles = ()) -> list[Experiment]:
    """The experiments with these names; with none, all."""
    registry = load_registry(plugin)
    studies = registry.entries("study")
    names = [entry.item.name if (entry := registry.entry("study", n)) else n for n in names]
    known = {
        name: entry.item for name, entry in studies.items() if isinstance(entry.item, Experiment)
    }
    for name in names:
        if name not in known:
            raise InputError(
                f"Unknown experiment {name!r}.{did_you_mean(name, known)} "
                f"Known: {', '.join(known)}."
            )
    usual = [name for name, each in known.items() if not each.by_name_only]
    return [known[name] for name in dict.fromkeys(names) or usual]


def expected_hours(plan: pd.DataFrame) -> float:
    """A rough estimate of the core-hours that the planned cases take."""
    cases = plan[plan.status == "planned"]
    work = cases.samples_requested.astype(float) * cases.basis_size.astype(float) ** 2
    return float(_SECONDS_PER_UNIT * work.sum() / 3600)
