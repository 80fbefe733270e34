import re

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

import vabench
from vabench_plugins.exact import exact_values, fixed_point, polynomial


def indices_of(space, dim, degree):
    return vabench.create("space", space).indices(dim, degree)


def rational(x):
    return fmpq(*float(x).as_integer_ratio())


def rational_matrix(points, indices):
    """The monomials as a real matrix; in ℂ, the real parts of the rows and then the imaginary."""
    if not np.iscomplexobj(points):
        powers = indices.tolist()
        rows = [list(map(rational, point)) for point in points]
        return [[np.prod([x**k for x, k in zip(r, p, strict=True)]) for p in powers] for r in rows]
    real, imag = [], []
    for z in points[:, 0]:
        x, y, parts = rational(z.real), rational(z.imag), [(fmpq(1), fmpq(0))]
        while len(parts) < len(indices):
            a, b = parts[-1]
            parts.append((a * x - b * y, a * y + b * x))
        real.append([a for a, _ in parts] + [-b for _, b in parts])
        imag.append([b for _, b in parts] + [a for a, _ in parts])
    return real + imag


def by_rationals(points, values, indices, at, weights):
    if np.iscomplexobj(points):
        values, weights = np.r_[values.real, values.imag], np.tile(weights, 2)
    elif np.iscomplexobj(values):
        a, b = (by_rationals(points, f, indices, at, weights) for f in (values.real, values.imag))
        return a + 1j * b
    w = np.array([rational(each) for each in weights])[:, None]
    A = fmpq_mat((w * np.array(rational_matrix(points, indices))).tolist())
    f = fmpq_mat((w * np.array([[rational(value)] for value in values])).tolist())
    c = (A.transpose() * A).solve(A.transpose() * f)
    found = np.array(
        [int(x.p) / int(x.q) for x in (fmpq_mat(rational_matrix(at, indices)) * c).entries()]
    )
    return found[: len(at)] + 1j * found[len(at) :] if np.iscomplexobj(points) else found


SHAPES = [
    ("total", 1, 14),
    ("total", 2, 4),
    ("max", 2, 3),
    ("hyperbolic-cross", 2, 7),
    ("total", 3, 2),
    ("hyperbolic-cross", 6, 2),
    ("complex", 1, 6),
]


@pytest.mark.parametrize("seed", range(56))
def test_it_agrees_with_rational_arithmetic(seed):
    rng = np.random.default_rng(seed)
    space, dim, degree = SHAPES[seed % 7]
    indices = indices_of(space.replace("complex", "total"), dim, degree)
    M = len(indices) + int(rng.choice([0, 1, 20]))
    points = rng.uniform(-1, 1, (M + 5, dim)) ** rng.choice([1, 3])
    if space == "complex":
        points = points + 1j * rng.uniform(0, 0.3, points.shape)
    if seed % 3 == 0:  # Thin and slanted.
        points[:, -1] = points[:, 0] + 1e-5 * points[:, -1]
    points = 10.0 ** rng.integers(-9, 9, dim) * (points + rng.choice([0, 0.3, 1e6]))
    values = 10.0 ** rng.integers(-200, 200) * rng.standard_normal(M)
    values = values + 1j * values[::-1] if seed % 4 == 0 else values
    weights = 10 ** rng.uniform(-12, 12, M) if seed % 5 < 2 else np.ones(M)
    problem = points[:M], values, indices, points[M - 5 :], weights
    truth = by_rationals(*problem)
    scale = max(np.abs(truth).max(), np.abs(values).max())
    np.testing.assert_allclose(exact_values(*problem), truth, rtol=0, atol=5e-16 * scale)


@pytest.mark.parametrize("dim", [1, 2, 7])
def test_sums_over_many_points_stay_exact(dim):
    """Each point stands twice, with values that differ but have a polynomial as their mean."""
    rng = np.random.default_rng(dim)
    points = rng.integers(-40, 40, (3000, dim)).astype(float)
    truth, noise = points[:, 0] * points[:, -1] - 7, rng.integers(-(10**9), 10**9, 3000)
    twice, values = np.vstack([points, points]), np.r_[truth + noise, truth - noise]
    found = exact_values(twice, values, indices_of("total", dim, 2), points)
    np.testing.assert_allclose(found, truth, rtol=0, atol=1e-12)


def test_too_few_digits_are_noticed(monkeypatch):
    x = np.linspace(0, 1, 40)[:, None] ** 6
    problem = x, np.sign(x[:, 0] - 0.3), indices_of("total", 1, 25), x, np.ones(40)
    truth = by_rationals(*problem)
    for length in range(5, 24):
        monkeypatch.setattr(polynomial, "_first_length", lambda *_, length=length: length)
        np.testing.assert_allclose(exact_values(*problem), truth, rtol=0, atol=5e-16)


@pytest.mark.parametrize(
    ("name", "degree"), [("Filip", 10), ("Pontius", 2), *((f"Wampler{k}", 5) for k in range(1, 6))]
)
def test_nist_certified_coefficients(reference_data, name, degree):
    path = reference_data / f"{name}.dat"
    certified = np.array(re.findall(r"(?m)^\s+B\d+\s+(\S+)", path.read_text()), dtype=float)
    y, x = np.loadtxt(path, skiprows=60).T
    # On a circle where the terms balance, a Fourier transform gives the coefficients.
    radius = abs(certified[0] / certified[-1]) ** (1 / degree)
    circle = radius * np.exp(2j * np.pi * np.arange(degree + 1) / (degree + 1))
    indices = indices_of("total", 1, degree)
    on_circle = exact_values(x[:, None] + 0j, y, indices, circle[:, None])
    found = np.fft.fft(on_circle) / (degree + 1) / radius ** np.arange(degree + 1)
    np.testing.assert_allclose(found, certified, rtol=1e-12)
    np.testing.assert_allclose(
        exact_values(x[:, None], y, indices, np.zeros((1, 1))), certified[0], rtol=1e-12
    )


@pytest.mark.parametrize(
    ("points", "degree", "message"),
    [
        ([[3, 4], [4, 3], [5, 0], [0, 5], [-3, 4], [-4, -3], [0, -5]], 2, "do not determine it"),
        ([[1], [1], [2], [2]], 2, "do not determine it"),
        ([[1], [2]], 2, "2 points do not determine 3"),
        (np.zeros((3000, 2)), 70, "2,556 unknowns are past the budget"),
        (np.zeros((300_000, 2)), 60, "300,000 points is past the budget"),
    ],
)
def test_it_declines_with_the_reason(points, degree, message):
    points = np.array(points, dtype=float)
    indices = indices_of("total", points.shape[1], degree)
    with pytest.raises(vabench.Unsupported, match=message):
        exact_values(points, np.cos(np.arange(len(points))), indices, points[:2])


def test_the_largest_digits_multiply_exactly():
    length = 8
    count = fixed_point.EXACT_TERMS // length
    digits = np.full((length, 1, count), 2.0**19 - 1)
    digits[0] = 0
    exact = count * fixed_point.to_integers(digits)[0, 0] ** 2 >> 20 * (length - 1)
    for product in fixed_point.inner(digits, digits), fixed_point.gram(digits):
        assert abs(fixed_point.to_integers(product)[0, 0] - exact) < count * length * 2**19
