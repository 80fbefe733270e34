"""Errors."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vabench import Metric, Observation, Quantity
from vabench.toolkit import ROUNDING_LEVEL, Array, Columns, exposed_rows

_MOST_SAMPLES = 10_000  # Of more, the outermost and the loneliest stand for all.


def error_quantity(name: str, label: str, description: str, **options: Any) -> Quantity:
    """An error in the units of the function, which is noise at rounding level."""
    options = {"headline": False, "floor": ROUNDING_LEVEL, "relative": True} | options
    return Quantity(name, label, description=description, **options)


def _rms(errors: Array, weights: Array | None = None) -> float:
    """√(Σ w²e² / Σ w²), scaled first so that the squares neither overflow nor vanish."""
    masses = None if weights is None else (weights / weights.max()) ** 2
    largest = errors.max() or 1.0
    return float(largest * np.sqrt(np.average((errors / largest) ** 2, weights=masses)))


@dataclass(frozen=True)
class Accuracy(Metric):
    """The error of the fit against the function, or on data against the held-out values."""

    name = "accuracy"
    default = True
    quantities = (
        error_quantity(
            "max_error",
            "Largest error",
            "The largest |p − f| at the samples, and at fresh points inside the domain and on its "
            "boundary. Of over 10,000 samples, the outermost and the loneliest are taken.",
        ),
        error_quantity(
            "rms_error",
            "RMS error",
            "The root mean square of p − f at fresh, uniform points, which estimates the L² error.",
        ),
    )

    def measure(self, observation: Observation) -> Columns:
        reference = observation.reference
        truth, weights = reference.evaluation_values, reference.evaluation_weights
        uniform = slice(reference.uniform_count)
        errors = np.abs(observation.predicted - truth)
        largest, scale = errors.max(), np.abs(truth).max()
        if not reference.on_data:
            # The exposed rows get a batch of their own, which cannot repeat the fit's rounding.
            points, values = reference.points, reference.values
            batches = [exposed_rows(points)]
            if len(points) <= _MOST_SAMPLES:
                batches.append(np.arange(len(points)))
            for rows in batches:
                at_samples = np.abs(observation.fit(points[rows]) - values[rows]).max()
                largest = max(largest, np.inf if np.isnan(at_samples) else at_samples)
            scale = max(scale, np.abs(values).max())
        return {
            "max_error": largest,
            "rms_error": _rms(errors[uniform], None if weights is None else weights[uniform]),
            "value_scale": scale,
        }


@dataclass(frozen=True)
class SampleError(Metric):
    """The error at the samples alone: the residual."""

    name = "sample-error"
    quantities = (
        error_quantity("sample_max_error", "Largest residual", "The largest error at a sample."),
        error_quantity("sample_rms_error", "RMS residual", "The RMS error at the samples."),
    )

    def measure(self, observation: Observation) -> Columns:
        reference = observation.reference
        errors = np.abs(observation.fit(reference.points) - reference.values)
        return {"sample_max_error": errors.max(), "sample_rms_error": _rms(errors)}
