"""Errors."""

from dataclasses import dataclass

import numpy as np

from vabench import Metric, Observation
from vabench.toolkit import Array, Columns


def _rms(errors: Array, weights: Array | None = None) -> float:
    """√(Σ w²e² / Σ w²), scaled first so that the squares neither overflow nor vanish."""
    masses = None if weights is None else (weights / weights.max()) ** 2
    largest = errors.max() or 1.0
    return float(largest * np.sqrt(np.average((errors / largest) ** 2, weights=masses)))


@dataclass(frozen=True)
class Accuracy(Metric):
    """`max_error` and `value_scale`, the largest |f|, at the evaluation points; and `rms_error`.

    That is taken from the uniform points alone, so it estimates the L² error.
    """

    name = "accuracy"
    default = True

    def measure(self, observation: Observation) -> Columns:
        truth = observation.reference.evaluation_values
        weights = observation.reference.evaluation_weights
        uniform = slice(observation.reference.uniform_count)
        errors = np.abs(observation.predicted - truth)
        return {
            "max_error": errors.max(),
            "rms_error": _rms(errors[uniform], None if weights is None else weights[uniform]),
            "value_scale": np.abs(truth).max(),
        }


@dataclass(frozen=True)
class SampleError(Metric):
    """`sample_max_error` and `sample_rms_error`, at the samples themselves."""

    name = "sample-error"

    def measure(self, observation: Observation) -> Columns:
        reference = observation.reference
        errors = np.abs(observation.fit(reference.points) - reference.values)
        return {"sample_max_error": errors.max(), "sample_rms_error": _rms(errors)}
