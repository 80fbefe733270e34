"""A scorecard again, with the figures of another quantity in its cells."""

from collections.abc import Callable, Sequence

import pandas as pd

from vabench.base.errors import InputError, did_you_mean
from vabench.cases import columns
from vabench.contracts.quantity import Quantity
from vabench.ranking.contest import REDUCTIONS, TIME, VALUES, WORST_COND, numbers
from vabench.ranking.declarations import Declarations
from vabench.ranking.focus import FocusRules
from vabench.ranking.layout import Section, Sentence
from vabench.ranking.scorecard import BEST, FAILS, Previews, Scorecard, Total

#: The columns that no metric of a run need have declared.
_OWN = [
    TIME,
    VALUES,
    REDUCTIONS,
    WORST_COND,
    Quantity("fit_cpu_seconds", "Processor time to fit (s)", tie=TIME.tie),
    Quantity("eval_seconds", "Time to evaluate (s)", tie=TIME.tie),
    Quantity("peak_mb", "Peak memory (MiB)", tie=TIME.tie, floor=1),
    Quantity("input_cond", "Condition number of the matrix", better=None),
    Quantity("orthogonality_loss", "Loss of orthogonality", tie=10),
    Quantity("qr_residual", "Residual of the factors", tie=10),
    Quantity("cholesky_residual", "Cholesky residual", tie=10),
]


def find_quantity(name: str, rows: pd.DataFrame, declared: Declarations) -> Quantity:
    """A plugin's column that nothing declares is shown, and nothing is ranked by it."""
    undeclared = [Quantity(key, better=None) for key in rows if key not in columns.COLUMNS]
    known = {
        each.name: each
        for each in (*undeclared, *_OWN, *declared.quantities)
        if numbers(rows, each.name).notna().any()
    }
    if name not in known:
        raise InputError(
            f"This run has no quantity {name!r}.{did_you_mean(str(name), known)} "
            f"Give one of these: {', '.join(sorted(known))}."
        )
    return known[name]


def by_quantity(cards: list[Scorecard], quantity: Quantity) -> list[Scorecard]:
    """Those of the cards that have figures of this quantity, with those in their cells."""
    cards = [
        card if card.contests[0].quantity.name == quantity.name else QuantityCard(card, quantity)
        for card in cards
        if any(contest.ranking(quantity).order for contest in card.contests)
    ]
    if not cards:
        raise InputError(
            f"No {quantity.name} was measured at a degree or a level that is ranked. "
            "`vabench export` gives the rows that have one."
        )
    return cards


class QuantityCard(Scorecard):
    """The contests and the contestants of ``card``, ranked by ``quantity``."""

    def __init__(self, card: Scorecard, quantity: Quantity) -> None:
        self._card, self._quantity = card, quantity
        self.subject, self.name, self.chapter = card.subject, card.name, card.chapter
        noun = card.focus_rules.noun
        named = f" ({quantity.name})" if quantity.label != quantity.name else ""
        self.caption = f"{quantity.label}{named} {card.scope}"
        key = "Each factor is {}'s figure over the other's."
        self.focus_rules = FocusRules(noun, {quantity.name: None, "time": TIME}, key)
        super().__init__([each.by(quantity) for each in card.contests], card.context)

    def group_of(self, name: str) -> tuple[int, str]:
        return self._card.group_of(name)

    @property
    def titles(self) -> list[str]:
        return self._card.titles

    @property
    def marks(self) -> str:
        better = self._quantity.better
        best = f"{BEST} {'least' if better == 'lower' else 'greatest'}, or tied for that. "
        figure = self.contests[0].figure_of(self._quantity)
        return f"A figure is {figure}. {best if better else ''}{FAILS} no answer."

    @property
    def totals(self) -> list[Total]:
        return [self.near_total("figure"), self.time_total] if self._quantity.better else []

    def conclusions(self) -> list[Sentence]:
        noun = "problem" if self.legend else "range"
        return list(self.by_quantities([self._quantity], noun))

    def sections(self) -> Sequence[Callable[[int, Previews], Section]]:
        return self._card.sections()
