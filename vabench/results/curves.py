"""Rows as curves: for each problem and method, the trials of each degree reduced to one point."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from vabench.base.rounding import ROUNDING_LEVEL
from vabench.results.columns import PROBLEM

BAND = (0.1, 0.9)  # The quantiles of the trials that a band spans.
_MEASURES = ["cond", "basis_drift", "fit_seconds", "evaluations", "best_error", "max_error"]
_MEASURES += ["forward_error"]


@dataclass(frozen=True, eq=False)
class ProblemResults:
    """The rows of one problem, and their curves.

    ``curves`` has a row for each method and degree: ``error`` and the measures, each with
    ``_low`` and ``_high``. On data ``error`` is the cross-validated RMS error, give or take its
    standard error; otherwise it is the median of ``max_error``, within the band of the trials.
    """

    study: str
    domain: str
    sampler: str
    function: str
    space: str
    size_rule: str
    rows: pd.DataFrame
    curves: pd.DataFrame

    @property
    def on_data(self) -> bool:
        return not self.size_rule

    @property
    def dim(self) -> int:
        return int(self.rows.dim.iloc[0])

    @property
    def title(self) -> str:
        return f"{self.function} on {self.domain}"

    @property
    def details(self) -> str:
        if self.on_data:
            return f"{self.sampler} cross-validation, space {self.space}"
        trials = len(self.rows[["trial", "seed"]].drop_duplicates())
        median = f", median of {trials} trials" if trials > 1 else ""
        return f"{self.sampler}, M = {self.size_rule}, space {self.space}{median}"

    @property
    def error_name(self) -> str:
        return "RMS error" if self.on_data else "max error"

    @cached_property
    def rounding(self) -> float:
        """Errors below this are rounding noise, and count as equal."""
        scale = self.rows.value_scale.max()
        return float(ROUNDING_LEVEL * scale) if scale > 0 else float(np.finfo(float).tiny)

    @property
    def methods(self) -> list[str]:
        return list(self.rows.method.unique())


def problems_of(frame: pd.DataFrame) -> list[ProblemResults]:
    """The run's problems, in the order in which they were planned."""
    frame = frame.copy(deep=False)
    frame.attrs = {}  # pandas deep-copies these at every step.
    if frame.empty:
        return []
    if "sample_max_error" in frame:  # A fit that fails at a sample is not near the function.
        larger = np.fmax(frame.max_error, frame.sample_max_error.astype(float))
        frame = frame.assign(max_error=larger.where(frame.size_rule != "", frame.max_error))
    curves = dict(list(_curves(frame).groupby(PROBLEM, sort=False)))
    return [
        ProblemResults(**dict(zip(PROBLEM, key, strict=True)), rows=rows, curves=curves[key])
        for key, rows in frame.groupby(PROBLEM, sort=False)
    ]


def _curves(frame: pd.DataFrame) -> pd.DataFrame:
    keys = [*PROBLEM, "method", "degree", "basis_size"]
    ok = frame.status == "ok"
    # A trial that gave no answer ranks last. Leaving it out would flatter a fragile method.
    table = frame[keys].assign(
        error=frame.max_error.where(ok, np.inf),
        rms=frame.rms_error.where(ok, np.inf),
        **{name: frame[name].where(ok).astype(float) for name in _MEASURES},
    )
    groups = table.groupby(keys, sort=False)
    measures = groups[["error", *_MEASURES]]
    low = measures.quantile(BAND[0], interpolation="lower").add_suffix("_low")
    high = measures.quantile(BAND[1], interpolation="higher").add_suffix("_high")
    curves = pd.concat([measures.median(), low, high], axis=1)

    on_data = curves.index.get_level_values("size_rule") == ""
    if not on_data.any():
        return curves.reset_index().sort_values("degree", kind="stable")
    with np.errstate(all="ignore"):
        peak = groups.rms.max()
        shares = (table.rms / groups.rms.transform("max")).fillna(1) ** 2
        folds = shares.groupby([table[key] for key in keys], sort=False)
        mean, spread = folds.mean(), folds.sem().fillna(0)
        for name, share in (
            ("error", mean),
            ("error_low", mean - spread),
            ("error_high", mean + spread),
        ):
            curves[name] = curves[name].where(~on_data, peak * np.sqrt(share.clip(lower=0)))
        curves["max_error"] = curves.max_error.where(~on_data, groups.max_error.max())
    return curves.reset_index().sort_values("degree", kind="stable")
