"""The solve of ``vabench.fit``, by the named method or by the default one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import Breakdown, InputError, Unsupported
from vabench.base.seeds import stream
from vabench.contracts.function import call_on_points, checked_values
from vabench.contracts.method import Method, checked_fit, declares, is_regularized, require_support
from vabench.contracts.plugin import label
from vabench.contracts.problem import Problem
from vabench.contracts.space import IndexSet
from vabench.fits.basis import SideBySide
from vabench.fits.fit import Fit
from vabench.fits.inputs import refuse_units
from vabench.fits.landmarks import landmark_rows
from vabench.fits.measurements import Measurements
from vabench.fits.scatter import Origin, Residuals, Scatter, Subsample
from vabench.regression.determinacy import (
    default_method,
    determined_space,
    fit_by_default,
    require_general_position,
    require_levels,
    undetermined,
)


class TooFewPoints(InputError):
    """There are fewer points than coefficients."""


@dataclass(frozen=True, eq=False)
class Part:
    """The fit of some outputs as its method gave it, with all that a check of it needs.

    ``rows`` are the samples to look at, of which the last ``typical`` stand for all. It is
    ``truncated`` if its solve dropped directions that the points determine, and ``plain`` if it
    is meant to be the least-squares polynomial of all the samples, with their own weights.
    """

    fit: Fit
    problem: Problem
    rows: Array
    typical: int
    truncated: bool = False
    orthonormal: bool = False
    plain: bool = False


class Solution(NamedTuple):
    """The fit of all outputs, and a part for each group of them that was fitted together."""

    fit: Fit
    parts: list[Part]


@dataclass(frozen=True)
class Solver:
    """The method, or None for the default; and the seed.

    Points that do not determine the space are refused, unless it ``reduces``: then the fit is in
    the part that they determine, and its rank is the size of that.
    """

    method: Method | None = None
    seed: int = 0
    reduces: bool = False

    def solve(self, data: Measurements, space: IndexSet) -> Solution:
        """Fit all outputs, together where that can be done. One that cannot be fitted is NaN."""
        method = self.method or default_method()
        groups, solved, failures = [], [], []
        for outputs, some in data.parts(singly=not method.supports_outputs):
            if outputs is None:
                return self._where_determined(method, some, space)
            try:
                solved.append(self._where_determined(method, some, space))
                groups.append(outputs)
            except (TooFewPoints, Breakdown) as error:
                if len(some.points) == len(data.points):
                    raise
                failures.append((outputs, error))
        fits = [each.fit for each in solved]
        for outputs, cause in failures:
            if not solved:
                raise type(cause)(f"{data.outputs_named(outputs)}: {cause}")
            note = f"{data.outputs_named(outputs)}: too few values, so the fit is NaN. {cause}"
            groups.append(outputs)
            fits.append(_not_fitted(fits[0], len(outputs), note))
        return Solution(_joined(fits, groups), [part for each in solved for part in each.parts])

    def _where_determined(self, method: Method, data: Measurements, space: IndexSet) -> Solution:
        """Fit in the space; or, where that is allowed, in what the points determine of it."""
        points, size = data.weighted().points, len(space.indices)
        detects = declares(method, "detects_degenerate_points")
        try:
            _require_enough(len(points), len(data.points), space)
            require_levels(points, space, data.names)
            if not detects:
                require_general_position(points, space)
            try:
                return self._fit(method, data, space)
            except Breakdown:
                if detects:  # Degenerate points get one message, whatever the method.
                    require_general_position(points, space)
                raise
        except (TooFewPoints, Breakdown) as refusal:
            is_short = isinstance(refusal, TooFewPoints)
            may_truncate = not (is_short or detects)
            if not len(points) or not (self.reduces or may_truncate):
                raise
            reduced = determined_space(points, space)
            rank = len(reduced.indices)
            if rank == size or (is_short and rank == len(points)):
                raise
            if may_truncate:  # A method that truncates needs no unique polynomial.
                with suppress(Breakdown, Unsupported, np.linalg.LinAlgError):
                    with np.errstate(all="ignore"):
                        found = self._fit(method, data, space, rank)
                    if found.fit.solve_rank is not None and found.fit.solve_rank < size:
                        return found
            if not self.reduces:
                raise
        fit, parts = self._fit(method, data, reduced)
        return Solution(replace(fit, solve_rank=rank), parts)

    def _fit(
        self, asked: Method, data: Measurements, space: IndexSet, rank: int | None = None
    ) -> Solution:
        """Call the method. A ``rank`` says how much of the space the points determine."""
        source = partial(values_at, data.values) if callable(data.values) else data.values
        rng = stream(self.seed, "fit")
        problem = Problem(data.points, source, space, weights=data.weights, rng=rng)
        require_support(asked, problem)
        method, fit = (asked, asked.fit(problem)) if self.method else fit_by_default(problem)
        fit = checked_fit(fit, problem, method.name)
        rows, typical = rows_to_check(fit, problem, costly=callable(source))
        residuals = _residuals(method, fit, problem, rank, data.known_noise)
        origin = Origin(
            label(method),
            "",
            int(np.count_nonzero(problem.weights)),
            problem.points[rows],
            data.by_coordinates,
            scatters=(residuals,),
            outputs=(np.arange(problem.outputs[0] if problem.outputs else 1),),
            notes=(undetermined(rank, space),) if rank else (),
        )
        truncated = fit.solve_rank is not None and fit.solve_rank < (rank or len(fit.coefficients))
        orthonormal = declares(method, "builds_orthonormal_basis")
        is_other = residuals.obstacle or fit.rows is not None or fit.solve_objective == "max"
        plain = not is_other and fit.weights is not None and (fit.weights == problem.weights).all()
        part = Part(fit, problem, rows, typical, truncated, orthonormal, bool(plain))
        fallback = {} if type(method) is type(asked) else {"fallback": origin.method}
        info = {**(fit.info or {}), **fallback}
        return Solution(replace(fit, info=info, names=data.names, _origin=origin), [part])


def values_at(function: Callable[..., Any], points: Array) -> Array:
    """The checked values of the function that was given as ``values``."""

    def unitless(points: Array) -> Array:
        refuse_units(values := call_on_points(function, points), "The result of `values`")
        return values

    return checked_values(unitless, points, name="`values`")


def _require_enough(usable: int, count: int, space: IndexSet) -> None:
    size, dim = space.indices.shape
    if usable < size:
        raise TooFewPoints(
            f"Degree {space.degree} in dimension {dim} needs at least {size} points, "
            f"but there are {usable}{'' if usable == count else ' with a weight above 0'}. "
            'Lower the degree, make it "auto", or add points.'
        )


def rows_to_check(fit: Fit, problem: Problem, costly: bool = False) -> tuple[Array, int]:
    """Exposed rows, then so many typical ones. If values are ``costly``, only rows that it used."""
    weights = problem.weights
    if costly and fit.rows is not None:
        weights = np.zeros_like(weights)
        weights[fit.rows] = problem.weights[fit.rows]
    exposed, typical = landmark_rows(problem.points, weights)
    return np.r_[exposed, typical], len(typical)


def _residuals(
    method: Method, fit: Fit, problem: Problem, rank: int | None, known_noise: bool
) -> Residuals:
    """What the statistics will need."""
    size, points, w = len(problem.space.indices), problem.points, problem.weights
    facts: dict[str, Any] = {"rank": rank or size, "known_noise": known_noise}
    if is_regularized(method) or fit.solve_penalty is not None:
        facts["obstacle"] = "it is regularized, and those of least squares would be wrong for it"
    elif len(fit.coefficients) != size:
        facts["obstacle"] = f"its basis does not have the space's {size} polynomials"
    elif rank:
        facts["obstacle"] = f"the points determine only {rank} of its {size} coefficients"
    coefficients = fit.coefficients.reshape(len(fit.coefficients), -1)
    if fit.rows is None:
        values = problem.values().reshape(len(w), -1)
        return Residuals(fit.basis, coefficients, points, values, w, **facts)
    squares = None if fit.weights is None else np.abs(fit.weights / np.abs(fit.weights).max()) ** 2
    totals = np.sqrt(np.bincount(fit.rows, squares, len(w)))  # A row may have been drawn twice.
    rows = np.flatnonzero((totals > 0) & (w > 0))
    values, masses = problem.values(rows).reshape(len(rows), -1), totals[rows] / w[rows]
    return Subsample(fit.basis, coefficients, points[rows], values, w[rows], masses, **facts)


def _joined(fits: list[Fit], groups: list[Array]) -> Fit:
    """The fit whose outputs ``groups[i]`` are those of ``fits[i]``, on one basis if theirs agree.

    Its ``info`` has what all of them have in common, and any fallback.
    """
    first, origins = fits[0], [fit._known() for fit in fits]
    landmarks = np.unique(np.concatenate([origin.landmarks for origin in origins]), axis=0)
    reference = first.basis(landmarks)
    shared = all(np.array_equal(fit.basis(landmarks), reference) for fit in fits[1:])
    sizes = [len(fit.coefficients) for fit in fits]
    starts = [0] * len(fits) if shared else np.cumsum([0, *sizes[:-1]]).tolist()
    dtype = np.result_type(*{fit.coefficients.dtype for fit in fits})
    coefficients = np.zeros((starts[-1] + sizes[-1], sum(map(len, groups))), dtype)
    for fit, group, start, size in zip(fits, groups, starts, sizes, strict=True):
        coefficients[start : start + size, group] = fit.coefficients.reshape(size, -1)
    infos = [fit.info or {} for fit in fits]
    info = {k: v for k, v in infos[0].items() if all(other.get(k) == v for other in infos)}
    if fallbacks := {other["fallback"] for other in infos if "fallback" in other}:
        info["fallback"] = ", ".join(sorted(fallbacks))
    origin = replace(
        origins[0],
        method=", ".join(sorted({origin.method for origin in origins})),
        samples=max(origin.samples for origin in origins),
        landmarks=landmarks,
        scatters=tuple(origin.scatters[0] for origin in origins),
        outputs=tuple(groups),
        notes=tuple(dict.fromkeys(note for origin in origins for note in origin.notes)),
    )
    # Even a shared basis is wrapped, since its own ``combine`` may take only one output.
    basis = SideBySide(tuple(fit.basis for fit in (fits[:1] if shared else fits)))
    return Fit(basis, coefficients, info=info, dim=first.dim, names=first.names, _origin=origin)


def _not_fitted(like: Fit, outputs: int, note: str) -> Fit:
    """A fit on the same basis whose outputs are NaN, as are all their statistics."""
    size, unknown = len(like.coefficients), np.full(outputs, np.nan)
    scatter = Scatter(np.eye(size), unknown, r_squared=unknown, freedom=0)
    origin = replace(like._known(), scatters=(scatter,), notes=(note,))
    return replace(like, coefficients=np.full((size, outputs), np.nan), _origin=origin)
