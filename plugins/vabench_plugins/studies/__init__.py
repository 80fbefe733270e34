"""The built-in studies: the default one, the paper's experiments, and two of our own."""

import vabench
from vabench_plugins.studies import (
    basis_functions,
    beyond,
    bounds,
    multivariate,
    rates,
    univariate,
    weighting,
)
from vabench_plugins.studies.default import DEFAULT


@vabench.hookimpl
def vabench_studies() -> list[vabench.Study]:
    modules = univariate, multivariate, bounds, rates, weighting, basis_functions, beyond
    return [DEFAULT, *(experiment for module in modules for experiment in module.EXPERIMENTS)]
