"""One method against the best of the others: is mine better?"""

from collections.abc import Sequence

from vabench.base.errors import InputError, did_you_mean
from vabench.ranking.formatting import show_factor
from vabench.results.cards import Focus, Sentence, listed
from vabench.results.ranking import Ranking, Standing

OUTCOMES = ("wins", "ties", "loses")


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


def outcome_sentence(name: str, outcomes: dict[str, str], noun: str, barred: bool) -> Sentence:
    """Where it wins, ties and loses. ``outcomes`` has the outcome at each place."""
    topic = f"{name} against the best of the others"
    if barred:
        return Sentence(topic, "it failed its check, so it cannot win.", warns=True)
    parts = [
        f"{outcome} on {noun}{'s' if places[1:] and noun == 'problem' else ''} {listed(places, 12)}"
        for outcome in OUTCOMES
        if (places := [place for place, each in outcomes.items() if each == outcome])
    ]
    return Sentence(topic, f"it {'; '.join(parts)}." if parts else "it met no rival.")


def method_focus(name: str, rankings: list[Ranking]) -> Focus:
    rows, outcomes, barred = [], {}, False
    for number, ranking in enumerate(rankings, start=1):
        own = ranking.standings.get(name)
        rival = _rival(name, ranking)
        if own is None or not own.status or not (own.point or rival):
            continue
        barred = barred or bool(own.broken_rule)
        outcome = "loses" if not own.leads else "ties" if ranking.most_accurate[1:] else "wins"
        outcomes[str(number)] = outcome = "cannot win" if own.broken_rule else outcome
        factors = [own.status if own.point is None else "", "", ""]
        if own.point and rival:
            costs = "fit_seconds", "evaluations"
            ratios = [getattr(own.point, c) / (getattr(rival.point, c) or 1) for c in costs]
            factors = list(map(show_factor, [own.ratio / rival.ratio, *ratios]))
        title = f"{number} {ranking.problem.title}"
        rows.append([title, outcome, rival.method if rival else "none", *factors])
    return Focus(
        name,
        outcome_sentence(name, outcomes, "problem", barred),
        ["problem", "outcome", "best other", ">error", ">time", ">values"],
        rows,
        list(outcomes.values()),
        f"Each factor is {name}'s figure over the other's, so below 1× is better. Errors at "
        "rounding level count as equal. Of others that tie for best, the fastest is taken.",
    )


def _rival(name: str, ranking: Ranking) -> Standing | None:
    others = [
        each
        for each in ranking.standings.values()
        if each.point and each.method != name and not each.broken_rule
    ]
    tied = [each for each in others if each.leads] or others[:1]
    return min(tied, key=lambda each: each.point.fit_seconds, default=None)
