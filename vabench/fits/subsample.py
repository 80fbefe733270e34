"""Standard errors of a fit to some of the samples, to which the method gave masses of its own.

The masses are no measure of noise, so the covariance is a sandwich. With A the matrix weighted by
1/σ, T the masses and TA = QR, it is σ²·R⁻¹(QᴴT²Q)R⁻ᴴ.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vabench.base.arrays import Array
from vabench.fits.scatter import Residuals, Scatter


@dataclass(frozen=True, eq=False)
class Subsample(Residuals):
    """Distinct samples, each of which the solve multiplied by its weight and its mass, above 0."""

    masses: Array

    @cached_property
    def scatter(self) -> Scatter:
        from scipy import linalg

        T, w = self.masses[:, None] / self.masses.max(), self.weights[:, None]
        parts = self.basis, self.coefficients, self.points, self.values, (T * w)[:, 0]
        known = self.known_noise
        solved = Residuals(
            *parts, rank=self.rank, obstacle=self.obstacle, known_noise=known
        ).scatter
        U = self.basis(self.points)
        lengths = np.hypot.reduce(np.abs(w * (self.values - U @ self.coefficients)), axis=0)
        R, freedom = None, len(U) - self.rank
        if solved.R is not None:
            Q = linalg.solve_triangular(solved.R, (T * w * U).T, trans="T").T
            root = linalg.rq((T * Q).conj().T, mode="economic")[0]  # QᴴT²Q = root·rootᴴ
            R = linalg.solve_triangular(root, solved.R)
            # The hat matrix H = T⁻¹QQᴴT projects obliquely, so ‖I − H‖² is more than M − N.
            freedom = len(U) - 2 * U.shape[1] + np.linalg.norm(Q @ root / T) ** 2
        sigma = lengths / (np.sqrt(freedom) if len(U) > self.rank and freedom > 0 else np.nan)
        return self._scatter(R, sigma, solved.obstacle, lengths, solved.freedom)
