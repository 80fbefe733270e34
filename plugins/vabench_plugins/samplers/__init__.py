"""The built-in samplers."""

import vabench
from vabench_plugins.samplers.grids import ChebyshevGrid, Equispaced, LogEquispaced
from vabench_plugins.samplers.scattered import Boundary, Random, Sobol
from vabench_plugins.samplers.uneven import Heavy, Lognormal, Normal, Outliers


@vabench.hookimpl
def vabench_samplers() -> list[type[vabench.Sampler]]:
    return [
        Equispaced,
        Random,
        LogEquispaced,
        ChebyshevGrid,
        Sobol,
        Boundary,
        Normal,
        Lognormal,
        Outliers,
        Heavy,
    ]
