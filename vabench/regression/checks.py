"""The check of ``vabench.fit``: at the samples, between them, and of the default degree."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from vabench.base.arrays import EPS, Array, row_chunks
from vabench.base.errors import AccuracyWarning, Breakdown, Unsupported, VabenchWarning
from vabench.base.factoring import triangular_factor
from vabench.base.rounding import ROUNDING_LEVEL
from vabench.contracts.space import IndexSet, Space, index_set
from vabench.data.folds import real_coordinates
from vabench.fits.fit import Fit
from vabench.fits.landmarks import landmark_rows
from vabench.fits.measurements import Measurements
from vabench.fits.scatter import Residuals
from vabench.regression.cross_validation import cross_validated, folds_of, largest_value
from vabench.regression.determinacy import fit_by_default, undetermined
from vabench.regression.solving import Part, Solver

# A fault matters if it passes both these shares: of the values' range, and of the usual residual.
# The second is below the statistical error of a fit to a million noisy values.
_SHARE_OF_RANGE = 1e-10
_SHARE_OF_RESIDUAL = 1e-3
_STEP_ULPS = 64  # A move that changes every rounding error, and leaves no curvature to see.
_LONGEST_STEP = 2.0**-26  # Of an axis. Coarser coordinates than this are not moved.
_DOUBLE_BITS = 53
_LIGHTEST = 1e-4  # Of the weights. In a lighter row of a matrix, the weight has taken the digits.
_LOST = 1e-6  # Of a value. However light its row, the weight excuses no larger error.
_MOST_REFITTED = 2**20  # Entries of the matrix. A second fit of more may take many seconds.
_CURVED = 1e-6  # The share of a first difference that a true second difference may reach.

_AMPLE = 20  # Samples for each coefficient. With more, only a very high degree is in doubt.
_SAFE_DEGREE = 3  # Times the root of the samples along an axis. On a grid it amplifies by 30.
_HOLE = 5  # Times the usual spacing. A wider gap is not inside the data.
_SUSPECT_GROWTH = 100  # Of an orthonormal basis between samples, below which R is not needed.
_HARMLESS = 1e5  # The default degree on as few samples as it needs amplifies by 1e4.
_AMPLIFIED_SHARE = 1e-7  # Of the values' range.

DEFAULT_DEGREE = 20
# A degree is unsupported if a lower one predicts this many times better, and that is no rounding.
_TIMES_WORSE, _NEGLIGIBLE = 3, 1e-6
_LOWER_DEGREES = 1, 2, 4, 8, 14
_ENOUGH_HELD_OUT = 400  # One fold of this many rows tells so large a difference.


@dataclass(frozen=True)
class Remark:
    """A sentence for the fit's summary, and the kind of warning that it is, if any."""

    text: str
    category: type[Warning] | None = None


@dataclass(frozen=True)
class Fault:
    """The size of the worst output's fault, its values' range, and whether it matters.

    ``truncated`` says that the solve dropped directions, and ``exact`` that it left no residual.
    """

    size: float
    spread: float
    matters: bool
    truncated: bool
    exact: bool


def check(
    fit: Fit, parts: list[Part], fault: Fault, space: IndexSet, named: bool
) -> Iterator[Remark]:
    """Remarks on outputs that were not fitted, on the rank, and on faults at and between samples.

    ``named`` says that the user chose the method.
    """
    origin, size = fit._known(), len(space.indices)
    yield from (Remark(note, VabenchWarning) for note in origin.notes)
    if (rank := fit.solve_rank) is not None and max(rank, len(fit.coefficients)) < size:
        yield Remark(undetermined(rank, space), VabenchWarning)
    if fault.matters:
        yield Remark(_complaint(origin.method, fault, named), AccuracyWarning)
        return
    usable = (s for s in origin.scatters if isinstance(s, Residuals) and not s.obstacle)
    # Outputs that were fitted one by one, at the same points, amplify alike.
    distinct = {len(each.points): each for each in usable}.values()
    errors = (_error_between_samples(each, space.degree, parts[0].orthonormal) for each in distinct)
    if error := max(errors, default=0):
        yield Remark(
            f"Between its samples the fit may be off by {error:.1e}, and its values span "
            f"{fault.spread:.1e}: at degree {space.degree}, these points amplify the rounding in "
            "the values that much, whatever the method. Lower the degree, or add points at the "
            "edges.",
            AccuracyWarning,
        )


def worst_fault(parts: list[Part]) -> Fault:
    faults = map(fault_at_samples, parts)
    return max(faults, key=lambda fault: (fault.matters, not fault.exact, fault.size))


def _complaint(method: str, fault: Fault, named: bool) -> str:
    cause = (
        "its solve dropped part of the space"
        if fault.truncated
        else "rounding errors grow that large in its basis"
    )
    cure = (
        "Name no method, since the default carries as many bits as it needs; or lower the degree."
        if named
        else "Lower the degree, or leave out isolated points, or fit in coordinates that spread "
        "the points evenly, such as their logarithms."
    )
    return (
        f"The fit by {method} may be off by {fault.size:.1e} at its own samples, whose values "
        f"span {fault.spread:.1e}: {cause}. {cure}"
    )


