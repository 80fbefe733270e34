"""What changed between two runs, beyond rounding and noise."""

from collections.abc import Iterator
from os import PathLike
from typing import Any

import pandas as pd

from vabench.base.arrays import EPS
from vabench.base.errors import InputError
from vabench.base.rounding import ROUNDING_LEVEL, SINGULAR_COND
from vabench.results.frames import load

_KEY = ["method", "domain", "sampler", "function", "space", "degree", "trial", "seed"]
_KEY += ["samples_requested"]
_SAME = 1.05
# An error that rounding may have caused moves by this factor between BLAS builds.
_SAME_WHEN_UNSTABLE = 10
_LEAST_SECONDS = 0.02  # Shorter differences are the scheduler's doing.
_STATUS_RANK = {"ok": 0, "skipped": 1, "breakdown": 1}  # The others are worse still.


def compare(
    before: str | PathLike[str], after: str | PathLike[str], time_factor: float = 2.0
) -> pd.DataFrame:
    """The changes between the latest runs of two folders, case by case.

    Each row has the case, the ``quantity``, its values ``before`` and ``after``, and a ``verdict``:
    ``regression``, ``improvement``, or ``changed`` where it is neither or the timings are not
    comparable. ``attrs`` counts the cases in both and in one only, and lists ``caveats``.
    """
    if not time_factor > 1:
        raise InputError(f"The time factor must be above 1, not {time_factor}.")
    old, new = (
        {tuple(row[k] for k in _KEY): row for row in load(folder).to_dict("records")}
        for folder in (before, after)
    )
    common = [key for key in old if key in new]
    if not common:
        raise InputError(
            f"{before} and {after} have no case in common. Run the same study in both."
        )
    changes, caveats = [], {}
    for key in common:
        a, b = old[key], new[key]
        unlike = [name for name in ("machine", "threads") if a[name] != b[name]]
        for name in unlike:
            what = "different machines" if name == "machine" else "different thread counts"
            caveats[f"The timings come from {what} ({a[name]}; {b[name]}) and are not judged."] = 1
        disturbed = True in (a["disturbed"], b["disturbed"])
        for quantity, worse in _changes(a, b, time_factor):
            undecided = worse is None or (quantity == "fit_seconds" and (unlike or disturbed))
            if quantity == "fit_seconds" and disturbed:
                caveats["Times that a busy machine disturbed are not judged."] = 1
            verdict = "changed" if undecided else "regression" if worse else "improvement"
            changes.append((*key, quantity, a[quantity], b[quantity], verdict))
    frame = pd.DataFrame(changes, columns=[*_KEY, "quantity", "before", "after", "verdict"])
    frame.attrs = {
        "common": len(common),
        "only_before": len(old) - len(common),
        "only_after": len(new) - len(common),
        "caveats": list(caveats),
    }
    return frame


def _changes(a: Any, b: Any, time_factor: float) -> Iterator[tuple[str, bool | None]]:
    """Each quantity that differs, and whether it is worse in ``b``."""
    if a["status"] != b["status"]:
        ranks = [_STATUS_RANK.get(row["status"], 2) for row in (a, b)]
        yield "status", None if ranks[0] == ranks[1] else ranks[1] > ranks[0]
    if not a["status"] == b["status"] == "ok":
        return
    scale, cond = a["value_scale"], min(a["cond"], b["cond"])
    unstable = min(a["max_error"], b["max_error"]) < 10 * cond * EPS * scale
    factor = _SAME_WHEN_UNSTABLE if unstable else _SAME
    for name in "max_error", "rms_error":
        low, high = sorted([a[name], b[name]])
        if high > factor * low + ROUNDING_LEVEL * scale:
            yield name, b[name] > a[name]
            break
    low, high = sorted([a["forward_error"], b["forward_error"]])  # NaN passes no comparison.
    if high > _SAME_WHEN_UNSTABLE * low + ROUNDING_LEVEL * scale:
        yield "forward_error", b["forward_error"] > a["forward_error"]
    low, high = sorted(min(row["cond"], SINGULAR_COND) for row in (a, b))
    if high > low * (_SAME + 100 * EPS * low):  # κ is itself computed with relative error κ·ε.
        yield "cond", b["cond"] > a["cond"]
    slow, fast = (b, a) if b["fit_seconds"] > a["fit_seconds"] else (a, b)
    if slow["fit_seconds"] > time_factor * fast["fit_seconds"] + _LEAST_SECONDS:
        yield "fit_seconds", slow is b
