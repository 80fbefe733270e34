"""What changed over a range of commits, and the words for it that the terminal and page share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from textwrap import shorten

from vabench.history.changes import Change
from vabench.history.series import Reading, Series
from vabench.ranking.formatting import show_cond, show_number, show_ratio, show_seconds

HASH_LENGTH = 8


@dataclass(frozen=True, eq=False)
class Verdict:
    """One machine's series along one history, and what changed in them.

    ``subjects`` has every commit of that history, newest first. ``steps`` has every change of every
    series, and ``changes`` those to report, worst first. ``older`` counts the regressions that
    still stand, but came before the range that was asked for.
    """

    machine: str
    subjects: Mapping[str, str]
    series: list[Series]
    steps: list[Change]
    changes: list[Change]
    older: int = 0

    @property
    def standing(self) -> list[Change]:
        return [change for change in self.changes if change.stands]

    @cached_property
    def commits(self) -> list[str]:
        """Those that were measured, oldest first."""
        measured = {reading.commit for series in self.series for reading in series.readings}
        return [commit for commit in reversed(list(self.subjects)) if commit in measured]

    def groups(self) -> list[tuple[str, str, list[Change]]]:
        """The changes of each outcome and commit, with that outcome and the commit in words."""
        groups: dict[tuple[str, str], list[Change]] = {}
        for change in self.changes:
            groups.setdefault((outcome(change), self.blamed(change)), []).append(change)
        return [(*key, changes) for key, changes in groups.items()]

    def headline(self) -> str:
        if len(self.commits) < 2:
            measured = "Only one commit has" if self.commits else "No commit has"
            return f"{measured} results, so there is nothing to compare yet."
        count, newest = len(self.standing), self.commits[-1][:HASH_LENGTH]
        if count == 1:
            text = f"1 regression stands at {newest}."
        elif count:
            text = f"{count:,} regressions stand at {newest}."
        elif self.changes:
            text = f"No regression stands at {newest}."
        else:
            text = f"Nothing changed beyond rounding and noise, up to {newest}."
        if self.older:
            text += f" Not counted: {self.older:,} from before this range."
        if gone := self._gone():
            text += f" That commit has no result for {shorten(', '.join(gone), 80)}."
        return text

    def _gone(self) -> list[str]:
        """The methods whose results stop just before the last commit, where others go on."""
        last, before = (
            [each for each in self.series if each.readings[-1].commit == commit]
            for commit in self.commits[:-3:-1]
        )
        measured = {each.benchmark["name"] for each in last}
        stopped = {each.subject for each in before if each.benchmark["name"] in measured}
        return sorted(stopped - {each.subject for each in last})

    def commit(self, commit: str) -> str:
        return f"{commit[:HASH_LENGTH]} {self.subjects[commit]}"

    def blamed(self, change: Change) -> str:
        """The commit, and how many before it have no reading and may be the cause instead."""
        history = list(self.subjects)
        between = history.index(change.previous.commit) - history.index(change.after.commit) - 1
        text = self.commit(change.after.commit)
        if not between:
            return text
        return text.replace(" ", f" (or {between:,} unmeasured before it) ", 1)

    def problem(self, series: Series) -> str:
        """The problem, with what sets the series' environment apart if there are several."""
        own = series.readings[-1].setting
        apart = [f"{name} {own.get(name)}" for name in self._differing]
        return ", ".join(filter(None, [series.problem, *apart]))

    @cached_property
    def _differing(self) -> list[str]:
        settings = list(
            {each.environment: each.readings[-1].setting for each in self.series}.values()
        )
        names = sorted({name for setting in settings for name in setting})
        return [name for name in names if len({setting.get(name) for setting in settings}) > 1]


def outcome(change: Change) -> str:
    if not change.worse:
        return "Improvement"
    return "Regression" if change.stands else "Mended regression"


def quantity_of(change: Change) -> str:
    return "status" if change.of_status else change.series.quantity


def show_value(series: Series, value: float) -> str:
    unit = series.benchmark.get("unit")
    if unit == "seconds":
        return show_seconds(value)
    if unit == "bytes":
        return f"{value / 2**20:,.0f} MB"
    if series.column == "cond":
        return show_cond(value)
    return show_number(value) if series.column else f"{value:.3g}"


def show_reading(series: Series, reading: Reading) -> str:
    return show_value(series, reading.value) if reading.status == "ok" else reading.status


def show_sides(change: Change) -> tuple[str, str]:
    """Before and after."""
    if change.of_status:
        return change.before.status, change.after.status
    return show_reading(change.series, change.before), show_reading(change.series, change.after)


def show_size(change: Change) -> str:
    if math.isinf(change.factor):
        return ""
    return f"{show_ratio(change.factor)}× {'worse' if change.worse else 'better'}"
