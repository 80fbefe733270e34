"""Metrics, and what they may look at."""

from abc import abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from vabench.base.arrays import Array, row_chunks
from vabench.base.errors import PluginError
from vabench.contracts.method import Shape
from vabench.contracts.plugin import Plugin, declaration
from vabench.contracts.quantity import Quantity
from vabench.contracts.space import IndexSet
from vabench.fits.fit import Fit

Columns = Mapping[str, float | str | None]


@dataclass(frozen=True, eq=False)
class Reference:
    """What all methods share in one problem: the samples, and the truth at evaluation points.

    Parameters
    ----------
    space : IndexSet
        The space to fit in.
    points, values : numpy.ndarray
        The (M, d) samples and their values.
    evaluation_points, evaluation_values : numpy.ndarray
        Fresh points, and the true values there.
    weights, evaluation_weights : numpy.ndarray, optional
        What multiplies the residuals at each.
    uniform_count : int, optional
        This many of the evaluation points, the first, are uniform in the domain. The others lie on
        or by its boundary. None stands for all.
    on_data : bool, optional
        Whether the values are measurements, and the evaluation points those that were held out.

    Examples
    --------
    >>> x = np.linspace(0, 1, 9)[:, None]
    >>> line = vabench.IndexSet(np.array([[0], [1]]), degree=1)
    >>> vabench.Reference(line, x[::2], x[::2, 0], x[1::2], x[1::2, 0]).points.shape
    (5, 1)
    """

    space: IndexSet
    points: Array
    values: Array
    evaluation_points: Array
    evaluation_values: Array
    weights: Array | None = None
    evaluation_weights: Array | None = None
    uniform_count: int | None = None
    on_data: bool = False


@dataclass(frozen=True, eq=False)
class Observation:
    """One fit, as a metric sees it.

    Parameters
    ----------
    reference : Reference
        The problem.
    fit : Fit
        What the method returned.
    predicted : numpy.ndarray
        The fit's values at the evaluation points.

    Examples
    --------
    >>> x = np.linspace(0, 1, 9)[:, None]
    >>> line = vabench.IndexSet(np.array([[0], [1]]), degree=1)
    >>> fit = vabench.fit(x, x[:, 0], degree=1)
    >>> seen = vabench.Observation(vabench.Reference(line, x, x[:, 0], x, x[:, 0]), fit, fit(x))
    >>> [chunk.shape for rows, chunk in seen.matrix_chunks()]
    [(9, 2)]
    """

    reference: Reference
    fit: Fit
    predicted: Array

    def replayed_chunks(self) -> Iterator[tuple[slice, Array]]:
        """Evaluate the basis again at the samples of the solve, and weight it alike.

        Yields
        ------
        rows, chunk : slice, numpy.ndarray
            Some rows, and that part of the matrix.
        """
        fit, points = self.fit, self.reference.points
        used = points if fit.rows is None else points[fit.rows]
        for rows in row_chunks(len(used), len(fit.coefficients)):
            chunk = fit.basis(used[rows].copy())
            yield rows, chunk if fit.weights is None else fit.weights[rows, None] * chunk

    def matrix_chunks(self) -> Iterator[tuple[slice, Array]]:
        """Go through the matrix solved with: the one that was kept, or else the one evaluated
        again.

        Yields
        ------
        rows, chunk : slice, numpy.ndarray
            Some rows, and that part of the matrix.
        """
        matrix = self.fit.matrix
        if matrix is None:
            return self.replayed_chunks()
        return ((rows, matrix[rows]) for rows in row_chunks(*matrix.shape))


