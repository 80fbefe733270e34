"""Properties of B, the matrix that a method solved with. All are computed in row chunks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import Metric, Observation, Quantity
from vabench.toolkit import ROUNDING_LEVEL, Array, Columns, triangular_factor

# Up to this κ₂(B), the Gram matrix gives it to ten digits, at a quarter of the cost of QR.
_GRAM_LIMIT = 1e3
_SAFE_SQUARES = 1e250


def _chunks(observation: Observation) -> Iterator[Array]:
    """The rows of B: those of the samples, and then those of a penalty."""
    yield from (chunk for _, chunk in observation.matrix_chunks())
    if observation.fit.solve_penalty is not None:
        yield observation.fit.solve_penalty


def gram(observation: Observation, scale: Array | None = None) -> Array:
    """BᴴB, with the columns of B first divided by ``scale``."""
    total = np.zeros(())
    for chunk in _chunks(observation):
        B = chunk if scale is None else chunk / scale
        total = total + B.conj().T @ B
    return total


def factor(observation: Observation) -> Array:
    """The R of B = QR."""
    return triangular_factor(_chunks(observation))


def hermitian_norm(matrix: Array) -> float:
    """The 2-norm of a Hermitian matrix; infinite if it is not finite."""
    if not np.isfinite(matrix).all():
        return np.inf
    return float(np.abs(np.linalg.eigvalsh(matrix)).max())


def condition_number(R: Array) -> float:
    """κ₂; infinite for a singular or overflowing matrix."""
    if not np.isfinite(R).all():
        return np.inf
    sigma = linalg.svdvals(R, check_finite=False)
    return float(sigma[0] / sigma[-1]) if sigma[-1] else np.inf


@dataclass(frozen=True)
class Conditioning(Metric):
    """How well conditioned the matrix B is that the method solved with."""

    name = "conditioning"
    default = True
    quantities = (
        Quantity(
            "cond",
            "Condition number",
            description="κ₂(B): the largest singular value of the matrix solved with, over the "
            "least. Above 1e15 it says only that the matrix is numerically singular.",
            headline=False,
        ),
        Quantity(
            "orthogonality_loss",
            "Loss of orthogonality",
            description="‖I − BᴴB‖₂ with the columns scaled to length 1; on a test matrix, "
            "‖I − QᴴQ‖₂.",
            tie=10,
            floor=ROUNDING_LEVEL,
            headline=False,
        ),
    )

    def measure(self, observation: Observation) -> Columns:
        with np.errstate(over="ignore", invalid="ignore"):  # Then it is done again, scaled.
            G, cond = gram(observation), None
        squares = G.diagonal().real
        if ((squares > 1 / _SAFE_SQUARES) & (squares < _SAFE_SQUARES)).all():
            least, greatest = np.linalg.eigvalsh(G)[[0, -1]]
            if greatest < least * _GRAM_LIMIT**2:
                cond = np.sqrt(greatest / least)
        else:
            peaks = np.max([np.abs(B).max(axis=0) for B in _chunks(observation)], axis=0)
            G = gram(observation, np.where(peaks > 0, peaks, 1))
        lengths = np.sqrt(G.diagonal().real)
        lengths[lengths == 0] = 1
        defect = np.eye(len(G)) - G / np.outer(lengths, lengths)
        return {
            "cond": condition_number(factor(observation)) if cond is None else cond,
            "orthogonality_loss": hermitian_norm(defect),
        }


@dataclass(frozen=True)
class GramDeviation(Metric):
    """For methods that pick some of the samples, how far from orthonormal that leaves the basis."""

    name = "gram-deviation"
    quantities = (
        Quantity(
            "gram_deviation",
            "Deviation of the Gram matrix",
            description="‖BᴴB − I‖₂, with the matrix B as the method solved with it.",
            floor=ROUNDING_LEVEL,
            headline=False,
        ),
    )

    def measure(self, observation: Observation) -> Columns:
        if observation.fit.rows is None:
            return {"gram_deviation": None}
        return {"gram_deviation": np.abs(np.linalg.eigvalsh(gram(observation)) - 1).max()}


@dataclass(frozen=True)
class BasisSum(Metric):
    """The sum that Zhu and Nakatsukasa call S_N, which bounds the norm of the projection."""

    name = "basis-sum"
    quantities = (
        Quantity(
            "basis_sum",
            "Sum of the basis",
            None,
            description="The mean over the samples of |the sum of a row of the matrix|.",
        ),
    )

    def measure(self, observation: Observation) -> Columns:
        sums = np.concatenate([B.sum(axis=1) for _, B in observation.matrix_chunks()])
        return {"basis_sum": np.abs(sums).mean()}
