"""The experiments of ``vabench reproduce``, in the paper's order, and then our own."""

from vabench_plugins.studies import (
    basis_functions,
    beyond,
    bounds,
    multivariate,
    rates,
    univariate,
    weighting,
)

_MODULES = univariate, multivariate, bounds, rates, weighting, basis_functions, beyond
EXPERIMENTS = [experiment for module in _MODULES for experiment in module.EXPERIMENTS]
