"""Domains from an image: which pixels of a PNG file or a ``.npy`` array are inside."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from tokenize import TokenError

import numpy as np

from vabench import Domain, InputError
from vabench.toolkit import Array, Box, VabenchWarning
from vabench_plugins.domains.polytopes import Corner, corner_pair, in_box

_DIRECTIONS = 64
MAX_PIXELS = 2**26  # 8,192 × 8,192.
_PNG, _NPY = b"\x89PNG\r\n\x1a\n", b"\x93NUMPY"
_SOFT_EDGES = 0.25  # In a smoothed outline, at most this share of either side is in between.
_EDGE_WINDOW = 11  # Or those in between are within five pixels of the outline.
_STRAY = 0.01  # Up to this share of NaN are bad pixels, and more are the ground.
_LUMA = np.array([299, 587, 114], dtype=np.float32)  # Red, green and blue in ITU-R BT.601.


@dataclass(frozen=True)
class Mask(Domain):
    """The white pixels of a PNG image, or the true entries of a 2D .npy array.

    The first row is at the top. The image is centred, with its longer side on [-1, 1], unless
    `lower` and `upper` give its corners. Levels above `threshold` are inside, or with `invert` the
    others.

    A smoothed edge does no harm. On a transparent ground the opaque pixels are inside, and beside
    NaN the finite ones. Any other picture needs `threshold`: its levels run from 0 to 255, or to
    65,535 in 16-bit grey, and of 16-bit colour only the upper eight bits are read.
    """

    name = "mask"
    path: str
    lower: Corner | None = None
    upper: Corner | None = None
    threshold: float | None = None
    invert: bool = False

    def __post_init__(self) -> None:
        if (self.lower is None) != (self.upper is None):
            raise ValueError("give both lower and upper, or neither.")
        self.box()

    @cached_property
    def _pixels(self) -> Array:
        """Indexed by x and then y, each rising."""
        return np.ascontiguousarray(
            _read_pixels(Path(self.path), self.threshold, self.invert)[::-1].T
        )

    @cached_property
    def _edges(self) -> list[Array]:
        """Where the pixels meet, on each axis."""
        shape = self._pixels.shape
        half = np.array(shape) / max(shape)
        frame = -half, half
        if self.lower is not None and self.upper is not None:
            frame = corner_pair(self.lower, self.upper, 2, 2)
        return [np.linspace(a, b, size + 1) for a, b, size in zip(*frame, shape, strict=True)]

    @cached_property
    def _box(self) -> Box:
        x, y = (np.flatnonzero(self._pixels.any(axis=axis))[[0, -1]] + [0, 1] for axis in (1, 0))
        lower, upper = self._vertices(x, y)
        return lower, upper

    def _vertices(self, x: Array, y: Array) -> Array:
        return np.column_stack([self._edges[0][x], self._edges[1][y]])

    def box(self) -> Box:
        return self._box[0].copy(), self._box[1].copy()

    def contains(self, points: Array) -> Array:
        # A point on an edge belongs to the pixels on both sides.
        cells = [
            [np.searchsorted(edges[1:-1], x, side) for side in ("left", "right")]
            for edges, x in zip(self._edges, points.T, strict=True)
        ]
        hits = [self._pixels[i, j] for i, j in product(*cells)]
        return np.asarray(in_box(points, self._box) & np.any(hits, axis=0))

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        chosen = rng.choice(np.flatnonzero(self._pixels), count)
        x, y = np.divmod(chosen, self._pixels.shape[1])
        return rng.uniform(self._vertices(x, y), self._vertices(x + 1, y + 1))

    def corners(self) -> Array:
        """The farthest vertices in some directions: the steps of the outline are too many."""
        x = np.flatnonzero(self._pixels.any(axis=1))
        columns = self._pixels[x]
        ends = columns.argmax(axis=1), columns.shape[1] - columns[:, ::-1].argmax(axis=1)
        vertices = np.vstack([self._vertices(x + side, y) for side in (0, 1) for y in ends])
        angles = 2 * np.pi * (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS
        reach = vertices / (self._box[1] - self._box[0]) @ [np.cos(angles), np.sin(angles)]
        return np.asarray(np.unique(vertices[reach.argmax(axis=0)], axis=0))


def _read_pixels(path: Path, threshold: float | None, invert: bool) -> Array:
    """A table of booleans, with the top row first. NaN is always outside."""
    try:
        with path.open("rb") as file:
            start = file.read(len(_PNG))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if not start.startswith((_PNG, _NPY)):
        raise InputError(f"{path} is not a PNG image or a .npy array. Save it as one of those.")
    levels = _image(path) if start == _PNG else _array(path)
    known, is_plain = np.isfinite(levels), threshold is None and not invert
    if threshold is None:
        threshold = _natural_threshold(levels, known, path, start == _PNG) if known.any() else 0
    elif start == _PNG and 0 < threshold < 1 and len(np.unique(levels[known])) > 2:
        _warn(
            f"The levels of {path} go up to {levels[known].max():g}, not 1, so "
            f"threshold={threshold:g} takes all that is not black. If that is meant, give 0."
        )
    inside = np.asarray(known & ((levels > threshold) != invert))
    if not inside.any():
        raise InputError(
            f"No pixel of {path} is inside. Those above the threshold count (white or True), or "
            "with invert=True the others; NaN and transparent ones never do."
        )
    is_framed = inside[[0, -1]].all() and inside[:, [0, -1]].all()
    if is_plain and is_framed and start == _PNG and not inside.all():
        _warn(
            f"The domain is the light ground of {path}, all around a dark shape. For the shape "
            f"give invert=True; to keep the ground without this warning, threshold={threshold:g}."
        )
    return inside


def _warn(message: str) -> None:
    warnings.warn(message, VabenchWarning, stacklevel=3)


def _natural_threshold(levels: Array, known: Array, path: Path, image: bool) -> float:
    """The threshold, where the pixels leave no doubt about it."""
    values = levels[known]
    low, high = float(values.min()), float(values.max())
    if low == high:
        return 0 if known.all() else -np.inf
    middle = low / 2 + high / 2
    lows, highs = np.count_nonzero(values == low), np.count_nonzero(values == high)
    smooth = image or levels.dtype.kind == "f"  # Other whole numbers may be labels.
    has_two = lows + highs == len(values) or (smooth and _is_smoothed(levels, low, high))
    has_ground = levels.size - len(values) > _STRAY * levels.size
    if has_two and not has_ground:
        return middle
    # A measured map, with NaN where there is nothing to measure, and no second kind of ground.
    is_varied = lows + highs < len(values) and lows - 1 < _SOFT_EDGES * len(values)
    if has_ground and is_varied:
        return -np.inf
    blank = "transparent" if image else "NaN"
    every = f"; with threshold={low - max(1, abs(low)):g}, all that are not {blank}"
    raise InputError(
        f"{path} has {'two levels' if has_two else 'more than two levels'}, from {low:g} to "
        f"{high:g}{(f', and {blank} pixels' if has_ground else '')}. Say which are inside: with "
        f"threshold={middle:g}, those above that; with threshold={low!r}, all but the lowest"
        f"{every * (not known.all())}."
    )


def _is_smoothed(levels: Array, low: float, high: float) -> bool:
    """Whether there are two levels, and the other pixels only soften the outline between them."""
    from scipy.ndimage import maximum_filter

    known, upper = np.isfinite(levels), levels > low / 2 + high / 2
    sides = levels[known & ~upper], levels[known & upper]
    # Resampling overshoots, so the two levels need not be the extremes.
    dark, light = (np.quantile(side, 0.5, method="lower") for side in sides)
    between = known & (levels != dark) & (levels != light)
    count = np.count_nonzero(between)
    is_near = maximum_filter(upper, _EDGE_WINDOW) & maximum_filter(~upper, _EDGE_WINDOW)
    if not len(far := levels[between & ~is_near]):
        return bool(2 * count < np.count_nonzero(known))
    # A wide blur has many levels, and a third kind of region has one.
    is_ramp = 2 * np.unique(far, return_counts=True)[1].max() < len(far)
    return bool(is_ramp and count <= _SOFT_EDGES * min(map(len, sides)))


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
    mapped = mapped.squeeze() if mapped.ndim > 2 else mapped
    _require_size(path, mapped.shape)
    if mapped.dtype.kind not in "biuf":
        raise InputError(f"{path} holds {mapped.dtype}. Save booleans or real numbers.")
    return np.array(mapped)


def _image(path: Path) -> Array:
    """The brightness, with NaN where it is transparent; for a shape in one colour, its opacity."""
    from PIL import PngImagePlugin

    try:
        with PngImagePlugin.PngImageFile(path) as image, warnings.catch_warnings(action="ignore"):
            _require_size(path, image.size[::-1])
            if image.mode.startswith("I"):  # 16 bits, which a conversion would clip.
                grey = np.asarray(image)
                alpha = (grey != image.info.get("transparency", -1)) * np.uint8(255)
            else:
                *colours, alpha = map(np.asarray, image.convert("RGBA").split())
                # Not rounded, or two colours could become one grey.
                grey = np.asarray(sum(map(np.multiply, colours, _LUMA)) / _LUMA.sum())
    except InputError:
        raise
    except (OSError, SyntaxError, ValueError, EOFError) as error:
        raise InputError(f"{path} is damaged: {error}. Save it again.") from None
    if alpha.min() == alpha.max() > 0:
        return grey
    if np.ptp(grey[alpha == alpha.max()]) == 0 or not alpha.any():
        return alpha
    return np.where(alpha > alpha.max() // 2, grey, np.float32("nan"))
