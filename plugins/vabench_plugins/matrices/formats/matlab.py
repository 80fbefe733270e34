"""MATLAB's files up to version 7.2.

After a header, a file is a row of elements, each a type, a length and that many bytes. A variable
is an element, perhaps compressed, that holds others: its class, its shape, its name, and then its
numbers or, in a struct, its fields. MathWorks describes this in "MAT-File Format".
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

import numpy as np
from scipy import io, sparse

from vabench import InputError
from vabench.toolkit import Array
from vabench_plugins.matrices.formats.request import MatrixRequest, choose, from_columns

_HEADER_BYTES, _TAG_BYTES = 128, 8
_START_BYTES = 4096  # Of a variable. They hold its class, shape and name.
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
_UNREADABLE_STARTS = (b"MATLAB 7.3", b"\x89HDF", b"# Created by Octave")
_VERSION_7_3 = (b"\x00\x02IM", b"\x02\x00MI")  # The end of its header, in either byte order.
# The types of elements.
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 12: "i8", 13: "u8"}
_NUMBERS |= {7: "f4", 9: "f8"}
_VARIABLE, _COMPRESSED = 14, 15
# The classes of variables, and their flags.
_STRUCT, _OBJECT, _TEXT, _SPARSE, _DENSE, _OPAQUE = 2, 3, 4, 5, range(6, 16), 17
_LOGICAL, _COMPLEX = 0x200, 0x800


def read(file: IO[bytes], request: MatrixRequest) -> Any:
    """The variable that is asked for, or a field of it such as ``Problem.A``."""
    header = file.read(_HEADER_BYTES)
    if header.startswith(_UNREADABLE_STARTS) or header.endswith(_VERSION_7_3):
        raise InputError(
            "It is in MATLAB's version 7.3 or in Octave's own format, which cannot be read. Load "
            "it there, and save it with save -v7, as in: save -v7 matrix.mat A"
        )
    if 0 in header[:4]:
        return _version_4(file, request)
    if (order := _BYTE_ORDERS.get(header[-2:])) is None:
        raise InputError(
            "It is no MATLAB file. Save it with save -v7, or if it is text, let its name end in "
            ".txt."
        )
    name, *fields = [None] if request.name is None else request.name.split(".")
    variables = dict(_variables(file, order))
    name = choose(list(variables), name)
    variable = variables[name](request)
    while variable.kind in (_STRUCT, _OBJECT):
        inside = variable.fields(name)
        if fields:
            name = choose(list(inside), f"{name}.{fields.pop(0)}")
        else:  # The SuiteSparse collection keeps its matrix in Problem.A.
            name = f"{name}.A" if f"{name}.A" in inside else choose(list(inside), None)
        variable = _Variable(inside[name], order)
    if fields:
        raise InputError(f"{name} is no struct, so it has no field {fields[0]!r}.")
    return variable.matrix(name, request)


def _version_4(file: IO[bytes], request: MatrixRequest) -> Any:
    """SciPy reads this version without compiled code."""
    file.seek(0)
    shapes = {name: shape for name, shape, kind in io.whosmat(file) if kind != "char"}
    name = choose(list(shapes), request.name)
    request.require_shape(shapes[name])
    file.seek(0)
    matrix = io.loadmat(file, variable_names=[name], spmatrix=False)[name]
    return sparse.coo_array(matrix) if sparse.issparse(matrix) else matrix


def _damaged() -> InputError:
    return InputError("It is cut short or damaged. Save it again.")


@dataclass
class _Elements:
    """Bytes, from which one element after another is taken."""

    rest: memoryview
    order: str

    def take(self) -> tuple[int, memoryview]:
        """The type and the content."""
        if len(self.rest) < _TAG_BYTES:
            raise _damaged()
        kind, length = struct.unpack_from(f"{self.order}II", self.rest)
        start, end = _TAG_BYTES, _TAG_BYTES + length + -length % 8
        if kind >> 16:  # Up to four bytes are packed into the tag.
            kind, length, start, end = kind & 0xFFFF, kind >> 16, 4, _TAG_BYTES
        if start + length > min(end, len(self.rest)):
            raise _damaged()
        content, self.rest = self.rest[start : start + length], self.rest[end:]
        return kind, content

    def numbers(self, kinds: str = "iuf") -> Array:
        kind, content = self.take()
        if kind not in _NUMBERS or _NUMBERS[kind][0] not in kinds:
            raise _damaged()
        dtype = np.dtype(self.order + _NUMBERS[kind])
        numbers = np.frombuffer(content, dtype, len(content) // dtype.itemsize)
        return numbers.astype(dtype.newbyteorder("="))

    def integer(self) -> int:
        for number in self.numbers("iu")[:1]:
            return int(number)
        raise _damaged()


class _Variable:
    def __init__(self, content: memoryview, order: str) -> None:
        self._elements = elements = _Elements(content, order)
        self._flags = elements.integer() if content else _DENSE[0]  # An empty field has no bytes.
        self.kind = self._flags & 0xFF
        has_shape = content and self.kind != _OPAQUE
        self.shape = tuple(elements.numbers("iu").tolist()) if has_shape else (0, 0)
        self.name = _name(elements.take()[1]) if content else ""

    def fields(self, name: str) -> dict[str, memoryview]:
        """The content of each field of a struct, by its full name."""
        if (count := math.prod(self.shape)) != 1:
            raise InputError(f"{name} is an array of {count:,} structs. Save the matrix alone.")
        if self.kind == _OBJECT:
            self._elements.take()  # The name of its class.
        width, names = max(self._elements.integer(), 1), self._elements.take()[1]
        return {
            f"{name}.{_name(names[k : k + width])}": self._elements.take()[1]
            for k in range(0, len(names), width)
        }

    def matrix(self, name: str, request: MatrixRequest) -> Any:
        if self.kind != _SPARSE and self.kind not in _DENSE:
            raise InputError(
                f"{name} holds entries of type {'text' if self.kind == _TEXT else 'object'}. Save "
                "a plain matrix of real or complex numbers."
            )
        request.require_shape(self.shape)
        if self.kind != _SPARSE:
            return self._values(math.prod(self.shape)).reshape(self.shape, order="F")
        rows, starts = self._elements.numbers("iu"), self._elements.numbers("iu")
        count = int(starts[-1]) if len(starts) else 0  # There may be room for more.
        return from_columns(self._values(count), rows[:count], starts, self.shape)

    def _values(self, count: int) -> Array:
        if self.kind == _SPARSE and self._flags & _LOGICAL:
            # MATLAB writes one byte for each, even where it calls them doubles.
            content = _Elements(self._elements.rest, self._elements.order).take()[1]
            if len(content) == count:
                return np.frombuffer(content, np.uint8) != 0
        parts = [self._elements.numbers() for _ in range(2 if self._flags & _COMPLEX else 1)]
        spare = math.inf if self.kind == _SPARSE else 0
        if count < 0 or not all(0 <= len(part) - count <= spare for part in parts):
            raise _damaged()
        if len(parts) == 1:
            return parts[0][:count]
        values = parts[0][:count].astype(np.result_type(*parts, np.complex64))
        values.imag = parts[1][:count]
        return values


def _name(content: memoryview) -> str:
    return bytes(content).partition(b"\0")[0].decode(errors="replace")


def _variables(
    file: IO[bytes], order: str
) -> Iterator[tuple[str, Callable[[MatrixRequest], _Variable]]]:
    """The name of each variable, and a function that reads the whole of it."""

    def variable(kind: int, stored: bytes, most: int) -> _Variable:
        if kind == _COMPRESSED:
            try:
                stored = zlib.decompressobj().decompress(stored, most)
            except zlib.error:
                raise _damaged() from None
        elif kind != _VARIABLE:
            raise _damaged()
        return _Variable(memoryview(stored)[_TAG_BYTES if kind == _COMPRESSED else 0 :], order)

    def whole(
        kind: int, start: int, length: int, head: _Variable, request: MatrixRequest
    ) -> _Variable:
        if head.kind == _SPARSE or head.kind in _DENSE:
            request.require_shape(head.shape)
        file.seek(start)
        if len(stored := file.read(length)) < length and kind == _COMPRESSED:
            raise _damaged()  # Its checksum is missing.
        return variable(kind, stored, 2**32)  # The format allows no more.

    while len(tag := file.read(_TAG_BYTES)) == _TAG_BYTES:
        (kind, length), start = struct.unpack(f"{order}II", tag), file.tell()
        head = variable(kind, file.read(min(length, _START_BYTES)), _START_BYTES)
        if head.name:  # MATLAB keeps data of its own in a variable without one.
            yield head.name, partial(whole, kind, start, length, head)
        file.seek(start + length)
