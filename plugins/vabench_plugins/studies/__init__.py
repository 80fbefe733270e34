"""The built-in studies: the default one, the paper's experiments, and our own."""

import vabench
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
from vabench_plugins.studies.default import DEFAULT
from vabench_plugins.studies.hard import HARD
from vabench_plugins.studies.hyperbolic import ADCOCK_CARDENAS
from vabench_plugins.studies.matrices import MATRICES
from vabench_plugins.studies.orthogonalizers import ORTHOGONALIZERS


@vabench.hookimpl
def vabench_studies() -> list[vabench.Study]:
    sections_2_to_4 = univariate, smooth, multivariate, bounds, sampling, rates
    in_order = *sections_2_to_4, weighting, lawson, basis_functions, beyond
    experiments = [experiment for module in in_order for experiment in module.EXPERIMENTS]
    return [DEFAULT, ORTHOGONALIZERS, MATRICES, HARD, ADCOCK_CARDENAS, *experiments]
