"""What a method is given."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from vabench.base.arrays import Array, Box, read_only_copy
from vabench.contracts.space import IndexSet


class Problem:
    """What a method is given: M samples in d variables, their values, and the space to fit in.

    Every array is a read-only copy, so that no method can spoil another's input.

    Parameters
    ----------
    points : numpy.ndarray
        Of shape (M, d); complex, with d = 1, on a complex domain.
    values : numpy.ndarray or callable
        The values, or a function of the points that is called only where a method asks.
    space : IndexSet
        The monomials to span: no fewer, and no more.
    box : tuple of numpy.ndarray, optional
        The lower and upper corners of a box around the domain.
    weights : numpy.ndarray, optional
        They multiply residuals: 1/σ. The default is ones.
    rng : numpy.random.Generator, optional
        The method's own random stream.

    Attributes
    ----------
    outputs : tuple
        The shape of one point's values: (), or (k,) for a method that ``supports_outputs``.

    Examples
    --------
    >>> x = np.linspace(0, 1, 5)[:, None]
    >>> problem = vabench.Problem(x, x[:, 0] ** 2, vabench.IndexSet(np.array([[0], [1]]), 1))
    >>> problem.values([0, 4]), problem.evaluations
    (array([0., 1.]), 2)
    """

    def __init__(
        self,
        points: Array,
        values: Array | Callable[[Array], Array],
        space: IndexSet,
        box: Box | None = None,
        weights: Array | None = None,
        rng: np.random.Generator | None = None,
    ) -> None:
        lower, upper = bounding_box(points) if box is None else box
        self.points = read_only_copy(points)
        self.space = IndexSet(read_only_copy(space.indices), space.degree)
        self.box = (read_only_copy(lower), read_only_copy(upper))
        self.weights = read_only_copy(np.ones(len(points)) if weights is None else weights)
        self.rng = np.random.default_rng(0) if rng is None else rng
        self._source = values if callable(values) else None
        self._values = np.zeros(len(points)) if callable(values) else values
        self.outputs: tuple[int, ...] = np.shape(self._values)[1:]
        self._asked = np.zeros(len(points), dtype=bool)

    def values(self, rows: ArrayLike | None = None) -> Array:
        """Ask for the function's values. Each distinct point counts as one evaluation.

        Parameters
        ----------
        rows : array_like, optional
            The samples that are wanted. The default is all.

        Returns
        -------
        numpy.ndarray
            Their values.
        """
        index = slice(None) if rows is None else np.asarray(rows)
        if self._source is not None:
            wanted = np.zeros_like(self._asked)
            wanted[index] = True
            wanted &= ~self._asked
            if wanted.any():
                fresh = self._source(self.points[wanted])
                self._values = self._values.astype(np.result_type(self._values, fresh))
                self._values[wanted] = fresh
        self._asked[index] = True
        return np.array(self._values[index])

    @property
    def evaluations(self) -> int:
        """How many distinct points ``values`` was asked for."""
        return int(np.count_nonzero(self._asked))


def bounding_box(points: Array) -> Box:
    """Find the least box around some points.

    Parameters
    ----------
    points : numpy.ndarray
        Of shape (M, d), real or complex.

    Returns
    -------
    lower, upper : numpy.ndarray
        Its corners; for complex points, the lower left and the upper right.

    Examples
    --------
    >>> vabench.toolkit.bounding_box(np.array([[0, 5], [2, 3]]))
    (array([0, 3]), array([2, 5]))
    """
    if np.iscomplexobj(points):
        (left, right), (bottom, top) = bounding_box(points.real), bounding_box(points.imag)
        return left + 1j * bottom, right + 1j * top
    # Column by column: reducing a tall row-major array along axis 0 is many times slower.
    return np.array([x.min() for x in points.T]), np.array([x.max() for x in points.T])
