"""Checks and tests on the extent of a domain."""

import numpy as np

from vabench.toolkit import EPS, Array, Box, require_dimension

Corner = float | tuple[float, ...]
SLACK = 8 * EPS  # A boundary point may miss its own equation by this much.


def corner_pair(lower: Corner, upper: Corner, dim: int | None, default_dim: int) -> Box:
    """Two corners as arrays. A single number stands for every axis."""
    lengths = {len(np.atleast_1d(corner)) for corner in (lower, upper) if np.ndim(corner)}
    lengths |= set() if dim is None else {dim}
    if len(lengths) > 1:
        raise ValueError(
            f"its options disagree on the dimension: {sorted(lengths)}. Make them one."
        )
    size = lengths.pop() if lengths else default_dim
    require_dimension(size)
    low, high = (np.full(size, corner, dtype=float) for corner in (lower, upper))
    if not (np.isfinite([low, high]).all() and (low < high).all()):
        raise ValueError(f"lower must be finite and below upper, but they are {lower} and {upper}.")
    return low, high


def in_box(points: Array, box: Box) -> Array:
    """Which points lie in the closed box."""
    return np.asarray(((points >= box[0]) & (points <= box[1])).all(axis=1))
