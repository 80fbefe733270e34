"""The precisions in which a method can orthogonalize and solve."""

from typing import Literal

import numpy as np

from vabench.toolkit import Array

Precision = Literal["double", "single"]


def rounded(array: Array, precision: Precision) -> Array:
    """A real or complex array in that precision."""
    real = {"double": np.float64, "single": np.float32}[precision]
    return array.astype(np.result_type(real, 1j) if np.iscomplexobj(array) else real, copy=False)


def in_double(array: Array) -> Array:
    """The same numbers as doubles, in which everything is evaluated and measured."""
    return rounded(array, "double")
