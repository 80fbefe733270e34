"""``vabench.points``: where to evaluate a costly function."""

from typing import Any

import numpy as np
import pandas as pd

from vabench.base.errors import InputError
from vabench.base.formula import evaluate_size
from vabench.base.limits import whole_number
from vabench.base.names import BuiltInName
from vabench.base.seeds import stream
from vabench.cases.axes import parse_degrees, parse_size_rules, show_bytes
from vabench.contracts.domain import as_variables, variable_box
from vabench.contracts.method import Shape, checked_fit, require_support
from vabench.contracts.problem import Problem
from vabench.contracts.sampler import checked_sample
from vabench.contracts.space import index_set, too_few_samples
from vabench.registry import PluginFiles, load_registry
from vabench.registry.selection import select_one
from vabench.runner.capacity import default_budget

#: The paper's N² log N candidates, but enough to reach the corners and few enough to be quick.
DEFAULT_CANDIDATES = "max(min(N^2*log(N), 100000), 5000, 10*N)"


def points(
    domains: Any,
    degrees: Any,
    *,
    methods: Any = BuiltInName("va-weight(basis=block)"),
    samplers: Any = BuiltInName("random"),
    spaces: Any = BuiltInName("total"),
    samples: Any = DEFAULT_CANDIDATES,
    seed: int = 0,
    plugin: PluginFiles = (),
) -> pd.DataFrame:
    """Choose few, good points at which to evaluate a costly function.

    The keywords mirror the flags of ``vabench points``, and each takes one value.

    Parameters
    ----------
    domains, degrees : str or plugin, int
        The domain, and the degree of the fit to be made.
    methods : str or Method, optional
        One that picks some of its samples: ``va-weight``, ``va-greedy``, ``va-compress`` or
        ``va-fekete``.
    samplers, samples : optional
        How the candidates are placed, and how many there are.
    spaces, seed, plugin : optional
        As for `run`.

    Returns
    -------
    pandas.DataFrame
        The coordinates, and ``weight``, which multiplies residuals and has mean square 1.

    Examples
    --------
    >>> vabench.points("l-shape", 4, methods="va-fekete").shape
    (15, 3)
    """
    registry = load_registry(plugin)
    chosen = {"domain": domains, "method": methods, "sampler": samplers, "space": spaces}
    domain, method, sampler, space = (select_one(registry, *each) for each in chosen.items())
    degree, rule = _only(parse_degrees(degrees), "degree"), _only(parse_size_rules(samples), "size")
    indices = index_set(space, domain.dimension, degree)
    N, dim = indices.indices.shape
    M = evaluate_size(rule, N, degree, dim)
    needed = method.memory(Shape(M, N, dim, degree, 16 if domain.is_complex else 8))
    if needed > default_budget():
        raise InputError(f"{M:,} candidates need about {show_bytes(needed)}. Lower --samples.")
    sampler.check(domain)
    rng = stream(whole_number(seed, "seed", least=0), "points")
    candidates = checked_sample(sampler, domain, M, rng)
    if len(candidates) < N:
        raise InputError(f"{too_few_samples(len(candidates), N, degree)}. Raise --samples.")
    variables = as_variables(domain, candidates)
    problem = Problem(variables, np.zeros(len(candidates)), indices, variable_box(domain), rng=rng)
    require_support(method, problem)
    fit = checked_fit(method.fit(problem), problem, method.name)
    if fit.rows is None:
        raise InputError(
            f"{method.name} uses every sample. Choose va-weight, va-greedy, va-compress or "
            "va-fekete."
        )
    rows, repeats = np.unique(fit.rows, return_inverse=True)
    squares = np.bincount(repeats, None if fit.weights is None else fit.weights**2)
    width = candidates.shape[1]
    names = list("xyz"[:width]) if width <= 3 else [f"x{axis + 1}" for axis in range(width)]
    frame = pd.DataFrame(candidates[rows], columns=names)
    frame["weight"] = np.sqrt(squares / squares.mean())
    outline = domain.boundary(2000, rng) if width <= 2 else np.empty((0, width))
    frame.attrs = {"degree": degree, "basis_size": N, "outline": outline.tolist()}
    return frame


def _only(values: list[Any], what: str) -> Any:
    if len(values) != 1:
        raise InputError(f"Give one {what}, not {len(values)}: the points are made for one space.")
    return values[0]
