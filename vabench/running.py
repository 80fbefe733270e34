"""``vabench.run``: from a study to stored rows and a report."""

import math
import os
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from vabench.errors import InputError
from vabench.files.table import Dialect
from vabench.files.writing import write_file
from vabench.registry import PluginFiles, load_registry
from vabench.results import store as stores
from vabench.results.export import to_csv
from vabench.results.frames import frame_of
from vabench.runner import cluster
from vabench.runner.execution import Execution, Progress, unstarted_row
from vabench.runner.memory import default_budget, estimate
from vabench.runner.messages import Settings
from vabench.runner.pool import available_cores
from vabench.study.axes import parse_memory, whole_number
from vabench.study.cases import Plan
from vabench.study.dataset import load_dataset
from vabench.study.planning import find_studies, make_plan

DEFAULT_TIMEOUT = 3600.0


def run(
    study: Any = None,
    *,
    methods: Any = None,
    domains: Any = None,
    samplers: Any = None,
    functions: Any = None,
    spaces: Any = None,
    degrees: Any = None,
    samples: Any = None,
    trials: int | None = None,
    seed: int | None = None,
    metrics: Any = None,
    plugin: PluginFiles = (),
    data: Any = None,
    inputs: Any = None,
    target: Any = None,
    weights: Any = None,
    drop_missing: bool = False,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    repeats: int | None = None,
    jobs: int | None = None,
    threads: int = 1,
    timeout: float | None = DEFAULT_TIMEOUT,
    memory: int | str | None = None,
    scheduler: Any = None,
    client: Any = None,
    out: str | os.PathLike[str] = "vabench-results",
    no_report: bool = False,
    dry_run: bool = False,
    force: bool = False,
    _progress: Progress | None = None,
    _info: dict[str, Any] | None = None,
) -> pd.DataFrame:
    """Run a study and return its rows. The keywords mirror the flags of ``vabench run``.

    Besides the text of a flag, an axis takes a list, and plugin classes and instances;
    ``functions`` also takes plain callables, ``data`` a DataFrame, and ``client`` a Dask client.
    With ``dry_run`` the rows are the planned cases, with the memory that each will need.
    """
    call = {name: value for name, value in locals().items() if not name.startswith("_")}
    axes = ["methods", "domains", "samplers", "functions", "spaces", "degrees", "samples"]
    given = {k: call[k] for k in [*axes, "trials", "seed", "metrics"] if call[k] is not None}
    scheduler = client if scheduler is None else scheduler
    settings = _settings(jobs, threads, repeats, timeout, memory, local=scheduler is None)
    registry, notes = load_registry(plugin), []
    _check_data_flags(call)
    if data is not None:
        dialect = Dialect(delimiter, decimal, header_line, encoding, sheet)
        given["domains"] = load_dataset(data, inputs, target, weights, drop_missing, dialect)
        notes = given["domains"].notes
    plan = make_plan(registry, find_studies(registry, study, given))
    if dry_run:
        return _planned(plan, settings, notes)
    info = {"command": _as_python(call), "notes": notes, "faults": registry.faults} | (_info or {})
    folder = Path(out)
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(cluster.connected(scheduler))
        execution = Execution(plan, settings, client)
        store = stack.enter_context(stores.writing(folder))
        try:
            execution.run(store, info, force, _progress)
        except KeyboardInterrupt:
            with suppress(InputError):
                _publish(store, folder)
            raise
        frame = _publish(store, folder)
        if not no_report:
            from vabench.report import write_report  # Matplotlib is slow to load.

            write_report(frame, store.previews(), folder)
    return frame


def _publish(store: stores.Store, folder: Path) -> pd.DataFrame:
    """Write the latest run as CSV, and remove what an earlier run derived from its own rows."""
    frame = frame_of(store)
    write_file(folder / "results.csv", to_csv(frame))
    for stale in "report.html", "claims.csv":
        (folder / stale).unlink(missing_ok=True)
    return frame


def _settings(
    jobs: Any, threads: Any, repeats: Any, timeout: Any, memory: Any, local: bool
) -> Settings:
    threads = whole_number(threads, "threads", least=1)
    if timeout is not None and not (isinstance(timeout, int | float) and timeout >= 0):
        raise InputError(f"timeout must be a number of seconds, or 0 for none, not {timeout!r}.")
    cores = max(1, available_cores() // threads)
    return Settings(
        jobs=cores if jobs is None else whole_number(jobs, "jobs", least=1),
        threads=threads,
        repeats=None if repeats is None else whole_number(repeats, "repeats", least=1),
        timeout=timeout if timeout and timeout < math.inf else None,
        memory=parse_memory(memory) if memory is not None else default_budget() if local else 0,
    )


def _check_data_flags(call: dict[str, Any]) -> None:
    if call["data"] is None:
        stray = ["inputs", "target", "weights", "drop_missing", *Dialect.__dataclass_fields__]
        fault = "describes a data file. Give the file with --data"
    else:
        stray = ["study", "domains", "samplers", "functions", "samples"]
        fault = "does not go with --data, which gives the points and the values. Leave it out"
    for name in stray:
        if call[name] is not None and call[name] is not False:
            flag = "A study" if name == "study" else f"--{name.replace('_', '-')}"
            raise InputError(f"{flag} {fault}.")


def _planned(plan: Plan, settings: Settings, notes: list[str]) -> pd.DataFrame:
    rows = []
    for slot in plan.slots:
        needed = estimate(slot.case, plan.parts)
        unstarted = unstarted_row(plan, slot.case, needed, settings.memory)
        fate = unstarted or {"status": "planned", "message": None}
        labels = {"study": slot.study, "size_rule": slot.size_rule}
        rows.append(slot.case.columns() | labels | {"estimated_mb": needed / 2**20} | fate)
    frame = pd.DataFrame(rows)
    frame.attrs = {"notes": notes, "memory": settings.memory, "jobs": settings.jobs}
    return frame


def _as_python(call: dict[str, Any]) -> str:
    """The call that repeats a run, as far as its arguments can be written down."""

    def show(value: Any) -> str:
        if isinstance(value, list | tuple):
            return f"[{', '.join(map(show, value))}]"
        if isinstance(value, pd.DataFrame):
            return "<DataFrame>"
        plain = os.fspath(value) if isinstance(value, os.PathLike) else value
        return str(getattr(value, "__name__", None) or repr(plain))

    defaults = run.__kwdefaults__ or {}
    shown = {name: show(value) for name, value in call.items()}
    changed = [f"{k}={text}" for k, text in shown.items() if text != show(defaults.get(k))]
    return f"vabench.run({', '.join(changed)})"
