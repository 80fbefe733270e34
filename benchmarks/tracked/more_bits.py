"""va-block where double precision is not enough: on 1,000 samples in [0, 1], and one at 10."""

import math
import tempfile
from typing import Any

import vabench

from .methods import _suite

_PROBLEM = {
    "domains": "region('x <= 1 or x >= 10', [0], [10])",
    "samplers": "outliers(spread=1)",
    "functions": "expr('sin(x)')",
    "degrees": 30,
    "samples": 1001,
    "metrics": "forward-error",
}
Row = dict[str, Any]


class MoreBits:
    params = (["va-block"], ["1D far sample"])
    param_names = ("method", "problem")
    version = "1"
    timeout = 300

    def setup_cache(self) -> Row:
        if "outliers" not in vabench.names("sampler"):
            return {}
        with tempfile.TemporaryDirectory() as out:
            rows = vabench.run(methods="va-block", no_report=True, out=out, **_PROBLEM)
        return rows.to_dict("records")[0]

    def setup(self, row: Row, method: str, problem: str) -> None:
        if not row:
            raise NotImplementedError("this commit lacks the sampler")

    def track_forward_error(self, row: Row, method: str, problem: str) -> float:
        return _suite.tracked(row, "forward_error")

    track_forward_error.pretty_name = "Distance from the exact polynomial, with a far sample"
    track_forward_error.unit = "error"

    def track_bits(self, row: Row, method: str, problem: str) -> float:
        return float(row.get("bits", math.nan))

    track_bits.pretty_name = "Bits of the basis, with a far sample"
    track_bits.unit = "bits"

    def track_fit_seconds(self, row: Row, method: str, problem: str) -> float:
        return float(row["fit_cpu_seconds"])

    track_fit_seconds.pretty_name = "Processor time to fit, with a far sample"
    track_fit_seconds.unit = "seconds"
