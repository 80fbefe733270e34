"""asv's stored results, as one series over commits for each benchmark and choice of parameters."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from vabench.history.suite import BREAKDOWN, OFF_SAMPLES

# The column of a row that each benchmark of the suite tracks.
_COLUMNS = {
    "track_error_with_samples": "max_error",
    "track_error": OFF_SAMPLES,
    "track_forward_error": "forward_error",
    "track_cond": "cond",
    "track_orthogonality_loss": "orthogonality_loss",
    "track_drift": "basis_drift",
    "track_loss": "orthogonality_loss",
    "track_matrix_loss": "orthogonality_loss",
    "time_fit": "fit_seconds",
    "time_qr": "fit_seconds",
    "time_evaluate": "eval_seconds",
}
_SUBJECTS = ("method", "orthogonalizer")


@dataclass(frozen=True)
class Reading:
    """One commit's result. ``value`` is NaN unless ``status`` is ok.

    ``spread`` has the quartiles of a time. ``setting`` is asv's description of the machine and the
    environment, by which it tells graphs apart.
    """

    commit: str
    status: str
    value: float
    spread: tuple[float, float]
    setting: Mapping[str, Any]


@dataclass(eq=False)
class Series:
    """The readings, oldest first, of one benchmark with one choice of parameters.

    ``benchmark`` is asv's description of it. ``choices`` has the repr of each parameter, and
    ``index`` is their place among all choices.
    """

    benchmark: Mapping[str, Any]
    choices: dict[str, str]
    index: int
    environment: str
    readings: list[Reading] = field(default_factory=list)

    @property
    def column(self) -> str | None:
        """The column that it tracks, if it is a benchmark of vabench's suite."""
        return _COLUMNS.get(self._function) if self._has_subject else None

    @property
    def is_time(self) -> bool:
        return self.benchmark.get("unit") == "seconds"

    @property
    def quantity(self) -> str:
        return self.column or self._function.removeprefix("track_")

    @property
    def title(self) -> str:
        return str(self.benchmark.get("pretty_name") or self.benchmark["name"])

    @property
    def subject(self) -> str:
        """The method or the orthogonalizer; in other benchmarks, their class or module."""
        if self._has_subject:
            return _plain(next(iter(self.choices.values())))
        return str(self.benchmark["name"].split(".")[-2:][0])

    @property
    def problem(self) -> str:
        others = list(self.choices.items())[1 if self._has_subject else 0 :]
        return ", ".join(f"κ = {_plain(v)}" if name == "cond" else _plain(v) for name, v in others)

    @property
    def case(self) -> tuple[str, str, str]:
        """What the series of one case's several quantities have in common."""
        return self.subject, self.problem, self.environment

    @property
    def _function(self) -> str:
        return str(self.benchmark["name"].rpartition(".")[2])

    @property
    def _has_subject(self) -> bool:
        return next(iter(self.choices), None) in _SUBJECTS


def read_series(
    results: Iterable[Any], benchmarks: Mapping[str, Any], history: Sequence[str]
) -> list[Series]:
    """The series in one machine's ``asv.results.Results``, along a history that is newest first."""
    age = {commit: place for place, commit in enumerate(history)}
    found: dict[tuple[str, int, str], Series] = {}
    along = [result for result in results if result.commit_hash in age]
    for result in sorted(along, key=lambda result: -age[result.commit_hash]):
        readings = list(_readings(result, benchmarks))
        if all(reading.status == "failed" for *_, reading in readings):
            continue  # The commit could not be built, which says nothing about any method.
        for name, index, choices, reading in readings:
            new = Series(benchmarks[name], choices, index, result.env_name)
            found.setdefault((name, index, result.env_name), new).readings.append(reading)
    functions = list(_COLUMNS)

    def order(key: tuple[str, int, str]) -> tuple[int, tuple[str, int, str]]:
        function = key[0].rpartition(".")[2]
        return functions.index(function) if function in functions else len(functions), key

    return [found[key] for key in sorted(found, key=order)]


def _readings(
    result: Any, benchmarks: Mapping[str, Any]
) -> Iterator[tuple[str, int, dict[str, str], Reading]]:
    setting = result.params | {f"env-{name}": value for name, value in result.env_vars.items()}
    for name in result.get_result_keys(benchmarks):
        params, names = benchmarks[name]["params"], benchmarks[name]["param_names"]
        asked = set(product(*result.get_result_params(name)))
        values, stats = result.get_result_value(name, params), result.get_result_stats(name, params)
        for index, (choice, value, stat) in enumerate(
            zip(product(*params), values, stats, strict=True)
        ):
            if choice not in asked or not isinstance(value, int | float | None) or value != value:
                continue  # It was skipped, or the commit was measured before the choice existed.
            status = "failed" if value is None else "breakdown" if value == BREAKDOWN else "ok"
            value = float(value) if value is not None and status == "ok" else math.nan
            spread = (stat or {}).get("q_25", value), (stat or {}).get("q_75", value)
            reading = Reading(result.commit_hash, status, value, spread, setting)
            yield name, index, dict(zip(names, choice, strict=True)), reading


def _plain(shown: str) -> str:
    """A parameter's repr without the quotes of a string."""
    return shown[1:-1] if shown[:1] in ("'", '"') else shown
