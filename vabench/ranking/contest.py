"""Contestants that met on the same problems: one column of a scorecard."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import replace
from functools import cache, cached_property

import pandas as pd

from vabench.contracts.quantity import Quantity
from vabench.ranking.pairs import Ranking

TIME = Quantity("fit_seconds", "Time to fit (s)", tie=1.2, topic="Fastest")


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
    def disturbed(self) -> set[str]:
        """Those whose times a busy machine has disturbed."""

    @abstractmethod
    def measured(self, quantity: Quantity) -> Ranking:
        """The figures of all who answered."""

    def costs(self, quantity: Quantity) -> pd.DataFrame:
        """A column for each contestant, and a row for each case that counts in a mean."""
        return self._measured(quantity).figures.to_frame().T

    def ranking(self, quantity: Quantity, among: Collection[str] | None = None) -> Ranking:
        found = self._measured(quantity)
        figures = found.figures if among is None else found.figures.reindex(list(among))
        return replace(found, figures=figures, barred=self.broken_rules)

    @cached_property
    def result(self) -> Ranking:
        return self.ranking(self.quantity)

    def cheapest(self, cost: Quantity) -> Ranking:
        """A cost counts only for those whose result is good enough."""
        return self.ranking(cost, self.result.adequate)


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
