"""The built-in metrics."""

import vabench
from vabench_plugins.metrics.accuracy import Accuracy, SampleError
from vabench_plugins.metrics.best import BestError, Norming
from vabench_plugins.metrics.conditioning import BasisSum, Conditioning, Drift, GramDeviation
from vabench_plugins.metrics.operator_norms import Lebesgue, ProjectionNorm


@vabench.hookimpl
def vabench_metrics() -> list[type[vabench.Metric]]:
    return [
        Accuracy,
        Conditioning,
        Drift,
        Lebesgue,
        ProjectionNorm,
        BestError,
        SampleError,
        BasisSum,
        GramDeviation,
        Norming,
    ]
