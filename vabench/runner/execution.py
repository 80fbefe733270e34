"""Carry out a plan: reuse what is stored, run the rest, and commit the rows as they end."""

import os
import sys
import time
import warnings
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, Protocol

from vabench.base.errors import SETTLED, PluginError, VabenchWarning, describe
from vabench.base.inspection import is_installed
from vabench.cases.plan import Case, Columns, Plan, Setting
from vabench.files import modules as file_modules
from vabench.results.store import Layer, Measurement, NewRow, Placement, Store
from vabench.runner import cluster
from vabench.runner.capacity import default_budget, refusal
from vabench.runner.messages import Job, Outcome, Settings, Setup
from vabench.runner.pickling import pickled
from vabench.runner.reuse import verdicts
from vabench.runner.reuse.environment import NUMERICAL, describe_environment, differences
from vabench.runner.reuse.fingerprints import Fingerprints
from vabench.runner.reuse.reads import caveats_of
from vabench.runner.reuse.sources import digest_of
from vabench.runner.signals import held
from vabench.runner.workers.pool import Results, in_order, run_locally
from vabench.runner.workers.shipping import packed

_PREVIEW_SAMPLES = 1000  # A picture is taken of the problem whose M is nearest to this.
# A commit waits for the disk. So that a slow one takes at most a tenth of the time, the pause
# between commits grows with their cost, within these bounds. A kill loses the rows of one pause.
_PAUSE_SECONDS = 0.1, 2.0
_PAUSE_PER_COST = 10


class Progress(Protocol):
    """Hears how a run goes."""

    def begin(self, notes: list[str], total: int, reused: int) -> None:
        """The run has ``total`` rows, of which ``reused`` are done already."""

    def checking(self, plugin: str, progress: str) -> None:
        """A plugin's check has come so far. The same may be said many times."""

    def advance(self, row: dict[str, Any], count: int) -> None:
        """A case has ended. It fills ``count`` rows, which is none for a problem's metrics."""


class Execution:
    """One run of a plan into a store: here, or through a Dask ``client``."""

    def __init__(self, plan: Plan, settings: Settings, client: Any = None) -> None:
        self._plan, self._client = plan, client
        self._here = describe_environment()
        self._warned: set[str] = set()
        self._stamps = {""}
        if client is not None:
            workers = cluster.survey_workers(client)
            self._stamps |= {self._stamp(each) for each in workers.values()}
            settings = replace(settings, jobs=sum(each["threads"] for each in workers.values()))
        self._setup = _setup(plan, settings)
        libraries = {name: self._here["packages"][name] for name in NUMERICAL}
        self._prints = Fingerprints(plan.parts, settings, libraries, local=client is None)
        self._trusted = True
        self._places: dict[Case, list[Placement]] = {}
        for position, slot in enumerate(plan.slots):
            self._places.setdefault(slot.case, []).append(Placement(position, slot.labels))
            for layer, case in (Layer.PROBLEM, slot.shared), (Layer.CHECK, slot.check):
                if case and slot.case.setting not in plan.skipped:
                    self._places.setdefault(case, []).append(Placement(position, None, layer))
        self._needs = {case: case.setting.memory(case, plan.parts) for case in self._places}

        self._keys = {
            case: self._prints.key(case, plan.skipped.get(case.setting)) for case in self._places
        }
        self._reused: dict[Case, tuple[int, dict[str, str]]] = {}  # With its id and its reads.

    def begin(self, store: Store, info: dict[str, Any], force: bool) -> None:
        """Enter the run into the store, with the rows that it reuses."""
        self._reused = {} if force else self._reusable(store)
        reads = {case: found[1] for case, found in self._reused.items()}
        caveats = caveats_of(
            (slot.case, reads.get(slot.case, {}) | reads.get(slot.shared or slot.case, {}))
            for slot in self._plan.slots
        )
        store.begin_run(
            info | {"rows": len(self._plan.slots), "caveats": [*info.get("caveats", []), *caveats]},
            [(number, self._places[case]) for case, (number, _) in self._reused.items()],
        )

    def finish(self, store: Store, notes: list[str], progress: Progress | None) -> None:
        """Run the rest. However that ends, the rows that have ended are stored."""
        if progress:
            slots = self._plan.slots
            progress.begin(notes, len(slots), sum(slot.case in self._reused for slot in slots))
        writer, budget, runnable = _RowWriter(store, progress), self._setup.settings.memory, []
        for case in [case for case in self._keys if case not in self._reused]:
            if row := unstarted_row(self._plan, case, self._needs[case], budget):
                writer.add(self._entry(case, Outcome(row)))
            elif kept := self._kept_verdict(case):
                writer.add(NewRow(kept, self._places[case]))
            else:
                runnable.append(case)
        with closing(self._results(runnable, progress)) as results:
            try:
                for ended in results:
                    for job, outcome in ended:
                        writer.add(self._entry(job.case, outcome))
                    writer.commit()
            finally:
                writer.commit(last=True)

    def _reusable(self, store: Store) -> dict[Case, tuple[int, dict[str, str]]]:
        found, history = {}, store.history(self._keys.values())
        for case, key in self._keys.items():
            for number, status, stamp, reads in history.get(key, []):
                if stamp in self._stamps and self._prints.unchanged(case, reads):
                    if status in SETTLED:
                        found[case] = number, reads
                    break
        return found

    def _is_check(self, case: Case) -> bool:
        return self._places[case][0].layer == Layer.CHECK

    def _kept_verdict(self, case: Case) -> Measurement | None:
        kept = verdicts.kept(self._keys[case]) if self._is_check(case) else None
        holds = kept and kept.stamp in self._stamps and self._prints.unchanged(case, kept.reads)
        return kept if holds else None

    def _results(self, cases: list[Case], progress: Progress | None) -> Results:
        pictured = _pictured({case.setting for case in self._places} - self._plan.skipped.keys())
        jobs = in_order(
            Job(case, self._needs[case], case.setting in pictured, self._prints.lane(case))
            for case in cases
        )

        def tell(plugin: str, news: str) -> None:
            if progress:
                progress.checking(plugin, news)

        for case in filter(self._is_check, cases):
            tell(case.columns()["method"], "on small problems (--no-check skips this)")
        if self._client is None:
            return run_locally(self._setup, jobs, tell)
        setup = packed(self._setup, self._prints.files())
        return cluster.run_on_cluster(self._client, setup, jobs)

    def _entry(self, case: Case, outcome: Outcome) -> NewRow:
        if outcome.first_of_worker and self._trusted and (edited := self._prints.edited()):
            self._trusted = False  # That worker may have loaded the new text under the old key.
            self._warn(f"{edited[0]} changed during the run. Rows from now on will not be reused.")
        environment, settings = outcome.environment or self._here, self._setup.settings
        versions = dict(environment["packages"])
        origin = {
            "machine": environment["machine"],
            "blas": versions.pop("blas"),
            "threads": settings.threads,
            "jobs": settings.jobs or None,
            "versions": ", ".join(f"{name} {version}" for name, version in versions.items()),
        }
        now = datetime.now(UTC).isoformat(timespec="seconds")
        row = (
            case.columns() | outcome.row | {"source": self._prints.source(case), "measured_at": now}
        )
        reads = self._prints.reads_of(case, outcome.reads)
        key = self._keys[case] if self._trusted else ""
        measurement = Measurement(key, self._stamp(environment), reads, origin, row)
        if self._is_check(case):
            verdicts.keep(measurement)
        return NewRow(measurement, self._places[case], outcome.preview)

    def _stamp(self, environment: dict[str, Any]) -> str:
        """Empty for our own packages. Rows made with others are reused only beside such workers."""
        changed = differences(self._here, environment)
        if not changed:
            return ""
        self._warn(
            f"A worker on {environment['machine']} has other package versions: "
            f"{'; '.join(changed)}. Its rows say so in the column `versions`."
        )
        return digest_of(changed)

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warnings.warn(message, VabenchWarning, stacklevel=2)


