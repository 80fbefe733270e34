"""One contestant against the best of the others: is mine better?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from vabench.base.errors import InputError, did_you_mean
from vabench.contracts.quantity import Quantity
from vabench.ranking.contest import TIME, Contest, Times
from vabench.ranking.formatting import listed, numbered, show_factor, show_span
from vabench.ranking.layout import Sentence, TextTable

#: Each outcome, and how a sentence says it.
_OUTCOMES = {
    "wins": "wins on",
    "ties": "ties on",
    "trades": "trades one cost against another on",
    "loses": "loses on",
    "unsure": "has disturbed times on",
    "skipped": "skips",
    "no figure": "has no figure on",
}


@dataclass(frozen=True)
class FocusRules:
    """How to judge the focus in contests of one sort, which are each called a ``noun``.

    The contest's own quantity decides; or, among those who reach its goal, the ``costs``.
    ``factors`` has each quantity to be compared, under its header. None is the contest's own.
    Those ``beside`` are given as two figures.
    """

    noun: str
    factors: dict[str, Quantity | None]
    key: str
    costs: Sequence[Quantity] = ()
    goal: str = ""
    beside: dict[str, Quantity] = field(default_factory=dict)


@dataclass(frozen=True)
class Focus:
    name: str
    sentence: Sentence
    table: TextTable


def labels_meant(name: object, competitors: Sequence[str]) -> list[str]:
    """The label that was typed; or, if it has no options, those of that plugin with any."""
    text = str(getattr(name, "name", name))
    exact = [label for label in competitors if label.replace(" ", "") == text.replace(" ", "")]
    return exact or [label for label in competitors if label.partition("(")[0] == text]


def find_focus(name: object, competitors: Sequence[str]) -> str:
    """The label that ``--focus`` means. Options may be left out where that leaves no doubt."""
    text, variants = str(getattr(name, "name", name)), labels_meant(name, competitors)
    if len(variants) == 1:
        return variants[0]
    cause = "stands for several" if variants else "is not in this run"
    raise InputError(
        f"The focus {text!r} {cause}.{did_you_mean(text, competitors)} "
        f"Give --focus one of {listed(variants or list(competitors), 30)}."
    )


def focus_on(name: str, contests: Sequence[Contest], rules: FocusRules) -> Focus:
    rows, outcomes, ratios = [], {}, []
    for contest in contests:
        status, rivals = contest.statuses.get(name), _rivals(name, contest)
        if not status or not (status == "ok" or rivals or rules.goal):
            continue
        outcomes[contest.header] = outcome = _outcome(name, contest, rules)
        ratios.append({key: _ratio(name, rivals, contest, it) for key, it in rules.factors.items()})
        factors = list(map(show_factor, ratios[-1].values()))
        if rules.goal:
            cells = ["yes" if name in contest.result.leaders else "no"]
        else:
            cells, factors[0] = [], factors[0] if status in ("ok", "skipped") else status
        for quantity in rules.beside.values():
            both = contest.ranking(quantity, [name, *rivals[:1]])
            factors.append(
                " vs ".join(map(both.shown, both.figures.index)) if both.order[1:] else ""
            )
        place = (
            f"{contest.header} {contest.title}" if contest.header.isdecimal() else contest.header
        )
        rows.append([place, outcome, *cells, rivals[0] if rivals else "none", *factors])
    others = [rules.goal, "fastest other"] if rules.goal else ["best other"]
    headers = [rules.noun, "outcome", *others, *(f">{it}" for it in rules.factors | rules.beside)]
    table = TextTable(headers, rows, rules.key.format(name), list(outcomes.values()))
    times = [each["time"] for each in ratios if each["time"] > 0]
    return Focus(name, _sentence(name, outcomes, rules.noun, times), table)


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
    if contest.statuses[name] == "skipped":
        return "skipped"
    result = contest.result
    if contest.statuses[name] == "ok" and name not in result.order and result.goal is None:
        return "no figure"
    timed = result.unbeaten if TIME in rules.costs else result.order
    on_time = TIME in (*rules.costs, result.quantity) and name in timed
    if on_time and Times([contest]).fastest(timed) is None:
        return "unsure"
    if name not in result.unbeaten:
        return "loses"
    if not rules.costs:
        return "ties" if result.unbeaten[1:] else "wins"
    costs = [each for cost in rules.costs if name in (each := contest.cheapest(cost)).order]
    if all(name in each.leaders for each in costs):
        return "ties" if all(each.leaders[1:] for each in costs) else "wins"
    # It loses only to one that is no worse in any cost, and better in some.
    for other in result.unbeaten:
        level = [each.is_near(other, name, each.quantity.tie) for each in costs]
        if all(level) and not all(each.is_near(name, other, each.quantity.tie) for each in costs):
            return "loses"
    return "trades"


def _ratio(name: str, rivals: list[str], contest: Contest, quantity: Quantity | None) -> float:
    """Its figure over the least of its rivals'."""
    ranking = contest.ranking(quantity or contest.result.quantity, [name, *rivals])
    sizes = ranking.figures.clip(lower=ranking.floor or None)
    least = sizes[rivals].min() if rivals else math.nan
    return float(sizes[name] / least) if 0 < least < math.inf and sizes[name] >= 0 else math.nan


def _sentence(name: str, outcomes: dict[str, str], noun: str, times: list[float]) -> Sentence:
    topic = f"{name} against the best of the others"
    if "cannot win" in outcomes.values():
        return Sentence(topic, "it failed its check, so it cannot win.", warns=True)
    parts = []
    for outcome, verb in _OUTCOMES.items():
        if places := [place for place, each in outcomes.items() if each == outcome]:
            plain = f"{noun} {listed(places, 12)}"
            parts.append(f"{verb} {numbered(noun, places, 12) if places[0].isdecimal() else plain}")
    text = f"it {'; '.join(parts)}." if parts else "it met no rival."
    if times[1:]:
        text += f" It takes {show_span(min(times), max(times), show_factor)} the other's time."
    return Sentence(topic, text)
