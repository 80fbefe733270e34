"""Whether the columns that a method solved with still span polynomials."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vabench import Metric, Observation, Quantity, Shape
from vabench.toolkit import Array, Columns, bounding_box


@dataclass(frozen=True)
class Closure(Metric):
    """How far a coordinate times a polynomial of lower degree leaves the span.

    It is the largest ‖(I − QQᴴ)XQ′‖₂ over the axes, where Q is an orthonormal basis of the matrix
    solved with, X a coordinate scaled to [−1, 1], and Q′ the part of Q that X should keep inside:
    in total degree n, that of degree n − 1. It is 0 for polynomials, and needs no replay.
    """

    name = "closure"
    quantities = (
        Quantity(
            "closure_defect",
            "Distance from a span of polynomials",
            description="How far a coordinate times a polynomial of lower degree leaves the span "
            "of the matrix solved with.",
            tie=100,  # Amplified rounding errors scatter widely.
            floor=1e-12,
            headline=False,
        ),
    )

    def measure(self, observation: Observation) -> Columns:
        fit, reference = observation.fit, observation.reference
        points = reference.points if fit.rows is None else reference.points[fit.rows]
        indices = reference.space.indices
        leaving = [_leaving(indices, axis) for axis in range(indices.shape[1])]
        if len(fit.coefficients) != len(indices):
            return _empty("the basis has another size than the space")
        if len(points) <= len(indices) + max(leaving):
            return _empty("on so few points it would be 0 for any matrix")
        B = np.vstack([chunk for _, chunk in observation.matrix_chunks()])
        if not np.isfinite(B).all():
            return _empty("the matrix overflows")
        Q = linalg.qr(B, mode="economic", overwrite_a=True, check_finite=False)[0]
        lower, upper = bounding_box(points)
        half = (upper - lower) / 2
        X = (points - (lower + half)) / np.where(half != 0, np.abs(half), 1)
        defects = [0.0]
        for x, count in zip(X.T, leaving, strict=True):
            outside = x[:, None] * Q
            outside -= Q @ (Q.conj().T @ outside)
            # A basis may come in any order, so Q′ is taken to be the subspace of its dimension that
            # stays inside best: all but the leading singular directions.
            defects += list(linalg.svdvals(outside, overwrite_a=True)[count : count + 1])
        return {"closure_defect": max(defects)}

    def memory(self, shape: Shape, evaluation_points: int) -> int:
        return 4 * shape.matrix_bytes


def _leaving(indices: Array, axis: int) -> int:
    """How many monomials leave a lower set when multiplied by that coordinate."""
    # Each line of indices along the axis has one first member, and one last.
    return int(np.count_nonzero(indices[:, axis] == 0))


def _empty(reason: str) -> Columns:
    return {"closure_defect": None, "message": f"no closure defect: {reason}"}
