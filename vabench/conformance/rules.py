"""What a rule is, and the checks that several kinds share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from vabench.base.arrays import Array

# The test problems have κ below 1e6, so even a monomial basis is far more accurate than this.
TOLERANCE = 1e-7
#: They hear each `announce`. That is how a run times the calls of a plugin one by one.
LISTENERS: list[Callable[[str], None]] = []


class Violation(Exception):
    """A plugin breaks a rule. The message is for its author."""


@dataclass(frozen=True)
class Rule:
    """A test that raises ``Violation``, or ``Unsupported`` if it does not apply.

    It is skipped after a failure of one that it ``needs``, since it would fail for that reason.
    """

    name: str
    summary: str
    test: Callable[[Any], None]
    needs: tuple[str, ...] = ()


def announce(progress: str = "") -> None:
    """Say that the plugin is about to be called, and at a new rule, how far the check is."""
    for listener in LISTENERS:
        listener(progress)


def require(holds: object, explanation: str) -> None:
    if not holds:
        raise Violation(explanation)


def distance(got: Any, wanted: Array) -> float:
    """The largest difference, relative to the largest wanted value; infinite if shapes differ."""
    if np.shape(got) != wanted.shape:
        return np.inf
    return float(
        np.nan_to_num(np.abs(got - wanted).max(), nan=np.inf) / (np.abs(wanted).max() or 1)
    )


def require_any_batch(evaluate: Callable[[Array], Any], points: Array, what: str) -> None:
    """Each point gets the same result alone, in a part of the batch, and in reverse order."""
    whole = np.asarray(evaluate(points.copy())) * 1.0
    for rows in slice(1), slice(3, 10), slice(None, None, -1):
        part = np.asarray(evaluate(points[rows].copy())) * 1.0
        require(
            part.shape == whole[rows].shape
            and np.abs(part - whole[rows]).max() <= TOLERANCE * np.abs(whole).max(),
            f"{what} gives a point another result when its batch changes. Treat each row on its "
            "own: take no minimum, mean or norm over the points that are passed in.",
        )


def require_untouched(call: Callable[[Array], Any], points: Array, what: str) -> None:
    given = points.copy()
    call(given)
    require(
        np.array_equal(given, points),
        f"{what} changes the points that it is given. Write x = x - a, not x -= a.",
    )
