"""va-block on samples where double precision is not enough: 600 in a square, and one far away."""

import math

import numpy as np

import vabench

_DEGREE, _SAMPLES, _FAR_POINT = 12, 600, (999, 999)
_FLOOR, _CEILING, _BREAKDOWN = 1e-12, 1e6, 1e20  # As in the suite.


class MoreBits:
    params = (["va-block"], ["2D far sample"])
    param_names = ("method", "problem")
    version = "1"
    timeout = 300
    rounds = 1
    repeat = (3, 7, 1.0)
    warmup_time = 0

    def setup(self, method: str, problem: str) -> None:
        if method not in vabench.names("method"):
            raise NotImplementedError("this commit lacks the method")
        self.method = vabench.create("method", method)
        self.points = np.random.default_rng(0).random((_SAMPLES, 2))
        self.points[-1] = _FAR_POINT
        self.values = np.abs(np.sin(3 * self.points.sum(axis=1)))
        self.space = vabench.IndexSet(vabench.create("space", "total").indices(2, _DEGREE), _DEGREE)

    def _fit(self) -> "vabench.Fit | None":
        try:
            return self.method.fit(vabench.Problem(self.points, self.values, self.space))
        except vabench.Breakdown:
            return None

    def time_fit(self, method: str, problem: str) -> None:
        self._fit()

    time_fit.pretty_name = "Time to fit, with a far sample"

    def track_forward_error(self, method: str, problem: str) -> float:
        """The exact least-squares polynomial passes through so far a sample, to over 50 digits."""
        if (fit := self._fit()) is None:
            return _BREAKDOWN
        error = abs(fit(self.points[-1:])[0] - self.values[-1])
        return float(np.clip(np.nan_to_num(error, nan=_CEILING), _FLOOR, _CEILING))

    track_forward_error.pretty_name = "Distance from the exact polynomial, at a far sample"
    track_forward_error.unit = "error"

    def track_bits(self, method: str, problem: str) -> float:
        fit = self._fit()
        return float((fit.info or {}).get("bits", math.nan)) if fit else math.nan

    track_bits.pretty_name = "Bits that the basis needs, with a far sample"
    track_bits.unit = "bits"
