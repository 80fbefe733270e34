"""Laplace's equation on an L, with u = x² on the boundary, by Gopal and Trefethen's method.

The solution is the real part of a polynomial in z = x + iy, plus simple poles that cluster outside
each corner. Arnoldi's process gives the polynomial part a well-conditioned basis.
"""

import matplotlib.pyplot as plt
import numpy as np

from vabench_plugins.bases import arnoldi
from vabench_plugins.solvers import truncated_least_squares

corners = np.array([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j])
outward = np.array([-1 - 1j, 1 - 1j, 1 + 1j, 1 + 1j, 1 + 1j, -1 + 1j]) / np.sqrt(2)
distances = np.exp(-4 * (np.sqrt(40) - np.sqrt(np.arange(1, 41))))
poles = (corners[:, None] + outward[:, None] * distances).ravel()

# 500 points on each side, which cluster towards both of its ends as the poles do.
half = 0.5 * np.exp(-4 * (np.sqrt(40) - np.sqrt(np.linspace(0.5, 40, 250))))
sides = np.roll(corners, -1) - corners
boundary = (corners[:, None] + sides[:, None] * np.r_[half, 1 - half]).ravel()
polynomials, _ = arnoldi(boundary[:, None], np.arange(31)[:, None])


def harmonic_basis(z: np.ndarray) -> np.ndarray:
    B = np.hstack([polynomials(z[:, None]), np.tile(distances, 6) / (z[:, None] - poles)])
    return np.hstack([B.real, B.imag[:, 1:]])


c, _ = truncated_least_squares(harmonic_basis(boundary), boundary.real**2, 1e-15)
value = (harmonic_basis(np.array([0.99 + 0.99j])) @ c)[0]
print(f"u(0.99, 0.99) = {value:.9f}")

X, Y = np.meshgrid(*[np.linspace(0.002, 1.998, 120)] * 2)
inside, U = (X < 1) | (Y < 1), np.full(X.shape, np.nan)
U[inside] = harmonic_basis((X + 1j * Y)[inside]) @ c
figure, axes = plt.subplots(figsize=(5, 3.8), layout="constrained")
figure.colorbar(axes.contourf(X, Y, U, 20), label="u")
axes.plot(poles.real, poles.imag, ".", color="crimson", markersize=3)
axes.set(aspect="equal", title="The solution, and the poles")
figure.savefig("laplace_on_an_l.png", dpi=100)
