"""Heavy rows first, for reflectors.

A reflector whose pivot is in a light row spreads the rounding errors of the heavy rows over the
light ones. Gram–Schmidt does not mind the order.
"""

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.solvers.householder import is_graded


def heavy_order(weights: Array | None) -> Array | None:
    """The rows by falling weight, or None if their order does not matter."""
    if weights is None or not is_graded(np.abs(weights)):
        return None
    return np.argsort(-np.abs(weights), kind="stable")


def restored(Q: Array, order: Array) -> Array:
    """A column-major matrix of rows in that order, with each back in its place."""
    return Q.T.take(np.argsort(order), axis=1).T