def fault_at_samples(part: Part) -> Fault:
    """How far the fit's values are from those that its solve meant it to have.

    The fault is the largest of: the rounding noise in the fit's values, from a second difference;
    their distance from the solve's own; and the cancellation in those. None of these shows all that
    a solve loses under steep weights, so there the default method is asked too.
    """
    fit, problem, rows, typical = part.fit, part.problem, part.rows, part.typical
    points, weights = problem.points[rows], problem.weights[rows]
    values = problem.values(rows).reshape(len(rows), -1)
    coefficients = fit.coefficients.reshape(len(fit.coefficients), -1)
    # A light row may be off by more. A heavy one must not hide the faults of the others.
    usual_weight = _middle(weights[-typical:])
    share = np.minimum(weights, usual_weight)[:, None] / usual_weight
    with np.errstate(all="ignore"):
        spread = 2 * (share * np.abs(values - values[-typical:].mean(axis=0))).max(axis=0)
        floor = _SHARE_OF_RANGE * spread + ROUNDING_LEVEL * (share * np.abs(values)).max(axis=0)
        here, noise = _values_and_noise(fit, points)
        faults, residuals = noise.copy(), share * np.abs(values - here)
        usual = _middle(residuals[-typical:])
        if fit.matrix is not None:
            kept, matrix = _solved_rows(fit, fit.matrix, rows)
            drift = np.abs(here[kept] - matrix @ coefficients)
            cancellation = EPS * np.abs(matrix) @ np.abs(coefficients) / np.sqrt(len(coefficients))
            faults[kept] = np.maximum(faults[kept], np.maximum(drift, cancellation))
        # What was dropped is not known, but the least-squares fit is within the residual.
        faults = np.maximum(share * faults, residuals if part.truncated else 0)
        if (light := share[:, 0] < _LIGHTEST).any() and (fit.basis_bits or 0) <= _DOUBLE_BITS:
            terms = np.abs(fit.basis(points[light])) @ np.abs(coefficients)
            errors = np.maximum(noise[light], EPS * terms)
            is_lost = errors > _LOST * np.maximum(np.abs(here[light]), np.abs(values).max(axis=0))
            faults[light] = np.where(is_lost, errors, faults[light])
        if (right := _by_default(part, points)) is not None:
            errors = np.abs(here - right)
            is_lost = errors > _LOST * np.maximum(np.abs(right), np.abs(values).max(axis=0))
            faults = np.where(is_lost, np.maximum(faults, errors), faults)
        size = np.where(np.isnan(faults), np.inf, faults).max(axis=0)
        # Where weights are steeply graded, the usual row is too light to say what the heavy allow.
        scale = (weights / weights.max())[:, None]
        largest = (scale * np.abs(values - here)).max(axis=0)
        allowed = np.fmax(floor, _SHARE_OF_RESIDUAL * np.fmin(usual, largest * share / scale))
        shares = np.nan_to_num(faults / allowed).max(axis=0)
        excess = np.where(np.isinf(size), np.inf, shares)
    worst = excess.argmax()
    matters, exact = bool(excess[worst] > 1), bool((residuals <= floor).all())
    return Fault(float(size[worst]), float(spread[worst]), matters, part.truncated, exact)


def _by_default(part: Part, points: Array) -> Array | None:
    """The default method's (S, k) values, if the weights are steep and it can vouch for them.

    A basis that states its bits has seen to its light samples itself.
    """
    weights = part.problem.weights[part.problem.weights > 0]
    is_steep = weights.min() < _LIGHTEST * weights.max()
    is_small = len(weights) * len(part.fit.coefficients) <= _MOST_REFITTED
    if part.plain and part.fit.basis_bits is None and is_steep and is_small:
        with (
            warnings.catch_warnings(action="error", category=AccuracyWarning),
            suppress(AccuracyWarning, Breakdown, Unsupported),
        ):
            return fit_by_default(part.problem)[1](points).reshape(len(points), -1)
    return None


