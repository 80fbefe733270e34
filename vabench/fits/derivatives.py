"""Derivatives of a recorded basis, by differentiating each step of its recurrence."""

import math
from typing import Any

import numpy as np

from vabench.base import limits
from vabench.base.arrays import Array
from vabench.base.errors import InputError
from vabench.fits.recorder import Combination, Product, Recorder, recorded_complex, steps_of

_MAX_TERMS = 4096  # Derivatives of lower order that one may need.
_TABLE_ENTRIES = 2**22


def checked_order(order: Any, dim: int) -> tuple[int, ...]:
    """The order along each axis. In one variable a number will do."""
    array = np.atleast_1d(order)
    if array.shape != (dim,) or array.dtype.kind not in "iu" or (array < 0).any():
        raise InputError(
            f"order must hold a whole number, 0 or more, for each of the {dim} variables, such as "
            f"{(1,) + (0,) * (dim - 1)}, not {order!r}."
        )
    return tuple(array.tolist())


def differentiated(
    recorder: Recorder, members: Array, points: Array, order: tuple[int, ...]
) -> Array:
    """The (K, N) derivatives of the recorded polynomials ``members`` at (K, d) points."""
    steps, count = steps_of(recorder)
    axes = np.flatnonzero(order)
    shape = tuple(order[axis] + 1 for axis in axes)
    terms = math.prod(shape)
    limits.within("The product of (order + 1) over the axes", terms, _MAX_TERMS, "Lower the order.")
    dtype = complex if np.iscomplexobj(points) or recorded_complex(recorder) else float
    derivatives = np.empty((len(members), len(points)), dtype)
    length = max(1, _TABLE_ENTRIES // (count * terms))
    for start in range(0, len(points), length):
        chunk = points[start : start + length]
        # For each polynomial, every derivative up to ``order`` at each point.
        table = np.zeros((count, terms, len(chunk)), dtype)
        table[0, 0] = 1
        flat, shaped = table.reshape(count, -1), table.reshape(count, *shape, -1)
        for step in steps:
            if isinstance(step, Combination):
                flat[step.made] = step.matrix @ flat[step.sources]
            else:
                _leibniz(step, chunk, axes, shaped)
        derivatives[:, start : start + length] = table[members, -1]
    return derivatives.T


def _leibniz(step: Product, points: Array, axes: Array, table: Array) -> None:
    """Fill in a product with a linear factor: (ℓu)⁽ᵏ⁾ = ℓ·u⁽ᵏ⁾ + k·∂ℓ·u⁽ᵏ⁻¹⁾, along each axis."""
    made, sources = table[step.made], table[step.sources]
    np.multiply((points - step.centre) @ step.slopes, sources, out=made)
    for place, slope in enumerate(step.slopes[axes], start=1):
        if slope:
            k = np.arange(1, table.shape[place])
            np.moveaxis(made, place, -1)[..., 1:] += (
                slope * k * np.moveaxis(sources, place, -1)[..., :-1]
            )
