"""From the errors of the folds to a choice of degree."""

import numpy as np
from numpy.typing import ArrayLike

from vabench.base.arrays import Array


def pooled(fold_errors: ArrayLike) -> tuple[Array, Array]:
    """From (candidates, folds) RMS errors: each one's error, and that plus a standard error.

    The squares are averaged. A candidate with an infinite error in some fold gets infinity.
    """
    errors = np.asarray(fold_errors, dtype=float)
    peak = errors.max(axis=1)
    with np.errstate(all="ignore"):
        shares = np.nan_to_num(errors / peak[:, None], nan=1.0) ** 2
    mean, spread = shares.mean(axis=1), shares.std(axis=1, ddof=1) / np.sqrt(errors.shape[1])
    return peak * np.sqrt(mean), peak * np.sqrt(mean + spread)


def first_adequate(errors: ArrayLike, highs: ArrayLike, rounding: float) -> int:
    """The place of the first error that is within one standard error of the least, or is rounding.

    The candidates stand simplest first, and ``highs`` are their errors plus a standard error.
    """
    errors, highs = np.asarray(errors), np.asarray(highs)
    return int(np.argmax(errors <= max(highs[errors.argmin()], errors.min(), rounding)))