class _RowWriter:
    """Commits rows in batches, and announces each once it is safe on disk."""

    def __init__(self, store: Store, progress: Progress | None) -> None:
        self._store, self._progress = store, progress
        self._pending: list[NewRow] = []
        self._due = 0.0

    def add(self, entry: NewRow) -> None:
        self._pending.append(entry)

    def commit(self, last: bool = False) -> None:
        """Store what is pending, if the pause is over. Only the last commit waits for readers."""
        start = time.monotonic()
        if not self._pending or (start < self._due and not last):
            return
        with held():
            batch, self._pending = self._pending, []
            if not self._store.add(batch, wait=last):
                batch, self._pending = [], batch
            least, most = _PAUSE_SECONDS
            now = time.monotonic()
            self._due = now + min(max(_PAUSE_PER_COST * (now - start), least), most)
            if self._progress:
                for entry in batch:
                    rows = sum(place.labels is not None for place in entry.placements)
                    self._progress.advance(entry.measurement.row, rows)


def ask_worker(settings: Settings, plan: Plan, setting: Setting) -> Columns:
    """Measure one setting in a worker of its own, on this machine, and store nothing."""
    setup = _setup(plan, replace(settings, memory=settings.memory or default_budget()))
    with closing(run_locally(setup, [Job(Case(setting, None, ()), 0)])) as results:
        return next(outcome.row for ended in results for _, outcome in ended)


def _setup(plan: Plan, settings: Settings) -> Setup:
    pickles = {key: _pickled(key[1], part) for key, part in plan.parts.items()}
    search_path = [os.path.abspath(p) for p in sys.path if not is_installed(p + os.sep)]
    return Setup(settings, pickles, list(file_modules.LOADED.values()), os.getcwd(), search_path)


def unstarted_row(plan: Plan, case: Case, needed: int, budget: int) -> dict[str, Any] | None:
    """The status and message of a case that will not be started; None for one that will."""
    if reason := plan.skipped.get(case.setting):
        return {"status": "skipped", "message": reason}
    return refusal(needed, budget) if 0 < budget < needed else None


def _pictured(settings: Iterable[Setting]) -> set[Setting]:
    """One setting for each picture."""
    nearest = sorted(
        (s for s in settings if s.picture()),
        key=lambda s: (-abs(s.samples - _PREVIEW_SAMPLES), -s.trial, s.basis_size),
    )
    return set({s.picture(): s for s in nearest}.values())


def _pickled(label: str, part: Any) -> bytes:
    try:
        return pickled(part)
    except Exception as error:
        raise PluginError(
            f"{label} cannot be sent to a worker process: {describe(error)}. Keep open files, "
            "locks and connections out of it, and out of the globals that it uses."
        ) from None
