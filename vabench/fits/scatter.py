"""What a fit remembers of its samples, and its standard errors: σ·‖R⁻ᴴ·u(x)‖, for a matrix QR."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from vabench.base.arrays import Array, row_chunks
from vabench.base.errors import Unsupported
from vabench.base.factoring import triangular_factor
from vabench.fits.basis import SideBySide

_GRAM_COND = 1e3  # Up to this κ(R), the Gram matrix gives R to ten digits at a third of the cost.
# A fit counts as the least-squares one within this share of σ, or of the norm of the values.
_SHARE_OF_SIGMA, _SHARE_OF_VALUES = 0.1, 1e-10


@dataclass(frozen=True, eq=False)
class Scatter:
    """Each output's σ and R², and the degrees of freedom; and R (N, N), or the ``obstacle`` to it.

    ``sigma`` is estimated from the residuals. Where the user gave σ the errors come from that, and
    there are ``chi_squared`` and the smallest σ, ``least_noise``. A fit that was saved in format 2
    has only R and σ, or the obstacle.
    """

    R: Array | None = None
    sigma: Array | None = None
    obstacle: str | None = None
    r_squared: Array | None = None
    freedom: int | None = None
    chi_squared: Array | None = field(default=None, metadata={"since_format": 4})
    least_noise: float | None = field(default=None, metadata={"since_format": 4})

    def noise(self) -> Array:
        """Each output's standard deviation at a weight of 1."""
        assert self.sigma is not None
        if self.chi_squared is None:
            return self.sigma
        return np.where(np.isnan(self.chi_squared), np.nan, 1.0)

    def whitened(self, U: Array) -> Array:
        """R⁻ᵀ·Uᵀ, for K linear functions of the coefficients, of shape (K, N)."""
        from scipy.linalg import solve_triangular

        if self.R is None:
            raise Unsupported(f"This fit has no standard errors: {self.obstacle}.")
        return solve_triangular(self.R, U.T, trans="T", check_finite=False)

    def errors(self, U: Array) -> Array:
        """The (K, k) standard errors, from the (K, N) values of the basis."""
        whitened = np.abs(self.whitened(U))
        powers = np.frexp(whitened.max(axis=0))[1]  # Whatever the unit of σ, no square underflows.
        lengths = np.ldexp(np.linalg.norm(np.ldexp(whitened, -powers), axis=0), powers)
        return np.outer(lengths, self.noise())


