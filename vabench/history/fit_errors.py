"""A plugin file for the suite: the two parts of a fit's error, measured alike at every commit.

Whether ``max_error`` covers the samples depends on the release of vabench. Like the suite, this
file uses only names that every release has.
"""

from dataclasses import dataclass

import numpy as np

import vabench


@dataclass(frozen=True)
class FitErrors(vabench.Metric):
    """The largest error at the evaluation points, and that at the samples."""

    name = "history-fit-errors"

    def measure(self, observation: vabench.Observation) -> dict[str, float]:
        reference = observation.reference
        errors = {
            "error_off_samples": observation.predicted - reference.evaluation_values,
            "error_at_samples": observation.fit(reference.points) - reference.values,
        }
        return {name: np.nan_to_num(np.abs(e).max(), nan=np.inf) for name, e in errors.items()}


@vabench.hookimpl
def vabench_metrics() -> list[type[vabench.Metric]]:
    return [FitErrors]
