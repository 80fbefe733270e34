"""Where a series got worse or better, by the rule of ``vabench compare``."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from vabench.contracts.quantity import Quantity
from vabench.history.series import Reading, Series
from vabench.history.suite import OFF_SAMPLES, VALUE_SCALES
from vabench.ranking.declarations import quantities_of
from vabench.registry import load_registry
from vabench.results.comparison import changes_between

# `vabench compare` has no rule for memory, or for a user's own benchmark. Only a doubling counts.
_OTHER = Quantity("other", tie=2)
_HARDWARE = ("cpu", "num_cpu", "arch")


@dataclass(frozen=True, eq=False)
class Change:
    """A step in a series, at the commit of ``after``.

    ``previous`` is the reading just before it. ``before`` is the one that it differs from, which is
    older if the change crept in, or came during a breakdown. A regression ``stands`` if every
    later reading is still worse than ``before``.
    """

    series: Series
    before: Reading
    previous: Reading
    after: Reading
    worse: bool
    stands: bool

    @property
    def of_status(self) -> bool:
        return self.before.status != self.after.status

    @property
    def factor(self) -> float:
        """The larger value over the smaller. A change of status is infinite."""
        low, high = sorted([self.before.value, self.after.value])
        return high / low if low > 0 and not self.of_status else math.inf


def find_changes(all_series: Sequence[Series]) -> list[Change]:
    """The changes of each series, oldest first."""
    conds = {
        (series.case, reading.commit): reading.value
        for series in all_series
        if series.column == "cond"
        for reading in series.readings
    }
    return [change for series in all_series for change in _Judge(series, conds).changes()]


def worst_first(changes: Sequence[Change]) -> list[Change]:
    """Standing regressions, mended ones, and then improvements, each by size and each once.

    A breakdown shows in every series of its case, and a rise of the error in both of its forms.
    """
    distinct: dict[tuple[Any, ...], Change] = {}
    for change in changes:
        what = "status" if change.of_status else _judged_as(change.series)
        name = what if what in ("status", "max_error") else change.series.benchmark["name"]
        distinct.setdefault((change.series.case, change.after.commit, name, change.worse), change)
    return sorted(distinct.values(), key=lambda c: (not c.stands, not c.worse, -c.factor))


@cache
def _declared() -> list[Quantity]:
    metrics = load_registry().entries("metric").values()
    return [quantity for entry in metrics for quantity in quantities_of(entry.item)]


def _judged_as(series: Series) -> str:
    """The column whose rule applies."""
    if series.is_time:
        # The suite numbers its versions. A user's benchmark, which may be named alike, has a hash.
        is_ours = series.column and str(series.benchmark["version"]).isdecimal()
        return "fit_seconds" if is_ours else _OTHER.name
    return "max_error" if series.column == OFF_SAMPLES else series.column or _OTHER.name


class _Judge:
    def __init__(self, series: Series, conds: dict[tuple[Any, str], float]) -> None:
        self._series, self._conds, self._column = series, conds, _judged_as(series)
        self._rules = [each for each in (*_declared(), _OTHER) if each.name == self._column][:1]

    def changes(self) -> Iterator[Change]:
        readings = self._series.readings
        # The first reading since the last change, and the last one that was a number.
        level = answered = readings[0]
        for place, (previous, reading) in enumerate(pairwise(readings), 1):
            if previous.status == "ok":
                answered = previous
            if previous.status != "ok" and self._is_worse(answered, reading):
                earlier = [answered] if reading.status == "ok" else []
            else:
                earlier = [previous, level]
            for before in earlier:
                if (worse := self._is_worse(before, reading)) is not None:
                    stands = worse and self._stays_worse(before, readings[place:])
                    yield Change(self._series, before, previous, reading, worse, stands)
                    level = reading
                    break

    def _stays_worse(self, before: Reading, later: list[Reading]) -> bool:
        if later[0].status != "ok" and any(reading.status == "ok" for reading in later):
            return False  # If the answer came back worse, that is a change of its own.
        return all(self._is_worse(before, reading) for reading in later)

    def _is_worse(self, before: Reading, after: Reading) -> bool | None:
        """Whether ``after`` is worse or better; None if the two do not differ."""
        first, second = before.value, after.value
        if self._series.is_time and before.status == after.status:
            if any(before.setting.get(name) != after.setting.get(name) for name in _HARDWARE):
                return None
            # Samples of a time scatter, so the quartiles that face each other are compared.
            rose = second > first
            first, second = before.spread[rose], after.spread[not rose]
            if (second > first) != rose:
                return None
        rows = self._row(before, first), self._row(after, second)
        found = dict(changes_between(*rows, self._rules))
        return found.get("status", found.get(self._column))

    def _row(self, reading: Reading, value: float) -> dict[str, Any]:
        series = self._series
        row = {
            "status": reading.status,
            "value_scale": VALUE_SCALES.get(series.problem, 1.0),
            "cond": self._conds.get((series.case, reading.commit)),
            self._column: value,
        }
        if series.column and "orthogonalizer" in series.choices:
            row |= {"matrix": series.problem, "precision": "double"}
        return row
