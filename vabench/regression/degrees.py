"""The degree that measurements support.

Degrees are cross-validated in turn while the error falls. The lowest that is within one standard
error of the least is taken, and then raised if an F test on all rows finds a higher one better.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np

from vabench.base import limits
from vabench.base.arrays import Array
from vabench.base.errors import Breakdown, InputError, Unsupported
from vabench.base.rounding import ROUNDING_LEVEL
from vabench.base.seeds import stream
from vabench.contracts.space import IndexSet, Space, index_set
from vabench.data.degrees import MOST_DEFAULT_DEGREE, MOST_DEFAULT_SIZE
from vabench.data.folds import DEFAULT_FOLDS, real_coordinates, sites_of
from vabench.fits.measurements import Measurements
from vabench.regression.cross_validation import (
    Candidate,
    cross_validated,
    first_adequate,
    largest_value,
    standardized,
    units,
)
from vabench.regression.determinacy import determined_space
from vabench.regression.solving import Solver

Ending = Literal["minimum", "rounding", "replicates", "points", "limit"]

HIGHEST_DEGREE = 100
_DEGREES = [*range(1, 40), *range(40, HIGHEST_DEGREE + 1, 4)]
# The search spends at most this many rows × coefficients² on a fit, within these sizes.
_WORK, _FEWEST_TERMS, _MOST_TERMS = 1e10, 500, 2000
_GAIN = 0.99  # The error is still falling if it has shrunk by this factor lately.
_PATIENCE = 2  # Degrees without a gain. An even or an odd function gains at every other one.
_PATIENCE_TERMS = 6  # And coefficients without one, which in one variable cost little to try.
_POOR = 0.3  # Of the values' spread: an error this large has missed most of the shape.
_DIVERGED = 10  # Times the least error, after which no higher degree recovers.
_NEAR = 2  # Times the least error, within which the F test may overrule cross-validation.
_AMPLE = 3  # Sites for each coefficient.
_HIGHEST_DESIGN = 4  # Nobody designs for more, and an untested degree may swing between the sites.

_SIGNIFICANT = 0.003  # Several degrees are tried, so this is stricter than the usual 1%.
_SUSPECT = 0.05  # Lack of fit that is this unlikely is not pooled with the pure error.
_MOST_NEIGHBOURS = 2000
_DEVIATIONS = 4  # Noise agrees this well with its neighbours once in 30,000 data sets.


@dataclass(frozen=True)
class Choice:
    """The chosen space, its error, and why the search ended, as a word and as a sentence.

    It is ``doubtful`` if a better fit may have been missed.
    """

    space: IndexSet
    error: float
    ending: Ending
    note: str = ""
    doubtful: bool = False


@dataclass(frozen=True)
class Squares:
    """A sum of squares, and its degrees of freedom."""

    total: float
    freedom: int

    def __sub__(self, other: "Squares") -> "Squares":
        return Squares(max(self.total - other.total, 0), self.freedom - other.freedom)

    def chance_against(self, noise: "Squares") -> float:
        """The p-value of the F test that these squares are no more than such noise."""
        from scipy.special import fdtrc

        if min(self.freedom, noise.freedom) < 1:
            return 1
        # The values were scaled to 1, and nothing below their rounding counts as a difference.
        variance = max(noise.total / noise.freedom, ROUNDING_LEVEL**2)
        return float(fdtrc(self.freedom, noise.freedom, self.total / self.freedom / variance))


class DegreeSearch:
    """The search on some data. With ``grouped`` folds, the rows' errors are not independent."""

    def __init__(self, data: Measurements, solver: Solver, fold: Array, grouped: bool) -> None:
        self._data, self._solver, self._fold, self._grouped = data, solver, fold, grouped
        self._sites = sites_of(real_coordinates(data.points))
        self._site_count = int(self._sites.max()) + 1
        outside = (self._sites[fold != number] for number in range(int(fold.max()) + 1))
        self._training = min(np.count_nonzero(np.bincount(sites)) for sites in outside)
        self._most_terms = int(np.clip((_WORK / len(fold)) ** 0.5, _FEWEST_TERMS, _MOST_TERMS))
        self._rounding = ROUNDING_LEVEL * largest_value(data)
        scaled = np.asarray(data.values) / units(data) / (largest_value(data) or 1)
        self._spread = largest_value(data) * float(np.nanstd(scaled, axis=0).max())
        self._tried: list[Candidate] = []
        self._best_residuals: Array | None = None
        self._squares = cache(self._residual_squares)

    def choose(self, space: Space) -> Choice:
        """The choice among the degrees of this space."""
        ending = self._explore(space)
        scored = [each for each in self._tried if np.isfinite(each.error)]
        if not scored:
            first = [each.space for each in self._tried[:1] if each.size <= self._site_count]
            constant = index_set(space, self._data.points.shape[1], 0)
            scored = [Candidate(first[0] if first else constant)]
        errors, highs = np.array([(each.error, each.high) for each in scored]).T
        adequate = scored[first_adequate(errors, highs, self._rounding)]
        chosen = adequate if adequate.error <= self._rounding else self._raised(adequate)
        if chosen is not adequate and not chosen.tested:
            return self._by_lack_of_fit(chosen)
        if chosen.degree < scored[-1].degree > self._best().degree:
            ending = ending if self._misses_the_shape() else "minimum"
        return self._explained(chosen, ending, is_last=chosen.degree >= scored[-1].degree)

    def _explore(self, space: Space) -> Ending:
        """Try one degree after another, and say why no more."""
        dim, listed = self._data.points.shape[1], 1
        for degree in _DEGREES:
            size, last = space.size(dim, degree), self._tried[-1].size if self._tried else 1
            if last >= self._site_count or (last > self._training and degree > _HIGHEST_DESIGN):
                return "points"
            if size == listed:
                continue
            # Related inputs need fewer coefficients. One-hot columns show that by degree 2.
            may_shrink, listed = last < listed or degree <= 2, size
            if size > (limits.MAX_BASIS_SIZE if may_shrink else self._most_terms) and degree > 1:
                return "points" if size > self._training else "limit"
            indices = index_set(space, dim, degree)
            indices = determined_space(self._data.points, indices, self._most_terms)
            if len(indices.indices) > self._most_terms:
                return "points" if size > self._training else "limit"
            if len(indices.indices) == last:
                continue
            # Reduced to one coefficient for each site, a space says only that they are too few.
            if degree > 2 and size > len(indices.indices) == self._site_count:
                return "points"
            self._try(indices)
            if self._tried[-1].error <= self._rounding:
                return "rounding"
            if self._has_passed_a_minimum():
                return "minimum"
        return "limit" if self._tried and self._tried[-1].degree == HIGHEST_DEGREE else "minimum"

    def _try(self, space: IndexSet) -> None:
        candidate, residuals = Candidate(space), None
        if candidate.size <= self._training:
            candidate, residuals = cross_validated(self._data, self._solver, space, self._fold)
        # Among many sites, a fold may lack a rare category and still test nearly everything.
        if self._site_count > _AMPLE * candidate.size:
            candidate = replace(candidate, tested=bool(np.isfinite(candidate.error)))
        elif not candidate.tested:
            candidate, residuals = Candidate(space), None
        self._tried.append(candidate)
        if self._best() is candidate:
            self._best_residuals = residuals

    def _best(self) -> Candidate:
        return min(self._tried, key=lambda each: each.error)

    def _has_passed_a_minimum(self) -> bool:
        last, least = self._tried[-1], self._best().error
        if last.size > self._training or (last.degree < _HIGHEST_DESIGN and not last.tested):
            return False
        if last.degree < MOST_DEFAULT_DEGREE and last.size < MOST_DEFAULT_SIZE:
            return False
        gained = next(each for each in self._tried if _GAIN * each.error <= least)
        since = self._tried[self._tried.index(gained) + 1 :]
        if len(since) < _PATIENCE or last.size < gained.size + _PATIENCE_TERMS:
            return False
        # A function with many waves gains nothing until the degree can follow them.
        has_diverged = all(each.error > _DIVERGED * least for each in since[-_PATIENCE:])
        return has_diverged or not self._misses_the_shape()

    def _misses_the_shape(self) -> bool:
        """Whether the best degree so far leaves a large error that is not noise."""
        if self._best_residuals is None or self._best().error <= _POOR * self._spread:
            return False
        return _has_pattern(self._data, self._best_residuals, self._sites)

    def _raised(self, chosen: Candidate) -> Candidate:
        """A higher degree, if it lowers the residual of all rows by more than noise would."""
        pure = _pure_error(self._data, self._sites)
        for each in [each for each in self._tried if each.degree > chosen.degree]:
            if each.tested:
                is_next = each.degree <= max(chosen.degree + _PATIENCE, self._best().degree)
                may_win = is_next and each.error <= _NEAR * self._best().error and not self._grouped
            else:
                may_win = each.degree <= _HIGHEST_DESIGN and not self._grouped
            if may_win and _is_better(self._squares(each), self._squares(chosen), pure):
                chosen = each
        return chosen

    def _residual_squares(self, candidate: Candidate) -> Squares:
        try:
            fit = self._solver.solve(self._data, candidate.space).fit
        except (Breakdown, InputError, Unsupported):
            return Squares(0, 0)  # With no degree of freedom it wins no test.
        r, w = standardized(self._data, np.asarray(self._data.values) - fit(self._data.points))
        total = np.sum(np.abs(w * r / (largest_value(self._data) or 1)) ** 2)
        freedom = np.count_nonzero(w) - candidate.size * w.any(axis=0).sum()
        return Squares(float(total), int(freedom))

    def _by_lack_of_fit(self, chosen: Candidate) -> Choice:
        """The choice of a degree that needs every site. Only replicates can tell its error."""
        note = (
            f"Degree {chosen.degree} needs so many of the {self._site_count:,} distinct points "
            "that it cannot be tested by holding some out. It was chosen because the lower degrees "
            "show a lack of fit, and nothing is known of its error between those points."
        )
        if self._site_count == len(self._sites):
            return Choice(chosen.space, np.inf, "points", note)
        shuffled = stream(self._solver.seed, "replicates").permutation(len(self._sites))
        turns = np.argsort(np.lexsort((shuffled, self._sites)))
        found = cross_validated(self._data, self._solver, chosen.space, turns % DEFAULT_FOLDS)[0]
        return Choice(chosen.space, found.error if found.tested else np.inf, "replicates", note)

    def _explained(self, chosen: Candidate, ending: Ending, is_last: bool) -> Choice:
        choice, count = Choice(chosen.space, chosen.error, ending), self._site_count
        if np.isinf(chosen.error):
            note = (
                f"{count:,} points are too few to cross-validate any degree, so degree "
                f"{chosen.degree} is untested. Add points, or use fewer inputs."
            )
            return replace(choice, ending="points", note=note, doubtful=True)
        if ending == "rounding":
            return replace(choice, note="The search ended because the error is at rounding level.")
        if ending == "limit":
            note = (
                f"The search ended after degree {self._tried[-1].degree}, at its limit of degree "
                f"{HIGHEST_DEGREE} and, for this many rows, {self._most_terms:,} coefficients. The "
                "error had reached no minimum, so give a higher degree and compare."
            )
            return replace(choice, note=note, doubtful=True)
        if self._misses_the_shape():
            note = (
                f"Degree {chosen.degree} misses much of the shape: neighbouring points have like "
                f"residuals, and {count:,} points support no degree that removes them. Add points, "
                "transform the inputs, or fit smaller regions."
            )
            return replace(choice, note=note, doubtful=True)
        if ending == "points":
            note = (
                f"The search ended because {count:,} distinct points are too few to test a higher "
                "degree, which might fit better. Add points, or use fewer inputs."
            )
            return replace(choice, note=note, doubtful=is_last and not self._is_adequate(chosen))
        return choice

    def _is_adequate(self, chosen: Candidate) -> bool:
        """Whether it passes through every site's mean, or an F test found no better degree."""
        higher = (e for e in self._tried if chosen.degree < e.degree <= _HIGHEST_DESIGN)
        is_compared = any(self._squares(each).freedom > 0 for each in higher)
        return is_compared or chosen.size == self._site_count


