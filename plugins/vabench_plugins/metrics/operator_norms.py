"""Norms of the linear map from values to the fitted polynomial. No M×M matrix is formed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import Metric, Observation, Quantity, Shape
from vabench.toolkit import Array, Columns, row_chunks
from vabench_plugins.metrics.conditioning import condition_number, factor

# B·R⁻¹ is orthonormal only to κ·ε, with κ for unit columns. Past this, under four digits are right.
_TRUSTED_COND = 1e12
_TILE = 512


def _orthonormalizer(observation: Observation) -> Callable[[Array], Array] | None:
    """Multiplication by R⁻¹, or None if the map cannot be had from the matrix."""
    rank = observation.fit.solve_rank
    if rank is not None and rank < len(observation.fit.coefficients):
        return None
    R = factor(observation)
    if not condition_number(R / np.abs(R).max(axis=0)) < _TRUSTED_COND:
        return None
    return lambda chunk: linalg.solve_triangular(R, chunk.T, trans="T", check_finite=False).T


def _largest_row_sum(lefts: Iterable[Array], rights: list[Array]) -> float:
    """‖L·Rᴴ‖∞ for the stacked chunks, in tiles that stay in the cache."""
    tiles = [
        right[start : start + _TILE].conj().T.copy()
        for right in rights
        for start in range(0, len(right), _TILE)
    ]
    # By Cauchy-Schwarz, a row's sum is at most its norm times this, so most rows need no product.
    gram = sum(tile @ tile.conj().T for tile in tiles)
    bound = np.sqrt(sum(map(len, rights)) * np.linalg.eigvalsh(gram)[-1])
    largest = 0.0
    for left in lefts:
        norms = np.linalg.norm(left, axis=1)
        order = np.argsort(-norms)
        for start in range(0, len(order), _TILE // 4):
            if norms[order[start]] * bound <= largest:
                break
            rows = left[order[start : start + _TILE // 4]]
            largest = max(largest, np.max(sum(np.abs(rows @ tile).sum(axis=1) for tile in tiles)))
    return largest


class _OperatorNorm(Metric):
    def memory(self, shape: Shape, evaluation_points: int) -> int:
        return 2 * shape.matrix_bytes  # The orthonormal factor, and its tiles.


@dataclass(frozen=True)
class ProjectionNorm(_OperatorNorm):
    """How much a fit can amplify errors in the values, at the samples."""

    name = "projection-norm"
    quantities = (
        Quantity(
            "projection_norm",
            "Norm of the projection",
            description="‖QQᴴ‖∞/M: the ∞-norm of the projector on the range of the matrix.",
            headline=False,
        ),
    )

    def measure(self, observation: Observation) -> Columns:
        orthonormal = _orthonormalizer(observation)
        if orthonormal is None:
            return {"projection_norm": None}
        Q = [orthonormal(B) for _, B in observation.matrix_chunks()]
        return {"projection_norm": _largest_row_sum(Q, Q)}


@dataclass(frozen=True)
class Lebesgue(_OperatorNorm):
    """How much a fit can amplify errors in the values, anywhere in the domain."""

    name = "lebesgue"
    quantities = (
        Quantity(
            "lebesgue",
            "Lebesgue constant",
            description="The largest value, at an evaluation point, of a fit to values of size at "
            "most 1.",
            topic="Least Lebesgue constant",
        ),
    )

    def measure(self, observation: Observation) -> Columns:
        orthonormal, fit = _orthonormalizer(observation), observation.fit
        if orthonormal is None:
            return {"lebesgue": None}
        weighted = [
            orthonormal(B) * (1 if fit.weights is None else fit.weights[rows, None])
            for rows, B in observation.matrix_chunks()
        ]
        points = observation.reference.evaluation_points
        lefts = (
            orthonormal(fit.basis(points[rows].copy()))
            for rows in row_chunks(len(points), len(fit.coefficients))
        )
        return {"lebesgue": _largest_row_sum(lefts, weighted)}
