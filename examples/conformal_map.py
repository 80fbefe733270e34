"""The conformal map from an oval onto the unit disk, checked against its closed form.

The map is g(z) = z·exp(h(z)), where h is analytic and its real part is −log|z| on the boundary.
A least-squares fit in Arnoldi's polynomials gives h.
"""

import matplotlib.pyplot as plt
import numpy as np

from vabench_plugins.bases import arnoldi
from vabench_plugins.solvers import least_squares

# The oval is the image of the disk under w + a·w², so g is a root of a quadratic.
a, circle = 0.2, np.exp(2j * np.pi * np.arange(2000) / 2000)
boundary = circle + a * circle**2

basis, Q = arnoldi(boundary[:, None], np.arange(61)[:, None])
c = least_squares(np.hstack([Q.real, -Q.imag[:, 1:]]), -np.log(np.abs(boundary)))
coefficients = c[:61] + 1j * np.r_[0, c[61:]]
coefficients[0] -= 1j * (basis(np.zeros((1, 1), complex)) @ coefficients)[0].imag  # g′(0) > 0.


def g(z: np.ndarray) -> np.ndarray:
    return z * np.exp(basis(z[:, None]) @ coefficients)


rings = np.linspace(0.2, 1, 5)[:, None] * boundary
spokes = boundary[::100, None] * np.linspace(0, 1, 50)
z = rings.ravel()
error = np.abs(g(z) - (np.sqrt(1 + 4 * a * z) - 1) / (2 * a)).max()
print(f"The map is within {error:.0e} of its closed form.")

figure, (left, right) = plt.subplots(1, 2, figsize=(6.4, 3.2), layout="constrained")
for line in [*rings, *spokes]:
    for axes, points in (left, line), (right, g(line)):
        axes.plot(points.real, points.imag, color="#0072B2", linewidth=0.8)
left.set(aspect="equal", title="z")
right.set(aspect="equal", title="g(z)")
figure.savefig("conformal_map.png", dpi=100)
