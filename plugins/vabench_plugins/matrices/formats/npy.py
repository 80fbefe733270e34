"""NumPy's arrays and archives, and the archives of ``scipy.sparse``. Nothing is unpickled."""

import zipfile
from dataclasses import replace
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from vabench import InputError
from vabench_plugins.matrices.formats.request import MatrixRequest, choose, require_starts


def read(file: IO[bytes], request: MatrixRequest) -> Any:
    request.require_no_name()
    is_first = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(file)
    _require_numbers(dtype)
    request.require_shape(shape)
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def read_archive(file: IO[bytes], request: MatrixRequest) -> Any:
    with zipfile.ZipFile(file) as archive:
        names = [each[:-4] for each in archive.namelist() if each.endswith(".npy")]
        if not {"format", "shape", "data"} <= set(names):
            with archive.open(choose(names, request.name) + ".npy") as member:
                return read(member, replace(request, name=None))
        request.require_no_name()
        with archive.open("shape.npy") as member:
            request.require_shape(tuple(npy.read_array(member, allow_pickle=False).tolist()))
    file.seek(0)
    matrix = sparse.load_npz(file)
    _require_numbers(matrix.dtype)
    # SciPy's conversions trust the indices, and its own check of them has gaps.
    if hasattr(matrix, "indptr"):
        require_starts(matrix.indptr, len(matrix.indptr) - 1, len(matrix.indices))
        matrix.check_format()
    if hasattr(matrix, "offsets"):
        inside = (matrix.offsets > -matrix.shape[0]) & (matrix.offsets < matrix.shape[1])
        matrix = sparse.dia_array((matrix.data[inside], matrix.offsets[inside]), matrix.shape)
    entries = sparse.coo_array(matrix)
    entries.sum_duplicates()
    return entries


def _require_numbers(dtype: np.dtype) -> None:
    if dtype.kind not in "biufc":
        raise InputError(
            f"The array holds entries of type {dtype}. Save a plain array of real or complex "
            "numbers; Python objects are never unpickled."
        )
