"""Vandermonde with Arnoldi on any lower set, by the full recurrence of ``block``."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vabench import Basis, Shape
from vabench.toolkit import Array, Recorder
from vabench_plugins.bases.block.full.basis import FullBasis
from vabench_plugins.bases.block.full.replay import (
    DOUBLE_BITS,
    Candidates,
    RecurrenceStep,
    unmultiplied,
)
from vabench_plugins.bases.block.solve import basis_alone, by_full
from vabench_plugins.bases.qr import QRBasis


def lower_arnoldi(
    points: Array, indices: Array, weights: Array | None = None
) -> tuple[Basis, Array]:
    """An orthogonal basis for any lower set of indices, such as a hyperbolic cross.

    Parameters
    ----------
    points : (M, d) array
        The sample points, real or complex.
    indices : (N, d) array
        The powers of the monomials that span the space. Lowering a power stays among them.
    weights : (M,) array, optional
        What each row is multiplied by.

    Returns
    -------
    basis : vabench.Basis
        The N polynomials, which can be evaluated anywhere.
    Q : (M, N) array
        Their weighted values at the points, with QᴴQ = M·I.

    Examples
    --------
    >>> points = np.random.default_rng(0).random((50, 2))
    >>> basis, Q = lower_arnoldi(points, np.array([[0, 0], [1, 0], [0, 1], [2, 0], [3, 0]]))
    >>> np.allclose(Q.T @ Q, 50 * np.eye(5)) and np.allclose(basis(points), Q)
    True
    """
    return basis_alone(by_full, points, indices, weights)


def workspace(shape: Shape) -> int:
    """The bytes that ``lower_arnoldi`` needs beside Q, while doubles suffice."""
    N, d, n = shape.basis_size, shape.dim, shape.degree
    # At total degree the candidates of a whole degree share one Gram matrix.
    shared = d * math.comb(n + d - 2, d - 1) if n and math.comb(n + d, d) == N else 0
    return shape.itemsize * (8 * N**2 + 6 * shared**2)


@dataclass(frozen=True, eq=False)
class LowerBasis(Basis):
    """The basis of ``va-lower`` in older saved fits: steps from ``constant``, times R⁻¹."""

    name = "lower-arnoldi"
    centre: Array
    scale: Array
    constant: float
    parents: tuple[Array, ...]
    axes: tuple[Array, ...]
    transforms: tuple[Array, ...]
    R: Array

    def __call__(self, points: Array) -> Array:
        return self._basis(points)

    def combine(self, points: Array, coefficients: Array) -> Array:
        return self._basis.combine(points, coefficients)

    def record(self, recorder: Recorder) -> Array:
        return self._basis.record(recorder)

    @cached_property
    def _basis(self) -> QRBasis:
        steps = [RecurrenceStep(unmultiplied(0, 1), np.array([[self.constant]]), 0)]
        for parents, axes, T in zip(self.parents, self.axes, self.transforms, strict=True):
            order, reach = np.argsort(axes, kind="stable"), T.shape[1] - len(axes)
            T = np.hstack([T[:, :reach], T[:, reach + order]])
            steps.append(RecurrenceStep(Candidates(parents[order], axes[order]), T, steps[-1].stop))
        return QRBasis(FullBasis.of_steps(self.centre, self.scale, steps, DOUBLE_BITS), self.R)
