"""Read which pixels are inside, from a PNG image or a ``.npy`` array."""

import warnings
from pathlib import Path
from tokenize import TokenError

import numpy as np

from vabench import InputError
from vabench.toolkit import Array

MAX_PIXELS = 2**26  # 8,192 × 8,192.
_PNG, _NPY = b"\x89PNG\r\n\x1a\n", b"\x93NUMPY"
_SOFT_EDGES = 0.25  # In a smoothed outline, at most this share of either side is in between.


def read_pixels(path: Path, threshold: float | None, invert: bool) -> Array:
    """A table of booleans, with the top row first. NaN is always outside."""
    try:
        with path.open("rb") as file:
            start = file.read(len(_PNG))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if not start.startswith((_PNG, _NPY)):
        raise InputError(f"{path} is not a PNG image or a .npy array. Save it as one of those.")
    levels = _image(path) if start == _PNG else _array(path)
    known = np.isfinite(levels)
    if threshold is None and known.any():
        threshold = _natural_threshold(levels, known, path, start == _PNG)
    inside = known & ((levels > (threshold or 0)) != invert)
    if not inside.any():
        raise InputError(
            f"No pixel of {path} is inside. Those above the threshold count (white or True), or "
            "with invert=True the others."
        )
    return np.asarray(inside)


def _natural_threshold(levels: Array, known: Array, path: Path, image: bool) -> float:
    """The threshold, where the pixels leave no doubt about it."""
    values = levels[known]
    low, high = float(values.min()), float(values.max())
    if low == high:
        return 0 if known.all() else -np.inf
    lows, highs = np.count_nonzero(values == low), np.count_nonzero(values == high)
    between = len(values) - lows - highs
    smooth = image or levels.dtype.kind == "f"  # Other whole numbers may be labels.
    if between <= smooth * _SOFT_EDGES * min(lows, highs):
        return low / 2 + high / 2
    if not known.all():  # A measured map, with NaN where there is nothing to measure.
        return -np.inf
    raise InputError(
        f"{path} has more than two levels, from {low:g} to {high:g}. Say which are inside: with "
        f"threshold={low / 2 + high / 2:g}, those above that."
    )


def _require_size(path: Path, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or 0 in shape:
        raise InputError(f"{path} has shape {shape}. A mask needs rows and columns, and no more.")
    if shape[0] * shape[1] > MAX_PIXELS:
        raise InputError(
            f"{path} has {shape[0]:,} × {shape[1]:,} pixels, past the limit of {MAX_PIXELS:,}. "
            "Scale it down."
        )


def _array(path: Path) -> Array:
    try:
        mapped = np.load(path, mmap_mode="r", allow_pickle=False)  # Nothing is read yet.
    except (ValueError, OSError, EOFError, OverflowError, SyntaxError, TokenError) as error:
        raise InputError(f"{path} is damaged, or is not an array of numbers: {error}") from None
    _require_size(path, mapped.shape)
    if mapped.dtype.kind not in "biuf":
        raise InputError(f"{path} holds {mapped.dtype}. Save booleans or real numbers.")
    return np.array(mapped)


def _image(path: Path) -> Array:
    """The brightness, on black where it is transparent; for a shape in one colour, its opacity."""
    from PIL import PngImagePlugin

    try:
        with PngImagePlugin.PngImageFile(path) as image, warnings.catch_warnings(action="ignore"):
            _require_size(path, image.size[::-1])
            if image.mode.startswith("I"):  # 16 bits, which a conversion would clip.
                return np.asarray(image)
            grey, alpha = map(np.asarray, image.convert("RGBA").convert("LA").split())
    except InputError:
        raise
    except (OSError, SyntaxError, ValueError, EOFError) as error:
        raise InputError(f"{path} is damaged: {error}. Save it again.") from None
    if alpha.min() == alpha.max():
        return grey
    if np.ptp(grey[alpha == alpha.max()]) == 0:
        return alpha
    return np.asarray(grey.astype(np.uint16) * alpha // 255)
