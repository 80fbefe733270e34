"""``vabench.run``: from a study to stored rows and a report."""

import math
import sqlite3
import warnings
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from vabench.api.request import KEYWORDS, SIGNATURE, Request
from vabench.base.errors import InputError, VabenchWarning
from vabench.base.limits import whole_number
from vabench.base.writing import write_file
from vabench.cases.axes import parse_memory
from vabench.cases.columns import COLUMNS, COVERS_SAMPLES
from vabench.cases.plan import Plan
from vabench.contracts.experiment import Experiment
from vabench.data.dataset import load_dataset, unwarned
from vabench.kinds.known import by_kind
from vabench.ranking.declarations import declarations_of, names_of
from vabench.ranking.focus import find_focus
from vabench.registry import load_registry
from vabench.results import store as stores
from vabench.results.answer import Answer
from vabench.results.claims import judge
from vabench.results.export import to_csv
from vabench.results.frames import displaced_columns, frame_of
from vabench.runner import cluster
from vabench.runner.capacity import available_cores, default_budget, most_workers
from vabench.runner.execution import Execution, Progress, ask_worker, unstarted_row
from vabench.runner.messages import Settings
from vabench.runner.options import RunOptions
from vabench.runner.signals import held, interruptible
from vabench.study.planning import find_studies, make_plan


def run(study: Any = None, *, _progress: Progress | None = None, **keywords: Any) -> pd.DataFrame:
    """Compare methods, store the results, and write a report.

    Parameters
    ----------
    study : str, path or Study, optional
        The name of a study, or a TOML file. Without one, ``domains``, ``functions``, ``matrices``
        or ``data`` makes one sweep, and otherwise the study ``default`` runs.
    **keywords
        The flags of ``vabench run``, with ``_`` for ``-``. Besides the text of a flag, an axis
        takes a list, and plugin classes and instances. ``functions`` also takes plain callables,
        ``data`` a DataFrame, and ``client`` a Dask client.

    Returns
    -------
    pandas.DataFrame
        A row for each case. With ``dry_run``, the planned cases and the memory that each needs.

    Examples
    --------
    >>> rows = vabench.run(functions="runge", methods="va,frame", degrees="10,20", no_report=True)
    >>> rows[["method", "degree", "status"]]
      method  degree status
    0     va      10     ok
    1  frame      10     ok
    2     va      20     ok
    3  frame      20     ok
    """
    return execute(study, keywords, _progress).frame


# For help(), editors and notebooks, which list a function's keywords.
vars(run)["__signature__"], run.__kwdefaults__ = SIGNATURE, {"_progress": None, **KEYWORDS}


def execute(
    study: Any,
    keywords: dict[str, Any],
    progress: Progress | None = None,
    facts: dict[str, Any] | None = None,
    experiments: Sequence[Experiment] = (),
) -> Answer:
    """Do what `run` does, and also store these ``facts`` and judge these ``experiments``."""
    request = Request.of(study, keywords)
    options, axes, dataset, notes = request.options, request.axes, None, []
    settings, registry = _settings(options), load_registry(options.plugin)
    if request.source.data is not None:
        dataset = load_dataset(request.source, request.dialect)
        notes = dataset.notes
    studies = find_studies(registry, study, dataset is not None, axes)
    ask = partial(ask_worker, settings)
    plan = make_plan(registry, studies, axes, dataset, ask, check=not options.no_check)
    if (focus := keywords.get("focus")) is not None:
        focus = find_focus(focus, plan.competitors())
    if options.dry_run:
        return Answer(
            _planned(plan, settings, unwarned(dataset, dataset.account) if dataset else [])
        )
    if axes.given <= {"seed", "trials"}:  # Any other flag changes what the claims are about.
        experiments = [*experiments, *(each for each in studies if isinstance(each, Experiment))]
    info = {
        "command": request.call,
        "notes": notes,
        "faults": registry.faults,
        "taken_names": sorted({cls.name for cls in plan.displaced}),
        "focus": focus,
        "declared": declarations_of(plan.parts) | names_of(plan),
        "columns": COLUMNS,
        "experiments": [each.name for each in experiments],
        COVERS_SAMPLES: True,
    } | (facts or {})
    folder = Path(options.out)
    with ExitStack() as stack:
        stack.enter_context(interruptible())
        client = None
        if options.cluster is not None:
            client = stack.enter_context(cluster.connected(options.cluster))
        execution = Execution(plan, settings, client)
        store = stack.enter_context(stores.writing(folder))
        with held():
            execution.begin(store, info, options.force)
            for stale in "results.csv", "report.html", "claims.csv":  # Those of the run before.
                (folder / stale).unlink(missing_ok=True)
        try:
            execution.finish(store, unwarned(dataset, notes) if dataset else [], progress)
        except BaseException:
            with suppress(InputError, sqlite3.Error):
                _publish(store, folder)
            raise
        answer = Answer(_publish(store, folder))
        if found := _findings(answer, plan, request, experiments):
            store.amend_run(found)
            answer.frame.attrs.update(found)
        if not options.no_report:
            from vabench.report import write_report  # Matplotlib is slow to load.

            write_report(answer, store.previews(), folder, registry)
    return answer


def _findings(
    answer: Answer, plan: Plan, request: Request, experiments: Sequence[Experiment]
) -> dict[str, Any]:
    """What is stored with a run once its rows are known."""
    for name, place in displaced_columns(answer.frame).items():
        message = f"vabench has its own column `{name}`, so a plugin's values are in `{place}`."
        warnings.warn(message, VabenchWarning, stacklevel=4)
    found: dict[str, Any] = {}
    for kind, rows in by_kind(answer.rows):
        found |= kind.review(rows, answer.context, plan, request)
    if experiments:
        found["claims"] = [claim for each in experiments for claim in judge(each, answer.frame)]
    return found


def _publish(store: stores.Store, folder: Path) -> pd.DataFrame:
    """Write the latest run as CSV."""
    with held():
        frame = frame_of(store)
        write_file(folder / "results.csv", to_csv(frame))
    return frame


def _settings(options: RunOptions) -> Settings:
    jobs, repeats, timeout, memory = options.jobs, options.repeats, options.timeout, options.memory
    threads, local = whole_number(options.threads, "threads", least=1), options.cluster is None
    if timeout is not None and not (isinstance(timeout, int | float) and timeout >= 0):
        raise InputError(f"timeout must be a number of seconds, or 0 for none, not {timeout!r}.")
    cores = max(1, min(available_cores() // threads, most_workers()))
    return Settings(
        jobs=cores if jobs is None else whole_number(jobs, "jobs", least=1),
        threads=threads,
        repeats=None if repeats is None else whole_number(repeats, "repeats", least=1),
        timeout=timeout if timeout and timeout < math.inf else None,
        memory=parse_memory(memory) if memory is not None else default_budget() if local else 0,
    )


def _planned(plan: Plan, settings: Settings, notes: list[str]) -> pd.DataFrame:
    rows = []
    for slot in plan.slots:
        needed = slot.case.setting.memory(slot.case, plan.parts)
        unstarted = unstarted_row(plan, slot.case, needed, settings.memory)
        fate = unstarted or {"status": "planned", "message": None}
        rows.append(slot.case.columns() | slot.labels | {"estimated_mb": needed / 2**20} | fate)
    frame = pd.DataFrame(rows)
    frame.attrs = {"notes": notes, "memory": settings.memory, "jobs": settings.jobs}
    return frame
