"""The degree of a fit for which none was given, and whether the data support it."""

import numpy as np

from vabench.contracts.space import Space, index_set
from vabench.fits.measurements import Measurements
from vabench.fits.replay import Fault
from vabench.regression.candidates import cross_validated
from vabench.regression.cross_validation import folds_of, largest_value
from vabench.regression.solving import Solver

DEFAULT_DEGREE = 20
_AMPLE = 20  # Points for each coefficient, from which the default degree goes unquestioned.
# A degree is unsupported if a lower one predicts this many times better, and that is no rounding.
_TIMES_WORSE, _NEGLIGIBLE = 3, 1e-6
_LOWER_DEGREES = 1, 2, 4, 8, 14
_ENOUGH_HELD_OUT = 400  # One fold of this many rows tells so large a difference.


def doubt_of_default(data: Measurements, space: Space, fault: Fault, seed: int) -> str | None:
    """Why the data cannot support the default degree, if a lower one predicts far better."""
    (count, dim), solver = data.points.shape, Solver(None, "", seed)
    size = space.size(dim, DEFAULT_DEGREE)
    if callable(data.values) or count >= _AMPLE * size or (fault.exact and count > size):
        return None
    fold = folds_of(data, seed)
    if np.count_nonzero(fold == 0) >= _ENOUGH_HELD_OUT:
        fold = np.where(fold == 0, 0, -1)
    *lower, own = (
        cross_validated(data, solver, index_set(space, dim, degree), fold)[0]
        for degree in (*_LOWER_DEGREES, DEFAULT_DEGREE)
    )
    best = min(lower, key=lambda each: each.error)
    if own.error <= max(_TIMES_WORSE * best.error, _NEGLIGIBLE * largest_value(data)):
        return None
    reason = (
        f"it misses held-out points by {own.error:.1e}, and degree {best.degree} by "
        f"{best.error:.1e}"
        if np.isfinite(own.error)
        else "too few are left to test it on"
    )
    return (
        f"These {count:,} points cannot support the default degree, {DEFAULT_DEGREE}: {reason}. "
        'Pass degree="auto", or give a degree.'
    )
