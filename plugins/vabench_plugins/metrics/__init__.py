"""The built-in metrics."""

import vabench
from vabench_plugins.metrics.accuracy import Accuracy, SampleError
from vabench_plugins.metrics.best import BestError, Norming
from vabench_plugins.metrics.closure import Closure
from vabench_plugins.metrics.conditioning import BasisSum, Conditioning, GramDeviation
from vabench_plugins.metrics.drift import Drift
from vabench_plugins.metrics.factorization import Factorization
from vabench_plugins.metrics.factors import FactorErrors
from vabench_plugins.metrics.forward import ForwardError
from vabench_plugins.metrics.operator_norms import Lebesgue, ProjectionNorm


@vabench.hookimpl
def vabench_metrics() -> list[type[vabench.Metric]]:
    return [
        Accuracy,
        Conditioning,
        Drift,
        Factorization,
        ForwardError,
        Closure,
        Lebesgue,
        ProjectionNorm,
        BestError,
        SampleError,
        BasisSum,
        GramDeviation,
        Norming,
        FactorErrors,
    ]
