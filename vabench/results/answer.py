"""All that a run's rows say. The terminal, the report and the exports only lay it out."""

from functools import cached_property

import pandas as pd

from vabench.base.errors import InputError, did_you_mean
from vabench.kinds.known import by_kind
from vabench.ranking.by_quantity import by_quantity, find_quantity
from vabench.ranking.declarations import declared_in
from vabench.ranking.focus import find_focus, labels_meant
from vabench.ranking.formatting import listed
from vabench.ranking.scorecard import Context, Scorecard
from vabench.registry.syntax import split_list
from vabench.results.frames import own_cells


class Answer:
    """Each part is worked out when it is first asked for, and only once.

    Without a ``focus``, that of the run is taken, or else its only contestant from outside vabench.
    The cards show the ``quantity``, if one is named, and only these ``methods``.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        focus: object = None,
        quantity: str | None = None,
        methods: str | None = None,
    ) -> None:
        self._focus, self._quantity, self._whole = focus, quantity, methods is None
        self._all = [] if focus is None else _contestants(own_cells(frame))
        self._missing = max(0, frame.attrs.get("rows", 0) - len(frame))
        self.frame = frame if methods is None else _only(frame, methods)

    @cached_property
    def rows(self) -> pd.DataFrame:
        return own_cells(self.frame)

    @cached_property
    def context(self) -> Context:
        facts, rows, declared = self.frame.attrs, self.rows, declared_in(self.rows)
        names = _contestants(rows)
        focus = facts.get("focus") if self._focus is None else find_focus(self._focus, self._all)
        if self._focus is not None and focus not in names:
            raise InputError(f"The focus {focus} is not among --methods. Add it there.")
        outside = [
            name for name, it in declared.contestants.items() if it.outside and name in names
        ]
        focus = focus or (outside[0] if len(outside) == 1 else None)
        return Context(facts, declared, focus, self._whole)

    @cached_property
    def cards(self) -> list[Scorecard]:
        """Those of methods come first."""
        kinds = by_kind(self.rows)
        cards = [card for kind, rows in kinds for card in kind.scorecards(rows, self.context)]
        if self._quantity is not None:
            cards = by_quantity(
                cards, find_quantity(self._quantity, self.rows, self.context.declared)
            )
        return sorted(cards, key=lambda card: card.subject)

    @cached_property
    def caveats(self) -> list[str]:
        """What to know before citing the answer."""
        rows = self.rows
        found = list(rows.attrs.get("caveats", []))
        if missing := self._missing:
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
                f"{count:,} of {len(timed):,} times were disturbed, as by a busy machine. "
                "To cite them, run again with --force."
            )
        return found


def _contestants(rows: pd.DataFrame) -> list[str]:
    return list(pd.concat([rows.method, rows.orthogonalizer]).dropna().unique())


def _only(frame: pd.DataFrame, methods: str) -> pd.DataFrame:
    """The rows of these methods; or of an orthogonalizer, in whichever method."""
    names, kept = _contestants(frame), []
    for name in split_list(methods) or [""]:
        if not (labels := names if name == "all" else labels_meant(name, names)):
            raise InputError(
                f"The method {name!r} is not in this run.{did_you_mean(name, names)} "
                f"Give --methods some of {listed(names, 30)}."
            )
        kept += labels
    return frame[frame.method.isin(kept) | frame.orthogonalizer.isin(kept)]
