"""A fit that has been checked, by the named method or by the default one."""

from collections.abc import Callable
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
from vabench.fits.joining import joined
from vabench.fits.landmarks import landmark_rows
from vabench.fits.measurements import Measurements
from vabench.fits.origin import Origin
from vabench.fits.replay import Fault, replay_fault
from vabench.fits.scatter import Residuals, Scatter
from vabench.fits.subsample import Subsample
from vabench.registry import create
from vabench.regression.determinacy import (
    ARNOLDI_METHODS,
    require_general_position,
    require_levels,
)


@dataclass(frozen=True)
class Solver:
    """The method, which is None if the user named none; the space's label; and the seed."""

    method: Method | None
    title: str
    seed: int

    def solve(self, data: Measurements, space: IndexSet) -> tuple[Fit, Fault]:
        """The fit of all outputs, and the worst fault."""
        first = self.method or create("method", ARNOLDI_METHODS[0])
        groups, fits, faults = [], [], []
        for outputs, part in data.parts(singly=not first.supports_outputs):
            fit, fault = self._solve_together(first, part, space)
            if outputs is None:
                return fit, fault
            groups.append(outputs)
            fits.append(fit)
            faults.append(fault)
        worst = max(faults, key=lambda fault: (fault.matters, not fault.exact, fault.size))
        return joined(fits, groups), worst

    def _solve_together(
        self, first: Method, data: Measurements, space: IndexSet
    ) -> tuple[Fit, Fault]:
        points = data.weighted().points
        _require_enough(len(points), len(data.points), space)
        require_levels(points, space)
        # Arnoldi's process finds degenerate points itself. Other methods need it done for them.
        if self.method is not None and first.name not in ARNOLDI_METHODS:
            require_general_position(points, space)
        source = partial(values_at, data.values) if callable(data.values) else data.values
        rng = stream(self.seed, "fit")
        problem = Problem(data.points, source, space, weights=data.weights, rng=rng)
        try:
            method, fit = self._fit(first, problem)
        except Breakdown:
            if first.name in ARNOLDI_METHODS:
                require_general_position(points, space)
            raise
        fault, landmarks = examine(fit, problem, callable(source))
        info = {**(fit.info or {})} | ({} if method is first else {"fallback": label(method)})
        origin = Origin(
            label(method),
            self.title,
            len(points),
            landmarks,
            data.by_coordinates,
            scatters=(_residuals(fit, problem),),
            outputs=(np.arange(problem.outputs[0] if problem.outputs else 1),),
        )
        return replace(fit, info=info, names=data.names, _origin=origin), fault

    def _fit(self, method: Method, problem: Problem) -> tuple[Method, Fit]:
        """The fit and its method. A space that the default cannot span goes to one that can."""
        require_support(method, problem)
        try:
            fit = method.fit(problem)
        except Unsupported:
            if self.method is not None:
                raise
            method = create("method", ARNOLDI_METHODS[1])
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
        raise InputError(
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


def _residuals(fit: Fit, problem: Problem) -> Residuals | Scatter:
    """What standard errors will need."""
    size = len(problem.space.indices)
    if len(fit.coefficients) != size:
        return Scatter(obstacle=f"its basis does not have the space's {size} polynomials")
    coefficients, points, w = fit.coefficients.reshape(size, -1), problem.points, problem.weights
    if fit.rows is None:
        return Residuals(fit.basis, coefficients, points, problem.values().reshape(len(w), -1), w)
    squares = None if fit.weights is None else np.abs(fit.weights / np.abs(fit.weights).max()) ** 2
    totals = np.sqrt(np.bincount(fit.rows, squares, len(w)))  # A row may have been drawn twice.
    rows = np.flatnonzero((totals > 0) & (w > 0))
    values = problem.values(rows).reshape(len(rows), -1)
    return Subsample(fit.basis, coefficients, points[rows], values, w[rows], totals[rows] / w[rows])
