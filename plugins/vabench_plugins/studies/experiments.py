"""The experiments of ``vabench reproduce``, in the paper's order, and then our own."""

from vabench_plugins.studies import (
    basis_functions,
    beyond,
    bounds,
    lawson,
    multivariate,
    rates,
    sampling,
    smooth,
    univariate,
    weighting,
)

_MODULES = (
    univariate,
    smooth,
    multivariate,
    bounds,
    sampling,
    rates,
    weighting,
    lawson,
    basis_functions,
    beyond,
)
EXPERIMENTS = [experiment for module in _MODULES for experiment in module.EXPERIMENTS]