@dataclass(frozen=True, eq=False)
class Factors:
    """One factorization of a test matrix, as a metric sees it. The arrays cannot be written to.

    Parameters
    ----------
    A : numpy.ndarray
        The M×N matrix, in the precision of the run.
    Q, R : numpy.ndarray
        The factors that the orthogonalizer returned.

    Examples
    --------
    >>> factors = vabench.Factors(np.eye(3, 2), np.eye(3, 2), np.eye(2))
    >>> vabench.create("metric", "factors").measure(factors)["qr_residual"]
    0.0
    """

    A: Array
    Q: Array
    R: Array

    def __post_init__(self) -> None:
        for name, array in list(vars(self).items()):  # Other cases and metrics share them.
            view = np.asarray(array).view()
            view.flags.writeable = False
            object.__setattr__(self, name, view)


class Metric(Plugin):
    """Adds columns to a row, from the fit alone.

    A subclass is a frozen dataclass that sets ``name`` and defines ``measure``. Each of its
    ``quantities`` gets a curve, a ranking and a place in ``vabench compare``. One that sets
    ``problem_kinds = ("matrix",)`` measures test matrices, and is given `Factors`.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Spread(vabench.Metric):
    ...     name = "spread"
    ...     quantities = (vabench.Quantity("spread", label="Spread of the errors"),)
    ...
    ...     def measure(self, observation):
    ...         errors = observation.predicted - observation.reference.evaluation_values
    ...         return {"spread": errors.std()}
    >>> rows = vabench.run(functions="exp", methods="va", metrics=Spread, no_report=True)
    >>> bool(rows.spread.min() < 1e-12)
    True
    """

    #: Whether it is measured without being asked for.
    default: ClassVar[bool] = False
    #: Its columns of numbers. Each gets a curve, a ranking and a place in ``vabench compare``.
    quantities: ClassVar[tuple[Quantity, ...]] = ()
    #: The kinds of problem that it measures, as in the column ``problem_kind``.
    problem_kinds: ClassVar[tuple[str, ...]] = ("function", "data")

    @abstractmethod
    def measure(self, observation: Any) -> Columns:
        """Measure one fit, or one factorization.

        Parameters
        ----------
        observation : Observation or Factors
            The fit and its problem; or a test matrix and its factors.

        Returns
        -------
        dict
            Columns and their values. None leaves a cell empty, and the key ``message`` says why.
        """

    def memory(self, shape: Shape, evaluation_points: int) -> int:
        """Say how much memory it needs, beyond a few pieces of rows and N×N matrices.

        Parameters
        ----------
        shape : Shape
            The size of the problem.
        evaluation_points : int
            How many of those there are.

        Returns
        -------
        int
            The number of bytes.
        """
        return 0


class ProblemMetric(Metric):
    """A metric that does not depend on the method. It is measured once for each problem.

    Examples
    --------
    >>> isinstance(vabench.create("metric", "best-error"), vabench.ProblemMetric)
    True
    """

    @abstractmethod
    def measure_problem(self, reference: Reference) -> Columns:
        """Measure one problem.

        Parameters
        ----------
        reference : Reference
            The problem.

        Returns
        -------
        dict
            Columns and their values. None leaves a cell empty.
        """

    def measure(self, observation: Observation) -> Columns:
        """Measure the problem of a fit.

        Parameters
        ----------
        observation : Observation
            The fit and its problem.

        Returns
        -------
        dict
            What `measure_problem` gives.
        """
        return self.measure_problem(observation.reference)


def kinds_served(metric: Metric, known: Collection[str]) -> tuple[str, ...]:
    """The checked ``problem_kinds`` of a metric."""
    declared = declaration(metric, "problem_kinds", Metric.problem_kinds)
    kinds = (declared,) if isinstance(declared, str) else declared
    if not (isinstance(kinds, tuple | list) and kinds and all(kind in known for kind in kinds)):
        raise PluginError(
            f"The metric {metric.name} has problem_kinds = {declared!r}. "
            f"Give a tuple of some of these: {', '.join(known)}."
        )
    if isinstance(metric, ProblemMetric) and not set(kinds) <= set(Metric.problem_kinds):
        raise PluginError(
            f"The metric {metric.name} is a ProblemMetric, which measures the problems of fits "
            "alone. Derive it from vabench.Metric."
        )
    return tuple(kinds)
