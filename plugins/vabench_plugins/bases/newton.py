"""Newton's basis on Leja points of the samples, which stays accurate at isolated ones."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from vabench import Basis, Breakdown
from vabench.toolkit import Array, Recorder
from vabench_plugins.bases.products import products, record_products


@dataclass(frozen=True, eq=False)
class Newton(Basis):
    """Products, over the axes, of ωₖ(x) = ωₖ₋₁(x)·(x − nodes[k−1])/scales[k−1], with ω₀ = 1.

    ``nodes`` and ``scales`` hold an array for each axis. Nothing is summed, so every value has a
    small relative error, however far the point lies from the others.
    """

    name = "newton"
    indices: Array
    nodes: tuple[Array, ...]
    scales: tuple[Array, ...]

    def __call__(self, points: Array) -> Array:
        tables = [partial(_table, *axis) for axis in zip(self.nodes, self.scales, strict=True)]
        return products(points.astype(np.result_type(points, *self.nodes)), self.indices, tables)

    def record(self, recorder: Recorder) -> Array:
        units = np.eye(len(self.nodes))

        def raised(axis: int, k: int, last: Array, _: Array | None) -> Array:
            node, scale = self.nodes[axis][k - 1], self.scales[axis][k - 1]
            return recorder.multiply(last, node * units[axis], units[axis] / scale)

        return record_products(recorder, self.indices, raised)


def leja_newton(points: Array, indices: Array, weights: Array) -> Newton:
    """The basis in which each node is the sample where the weighted ωₖ is largest.

    The scales make that largest value 1. In one variable the matrix is then the L of a pivoted LU
    factorization of the Vandermonde matrix.
    """
    nodes, scales = [], []
    for x, degree in zip(points.T, indices.max(axis=0), strict=True):
        size = weights / weights.max()
        place = np.argmax(size * np.abs(x - x.mean()))
        node, scale = np.empty(degree, x.dtype), np.empty(degree)
        for k in range(degree):
            node[k] = x[place]
            size = size * np.abs(x - node[k])
            place = size.argmax()
            scale[k] = size[place]
            if not scale[k] > 0:
                raise Breakdown(f"degree {degree} needs more than {k + 1} values of a variable")
            size /= scale[k]
        nodes.append(node)
        scales.append(scale)
    return Newton(indices, tuple(nodes), tuple(scales))


def _table(nodes: Array, scales: Array, x: Array, degree: int) -> Array:
    table = np.ones((degree + 1, len(x)), dtype=x.dtype)
    table[1:] = (x - nodes[:, None]) / scales[:, None]
    return np.cumprod(table, axis=0, out=table).T
