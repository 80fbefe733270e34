"""Errors."""

from dataclasses import dataclass

import numpy as np

from vabench import Metric, Observation
from vabench.contracts.metric import Columns


@dataclass(frozen=True)
class Accuracy(Metric):
    """`max_error` and `rms_error` at the evaluation points, and `value_scale`, the largest |f|."""

    name = "accuracy"
    default = True

    def measure(self, observation: Observation) -> Columns:
        truth = observation.reference.evaluation_values
        weights = observation.reference.evaluation_weights
        errors = np.abs(observation.predicted - truth)
        largest = errors.max()
        masses = None if weights is None else (weights / weights.max()) ** 2
        return {
            "max_error": largest,
            # Scaled first, so that the squares neither overflow nor vanish.
            "rms_error": largest
            * np.sqrt(np.average((errors / (largest or 1)) ** 2, weights=masses)),
            "value_scale": np.abs(truth).max(),
        }


@dataclass(frozen=True)
class SampleError(Metric):
    """`sample_max_error`, the largest error at the samples themselves."""

    name = "sample-error"

    def measure(self, observation: Observation) -> Columns:
        reference = observation.reference
        errors = np.abs(observation.fit(reference.points) - reference.values)
        return {"sample_max_error": errors.max()}
