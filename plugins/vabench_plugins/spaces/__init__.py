"""The built-in polynomial spaces."""

import vabench
from vabench_plugins.spaces.lower_sets import HyperbolicCross, MaximumDegree, TotalDegree


@vabench.hookimpl
def vabench_spaces() -> list[type[vabench.Space]]:
    return [TotalDegree, MaximumDegree, HyperbolicCross]
