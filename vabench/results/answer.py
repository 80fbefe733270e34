"""All that a run's rows say. The terminal, the report and the exports only lay it out."""

from functools import cached_property

import pandas as pd

from vabench.kinds.known import by_kind
from vabench.ranking.declarations import declared_in
from vabench.ranking.focus import find_focus
from vabench.ranking.scorecard import Context, Scorecard
from vabench.results.frames import own_cells


class Answer:
    """Each part is worked out when it is first asked for, and only once.

    Without a ``focus``, that of the run is taken, or else its only contestant from outside vabench.
    """

    def __init__(self, frame: pd.DataFrame, focus: object = None) -> None:
        self.frame, self._focus = frame, focus

    @cached_property
    def rows(self) -> pd.DataFrame:
        return own_cells(self.frame)

    @cached_property
    def context(self) -> Context:
        facts, rows, declared = self.frame.attrs, self.rows, declared_in(self.rows)
        names = list(pd.concat([rows.method, rows.orthogonalizer]).dropna().unique())
        focus = facts.get("focus") if self._focus is None else find_focus(self._focus, names)
        outside = [
            name for name, it in declared.contestants.items() if it.outside and name in names
        ]
        return Context(facts, declared, focus or (outside[0] if len(outside) == 1 else None))

    @cached_property
    def cards(self) -> list[Scorecard]:
        """Those of methods come first."""
        kinds = by_kind(self.rows)
        cards = [card for kind, rows in kinds for card in kind.scorecards(rows, self.context)]
        return sorted(cards, key=lambda card: card.subject)

    @cached_property
    def caveats(self) -> list[str]:
        """What to know before citing the answer."""
        rows = self.rows
        found = list(rows.attrs.get("caveats", []))
        if missing := max(0, rows.attrs.get("rows", 0) - len(rows)):
            found.append(
                f"This run was cut short, and lacks {missing:,} cases. The same command does the "
                "rest."
            )
        unchecked = rows[rows.check == "not checked"].dropna(subset="check_rule")
        limits = dict(zip(unchecked.method, unchecked.check_rule, strict=True))
        found += [f"{name} was not checked ({limit})." for name, limit in limits.items()]
        timed = rows[rows.status == "ok"]
        if timed.machine.nunique() > 1:
            found.append("These timings come from different machines: see the column `machine`.")
        if count := timed.disturbed.eq(True).sum():
            found.append(
                f"{count:,} of {len(timed):,} times (~ in the tables) were disturbed: the machine "
                "was busy, or the method waited. Before citing them, run again with --force."
            )
        return found
