"""The matrix in a user's file, of any shape. It is sparse if the file is.

No bytes reach compiled code that trusts them. SciPy's readers of Matrix Market and MATLAB files do,
and a damaged file can kill the process, so those formats are parsed here.
"""

import gzip
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
from scipy import sparse

from vabench import InputError
from vabench_plugins.matrices.formats import harwell_boeing, matlab, matrix_market, npy, plain
from vabench_plugins.matrices.formats.request import MatrixRequest

_Reader = Callable[[IO[bytes], MatrixRequest], Any]
_FORMATS: list[tuple[str, list[str], _Reader]] = [
    ("a NumPy array", ["npy"], npy.read),
    ("a NumPy archive", ["npz"], npy.read_archive),
    ("a MATLAB file", ["mat"], matlab.read),
    ("a Matrix Market file", ["mtx", "mm"], matrix_market.read),
    ("a Harwell–Boeing file", ["rb", "hb", *harwell_boeing.TYPES], harwell_boeing.read),
    ("a table of numbers", ["csv", "tsv", "txt", "dat"], plain.read),
]
_GZIP = b"\x1f\x8b"


def read_matrix(path: Path, name: str | None, require_size: Callable[[int, int], None]) -> Any:
    """A NumPy array or a SciPy ``coo_array``, of finite numbers.

    ``name`` chooses among several arrays. ``require_size`` is called with the numbers of rows and
    columns as soon as they are known, so that it can refuse a matrix before it is read.
    """
    ending = path.name.lower().removesuffix(".gz").rpartition(".")[2]
    formats = [(kind, reader) for kind, endings, reader in _FORMATS if ending in endings]
    if not formats:
        raise InputError(
            f"Cannot tell the format of {path}. Its name must end in one of .npy, .npz, .mat, "
            ".mtx, .rb, .rua and the like, .csv or .txt, with or without .gz. Unpack any other "
            "archive first."
        )
    kind, reader = formats[0]
    try:
        with path.open("rb") as raw:
            file: Any = gzip.open(raw) if raw.peek(2).startswith(_GZIP) else raw  # noqa: SIM115
            matrix = reader(file, MatrixRequest(name, require_size))
            while file is not raw and file.read(2**20):  # gzip checks its sum at the end.
                pass
        _require_finite(matrix)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # NumPy, gzip and zip each have errors of their own.
        if isinstance(error, OSError) and error.filename:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        reason = " ".join(str(error).split())[:120].rstrip(".") or type(error).__name__
        raise InputError(f"Cannot read {path} as {kind} ({reason}). Save it again.") from None
    return matrix


def _require_finite(matrix: Any) -> None:
    is_sparse = sparse.issparse(matrix)
    values = matrix.data if is_sparse else matrix
    if not (finite := np.isfinite(values)).all():
        k = finite.argmin()
        row, column = (matrix.row[k], matrix.col[k]) if is_sparse else divmod(k, matrix.shape[1])
        raise InputError(
            f"The entry in row {row + 1}, column {column + 1} is {values.flat[k]}. Every entry "
            "must be a finite number."
        )
