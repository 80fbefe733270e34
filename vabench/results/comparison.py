"""What changed between two runs, beyond rounding and noise."""

import math
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from typing import Any

import pandas as pd

from vabench.base.arrays import EPS
from vabench.base.errors import InputError
from vabench.base.rounding import ROUNDING_LEVEL, SINGULAR_COND
from vabench.cases.columns import COVERS_SAMPLES, ERRORS, KIND
from vabench.contracts.quantity import Quantity
from vabench.kinds.known import KINDS, kind_of_row
from vabench.ranking.declarations import declared_in
from vabench.ranking.pairs import is_better
from vabench.results.frames import load, own_cells

_KEY = ["method", "domain", "sampler", "function", "space", "degree", "trial", "seed"]
_KEY += ["samples_requested"]
#: The further columns that name a case of some kind. They stand last in the table of changes.
_FURTHER = list(
    dict.fromkeys(
        name
        for kind in KINDS.values()
        for name in (kind.problem_columns[0], kind.step, *kind.problem_columns[1:])
        if name not in _KEY
    )
)
_SAME = 1.05
# An error that rounding may have caused moves by this factor between BLAS builds.
_SAME_WHEN_UNSTABLE = 10
_LEAST_SECONDS = 0.02  # Shorter differences are the scheduler's doing.
_STATUS_RANK = {"ok": 0, "skipped": 1, "breakdown": 1}  # The others are worse still.


def compare(
    before: str | PathLike[str], after: str | PathLike[str], time_factor: float = 2.0
) -> pd.DataFrame:
    """List what changed between the latest runs of two folders, case by case.

    Parameters
    ----------
    before, after : str or path
        The ``out`` folders of two runs of the same study.
    time_factor : float, optional
        The least slowdown or gain in speed that is not noise.

    Returns
    -------
    pandas.DataFrame
        A row for each change: the case, the ``quantity``, its values ``before`` and ``after``, and
        a ``verdict``. That is ``regression``, ``improvement``, or ``changed`` where it is neither
        or the timings are not comparable. ``attrs`` counts the cases in both and in one only, and
        lists ``caveats``.

    Examples
    --------
    >>> for folder in "before", "after":
    ...     rows = vabench.run(functions="runge", methods="va", out=folder, no_report=True)
    >>> "max_error" in set(vabench.compare("before", "after").quantity)
    False
    """
    if not time_factor > 1:
        raise InputError(f"The time factor must be above 1, not {time_factor}.")
    frames = [own_cells(load(folder)) for folder in (before, after)]
    old, new = ({_key(row): row for row in frame.to_dict("records")} for frame in frames)
    common = [key for key in old if key in new]
    if not common:
        raise InputError(
            f"{before} and {after} have no case in common. Run the same study in both."
        )
    declared = {each.name: each for frame in frames for each in declared_in(frame).quantities}
    changes, caveats = [], {}
    redefined = frames[0].attrs.get(COVERS_SAMPLES) != frames[1].attrs.get(COVERS_SAMPLES)
    if redefined:
        caveats["Only the newer run's max_error covers the samples, so rms_error is judged."] = 1
    for key in common:
        a, b = old[key], new[key] | ({"max_error": old[key]["max_error"]} if redefined else {})
        unlike = [name for name in ("machine", "threads") if a[name] != b[name]]
        for name in unlike:
            what = "different machines" if name == "machine" else "different thread counts"
            caveats[f"The timings come from {what} ({a[name]}; {b[name]}) and are not judged."] = 1
        disturbed = True in (a["disturbed"], b["disturbed"])
        for quantity, worse in changes_between(a, b, list(declared.values()), time_factor):
            undecided = worse is None or (quantity == "fit_seconds" and (unlike or disturbed))
            if quantity == "fit_seconds" and disturbed:
                caveats["Times that a busy machine disturbed are not judged."] = 1
            verdict = "changed" if undecided else "regression" if worse else "improvement"
            change = quantity, a[quantity], b[quantity], verdict
            changes.append((*key[: len(_KEY)], *change, *key[len(_KEY) :]))
    names = [*_KEY, "quantity", "before", "after", "verdict", *_FURTHER, KIND]
    frame = pd.DataFrame(changes, columns=names)
    frame.attrs = {
        "common": len(common),
        "only_before": len(old) - len(common),
        "only_after": len(new) - len(common),
        "caveats": list(caveats),
    }
    return frame


def changes_between(
    a: Mapping[str, Any],
    b: Mapping[str, Any],
    quantities: Sequence[Quantity] = (),
    time_factor: float = 2.0,
) -> Iterator[tuple[str, bool | None]]:
    """Each quantity that differs between two rows of one case, and whether it is worse in ``b``.

    None is neither better nor worse. What a row lacks is not compared. ``quantities`` are those
    that metrics declare.
    """
    if a["status"] != b["status"]:
        ranks = [_STATUS_RANK.get(row["status"], 2) for row in (a, b)]
        yield "status", None if ranks[0] == ranks[1] else ranks[1] > ranks[0]
    if not a["status"] == b["status"] == "ok":
        return

    def pair(name: str) -> tuple[float, float]:
        first, second = (row.get(name) for row in (a, b))
        if isinstance(first, int | float) and isinstance(second, int | float):
            return first, second
        return math.nan, math.nan  # NaN passes no comparison.

    scale = pair("value_scale")[0]
    unstable = min(pair("max_error")) < 10 * min(pair("cond")) * EPS * scale
    for name in ERRORS:
        low, high = sorted(pair(name))
        if high > (_SAME_WHEN_UNSTABLE if unstable else _SAME) * low + ROUNDING_LEVEL * scale:
            yield name, b[name] > a[name]
            break
    for quantity in kind_of_row(a).compared_by(a, quantities):
        if quantity.name not in (*ERRORS, "cond"):
            first, second = pair(quantity.name)
            rule = max(quantity.tie, _SAME), quantity.floor * (scale if quantity.relative else 1)
            if is_better(first, second, *rule) or is_better(second, first, *rule):
                rose = second > first
                yield quantity.name, quantity.better and rose == (quantity.better == "lower")
    low, high = sorted(min(cond, SINGULAR_COND) for cond in pair("cond"))
    if high > low * (_SAME + 100 * EPS * low):  # κ is itself computed with relative error κ·ε.
        yield "cond", b["cond"] > a["cond"]
    fast, slow = sorted(pair("fit_seconds"))
    if slow > time_factor * fast + _LEAST_SECONDS:
        yield "fit_seconds", b["fit_seconds"] > a["fit_seconds"]


def _key(row: Mapping[str, Any]) -> tuple[Any, ...]:
    kind = kind_of_row(row)
    own = {*_KEY, *kind.problem_columns, kind.step}
    case = [row[name] if name in own and pd.notna(row[name]) else None for name in _KEY + _FURTHER]
    return *case, kind.name
