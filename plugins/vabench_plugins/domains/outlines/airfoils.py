"""Airfoils listed as two surfaces that both start at one edge, as in Lednicer's format."""

import numpy as np

from vabench.toolkit import Array

# The two surfaces start and end within this share of the chord of each other. A trailing edge may
# be blunt, and one surface may leave out the nose.
_SAME_EDGE = 0.05
_THICKEST_EDGE = 0.1


def around_airfoil(points: Array) -> tuple[Array, list[str]] | None:
    """The rows in order around the section and any note, if they are two such surfaces."""
    if (rows := _two_surfaces(points, None)) is not None:
        return rows, []
    counts, rest = points[0], points[1:]
    if (counts % 1).any() or counts.min() < 2 or len(rest) < 4:
        return None
    is_total = counts.sum() == len(rest)
    if not is_total and counts[1] <= rest[:, 1].max() + np.ptp(rest[:, 0]):
        return None
    if (rows := _two_surfaces(rest, counts[0] if is_total else None)) is None:
        return None
    note = (
        f"its first row is read as counting the points of two surfaces, {counts[0]:g} and "
        f"{counts[1]:g}, though {len(rest)} follow. Check that none is lost."
    )
    return rows + 1, ([note] if not is_total else [])


def _two_surfaces(points: Array, count: float | None) -> Array | None:
    """``count`` is the size of the first, where the file gives it."""
    x, chord = points[:, 0], np.ptp(points[:, 0])
    jumps = np.diff(x) * np.sign(x[-1] - x[0])
    # Around the nose of a cambered section, x can run back a little.
    back = np.flatnonzero(jumps < -_SAME_EDGE * chord) + 1
    if len(back) != 1 or not 2 <= back[0] <= len(x) - 2 or len(x) < 5:
        return None
    upper, lower = np.split(np.arange(len(x)), back)
    gaps = np.abs(points[upper[[0, -1]]] - points[lower[[0, -1]]])
    is_near = (gaps <= np.array([_SAME_EDGE, _THICKEST_EDGE]) * chord).all(axis=1)
    shares_an_end = (gaps == 0).all(axis=1).any()
    if not (is_near[1] and (count == len(upper) or (is_near[0] and shares_an_end))):
        return None
    return np.asarray(np.r_[upper[::-1], lower])