@dataclass(frozen=True, eq=False)
class Residuals:
    """A fit's samples, from which its ``Scatter`` is computed when it is first wanted.

    The values are (M, k), the coefficients (N, k), of which the points determine ``rank``. An
    ``obstacle`` is a known reason why there are no standard errors. With ``known_noise``, the
    weights are 1/σ itself.
    """

    basis: Callable[[Array], Array]
    coefficients: Array
    points: Array
    values: Array
    weights: Array
    rank: int = field(kw_only=True)
    obstacle: str | None = field(default=None, kw_only=True)
    known_noise: bool = field(default=False, kw_only=True)

    @cached_property
    def scatter(self) -> Scatter:
        M = int(np.count_nonzero(self.weights))
        R, obstacle, freedom = None, self.obstacle, M - self.rank
        if freedom < 1 and not self.known_noise:
            obstacle = obstacle or (
                f"it passes through the {M} points that it used, which leaves no residual to "
                "estimate σ from. Fit more points than coefficients"
            )
        # Values of order 1 can be squared.
        sizes = np.abs(self.weights[:, None] * self.values).max(axis=0)
        sizes[sizes == 0] = 1
        with np.errstate(all="ignore"):
            if obstacle:
                squares = sum((np.abs(r) ** 2).sum(axis=0) for _, r in self._chunks(sizes))
            else:
                R, projected, squares = self._by_gram(sizes) or self._by_householder(sizes)
            sigma = np.sqrt(squares / (freedom if freedom > 0 else np.nan))
        if R is not None:
            allowed = _SHARE_OF_SIGMA * np.nan_to_num(sigma) + _SHARE_OF_VALUES * np.sqrt(M)
            if not (R.diagonal().all() and (np.linalg.norm(projected, axis=0) <= allowed).all()):
                R = None
                obstacle = (
                    "it is not the least-squares polynomial of its samples. "
                    "Fit by least squares, as the default method does"
                )
        return self._scatter(R, sigma * sizes, obstacle, squares**0.5 * sizes, freedom)

    def _scatter(
        self, R: Array | None, sigma: Array, obstacle: str | None, lengths: Array, freedom: Any
    ) -> Scatter:
        """With R² and χ², from the ``lengths`` of the weighted residuals."""
        with np.errstate(over="ignore"):
            known = (lengths**2, float(1 / self.weights.max())) if self.known_noise else ()
        return Scatter(R, sigma, obstacle, self._r_squared(lengths), freedom, *known)

    def _r_squared(self, lengths: Array) -> Array:
        """From the norms of the weighted residuals. It is NaN for values that never vary."""
        masses = (self.weights / self.weights.max()) ** 2
        shifted = self.values - self.values[masses.argmax()]
        deviations = self.weights[:, None] * (shifted - masses @ shifted / masses.sum())
        totals = np.hypot.reduce(np.abs(deviations), axis=0)
        with np.errstate(all="ignore"):
            return np.where(totals > 0, 1 - (lengths / totals) ** 2, np.nan)

    def _chunks(self, sizes: Array) -> Iterator[tuple[Array, Array]]:
        """The weighted matrix and residuals, heaviest rows first, as Householder QR needs them."""
        order = np.argsort(-self.weights, kind="stable")[: np.count_nonzero(self.weights)]
        N = len(self.coefficients)
        for chunk in row_chunks(len(order), N, entries=max(2**20, 4 * N * N)):
            rows = order[chunk]
            U, w = self.basis(self.points[rows]), self.weights[rows, None]
            yield w * U, w * (self.values[rows] - U @ self.coefficients) / sizes

    def _by_gram(self, sizes: Array) -> tuple[Array, Array, Array] | None:
        """R, Qᴴ·residuals and their sums of squares, if the matrix is well conditioned."""
        from scipy import linalg

        G = moments = squares = np.zeros(())
        for A, r in self._chunks(sizes):
            G, moments = G + A.conj().T @ A, moments + A.conj().T @ r
            squares = squares + (np.abs(r) ** 2).sum(axis=0)
        factor, condition = linalg.get_lapack_funcs(("potrf", "pocon"), (G,))
        R, failed = factor(G)
        if failed or not condition(R, np.abs(G).sum(axis=0).max())[0] > _GRAM_COND**-2:
            return None
        return R, linalg.solve_triangular(R, moments, trans="C", check_finite=False), squares

    def _by_householder(self, sizes: Array) -> tuple[Array, Array, Array]:
        N = len(self.coefficients)
        R = triangular_factor(map(np.hstack, self._chunks(sizes)))
        return R[:N, :N], R[:N, N:], (np.abs(R[:, N:]) ** 2).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Subsample(Residuals):
    """Distinct samples, each of which the solve multiplied by its weight and its mass, above 0.

    The masses are no measure of noise, so the covariance is a sandwich. With A the matrix weighted
    by 1/σ, T the masses and TA = QR, it is σ²·R⁻¹(QᴴT²Q)R⁻ᴴ.
    """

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


@dataclass(frozen=True, eq=False)
class Origin:
    """The method's and the space's labels, the number of samples, and a few of their points.

    ``scatters`` has one entry for each group of outputs that were fitted together, and ``outputs``
    lists that group. ``by_coordinates`` says that the points came as an array for each variable.
    ``notes`` are the sentences of its summary.
    """

    method: str
    space: str
    samples: int
    landmarks: Array
    by_coordinates: bool
    scatters: tuple[Residuals | Scatter, ...]
    outputs: tuple[Array, ...]
    notes: tuple[str, ...] = ()

    def settled(self) -> tuple[Scatter, ...]:
        """The statistics without the samples. Their size does not grow with the data."""
        return tuple(each if isinstance(each, Scatter) else each.scatter for each in self.scatters)

    def gathered(self, figure: str) -> Array:
        """A field of the scatters for each output, with NaN where they lack it."""
        found = np.empty(sum(map(len, self.outputs)))
        for scatter, group in zip(self.settled(), self.outputs, strict=True):
            found[group] = np.array(getattr(scatter, figure), dtype=float)
        return found

    def groups(
        self, basis: Callable[[Array], Array], function: Callable[[Any], Array]
    ) -> Iterator[tuple[Scatter, Array, Array]]:
        """For each group of outputs: its scatter, ``function`` of its basis, and the group."""
        parts = basis.parts if isinstance(basis, SideBySide) else (basis,)
        # One basis may serve all groups.
        return zip(self.settled(), cycle(map(function, parts)), self.outputs)

    def standard_errors(
        self, basis: Callable[[Array], Array], outputs: tuple[int, ...], points: Array
    ) -> Array:
        """Those of the fit with this basis at (K, d) points, of shape (K, *outputs)."""
        errors = np.empty((len(points), sum(map(len, self.outputs))))
        for scatter, U, group in self.groups(basis, lambda part: part(points)):
            errors[:, group] = scatter.errors(U)
        return errors.reshape(len(points), *outputs)
