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

    The first ``uniform_count`` evaluation points are uniform in the domain, and the others lie on
    or by its boundary. None stands for all of them. ``on_data`` says that the values are
    measurements, and that the evaluation points are those of them that were held out.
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
    """One fit, with its values at the evaluation points."""

    reference: Reference
    fit: Fit
    predicted: Array

    def replayed_chunks(self) -> Iterator[tuple[slice, Array]]:
        """Row chunks of the basis, evaluated at the samples of the solve and scaled alike."""
        fit, points = self.fit, self.reference.points
        used = points if fit.rows is None else points[fit.rows]
        for rows in row_chunks(len(used), len(fit.coefficients)):
            chunk = fit.basis(used[rows].copy())
            yield rows, chunk if fit.weights is None else fit.weights[rows, None] * chunk

    def matrix_chunks(self) -> Iterator[tuple[slice, Array]]:
        """Row chunks of the matrix solved with: the one that was kept, or else the replayed one."""
        matrix = self.fit.matrix
        if matrix is None:
            return self.replayed_chunks()
        return ((rows, matrix[rows]) for rows in row_chunks(*matrix.shape))


class Metric(Plugin):
    """Adds columns to a row, from the fit alone."""

    #: Whether it is measured without being asked for.
    default: ClassVar[bool] = False
    #: Its columns of numbers. Each gets a curve, a ranking and a place in ``vabench compare``.
    quantities: ClassVar[tuple[Quantity, ...]] = ()

    @abstractmethod
    def measure(self, observation: Observation) -> Columns:
        """Column names and their values. ``None`` leaves a cell empty, and ``message`` says why."""

    def memory(self, shape: Shape, evaluation_points: int) -> int:
        """The bytes that it needs, beyond a few row chunks and N×N matrices."""
        return 0


class ProblemMetric(Metric):
    """A metric that does not depend on the method. It is measured once for each problem."""

    @abstractmethod
    def measure_problem(self, reference: Reference) -> Columns:
        """Column names and their values; ``None`` leaves a cell empty."""

    def measure(self, observation: Observation) -> Columns:
        return self.measure_problem(observation.reference)
