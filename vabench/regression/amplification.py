"""How far a fit amplifies the rounding in its values, between neighbouring samples.

With the basis at the samples A = QR, a change δ in the values moves the fit at x by up to
‖R⁻ᴴu(x)‖·‖δ‖, where u(x) is the basis at x. That is the least-squares polynomial's own
sensitivity, and no method or precision cures it.
"""

import numpy as np

from vabench.base.arrays import EPS, Array, row_chunks
from vabench.base.factoring import triangular_factor
from vabench.fits.fit import Fit
from vabench.fits.landmarks import landmark_rows
from vabench.fits.scatter import Residuals
from vabench.regression.cross_validation import real_coordinates

_AMPLE = 20  # Samples for each coefficient. With more, only a high degree can amplify.
_SAFE_DEGREE = 3  # Times the root of the samples along an axis. On a grid it amplifies by 30.
_HOLE = 5  # Times the usual spacing. A wider gap is not inside the data.
_SUSPECT_GROWTH = 100  # Of an orthonormal basis between samples, below which R is not needed.
_HARMLESS = 1e5  # The default degree on as few samples as it needs amplifies by 1e4.
_SHARE_OF_RANGE = 1e-7


def amplified_rounding(fit: Fit, degree: int, orthonormal: bool) -> float:
    """The error that rounding in the values may cause between the samples; 0 if it is harmless.

    ``orthonormal`` says that the basis is so on the samples, or nearly.
    """
    assert fit._origin is not None
    parts = [each for each in fit._origin.scatters if isinstance(each, Residuals)]
    # Outputs that were fitted one by one, at the same points, amplify alike.
    distinct = {len(part.points): part for part in parts if not part.obstacle}
    return max((_amplified(part, degree, orthonormal) for part in distinct.values()), default=0)


def _amplified(fit: Residuals, degree: int, orthonormal: bool) -> float:
    used = slice(None) if fit.weights.all() else fit.weights > 0
    points, values = fit.points[used], fit.values[used]
    (M, d), N = points.shape, len(fit.coefficients)
    if M < 2 or (M > _AMPLE * N and degree < _SAFE_DEGREE * M ** (0.5 / d)):
        return 0
    samples, between = _neighbourhoods(points)
    with np.errstate(all="ignore"):
        U = fit.basis(between)
        if not len(U) or (
            orthonormal and np.abs(U).max() < _SUSPECT_GROWTH * np.abs(fit.basis(samples)).max()
        ):
            return 0
        gain = _largest_gain(fit, points, U)
    errors = EPS * gain * np.abs(values).max(axis=0)
    matters = errors > _SHARE_OF_RANGE * np.abs(values - values[0]).max(axis=0)
    return float(errors[matters].max(initial=0)) if gain > _HARMLESS else 0


def _neighbourhoods(points: Array) -> tuple[Array, Array]:
    """Some exposed and typical samples, and the midpoints between them and their neighbours."""
    from scipy.spatial import KDTree

    points = np.unique(points, axis=0)
    X = real_coordinates(points)
    X = (X - X[0]) / np.where(np.ptp(X, axis=0) > 0, np.ptp(X, axis=0), 1)
    exposed, typical = landmark_rows(points, np.ones(len(points)))
    rows, count = np.r_[exposed, typical], min(2 * min(X.shape[1], 3) + 2, len(X) - 1)
    if not count:
        return points, points[:0]
    distances, neighbours = KDTree(X).query(X[rows], list(range(2, count + 2)))
    is_inside = distances <= _HOLE * np.median(distances[len(exposed) :])
    return points[rows], (points[rows, None] / 2 + points[neighbours] / 2)[is_inside]


def _largest_gain(fit: Residuals, points: Array, U: Array) -> float:
    from scipy.linalg import solve_triangular

    N = U.shape[1]
    chunks = row_chunks(len(points), N, entries=max(2**20, 4 * N * N))
    R = triangular_factor(fit.basis(points[rows]) for rows in chunks)
    if not R.diagonal().all():  # The method chose among many solutions itself.
        return 0
    gains = np.linalg.norm(solve_triangular(R, U.T, trans="T", check_finite=False), axis=0)
    return float(np.nan_to_num(gains, nan=0).max())
