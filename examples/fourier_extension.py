"""Fourier extension: approximate a function on [-1, 1] by a Fourier series on [-2, 2].

The series is the real part of a polynomial in z = exp(iπx/2). Its points lie on half of the unit
circle, where the powers of z are ill-conditioned and Arnoldi's polynomials are not.
"""

import matplotlib.pyplot as plt
import numpy as np

from vabench_plugins.bases import Monomials, arnoldi
from vabench_plugins.solvers import least_squares

x = np.cos(np.linspace(0, np.pi, 1000))
z = np.exp(0.5j * np.pi * x)[:, None]
f = 1 / (10 - 9 * x)

degrees = range(4, 61, 4)
errors = {"powers of z": [], "Arnoldi": []}
for degree in degrees:
    powers = np.arange(degree + 1)[:, None]
    for name, Q in zip(errors, [Monomials(powers)(z), arnoldi(z, powers)[1]], strict=True):
        A = np.hstack([Q.real, Q.imag[:, 1:]])  # The constant has no imaginary part.
        errors[name].append(np.abs(A @ least_squares(A, f) - f).max())

figure, axes = plt.subplots(figsize=(5, 3.4), layout="constrained")
for name, curve in errors.items():
    axes.semilogy(degrees, curve, "o-", label=name)
    print(f"The error at degree 60 with {name} is {curve[-1]:.0e}.")
axes.set(xlabel="degree", ylabel="largest error")
axes.legend()
figure.savefig("fourier_extension.png", dpi=100)
