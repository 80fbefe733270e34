"""The built-in samplers."""

import vabench
from vabench_plugins.samplers.grids import Chebyshev, Equispaced, LogEquispaced
from vabench_plugins.samplers.scattered import Boundary, Random, Sobol


@vabench.hookimpl
def vabench_samplers() -> list[type[vabench.Sampler]]:
    return [Equispaced, Random, LogEquispaced, Chebyshev, Sobol, Boundary]