def _middle(array: Array) -> Array:
    return np.sort(array, axis=0)[len(array) // 2]


def _values_and_noise(fit: Fit, points: Array) -> tuple[Array, Array]:
    """The (S, k) values, and their rounding noise.

    A replay at a sample may repeat the fit's own rounding errors, and so look right. Its neighbours
    cannot. A basis that carries more bits than a double has confirmed its own values, and may
    be truly so steep that the neighbours overflow.
    """
    if (fit.basis_bits or 0) > _DOUBLE_BITS:
        here = fit(points).reshape(len(points), -1)
        return here, np.zeros(here.shape)
    ulp = np.spacing(np.abs(points).max(axis=0))
    width = np.abs(points - points[0]).max(axis=0)
    step = ulp * np.minimum(_STEP_ULPS, np.floor(_LONGEST_STEP * width / ulp))  # Tiny, and exact.
    moved = np.concatenate([points - step, points, points + step])
    before, here, after = fit(moved).reshape(3, len(points), -1)
    noise = np.abs((after - here) - (here - before)) / np.sqrt(6)
    return here, np.maximum(noise - _CURVED * np.abs(after - before), 0)


def _solved_rows(fit: Fit, matrix: Array, rows: Array) -> tuple[Array, Array]:
    """Which of the samples ``rows`` the solve used, and its matrix there without the weights."""
    kept, places = np.arange(len(rows)), rows
    if fit.rows is not None:
        kept, places = np.intersect1d(rows, fit.rows, return_indices=True)[1:]
    if fit.weights is None:
        return kept, matrix[places]
    heavy = np.abs(fit.weights[places]) > _LIGHTEST * np.abs(fit.weights[places]).max(initial=0)
    return kept[heavy], matrix[places[heavy]] / fit.weights[places[heavy], None]


def _error_between_samples(fit: Residuals, degree: int, orthonormal: bool) -> float:
    """The error that rounding in the values may cause between the samples; 0 if it is harmless.

    With the basis at the samples A = QR, a change δ in the values moves the fit at x by up to
    ‖R⁻ᴴu(x)‖·‖δ‖, where u(x) is the basis at x. That is the least-squares polynomial's own
    sensitivity, and no method or precision cures it.
    """
    used = slice(None) if fit.weights.all() else fit.weights > 0
    points, values = fit.points[used], fit.values[used]
    (M, d), N = points.shape, len(fit.coefficients)
    if M < 2 or (M > _AMPLE * N and degree < _SAFE_DEGREE * M ** (0.5 / d)):
        return 0
    samples, between = _neighbourhoods(points)
    with np.errstate(all="ignore"):
        U = fit.basis(between)
        if not len(U) or (
            orthonormal and np.abs(U).max() < _SUSPECT_GROWTH * np.abs(fit.basis(samples)).max()
        ):
            return 0
        gain = _largest_gain(fit, points, U)
    errors = EPS * gain * np.abs(values).max(axis=0)
    matters = errors > _AMPLIFIED_SHARE * np.abs(values - values[0]).max(axis=0)
    return float(errors[matters].max(initial=0)) if gain > _HARMLESS else 0


def _neighbourhoods(points: Array) -> tuple[Array, Array]:
    """Some exposed and typical samples, and the midpoints between them and their neighbours."""
    from scipy.spatial import KDTree

    points = np.unique(points, axis=0)
    X = real_coordinates(points)
    X = (X - X[0]) / np.where(np.ptp(X, axis=0) > 0, np.ptp(X, axis=0), 1)
    exposed, typical = landmark_rows(points, np.ones(len(points)))
    rows, count = np.r_[exposed, typical], min(2 * min(X.shape[1], 3) + 2, len(X) - 1)
    if not count:
        return points, points[:0]
    distances, neighbours = KDTree(X).query(X[rows], list(range(2, count + 2)))
    is_inside = distances <= _HOLE * np.median(distances[len(exposed) :])
    return points[rows], (points[rows, None] / 2 + points[neighbours] / 2)[is_inside]


def _largest_gain(fit: Residuals, points: Array, U: Array) -> float:
    from scipy.linalg import solve_triangular

    N = U.shape[1]
    chunks = row_chunks(len(points), N, entries=max(2**20, 4 * N * N))
    R = triangular_factor(fit.basis(points[rows]) for rows in chunks)
    if not R.diagonal().all():  # The method chose among many solutions itself.
        return 0
    gains = np.linalg.norm(solve_triangular(R, U.T, trans="T", check_finite=False), axis=0)
    return float(np.nan_to_num(gains, nan=0).max())


def doubt_of_default(data: Measurements, space: Space, exact: bool, seed: int) -> str | None:
    """Why the data cannot support the default degree, if a lower one predicts far better.

    ``exact`` says that the fit of that degree left no residual.
    """
    (count, dim), solver = data.points.shape, Solver(seed=seed)
    size = space.size(dim, DEFAULT_DEGREE)
    if callable(data.values) or count >= _AMPLE * size or (exact and count > size):
        return None
    fold = folds_of(data, seed)
    if np.count_nonzero(fold == 0) >= _ENOUGH_HELD_OUT:
        fold = np.where(fold == 0, 0, -1)
    *lower, own = (
        cross_validated(data, solver, index_set(space, dim, degree), fold)[0]
        for degree in (*_LOWER_DEGREES, DEFAULT_DEGREE)
    )
    best = min(lower, key=lambda each: each.error)
    if own.error <= max(_TIMES_WORSE * best.error, _NEGLIGIBLE * largest_value(data)):
        return None
    reason = (
        f"it misses held-out points by {own.error:.1e}, and degree {best.degree} by "
        f"{best.error:.1e}"
        if np.isfinite(own.error)
        else "too few are left to test it on"
    )
    return (
        f"These {count:,} points cannot support the default degree, {DEFAULT_DEGREE}: {reason}. "
        'Pass degree="auto", or give a degree.'
    )
