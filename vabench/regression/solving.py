"""A fit that has been checked, by the named method or by the default one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import Breakdown, InputError, Unsupported
from vabench.base.seeds import stream
from vabench.contracts.function import call_on_points, checked_values
from vabench.contracts.method import Method, checked_fit, require_support
from vabench.contracts.plugin import label
from vabench.contracts.problem import Problem
from vabench.contracts.space import IndexSet
from vabench.fits.fit import Fit
from vabench.fits.inputs import refuse_units
from vabench.fits.joining import joined, not_fitted
from vabench.fits.landmarks import landmark_rows
from vabench.fits.measurements import Measurements
from vabench.fits.origin import Origin
from vabench.fits.replay import Fault, replay_fault
from vabench.fits.scatter import Residuals
from vabench.fits.subsample import Subsample
from vabench.registry import create
from vabench.regression.determinacy import (
    ARNOLDI_METHODS,
    determined_space,
    require_general_position,
    require_levels,
)


class TooFewPoints(InputError):
    """There are fewer points than coefficients."""


@dataclass(frozen=True)
class Solver:
    """The method, or None for the default; the space's label; and the seed.

    Points that do not determine the space are refused, unless it ``reduces``: then the fit is in
    the part that they determine, and ``info["rank"]`` is the size of that.
    """

    method: Method | None
    title: str
    seed: int
    reduces: bool = False

    def solve(self, data: Measurements, space: IndexSet) -> tuple[Fit, Fault]:
        """The fit of all outputs, and the worst fault. An output that cannot be fitted is NaN."""
        method = self.method or create("method", f"vabench:{ARNOLDI_METHODS[0]}")
        groups, fits, faults, failures = [], [], [], []
        for outputs, part in data.parts(singly=not method.supports_outputs):
            try:
                fit, fault = self._solve_together(method, part, space)
            except (TooFewPoints, Breakdown) as error:
                if outputs is None or len(part.points) == len(data.points):
                    raise
                failures.append((outputs, error))
                continue
            if outputs is None:
                return fit, fault
            groups.append(outputs)
            fits.append(fit)
            faults.append(fault)
        for outputs, cause in failures:
            if not faults:
                raise type(cause)(f"{data.outputs_named(outputs)}: {cause}")
            note = f"{data.outputs_named(outputs)}: too few values, so the fit is NaN. {cause}"
            groups.append(outputs)
            fits.append(not_fitted(fits[0], len(outputs), note))
        worst = max(faults, key=lambda fault: (fault.matters, not fault.exact, fault.size))
        return joined(fits, groups), worst

    def _solve_together(
        self, method: Method, data: Measurements, space: IndexSet
    ) -> tuple[Fit, Fault]:
        points = data.weighted().points
        try:
            _require_enough(len(points), len(data.points), space)
            require_levels(points, space, data.names)
            # Arnoldi's process finds degenerate points itself. Others need it done for them.
            if method.name not in ARNOLDI_METHODS:
                require_general_position(points, space)
            try:
                return self._checked(method, data, space)
            except Breakdown:
                if method.name in ARNOLDI_METHODS:
                    require_general_position(points, space)
                raise
        except (TooFewPoints, Breakdown) as refusal:
            is_short = isinstance(refusal, TooFewPoints)
            may_truncate = not is_short and method.name not in ARNOLDI_METHODS
            if not len(points) or not (self.reduces or may_truncate):
                raise
            part = determined_space(points, space)
            rank = len(part.indices)
            if rank == len(space.indices) or (is_short and rank == len(points)):
                raise
            if may_truncate:  # A method that truncates needs no unique polynomial.
                with suppress(Breakdown, Unsupported, np.linalg.LinAlgError):
                    fit, fault = self._checked(method, data, space, rank)
                    if (fit.info or {}).get("rank", np.inf) < len(space.indices):
                        return fit, fault
            if not self.reduces:
                raise
        fit, fault = self._checked(method, data, part)
        return replace(fit, info={**(fit.info or {}), "rank": rank}), fault

    def _checked(
        self, first: Method, data: Measurements, space: IndexSet, rank: int | None = None
    ) -> tuple[Fit, Fault]:
        """The fit with its origin. A ``rank`` says how much of the space the points determine."""
        source = partial(values_at, data.values) if callable(data.values) else data.values
        rng = stream(self.seed, "fit")
        problem = Problem(data.points, source, space, weights=data.weights, rng=rng)
        with np.errstate(all="ignore") if rank else np.errstate():
            method, fit = self._fit(first, problem)
            info = dict(fit.info or {})
            # To drop what the points do not determine is no fault.
            is_whole = rank is not None and info.get("rank", 0) >= rank
            examined = replace(fit, info={}) if is_whole else fit
            fault, landmarks = examine(examined, problem, callable(source))
        origin = Origin(
            label(method),
            self.title,
            int(np.count_nonzero(problem.weights)),
            landmarks,
            data.by_coordinates,
            scatters=(_residuals(fit, problem, rank, data.known_noise),),
            outputs=(np.arange(problem.outputs[0] if problem.outputs else 1),),
        )
        info |= {} if method is first else {"fallback": label(method)}
        return replace(fit, info=info, names=data.names, _origin=origin), fault

    def _fit(self, method: Method, problem: Problem) -> tuple[Method, Fit]:
        """The fit and its method. A space that the default cannot span goes to one that can."""
        require_support(method, problem)
        try:
            fit = method.fit(problem)
        except Unsupported:
            if self.method is not None:
                raise
            method = create("method", f"vabench:{ARNOLDI_METHODS[1]}")
            fit = method.fit(problem)
        return method, checked_fit(fit, problem, method.name)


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


def examine(fit: Fit, problem: Problem, costly: bool = False) -> tuple[Fault, Array]:
    """The fit's fault, and where it was sought: if values are ``costly``, in its rows alone."""
    weights = problem.weights
    if costly and fit.rows is not None:
        weights = np.zeros_like(weights)
        weights[fit.rows] = problem.weights[fit.rows]
    exposed, typical = landmark_rows(problem.points, weights)
    rows = np.r_[exposed, typical]
    points = problem.points[rows]
    fault = replay_fault(fit, points, problem.values(rows), weights[rows], rows, len(typical))
    return fault, points


def _residuals(fit: Fit, problem: Problem, rank: int | None, known_noise: bool) -> Residuals:
    """What the statistics will need."""
    size, points, w = len(problem.space.indices), problem.points, problem.weights
    facts: dict[str, Any] = {"rank": rank or size, "known_noise": known_noise}
    if len(fit.coefficients) != size:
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
