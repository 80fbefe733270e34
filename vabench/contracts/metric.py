"""Metrics, and what they may look at."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

from vabench.base.arrays import Array, row_chunks
from vabench.contracts.method import Shape
from vabench.contracts.plugin import Plugin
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


class Metric(Plugin):
    """Adds columns to a row, from the fit alone.

    A subclass is a frozen dataclass that sets ``name`` and defines ``measure``. Each of its
    ``quantities`` gets a curve, a ranking and a place in ``vabench compare``.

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

    @abstractmethod
    def measure(self, observation: Observation) -> Columns:
        """Measure one fit.

        Parameters
        ----------
        observation : Observation
            The fit and its problem.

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