def _pure_error(data: Measurements, sites: Array) -> Squares:
    """The scatter of replicates about their own means, which no polynomial can remove."""
    values, w = standardized(data, np.asarray(data.values))
    values = values / (largest_value(data) or 1)
    masses, sums = np.zeros((2, sites.max() + 1, w.shape[1]), values.dtype)
    np.add.at(masses, sites, w**2)
    np.add.at(sums, sites, w**2 * values)
    means = sums / np.where(masses == 0, 1, masses)
    total = np.sum(np.abs(w * (values - means[sites])) ** 2)
    return Squares(float(total), int(np.count_nonzero(w) - np.count_nonzero(masses)))


def _is_better(higher: Squares, lower: Squares, pure: Squares) -> bool:
    """Whether the higher degree lowers the residual by more than noise would.

    Where replicates agree far better than the sites do with the polynomial, each site has an error
    of its own, and the gain is measured against that.
    """
    misfit = higher - pure
    noise = misfit if misfit.chance_against(pure) < _SUSPECT else higher
    return (lower - higher).chance_against(noise) < _SIGNIFICANT


def _has_pattern(data: Measurements, residuals: Array, sites: Array) -> bool:
    """Whether the residuals of nearest neighbours have one sign too often to be noise."""
    from scipy.spatial import KDTree

    rows = np.unique(sites, return_index=True)[1]
    rows = np.random.default_rng(0).permutation(rows)[:_MOST_NEIGHBOURS]
    points = real_coordinates(data.points[rows])
    points = (points - points[0]) / np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    nearest = KDTree(points).query(points, 2)[1][:, 1]
    r = np.nan_to_num(residuals[rows].real.reshape(len(rows), -1))
    signs = np.sign(r - np.median(r, axis=0))
    # Most pairs are counted from both ends, which doubles the variance.
    return bool((signs * signs[nearest]).mean(axis=0).max() > _DEVIATIONS * (2 / len(rows)) ** 0.5)
