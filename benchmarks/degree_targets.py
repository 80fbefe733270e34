"""How well ``degree="auto"`` predicts, on simulated measurements.

The figure for one data set is the RMS distance of the chosen fit from the true function, on fresh
points, over that of the degree that turns out best. 1 is a perfect choice.
"""

import itertools
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

import vabench

Array = NDArray[np.float64]
TARGET_MEDIAN, TARGET_90 = 1.05, 2
FUNCTIONS: list[Callable[[Array], Array]] = [
    lambda t: 1 + 2 * t,
    lambda t: t * t - t / 2,
    lambda t: t**3 - t / 2,
    lambda t: np.exp(2 * t),
    lambda t: np.sin(4 * t),
    lambda t: 1 / (1 + 9 * t * t),
    lambda t: np.log(1.2 + t),
    lambda t: np.abs(t - 0.2),
]
SIZES = {1: (15, 30, 100, 400), 2: (40, 150, 500), 3: (100, 400)}
NOISES = 0.003, 0.03, 0.3  # In standard deviations of the function.


def data_sets(seed: int = 0) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Points in a cube and noisy values, with fresh points and their true values."""
    rng = np.random.default_rng(seed)
    shapes = [(count, dim) for dim, counts in SIZES.items() for count in counts]
    for f, (count, dim), noise in itertools.product(FUNCTIONS, shapes, NOISES):
        direction = rng.dirichlet(np.ones(dim))
        points, fresh = rng.uniform(-1, 1, (count, dim)), rng.uniform(-1, 1, (1000, dim))
        fresh = points.min(axis=0) + (fresh + 1) / 2 * np.ptp(points, axis=0)
        truth = f(fresh @ direction)
        values = f(points @ direction) + noise * truth.std() * rng.normal(size=count)
        yield points, values, fresh, truth


def products(points: Array, degree: int) -> Array:
    """Legendre polynomials of that total degree, which do not lean on vabench."""
    powers = itertools.product(range(degree + 1), repeat=points.shape[1])
    table = np.array([each for each in powers if sum(each) <= degree])
    factors = [legendre.legvander(x, degree)[:, k] for x, k in zip(points.T, table.T, strict=True)]
    return np.prod(factors, axis=0)


def least_error(points: Array, values: Array, fresh: Array, truth: Array) -> float:
    errors = []
    for degree in range(41):
        A = products(points, degree)
        if A.shape[1] > min(len(A), 300):
            break
        predicted = products(fresh, degree) @ np.linalg.lstsq(A, values)[0]
        errors.append(np.linalg.norm(predicted - truth))
    return float(min(errors))


def ratios(sets: Iterator[tuple[Array, Array, Array, Array]]) -> list[float]:
    with warnings.catch_warnings(action="ignore"):
        return [
            np.linalg.norm(vabench.fit(points, values, "auto")(fresh) - truth)
            / least_error(points, values, fresh, truth)
            for points, values, fresh, truth in sets
        ]


if __name__ == "__main__":
    found = ratios(data_sets())
    median, high = np.quantile(found, [0.5, 0.9])
    print(f"Error over that of the best degree, on {len(found)} data sets")
    print(f"  median           {median:.2f}  (target {TARGET_MEDIAN})")
    print(f"  90th percentile  {high:.2f}  (target {TARGET_90})")
    print(f"  largest          {max(found):.1f}")
