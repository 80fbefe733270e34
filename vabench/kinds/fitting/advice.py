"""The sentences on methods over several problems. Each says only what the rows show."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from vabench.base.rounding import SINGULAR_COND
from vabench.kinds.fitting.contest import FitContest
from vabench.kinds.fitting.tables import DRIFTED
from vabench.ranking.contest import Times
from vabench.ranking.declarations import Declarations
from vabench.ranking.formatting import listed, numbered, show_factor, show_ratio, show_span
from vabench.ranking.layout import Sentence
from vabench.ranking.pairs import FAILURE, NEAR
from vabench.ranking.scorecard import DISTURBED, ScoreCell, share

#: For each purpose that a method can declare: the question that it answers, and a short topic.
QUESTIONS = {
    "basis": ("Which basis, given all the samples?", "Which basis"),
    "samples": ("Which samples, when values are dear?", "Which samples"),
    "max-error": ("How to lower the largest error?", "A lower largest error"),
}
_WELL_CONDITIONED = 1e4  # A solve then keeps twelve digits.
_MOST_FAILURES = 6
_MOST_SPELLED_OUT = 2
_MOST_NAMED = 8
_SAME_BASIS = "least squares in the same basis"


class Adviser:
    """Has the sentences on these contests. ``names`` are the methods that kept the rules."""

    def __init__(
        self, contests: Sequence[FitContest], names: list[str], declared: Declarations
    ) -> None:
        self._contests, self._names, self._declared = contests, names, declared
        self._times = Times(contests)
        self._bases = self._serving("basis")
        self._among_bases = [each.ranking(each.quantity, self._bases) for each in contests]

    def _serving(self, purpose: str) -> list[str]:
        return [name for name in self._names if self._declared.of(name).purpose == purpose]

    def which_basis(self) -> Iterator[Sentence]:
        """Of those that are accurate most often, the fastest; and the problems that decide that."""
        top = self._most_accurate()
        if len(self._bases) < 2 or not top:
            return
        fastest, alone = self._times.fastest(top), self._bases == self._names
        chosen = fastest or top
        count = sum(top[0] in each.adequate for each in self._among_bases)
        best = "the least error" if alone else "the best basis"
        near = f"within {NEAR}× of {best} on {share(count, len(self._contests), 'problem')}"
        if chosen == self._bases:
            text = f"{'both' if len(top) == 2 else f'all {len(top)}'} are {near}"
            text += ", and their times tie." if fastest else "."
        else:
            text = f"on problems like these, use {listed(chosen, _MOST_NAMED, 'or')}. "
            text += f"{'They are' if chosen[1:] else 'It is'} {near}"
            if slower := [name for name in top if name not in chosen]:
                times = self._times.means(top)[slower]
                lag = show_span(times.min(), times.max(), show_factor)
                text += f"; so {'are' if slower[1:] else 'is'} {listed(slower)}, in {lag} the time"
            text += "."
        if fastest is None and top[1:]:
            text += " Their times were disturbed, so none is named fastest."
        text += self._skippers(top) + self._rests_on(chosen, top, timed=fastest is not None)
        yield Sentence("In short" if alone else QUESTIONS["basis"][1], text)

    def _most_accurate(self, without: int | None = None) -> list[str]:
        """The bases that are near the best most often; of those, the ones that fail least."""
        places = [place for place in range(len(self._contests)) if place != without]
        near = Counter(name for place in places for name in self._among_bases[place].adequate)
        scores = {
            name: (near[name], -sum(self._cells[place][name].fails for place in places))
            for name in self._bases
        }
        return [name for name in self._bases if near[name] and scores[name] == max(scores.values())]

    def _skippers(self, top: list[str]) -> str:
        """Those that are behind only because they did not run everywhere."""
        found = []
        for name in self._bases:
            pairs = zip(self._contests, self._among_bases, strict=True)
            ran = [it for c, it in pairs if c.statuses.get(name, "") not in ("", "skipped")]
            if name not in top and ran and all(name in each.adequate for each in ran):
                found.append(name)
        if not found:
            return ""
        verb = "are too, wherever they" if found[1:] else "is too, wherever it"
        return f" {listed(found)} {verb} ran."

    def _rests_on(self, chosen: list[str], accurate: list[str], timed: bool) -> str:
        changes = {}
        for place, contest in enumerate(self._contests):
            top = self._most_accurate(place)
            fastest = self._times.fastest(top, place) if timed else None
            if set(top) > set(accurate):
                joined = [name for name in top if name not in accurate]
                verb = "are" if joined[1:] else "is"
                changes[contest.header] = f"{listed(joined)} {verb} as accurate"
            elif top and (fastest != chosen if fastest else top != accurate):
                changes[contest.header] = f"use {listed(fastest or top, _MOST_NAMED, 'or')}"
        if not changes:
            return ""
        text = f" That rests on {numbered('problem', list(changes))}"
        if len(changes) > _MOST_SPELLED_OUT:
            return text + "."
        if len(changes) == 1:
            return f"{text}: without it, {next(iter(changes.values()))}."
        return f"{text}: {'; '.join(f'without {n}, {it}' for n, it in changes.items())}."

    def which_samples(self) -> Iterator[Sentence]:
        """The trade of function values against error, for each method that uses only some."""
        values, samples = self._table("evaluations"), self._table("samples")
        sparing = values.lt(values.max(axis=1), axis=0).any()
        sparing[self._serving("samples")] = True
        sizes, fewer = self._table("basis_size"), sparing & (values < samples).any()
        per_term = _geometric_mean(values / sizes)[fewer].sort_values(kind="stable")
        trades: list[str] = []
        for name, count in per_term.items():
            span, used, exception = self._span(name), _times_n(count), self._exception(name)
            if not span:
                trades.append(f"{name} uses {used}")
            elif trades:
                trades.append(f"{name} {span} with {used}{exception}")
            else:
                trades.append(f"{name} has {span} the error with {used} values{exception}")
        if trades:
            whole = _times_n(_geometric_mean((samples / sizes).max(axis=1)))
            text = f"for N terms, all samples cost about {whole} function values. "
            against = f"Against {self._against}, " if any(map(self._span, per_term.index)) else ""
            yield Sentence(QUESTIONS["samples"][1], f"{text}{against}{', '.join(trades)}.")

    def lower_error(self) -> Iterator[Sentence]:
        parts = []
        for name in self._serving("max-error"):
            if span := self._span(name):
                time = _geometric_mean(self._over_partner(name, "fit_seconds"))
                unsure = self._times.disturbed.reindex(columns=[name, *self._partners(name)])
                mark = DISTURBED if unsure.any(axis=None) else ""
                cost = f"{mark}{show_factor(time)} the time{self._exception(name)}"
                parts.append(f"{name} has {span} the error in {cost}")
        if parts:
            yield Sentence(QUESTIONS["max-error"][1], f"against {self._against}, {listed(parts)}.")

    @property
    def _against(self) -> str:
        """In its own basis, a method is spared the merits and the faults of that basis."""
        is_paired = any(self._partners(name) for name in self._names)
        return _SAME_BASIS if is_paired else self._best_basis

    @property
    def _best_basis(self) -> str:
        if len(self._bases) > 3:
            return "the best basis"
        return f"the best of {listed(self._bases)}" if self._bases[1:] else "".join(self._bases)

    def _exception(self, name: str) -> str:
        own = _SAME_BASIS if self._partners(name) else self._best_basis
        return "" if own == self._against else f" (against {own})"

    def _partners(self, name: str) -> list[str]:
        """The methods that use all samples in its basis."""
        basis = self._declared.of(name).basis
        if not basis or name in self._bases:
            return []
        return [other for other in self._bases if self._declared.of(other).basis == basis]

    def _over_partner(self, name: str, column: str) -> pd.Series:
        """On each problem, its figure over that of its best partner, or of the best basis."""
        ratios = []
        for contest, ranking in zip(self._contests, self._among_bases, strict=True):
            allowed = self._partners(name) or set(self._bases) - {name}
            partner = next((each for each in ranking.order if each in allowed), None)
            if partner and name in contest.points:
                floor = contest.rounding if column == "error" else np.finfo(float).tiny
                own, other = contest.figures(column).clip(lower=floor)[[name, partner]]
                ratios.append(own / other)
        return pd.Series(ratios, dtype=float)

    def _span(self, name: str) -> str:
        ratios = self._over_partner(name, "error")
        return show_span(ratios.min(), ratios.max(), show_factor) if len(ratios) else ""

    def _table(self, column: str) -> pd.DataFrame:
        """A row for each problem, and a column for each method."""
        figures = [each.figures(column) for each in self._contests]
        return pd.DataFrame(figures).reindex(columns=self._names)

    def conditioning(self) -> Iterator[Sentence]:
        conds = self._table("worst_cond")
        worst = conds.max().dropna()
        good, singular = worst.index[worst < _WELL_CONDITIONED], worst.index[worst > SINGULAR_COND]
        parts = []
        if len(good):
            who = "every method" if len(good) == len(self._names) else listed(list(good), 4)
            parts.append(f"stays below 1e4 for {who}")
        if len(singular):
            parts.append(f"passes 1e15 (numerically singular) for {listed(list(singular))}")
        if len(worst) < 2 or not parts:
            return
        text = f"κ {', and '.join(parts)}."
        if not all(each.knows_worst_cond for each in self._contests):
            text += " This run did not record any matrix that was factored before the solve."
        fails = pd.DataFrame([{n: cell.fails for n, cell in row.items()} for row in self._cells])
        best = pd.DataFrame([{n: cell.best for n, cell in row.items()} for row in self._cells])
        harmless = self._example(best & (conds > SINGULAR_COND))
        useless = self._example(fails & (conds < _WELL_CONDITIONED))
        if len(singular) or useless:
            text += f" A large κ need not spoil the error{harmless}, "
            text += f"nor a small one keep it low{useless}."
        yield Sentence("Conditioning", text)

    def _example(self, holds: pd.DataFrame) -> str:
        """The first method for which something holds, and the first problem on which it does."""
        name = next((name for name in self._names if holds[name].any()), None)
        if name is None or not self._contests[1:]:
            return f" ({name})" if name else ""
        return f" ({name} on problem {self._contests[holds[name].argmax()].header})"

    @cached_property
    def _cells(self) -> list[dict[str, ScoreCell]]:
        return [{name: ScoreCell.of(each, name) for name in self._names} for each in self._contests]

    def failures(self) -> Iterator[Sentence]:
        """Those that fail on the same problems in the same way are named together."""
        places: dict[tuple[str, str], list[str]] = {}
        for name in self._names:
            for contest, cells in zip(self._contests, self._cells, strict=True):
                if cells[name].fails:
                    places.setdefault((name, _cause(contest, name)), []).append(contest.header)
        alike: dict[tuple[tuple[str, ...], str], list[str]] = {}
        for (name, cause), headers in places.items():
            alike.setdefault((tuple(headers), cause), []).append(name)
        groups = sorted(alike.items(), key=lambda group: -len(group[0][0]))
        parts = [
            self._named(names)
            + (f" on {numbered('problem', headers)}" if self._contests[1:] else "")
            + (f" ({cause})" if cause else "")
            for (headers, cause), names in groups[:_MOST_FAILURES]
        ]
        if groups[_MOST_FAILURES:]:
            parts.append("and more, as the table shows")
        if parts:
            yield Sentence("Fails", "; ".join(parts) + ".", warns=True)
        elif self._contests[1:]:
            sound = " that kept the rules" if any(c.broken_rules for c in self._contests) else ""
            yield Sentence("Fails", f"no method{sound} fails on these problems.")

    def _named(self, names: list[str]) -> str:
        rest = [name for name in self._names if name not in names]
        return f"all but {listed(rest)}" if len(names) > 4 > len(rest) > 0 else listed(names)


def _cause(contest: FitContest, name: str) -> str:
    """What the rows show of a method where it fails, if anything."""
    if (point := contest.points.get(name)) is None:
        return "" if contest.statuses[name] == "inf" else contest.statuses[name]
    if point.worst_cond > SINGULAR_COND:
        return "singular matrix"
    best = contest.own_best()[name]
    if best.degree < point.degree and FAILURE * best.error < point.error:
        return "a lower degree does far better"
    explains = FAILURE * point.basis_drift * contest.scale > point.error
    return "the basis drifts" if point.basis_drift > DRIFTED and explains else ""


def _geometric_mean(ratios: pd.DataFrame) -> pd.Series:
    return np.exp(np.log(ratios.clip(lower=np.finfo(float).tiny)).mean())


def _times_n(count: float) -> str:
    return "N" if show_ratio(count) == "1.0" else f"{show_ratio(count)}N"
