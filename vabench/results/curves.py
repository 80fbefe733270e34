"""Rows as curves: for each problem and method, the trials of each degree reduced to one point."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vabench.base.rounding import ROUNDING_LEVEL
from vabench.cases.columns import PROBLEM
from vabench.contracts.quantity import Quantity

BAND = (0.1, 0.9)  # The quantiles of the trials that a band spans.
_MEASURES = ["cond", "basis_drift", "fit_seconds", "evaluations", "best_error", "max_error"]
#: Set in the facts of a run whose ``max_error`` covers the samples, as earlier releases' did not.
COVERS_SAMPLES = "error_covers_samples"
_FORMULA = re.compile(r"""\b(?:expr|region)\(\w+=(['"]?)(.*?)\1(?:, \w+=[^()]*)?\)$""")
_LONGEST_NAME = 36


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
    title: str
    rows: pd.DataFrame
    curves: pd.DataFrame

    @property
    def on_data(self) -> bool:
        return not self.size_rule

    @property
    def dim(self) -> int:
        return int(self.rows.dim.iloc[0])

    @property
    def full_name(self) -> str:
        return f"{self.function} on {self.domain}"

    @property
    def details(self) -> str:
        if self.on_data:
            return f"{self.sampler} cross-validation, space {self.space}"
        trials = len(self.rows[["trial", "seed"]].drop_duplicates())
        median = f", median of {trials} trials" if trials > 1 else ""
        return f"{self.sampler}, M = {self.size_rule}, space {self.space}{median}"

    @property
    def error_column(self) -> str:
        return "rms_error" if self.on_data else "max_error"

    @cached_property
    def broken_rules(self) -> dict[str, str]:
        return broken_rules(self.rows, "method")

    def numbers(self, column: str) -> pd.Series:
        """A column of the rows, with NaN for whatever is no number."""
        return pd.to_numeric(self.rows[column], errors="coerce").astype(float)

    def floor(self, quantity: Quantity) -> float:
        """The size below which a quantity is rounding noise on this problem."""
        return quantity.floor * (self.rounding / ROUNDING_LEVEL if quantity.relative else 1)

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
    covers_samples = frame.attrs.get(COVERS_SAMPLES)
    frame = frame[frame.domain.notna()]
    frame.attrs = {}  # pandas deep-copies these at every step.
    if frame.empty:
        return []
    frame = frame.astype({"degree": int, "basis_size": int})
    if "sample_max_error" in frame and not covers_samples:
        larger = np.fmax(frame.max_error, frame.sample_max_error.astype(float))
        frame = frame.assign(max_error=larger.where(frame.size_rule != "", frame.max_error))
    curves = dict(list(_curves(frame).groupby(PROBLEM, sort=False)))
    groups = dict(list(frame.groupby(PROBLEM, sort=False)))
    titles = _distinct_titles([rows.iloc[0] for rows in groups.values()])
    return [
        ProblemResults(
            **dict(zip(PROBLEM, key, strict=True)), title=title, rows=rows, curves=curves[key]
        )
        for (key, rows), title in zip(groups.items(), titles, strict=True)
    ]


def broken_rules(rows: pd.DataFrame, column: str) -> dict[str, str]:
    """The methods or orthogonalizers that failed their check, each with the rule that it broke."""
    failed = rows[rows.check == "failed"]
    return dict(zip(failed[column], failed.check_rule.astype(str), strict=True))


def short_title(row: Any) -> str:
    """The title that the row's sweep gave its problem, or else its function and its domain."""
    if isinstance(row.title, str):
        return row.title
    names = [_FORMULA.sub(r"\2", name) for name in (row.function, row.domain)]
    names[1] = re.sub(r"^data\((.+?): .*", r"\1", names[1])
    most = _LONGEST_NAME
    return " on ".join(name if len(name) <= most else name[: most - 1] + "…" for name in names)


def _distinct_titles(firsts: list[Any]) -> list[str]:
    """Each problem's short title, with what tells it from others that have the same."""
    titles = [short_title(row) for row in firsts]
    for column in "sampler", "space", "size_rule", "study", "domain", "function":
        kinds = Counter(
            title for title, _ in {*zip(titles, (r[column] for r in firsts), strict=True)}
        )
        prefix = "M = " if column == "size_rule" else ""
        titles = [
            f"{title}, {prefix}{row[column]}" if kinds[title] > 1 else title
            for title, row in zip(titles, firsts, strict=True)
        ]
    return titles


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
