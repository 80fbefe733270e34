"""Least squares by an orthogonalizer: the order of the rows, and the solve with its Q."""

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.orthogonalizers.kernels import products
from vabench_plugins.solvers.householder import is_graded, least_squares, row_weights

# A step shrinks the error by the loss of orthogonality. Past this, a factorization is cheaper.
_CONTRACTION = 0.05
_ROUNDING_ERRORS = 8  # What a correction holds when it is all noise, relative to the values.


def heavy_order(weights: Array | None) -> Array | None:
    """The rows by falling weight, or None if their order does not matter.

    A reflector whose pivot is in a light row spreads the rounding errors of the heavy rows over the
    light ones. Gram–Schmidt does not mind the order.
    """
    if weights is None or not is_graded(np.abs(weights)):
        return None
    return np.argsort(-np.abs(weights), kind="stable")


def restored(Q: Array, order: Array) -> Array:
    """A column-major matrix of rows in that order, with each back in its place."""
    return Q.T.take(np.argsort(order), axis=1).T


def solve_with(Q: Array, values: Array) -> Array:
    """The c that minimizes ‖Qc − values‖₂, for a Q whose columns have a length of about √M.

    Qᴴf/M alone would be wrong by the loss of orthogonality. So the residual is projected again
    until nothing is left, which costs a few passes over Q; and if that does not converge fast, Q is
    factored by Householder. Either way the solve is backward stable, as MGS's is when it takes f
    as one more column.
    """
    if is_graded(row_weights(Q)):  # Norms would not show when the light rows have converged.
        return least_squares(Q, values)
    M = len(Q)
    last = np.linalg.norm(values, axis=0) / np.sqrt(M)
    noise = _ROUNDING_ERRORS * np.finfo(Q.dtype).eps * last
    c = products(Q, values) / M
    while True:
        correction = products(Q, values - Q @ c) / M
        c, size = c + correction, np.linalg.norm(correction, axis=0)
        if (size <= noise).all():
            return c
        if not ((size <= noise) | (size < _CONTRACTION * last)).all():
            return least_squares(Q, values)
        last = size
