"""All that a run's rows say. The terminal, the report and the exports only lay it out."""

from dataclasses import dataclass, replace

import pandas as pd

from vabench.ranking.declarations import Declarations, declared_in
from vabench.results.cards import Scorecard
from vabench.results.contests import Contest, contests_of, without_crowds
from vabench.results.curves import problems_of
from vabench.results.focus import find_focus, method_focus
from vabench.results.ranges import groups_of, orthogonalizer_card
from vabench.results.ranking import Ranking, rank
from vabench.results.scorecard import method_card


@dataclass(frozen=True, eq=False)
class Answer:
    """``cards`` has the scorecard of the methods, if any fitted, and then one for each group."""

    declared: Declarations
    rankings: list[Ranking]
    groups: list[list[Contest]]
    cards: list[Scorecard]


def answer_of(frame: pd.DataFrame, focus: object = None) -> Answer:
    """Without a ``focus``: that of the run, or else its only competitor from outside vabench."""
    if not frame.index.is_unique:
        frame = frame.reset_index(drop=True)
    declared, contests = declared_in(frame), contests_of(frame)
    names = list(pd.concat([frame.method, frame.orthogonalizer]).dropna().unique())
    chosen = frame.attrs.get("focus") if focus is None else find_focus(focus, names)
    if chosen is None:
        described = {**declared.methods, **declared.orthogonalizers}
        outside = [name for name in names if name in described and described[name].outside]
        chosen = outside[0] if len(outside) == 1 else None
    problems = problems_of(without_crowds(frame, contests))
    rankings, cards = [rank(problem, declared.quantities) for problem in problems], []
    if rankings:
        card = method_card(rankings)
        if chosen and len(card.lines) > 1 and any(line.name == chosen for line in card.lines):
            card = replace(card, focus=method_focus(chosen, rankings))
        cards.append(card)
    groups = groups_of(contests)
    cards += [orthogonalizer_card(group, chosen) for group in groups]
    return Answer(declared, rankings, groups, cards)


def caveats(frame: pd.DataFrame) -> list[str]:
    """What to know before citing the answer."""
    found = list(frame.attrs.get("caveats", []))
    if missing := max(0, frame.attrs.get("rows", 0) - len(frame)):
        found.append(
            f"This run was cut short, and lacks {missing:,} cases. The same command does the rest."
        )
    unchecked = frame[frame.check == "not checked"].drop_duplicates("method")
    found += [f"{row.method} was not checked ({row.check_rule})." for row in unchecked.itertuples()]
    timed = frame[frame.status == "ok"]
    if timed.machine.nunique() > 1:
        found.append("These timings come from different machines: see the column `machine`.")
    if count := timed.disturbed.eq(True).sum():
        found.append(
            f"{count:,} of {len(timed):,} times (~ in the tables) were disturbed: the machine was "
            "busy, or the method waited. Before citing them, run again with --force."
        )
    return found
