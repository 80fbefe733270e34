"""One contestant against the best of the others: is mine better?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from vabench.base.errors import InputError, did_you_mean
from vabench.contracts.quantity import Quantity
from vabench.ranking.contest import TIME, Contest
from vabench.ranking.formatting import listed, numbered, show_factor
from vabench.ranking.layout import Sentence, TextTable

_OUTCOMES = ("wins", "ties", "loses")


@dataclass(frozen=True)
class FocusRules:
    """How to judge the focus in contests of one sort, which are each called a ``noun``.

    The contest's own quantity decides; or, among those who reach its goal, the ``costs``.
    ``factors`` has each quantity to be compared, under its header. None is the contest's own.
    """

    noun: str
    factors: dict[str, Quantity | None]
    key: str
    costs: Sequence[Quantity] = ()
    goal: str = ""


@dataclass(frozen=True)
class Focus:
    name: str
    sentence: Sentence
    table: TextTable


def find_focus(name: object, competitors: Sequence[str]) -> str:
    """The label that ``--focus`` means. Options may be left out where that leaves no doubt."""
    text = str(getattr(name, "name", name))
    squeezed = {label.replace(" ", ""): label for label in competitors}
    if found := squeezed.get(text.replace(" ", "")):
        return found
    variants = [label for label in competitors if label.partition("(")[0] == text]
    if len(variants) == 1:
        return variants[0]
    cause = "stands for several" if variants else "is not in this run"
    raise InputError(
        f"The focus {text!r} {cause}.{did_you_mean(text, competitors)} "
        f"Give --focus one of {listed(variants or list(competitors), 30)}."
    )


def focus_on(name: str, contests: Sequence[Contest], rules: FocusRules) -> Focus:
    rows, outcomes = [], {}
    for contest in contests:
        status, rivals = contest.statuses.get(name), _rivals(name, contest)
        if not status or not (status == "ok" or rivals or rules.goal):
            continue
        outcomes[contest.header] = outcome = _outcome(name, contest, rules)
        factors = [_factor(name, rivals, contest, each) for each in rules.factors.values()]
        if rules.goal:
            cells = ["yes" if name in contest.result.leaders else "no"]
        else:
            cells, factors[0] = [], factors[0] if status == "ok" else status
        place = contest.header if rules.goal else f"{contest.header} {contest.title}"
        rows.append([place, outcome, *cells, rivals[0] if rivals else "none", *factors])
    others = [rules.goal, "fastest other"] if rules.goal else ["best other"]
    headers = [rules.noun, "outcome", *others, *(f">{header}" for header in rules.factors)]
    table = TextTable(headers, rows, rules.key.format(name), list(outcomes.values()))
    return Focus(name, _sentence(name, outcomes, rules), table)


def _rivals(name: str, contest: Contest) -> list[str]:
    """The others that reach the goal, the fastest first; without a goal, the best other."""
    result = contest.result
    others = [each for each in result.order if each != name and each not in result.barred]
    best = [each for each in others if each in result.leaders]
    if result.goal is not None:
        return contest.ranking(TIME, best).order
    return contest.ranking(TIME, best or others[:1]).order[:1]


def _outcome(name: str, contest: Contest, rules: FocusRules) -> str:
    if name in contest.broken_rules:
        return "cannot win"
    rankings = [contest.cheapest(cost) for cost in rules.costs] or [contest.result]
    if not all(name in each.leaders for each in rankings):
        return "loses"
    return "ties" if all(each.leaders[1:] for each in rankings) else "wins"


def _factor(name: str, rivals: list[str], contest: Contest, quantity: Quantity | None) -> str:
    """Its figure over the least of its rivals'."""
    ranking = contest.ranking(quantity or contest.quantity, [name, *rivals])
    sizes = ranking.figures.clip(lower=ranking.floor)
    least = sizes[rivals].min() if rivals else math.nan
    return show_factor(sizes[name] / (least or 1))


def _sentence(name: str, outcomes: dict[str, str], rules: FocusRules) -> Sentence:
    topic = f"{name} against the best of the others"
    if "cannot win" in outcomes.values():
        return Sentence(topic, "it failed its check, so it cannot win.", warns=True)
    parts = []
    for outcome in _OUTCOMES:
        if places := [place for place, each in outcomes.items() if each == outcome]:
            ranges = f"{rules.noun} {listed(places, 12)}"
            parts.append(
                f"{outcome} on {ranges if rules.goal else numbered(rules.noun, places, 12)}"
            )
    return Sentence(topic, f"it {'; '.join(parts)}." if parts else "it met no rival.")
