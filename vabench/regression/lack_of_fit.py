"""What residuals say of a degree that is too low: the F test, and a pattern among neighbours."""

from dataclasses import dataclass

import numpy as np

from vabench.base.arrays import Array
from vabench.base.rounding import ROUNDING_LEVEL
from vabench.fits.fit import Fit
from vabench.fits.measurements import Measurements
from vabench.regression.cross_validation import largest_value, real_coordinates, standardized

_SIGNIFICANT = 0.003  # Several degrees are tried, so this is stricter than the usual 1%.
_SUSPECT = 0.05  # Lack of fit that is this unlikely is not pooled with the pure error.
_MOST_NEIGHBOURS = 2000
_DEVIATIONS = 4  # Noise agrees this well with its neighbours once in 30,000 data sets.


@dataclass(frozen=True)
class Squares:
    """A sum of squares, and its degrees of freedom."""

    total: float
    freedom: int

    def __sub__(self, other: "Squares") -> "Squares":
        return Squares(max(self.total - other.total, 0), self.freedom - other.freedom)

    def chance_against(self, noise: "Squares") -> float:
        """The p-value of the F test that these squares are no more than such noise."""
        from scipy.special import fdtrc

        if min(self.freedom, noise.freedom) < 1:
            return 1
        # The values were scaled to 1, and nothing below their rounding counts as a difference.
        variance = max(noise.total / noise.freedom, ROUNDING_LEVEL**2)
        return float(fdtrc(self.freedom, noise.freedom, self.total / self.freedom / variance))


def residual_squares(data: Measurements, fit: Fit, size: int) -> Squares:
    """Those of a fit to all rows, with ``size`` coefficients for each output."""
    r, w = standardized(data, np.asarray(data.values) - fit(data.points))
    total = np.sum(np.abs(w * r / (largest_value(data) or 1)) ** 2)
    return Squares(float(total), int(np.count_nonzero(w) - size * w.any(axis=0).sum()))


def pure_error(data: Measurements, sites: Array) -> Squares:
    """The scatter of replicates about their own means, which no polynomial can remove."""
    values, w = standardized(data, np.asarray(data.values))
    values = values / (largest_value(data) or 1)
    masses, sums = np.zeros((2, sites.max() + 1, w.shape[1]), values.dtype)
    np.add.at(masses, sites, w**2)
    np.add.at(sums, sites, w**2 * values)
    means = sums / np.where(masses == 0, 1, masses)
    total = np.sum(np.abs(w * (values - means[sites])) ** 2)
    return Squares(float(total), int(np.count_nonzero(w) - np.count_nonzero(masses)))


def is_better(higher: Squares, lower: Squares, pure: Squares) -> bool:
    """Whether the higher degree lowers the residual by more than noise would.

    Where replicates agree far better than the sites do with the polynomial, each site has an error
    of its own, and the gain is measured against that.
    """
    misfit = higher - pure
    noise = misfit if misfit.chance_against(pure) < _SUSPECT else higher
    return (lower - higher).chance_against(noise) < _SIGNIFICANT


def has_pattern(data: Measurements, residuals: Array, sites: Array) -> bool:
    """Whether the residuals of nearest neighbours have one sign too often to be noise."""
    from scipy.spatial import KDTree

    rows = np.unique(sites, return_index=True)[1]
    rows = np.random.default_rng(0).permutation(rows)[:_MOST_NEIGHBOURS]
    points = real_coordinates(data.points[rows])
    points = (points - points[0]) / np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    nearest = KDTree(points).query(points, 2)[1][:, 1]
    r = np.nan_to_num(residuals[rows].real.reshape(len(rows), -1))
    signs = np.sign(r - np.median(r, axis=0))
    # Most pairs are counted from both ends, which doubles the variance.
    return bool((signs * signs[nearest]).mean(axis=0).max() > _DEVIATIONS * (2 / len(rows)) ** 0.5)
