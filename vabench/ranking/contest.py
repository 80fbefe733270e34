"""Contestants that met on the same problems: one column of a scorecard."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from vabench.contracts.quantity import Quantity
from vabench.ranking.pairs import Ranking

#: The ratio of two methods' times moves by a factor of 1.4 between runs on a shared machine.
TIME = Quantity("fit_seconds", "Time to fit (s)", tie=1.5, topic="Fastest")
VALUES = Quantity("evaluations", "Function values used", topic="Fewest function values")
REDUCTIONS = Quantity("reductions", "Reductions", topic="Fewest reductions")
WORST_COND = Quantity("worst_cond", "Condition number of the worst matrix factored")


class Contest(ABC):
    """Who met, how each fared, and their ranking by any quantity."""

    #: What decides it.
    quantity: Quantity

    def __init__(self, header: str, title: str, broken_rules: dict[str, str]) -> None:
        """``header`` is short. ``broken_rules`` has the rule that bars each who failed a check."""
        self.header, self.title, self.broken_rules = header, title, broken_rules
        self._measured = cache(self.measured)

    @property
    @abstractmethod
    def statuses(self) -> dict[str, str]:
        """For each contestant "ok", or else why it has no figure; "" if it was not run."""

    @property
    @abstractmethod
    def disturbed(self) -> pd.DataFrame:
        """Which of the ``times`` a busy machine has disturbed."""

    @abstractmethod
    def measured(self, quantity: Quantity) -> Ranking:
        """The figures of all who answered."""

    @abstractmethod
    def figure_of(self, quantity: Quantity) -> str:
        """How ``measured`` makes one figure of many values, in words."""

    @property
    def times(self) -> pd.DataFrame:
        """A column for each contestant, and a row for each case that counts in a mean."""
        return self._measured(TIME).figures.to_frame(0).T

    def ranking(self, quantity: Quantity, among: Collection[str] | None = None) -> Ranking:
        found = self._measured(quantity)
        figures = found.figures if among is None else found.figures.reindex(list(among))
        return replace(found, figures=figures, barred=self.broken_rules)

    @cached_property
    def result(self) -> Ranking:
        return self.ranking(self.quantity)

    def by(self, quantity: Quantity) -> "Contest":
        """The same contest, decided by another quantity."""
        other, ranking = copy(self), self.ranking(quantity)
        is_sure = quantity != TIME or Times([self]).fastest(ranking.order) is not None
        other.result = replace(ranking, is_sure=is_sure)
        return other

    def cheapest(self, cost: Quantity) -> Ranking:
        """A cost counts only for those whose result is good enough."""
        return self.ranking(cost, self.result.adequate)


class Times:
    """The times in all the cases of some contests, to be averaged."""

    def __init__(self, contests: Sequence[Contest]) -> None:
        tables = [each.times for each in contests]
        self._places = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
        values = pd.concat(tables, ignore_index=True).astype(float)
        self._logs = np.log(values.clip(lower=np.finfo(float).tiny))
        flags = pd.concat([each.disturbed for each in contests], ignore_index=True)
        self.disturbed = flags.reindex_like(values).eq(True) & values.notna()

    def means(self, among: Sequence[str], cases: Any = slice(None)) -> pd.Series:
        """Each one's geometric mean, against the least ``among`` these, or among all.

        Each case's mean is taken out first, so that missing a costly case is no gain.
        """
        logs, among = self._logs.loc[cases], list(among) or list(self._logs)
        means = np.exp(logs.sub(logs.reindex(columns=among).mean(axis=1), axis=0).mean())
        return means / means.reindex(among).min()

    def fastest(self, among: Sequence[str], without: int | None = None) -> list[str] | None:
        """The fastest of these and those that tie, leaving out the contest at one place.

        None if that rests on disturbed cases: if the others alone do not say the same.
        """
        if len(among) < 2:
            return list(among)
        cases = self._places != without
        calm = ~self.disturbed.reindex(columns=among, fill_value=False).any(axis=1)
        whole, sure = (self.means(among, each).reindex(among) for each in (cases, cases & calm))
        best, surely = ([name for name in among if it[name] <= TIME.tie] for it in (whole, sure))
        return best if best == surely else None


def broken_rules(rows: pd.DataFrame, column: str) -> dict[str, str]:
    """The contestants in this column that failed their check, each with the rule that it broke."""
    failed = rows[(rows.check == "failed") & rows.check_rule.notna()]
    return dict(zip(failed[column], failed.check_rule.astype(str), strict=True))


def numbers(rows: pd.DataFrame, column: str) -> pd.Series:
    """A column of the rows, with NaN for whatever is no number."""
    values = rows[column] if column in rows else pd.Series(None, rows.index, dtype=float)
    return pd.to_numeric(values, errors="coerce").astype(float)


def messages(rows: pd.DataFrame) -> list[tuple[str, str, pd.DataFrame]]:
    """Each method and status that has a message, with its rows."""
    rows = rows[(rows.status != "ok") | rows.message.notna()]
    return [(*key, group) for key, group in rows.groupby(["method", "status"], sort=False)]
