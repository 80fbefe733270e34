"""vabench.fit on seeded ugly points, against the exact polynomial. It takes about a minute."""

import warnings
from collections.abc import Callable

import numpy as np

import vabench
from benchmarks.racing import one_thread, show
from vabench_plugins.exact import exact_values

Generator = np.random.Generator
_FITS = 500
_ALONE = 3  # In limbs, so many rows of high leverage are also evaluated one at a time.
_TOP_DEGREES = {"total": (40, 13, 7, 5), "max": (40, 8, 3, 2)}


def _heavy_tails(rng: Generator, shape: tuple[int, int]) -> np.ndarray:
    if rng.random() < 0.5:
        return rng.lognormal(0, rng.uniform(0.3, 2.5), shape)
    return rng.standard_t(rng.choice([1, 2, 4, 30]), shape)


def _clusters(rng: Generator, shape: tuple[int, int]) -> np.ndarray:
    count = rng.integers(2, 6)
    centres, widths = rng.random((count, shape[1])), 10 ** rng.uniform(-5, -1, (count, 1))
    cluster = rng.integers(count, size=shape[0])
    return centres[cluster] + widths[cluster] * rng.normal(size=shape)


def _far_rows(rng: Generator, shape: tuple[int, int]) -> np.ndarray:
    points = rng.random(shape)
    for row in rng.integers(shape[0], size=rng.integers(1, 5)):
        points[row] += 10 ** rng.uniform(0, rng.choice([1, 3, 9])) * rng.normal(size=shape[1])
    return points


def _near_a_curve(rng: Generator, shape: tuple[int, int]) -> np.ndarray:
    t = rng.uniform(0, 2 * np.pi, shape[0])
    curves = [np.cos(t), np.sin(t), t, t**2] if rng.random() < 0.6 else [t, 2 * t, -t, t / 3]
    return np.array(curves[: shape[1]]).T + 10 ** rng.uniform(-7, -1) * rng.normal(size=shape)


_KINDS: list[Callable[[Generator, tuple[int, int]], np.ndarray]] = [
    _heavy_tails,
    _clusters,
    _far_rows,
    _near_a_curve,
]


def ugly_problem(seed: int, weighted: bool = False) -> tuple[vabench.Problem, str]:
    """A problem in 1 to 4 variables, with smooth, kinked or noisy values; and its space's name."""
    rng = np.random.default_rng(seed)
    dim, space = 1 + seed // 4 % 4, str(rng.choice(["total", "total", "max"]))
    degree = int(rng.integers(1, _TOP_DEGREES[space][dim - 1] + 1))
    indices = vabench.create("space", space).indices(dim, degree)
    count = int(len(indices) * rng.uniform(1.5, 4)) + int(rng.integers(10, 200))
    points = _KINDS[seed % 4](rng, (count, dim))
    t = np.arctan(points.sum(axis=1))
    values = [np.sin(t), np.abs(t - 0.7), np.sin(t) + 0.1 * rng.normal(size=count)][seed % 3]
    weights = 10 ** rng.uniform(-3, 3, count) if weighted else None
    return vabench.Problem(
        points, values, vabench.IndexSet(indices, degree), weights=weights
    ), space


def _error(seed: int, weighted: bool) -> tuple[float, bool]:
    """The largest error at a sample over max |f|, and whether the fit warned."""
    problem, space = ugly_problem(seed, weighted)
    points, values, weights = problem.points, problem.values(), problem.weights
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = vabench.fit(points, values, problem.space.degree, space=space, weights=weights)
    exact = exact_values(points, values, problem.space.indices, points, weights)
    errors = np.abs(fit(points) - exact)
    # Limbs give the same digits in any batch. A few of the rows most at risk show that they do.
    rows = np.arange(len(points))
    if fit.info["bits"] > 53:
        leverages = np.linalg.norm(fit.matrix, axis=1)
        rows = np.union1d(np.argsort(leverages)[-_ALONE:], np.argsort(errors)[-1:])
    alone = np.array([fit(points[row : row + 1])[0] for row in rows])
    worst = max(errors.max(), np.abs(alone - exact[rows]).max())
    return float(worst / np.abs(values).max()), bool(caught)


def _sweep(count: int, weighted: bool, target: str) -> None:
    errors, warned = np.array([_error(seed, weighted) for seed in range(count)]).T
    what = f"worst of {count} ugly fits" + (", weights from 1e-3 to 1e3" if weighted else "")
    show(what, errors.max(), "", target, f"{warned.sum():.0f} warned")


if __name__ == "__main__":
    one_thread()
    _sweep(_FITS, False, "<= 1e-10")
    _sweep(_FITS // 5, True, "")
