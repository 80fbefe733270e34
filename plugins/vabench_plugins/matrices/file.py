"""A user's own matrix, from a file. Its size is checked before its entries are read."""

import gzip
import re
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.random import Generator
from scipy import io, sparse

from vabench import InputError, Matrix
from vabench.toolkit import Array, did_you_mean, require_matrix_size, working_matrix

_NAMES_SHOWN = 8
_WHOLE = rb"[+-]?\d+"
_REAL = rb"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf(?:inity)?)"
# What a line of a Matrix Market file holds after any indices, for each field that it can declare.
_NUMBERS = {"real": [_REAL], "double": [_REAL], "complex": [_REAL] * 2, "pattern": []}


@dataclass(frozen=True)
class File(Matrix):
    """Your own matrix, from a .npy, .npz, .mat or Matrix Market (.mtx, .mtx.gz) file.

    It may be real or complex, and dense or sparse. It is factored as a dense matrix, so it needs at
    least as many rows as columns, and at most 2²⁷ entries. If the file holds several arrays,
    `array` names the one to take.
    """

    name = "file"
    fixed = True
    path: Path
    array: str | None = None

    def __post_init__(self) -> None:
        # Reading it now reports a bad file before any case is run.
        object.__setattr__(self, "_shape", read_matrix(Path(self.path), self.array).shape)

    def size(self, level: int) -> tuple[int, int]:
        return vars(self)["_shape"]

    def build(self, level: int, rng: Generator) -> Array:
        return read_matrix(Path(self.path), self.array)


def read_matrix(path: Path, name: str | None) -> Array:
    """The dense, finite matrix in a file. ``name`` chooses among several."""
    endings = [ending for ending in _FORMATS if path.name.lower().endswith(ending)]
    if not endings:
        raise InputError(
            f"Cannot tell the format of {path}. Its name must end in one of {', '.join(_FORMATS)}."
        )
    kind, reader = _FORMATS[endings[0]]
    try:
        with path.open("rb") as file:
            return _dense(reader(file, name))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # Each reader has errors of its own for a damaged file.
        if isinstance(error, OSError) and error.filename:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        reason = " ".join(str(error).split())[:120].rstrip(".") or type(error).__name__
        raise InputError(f"Cannot read {path} as {kind} ({reason}). Save it again.") from None


def _dense(found: Any) -> Array:
    _require_shape(found.shape)
    _require_numbers(found.dtype)
    if sparse.issparse(found):
        if hasattr(found, "check_format"):
            found.check_format()  # toarray() would trust indices that are out of range.
        found = found.toarray()
    matrix = working_matrix(found)
    if not (finite := np.isfinite(matrix)).all():
        row, column = np.unravel_index(finite.argmin(), finite.shape)
        raise InputError(
            f"The entry in row {row + 1}, column {column + 1} is {matrix[row, column]}. Every "
            "entry must be a finite number."
        )
    return matrix


def _require_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise InputError(f"The array has shape {shape}. Save a matrix, with rows and columns.")
    require_matrix_size(*map(int, shape))


def _require_numbers(dtype: np.dtype) -> None:
    if dtype.kind not in "biufc":
        raise InputError(
            f"The array holds entries of type {dtype}. Save a plain array of real or complex "
            "numbers; Python objects are never unpickled."
        )


def _choose(names: list[str], name: str | None) -> str:
    if name in names or (name is None and len(names) == 1):
        return name or names[0]
    if not names:
        raise InputError("It holds no array. Save the matrix again.")
    listed = ", ".join(names[:_NAMES_SHOWN] + (["…"] if len(names) > _NAMES_SHOWN else []))
    if name is None:
        raise InputError(
            f"It holds {len(names)} arrays: {listed}. Choose one, as in "
            f"file(..., array={names[0]})."
        )
    raise InputError(f"It has no array {name!r}.{did_you_mean(name, names)} It holds {listed}.")


def _refuse_name(name: str | None) -> None:
    if name is not None:
        raise InputError("It holds one matrix, which has no name. Leave out the option array.")


def _npy(file: IO[bytes], name: str | None) -> Any:
    _refuse_name(name)
    npy = np.lib.format
    first_version = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(
        file
    )
    _require_numbers(dtype)
    _require_shape(shape)
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def _npz(file: IO[bytes], name: str | None) -> Any:
    with zipfile.ZipFile(file) as archive:
        names = [each[:-4] for each in archive.namelist() if each.endswith(".npy")]
        if not {"format", "shape", "data"} <= set(names):
            with archive.open(_choose(names, name) + ".npy") as member:
                return _npy(member, None)
    _refuse_name(name)
    file.seek(0)
    return sparse.load_npz(file)


def _matrix_market(file: IO[bytes], name: str | None) -> Any:
    _refuse_name(name)
    rows, columns, _, layout, field, _ = io.mminfo(file.name)
    _require_shape((rows, columns))
    with gzip.open(file) if file.name.endswith(".gz") else file as lines:
        _require_entries(lines, layout, field)
    return io.mmread(file.name, spmatrix=False)


def _require_entries(lines: Iterable[bytes], layout: str, field: str) -> None:
    """SciPy ignores what it cannot parse of a line, and so would read 1,5 as 1, and 4D-03 as 4."""
    numbers = ([_WHOLE] * 2 if layout == "coordinate" else []) + _NUMBERS.get(field, [_WHOLE])
    entry = re.compile(rb"\s+".join(numbers), re.IGNORECASE)
    stripped = enumerate(map(bytes.strip, lines), 1)
    filled = ((number, line) for number, line in stripped if line and not line.startswith(b"%"))
    for number, line in islice(filled, 1, None):  # The first has the size.
        if not entry.fullmatch(line):
            raise InputError(
                f"Line {number} is {line[:60].decode(errors='replace')!r}, which is no entry of a "
                f"{layout} {field} matrix. Mend it or the header, and write numbers as in -1.5e-3."
            )


def _matlab(file: IO[bytes], name: str | None) -> Any:
    start = file.read(20)
    if start.startswith((b"MATLAB 7.3", b"\x89HDF", b"# Created by Octave")):
        raise InputError("SciPy cannot read this kind of .mat file. Save it with save -v7.")
    file.seek(0)
    shapes = {each: shape for each, shape, _ in io.whosmat(file)}
    name = _choose(list(shapes), name)
    _require_shape(shapes[name])
    file.seek(0)
    found = io.loadmat(file, variable_names=[name], spmatrix=False)[name]
    if "A" in (found.dtype.names or ()) and found.size == 1:
        return found["A"].item()  # The struct Problem of the SuiteSparse collection.
    return found


_FORMATS: dict[str, tuple[str, Callable[[IO[bytes], str | None], Any]]] = {
    ".npy": ("a NumPy array", _npy),
    ".npz": ("a NumPy archive", _npz),
    ".mat": ("a MATLAB file", _matlab),
    **dict.fromkeys([".mtx", ".mtx.gz", ".mm"], ("a Matrix Market file", _matrix_market)),
}
