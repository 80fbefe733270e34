"""The rules for methods. Plain monomials and numpy.linalg.lstsq are the independent judges."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from vabench.base.arrays import Array, Box
from vabench.base.errors import Unsupported
from vabench.base.names import BuiltInName
from vabench.conformance.rules import (
    TOLERANCE,
    Rule,
    Violation,
    announce,
    distance,
    require,
    require_any_batch,
    require_untouched,
)
from vabench.contracts.domain import as_variables, variable_box
from vabench.contracts.method import Method, checked_fit, is_regularized, require_support
from vabench.contracts.problem import Problem
from vabench.contracts.space import IndexSet, index_set
from vabench.fits.fit import Fit
from vabench.registry import create

_SAMPLES = 400
_LARGE = 1e3  # Values so large are not taken for noise by a penalty with a threshold.
_PROBLEMS = [
    ("interval(0.5, 2)", "total", 5),
    ("two-intervals", "total", 6),
    ("simplex", "total", 4),
    ("simplex", "max", 3),
    ("l-shape", "total", 0),
    ("l-shape", "hyperbolic-cross", 5),
    ("ellipse", "total", 3),
    ("halfspace(dim=3)", "total", 3),
    ("halfspace(dim=3)", "max", 2),
    ("complex(l-shape)", "total", 5),
]


@dataclass(frozen=True, eq=False)
class _Trial:
    """A small problem: its samples, and fresh points to judge a fit on."""

    title: str
    space: IndexSet
    box: Box
    points: Array
    fresh: Array

    def monomials(self, points: Array) -> Array:
        return (points[:, None, :] ** self.space.indices).prod(axis=2)

    @property
    def smooth(self) -> Array:
        """Values that no polynomial of the space matches."""
        return np.sin(3 * self.points.sum(axis=1) + 1)

    def problem(self, values: Array, weights: Array | None = None) -> Problem:
        return Problem(self.points, values, self.space, self.box, weights, np.random.default_rng(1))

    def fit(self, method: Method, values: Array, weights: Array | None = None) -> Fit:
        problem = self.problem(values, weights)
        require_support(method, problem)
        # Writing to the input is one rule's business, and should not fail all the others.
        for array in _inputs(problem).values():
            array.flags.writeable = True
        return checked_fit(_call(method, problem), problem, method.name)


def _call(method: Method, problem: Problem) -> Fit:
    announce()
    return method.fit(problem)


def _inputs(problem: Problem) -> dict[str, Array]:
    return {
        "points": problem.points,
        "weights": problem.weights,
        "space.indices": problem.space.indices,
        "box[0]": problem.box[0],
        "box[1]": problem.box[1],
    }


@cache
def _trials() -> list[_Trial]:
    rng, trials = np.random.default_rng(0), []
    for name, space, degree in _PROBLEMS:
        domain = create("domain", BuiltInName(name))
        points, fresh = (as_variables(domain, domain.sample(k, rng)) for k in (_SAMPLES, 150))
        indices = index_set(create("space", BuiltInName(space)), domain.dimension, degree)
        title = f"On {name}, in the space {space} of degree {degree}"
        trials.append(_Trial(title, indices, variable_box(domain), points, fresh))
    return trials


def _on_every_trial(test: Callable[[Method, _Trial], None], needed: bool, method: Method) -> None:
    """Apply a test to each problem that the method does not decline."""
    reasons: list[str] = []
    for place, trial in enumerate(_trials()):
        try:
            test(method, trial)
        except Unsupported as reason:
            reasons.append(str(reason))
        except Violation as violation:
            raise Violation(f"{trial.title}: {violation}") from None
        except Exception as error:
            if _lacks_brackets(method, trial):
                advice = " problem.values is a function: write problem.values(), with brackets."
            elif place > len(reasons):  # It passed on another problem.
                advice = " Raise vabench.Unsupported for a case outside its scope."
            else:
                advice = ""
            error.add_note(f"{trial.title}.{advice}")
            raise
    if len(reasons) == len(_trials()):
        require(not needed, f"It declines every test problem, so nothing is checked: {reasons[0]}")
        raise Unsupported(f"It says that it cannot: {reasons[0]}")


class _CallableArray(np.ndarray):
    """Values that serve with or without brackets."""

    def __call__(self, rows: Any = None) -> Array:
        return np.array(self if rows is None else self[rows])


def _lacks_brackets(method: Method, trial: _Trial) -> bool:
    """Whether ``fit`` raises as it is, and returns once ``problem.values`` is an array."""

    def raises(problem: Problem) -> bool:
        try:
            _call(method, problem)
        except Exception:
            return True
        return False

    lenient = trial.problem(trial.smooth)
    vars(lenient)["values"] = trial.smooth.view(_CallableArray)
    return raises(trial.problem(trial.smooth)) and not raises(lenient)


def _shapes(method: Method, trial: _Trial) -> None:
    fit = trial.fit(method, trial.smooth)
    for count in 1, len(trial.fresh):
        table, wanted = (
            np.asarray(fit.basis(trial.fresh[:count].copy())),
            (count, len(fit.coefficients)),
        )
        require(table.shape == wanted, f"the basis gives shape {table.shape}, not {wanted}.")
    require(
        np.isfinite(fit(trial.fresh.copy())).all(),
        "the fit is NaN or infinite at points of the domain. Look for a division by zero.",
    )


def _polynomials(trial: _Trial) -> Iterator[tuple[str, Array]]:
    size = len(trial.space.indices)
    for powers, unit in zip(trial.space.indices.tolist(), np.eye(size), strict=True):
        yield f"the monomial with powers {powers}", unit
    yield "a random polynomial of the space", np.random.default_rng(2).standard_normal(size)


def _reproduces(method: Method, trial: _Trial) -> None:
    for name, coefficients in _polynomials(trial):
        fit = trial.fit(method, trial.monomials(trial.points) @ coefficients)
        error = distance(fit(trial.fresh.copy()), trial.monomials(trial.fresh) @ coefficients)
        require(
            error <= TOLERANCE,
            f"a fit to {name} is off by {error:.1e}. The basis must cover every row of "
            "problem.space.indices, and be the same at new points as in the solve. If it is "
            "off on purpose, set fit_regularized = True.",
        )


def _approaches(method: Method, trial: _Trial) -> None:
    """A penalty pulls a fit towards zero, so no fit is farther from its values than zero is."""
    for name, coefficients in _polynomials(trial):
        values = _LARGE * trial.monomials(trial.points) @ coefficients
        residual = trial.fit(method, values)(trial.points.copy()) - values
        share = np.linalg.norm(residual) / np.linalg.norm(values)
        # A monomial may be lost altogether, but not a polynomial with every term.
        require(
            share <= 1 + (-TOLERANCE if coefficients.all() else TOLERANCE),
            f"a fit to {name} is no nearer to its values than zero is: its residual is {share:.2g} "
            "times their size. The basis must be the same afterwards as in the solve.",
        )


def _spans(method: Method, trial: _Trial) -> None:
    table = np.asarray(trial.fit(method, trial.smooth).basis(trial.fresh.copy()))
    space = np.linalg.qr(trial.monomials(trial.fresh))[0]
    inside = space @ (space.conj().T @ table)
    for column in range(table.shape[1]):
        outside = distance(inside[:, column], table[:, column])
        require(
            outside <= TOLERANCE,
            f"column {column} of the basis lies outside the space, by {outside:.1e}. That wins "
            "unfairly: build the basis from problem.space.indices, or raise Unsupported.",
        )


def _batches(method: Method, trial: _Trial) -> None:
    require_any_batch(trial.fit(method, trial.smooth), trial.fresh, "the fit")


def _repeats(method: Method, trial: _Trial) -> None:
    first, second = (trial.fit(method, trial.smooth)(trial.fresh.copy()) for _ in range(2))
    require(
        distance(first, second) <= 1e-11,  # Threaded sums may come in any order.
        "two fits with the same seed differ. Draw from problem.rng only, and keep no state.",
    )


def _input(method: Method, trial: _Trial) -> None:
    problem, original = (trial.problem(trial.smooth) for _ in range(2))
    require_support(method, problem)
    try:
        fit = _call(method, problem)
    except ValueError as error:
        require(
            "read-only" not in str(error), "fit() writes to the problem's arrays. Copy them first."
        )
        raise
    for name, array in _inputs(problem).items():
        unchanged = np.array_equal(array, _inputs(original)[name])
        require(unchanged, f"fit() changes problem.{name}. Work on a copy.")
    require_untouched(fit.basis, trial.fresh, "the basis")


def _weights(method: Method, trial: _Trial) -> None:
    A, fresh = trial.monomials(trial.points), trial.monomials(trial.fresh)
    weights = np.random.default_rng(3).uniform(0.2, 5, _SAMPLES)
    spoilt = np.arange(_SAMPLES) % 3 == 0
    light, values, wanted = np.where(spoilt, 1e-12, weights), A.sum(axis=1), fresh.sum(axis=1)
    if is_regularized(method):  # It has no exact answer, and so is compared with itself.
        values = values + trial.smooth
        wanted = trial.fit(method, values, light)(trial.fresh.copy())
    require(
        distance(trial.fit(method, values + spoilt, light)(trial.fresh.copy()), wanted)
        <= TOLERANCE,
        "wrong values with a weight near 0 spoil the fit. Multiply the rows and the values by "
        "problem.weights, or raise Unsupported when they are not all equal.",
    )

    def from_least_squares(w: Array) -> float:
        exact = fresh @ np.linalg.lstsq(w[:, None] * A, w * trial.smooth, rcond=None)[0]
        return distance(trial.fit(method, trial.smooth, w)(trial.fresh.copy()), exact)

    # A slight penalty may be within the tolerance for some weights, and past it for others.
    near = TOLERANCE / 1000 if is_regularized(method) else TOLERANCE
    require(
        from_least_squares(np.ones(_SAMPLES)) > near or from_least_squares(weights) <= TOLERANCE,
        "it does least squares, but not with these weights. They multiply the residuals as they "
        "are (1/σ): take neither their square nor their root.",
    )


def _matrix(method: Method, trial: _Trial) -> None:
    fit = trial.fit(method, trial.smooth)
    if fit.matrix is None and fit.solve_penalty is None:
        raise Unsupported("it keeps no matrix, which is allowed")
    rows = np.arange(_SAMPLES) if fit.rows is None else fit.rows
    w = np.ones(len(rows)) if fit.weights is None else fit.weights
    B = w[:, None] * fit.basis(trial.points[rows])
    require(
        fit.matrix is None or distance(B, fit.matrix) <= TOLERANCE,
        "Fit.matrix is not weights[:, None] * basis(points[rows]), so cond and basis_drift would "
        "mislead. Give Fit the rows and the weights that the solve used.",
    )
    if fit.solve_penalty is not None:
        augmented = np.vstack([B, fit.solve_penalty])
        target = np.pad(w * trial.smooth[rows], (0, len(fit.solve_penalty)))
        solution = np.linalg.lstsq(augmented, target, rcond=None)[0]
        miss = np.linalg.norm(augmented @ (fit.coefficients - solution))
        require(
            miss <= TOLERANCE * np.linalg.norm(target),
            "the coefficients do not solve least squares with Fit.solve_penalty under the matrix, "
            "so cond would mislead. Give the rows that the solve used, with their factor λ.",
        )


def _rule(name: str, summary: str, test: Callable[[Method, _Trial], None], *needs: str) -> Rule:
    return Rule(name, summary, partial(_on_every_trial, test, test is _shapes), needs)


RULES = [
    _rule("shape", "gives finite values of the right shape", _shapes),
    _rule("reproduces", "reproduces every polynomial in the space, in 1D to 3D", _reproduces),
    _rule("span", "spans nothing more than the space", _spans),
    _rule("batch", "evaluates a point alike in any batch", _batches),
    _rule("repeats", "repeats with the same seed", _repeats),
    _rule("input", "leaves its input alone", _input),
    # Weights are judged against the least-squares polynomial of the space.
    _rule("weights", "honours weights, or says that it cannot", _weights, "reproduces", "span"),
    _rule("matrix", "reports the matrix that it solved with", _matrix),
]
_APPROACHES = _rule("approaches", "is regularized, and fits better than zero does", _approaches)
REGULARIZED_RULES = [_APPROACHES if rule.name == "reproduces" else rule for rule in RULES]
