"""A fit in a file: a NumPy ``.npz`` archive of plain arrays, with a JSON header. No pickle."""

import dataclasses
import io
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import entry_points
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pluggy

from vabench.base import limits
from vabench.base.arrays import Array, plain_scalar
from vabench.base.errors import InputError
from vabench.base.writing import write_file
from vabench.fits.basis import Basis, SideBySide
from vabench.fits.scatter import Origin, Scatter

# 2 added names, the degree, the origin and several outputs; 3, R², degrees of freedom and notes;
# 4, a given σ. Only a fit with one claims format 4, so that earlier releases read the rest.
FORMAT_VERSION, _WITHOUT_SIGMA = 4, 3
_FORMAT = "vabench-fit"
_MAX_BYTES = 32 * limits.MAX_BASIS_SIZE**2  # Twice the complex N×N matrix of the largest basis.
_RECORDS: dict[str, type] = {"origin": Origin, "scatter": Scatter, "side-by-side": SideBySide}

FindBasis = Callable[[dict[str, Any]], type[Basis]]


def write_archive(
    path: str | PathLike[str], parts: Mapping[str, Any], info: Mapping[str, Any]
) -> None:
    """Write the parts of a fit, and its info."""
    arrays: dict[str, Any] = {}
    scatters = parts["_origin"].scatters if parts["_origin"] else ()
    has_sigma = any(scatter.chi_squared is not None for scatter in scatters)
    header = {
        "format": _FORMAT,
        "version": FORMAT_VERSION if has_sigma else _WITHOUT_SIGMA,
        "fit": {name: _encode(value, arrays) for name, value in parts.items()},
        "info": {key: plain_scalar(value) for key, value in info.items()},
    }
    archive = io.BytesIO()
    np.savez_compressed(archive, header=np.array(json.dumps(header)), **arrays)
    write_file(Path(path), archive.getvalue())


@contextmanager
def read_archive(path: str | PathLike[str], find_basis: FindBasis) -> Iterator[dict[str, Any]]:
    """The keywords of the saved ``Fit``. A fault in using them is reported as a damaged file."""
    try:
        with zipfile.ZipFile(path) as packed:
            size = sum(member.file_size for member in packed.infolist())
        limits.within(f"The unpacked size of {path}", size, _MAX_BYTES, "It is not a saved fit.")
        with np.load(path, allow_pickle=False) as archive:
            header = json.loads(str(archive["header"]))
            if header["format"] != _FORMAT:
                raise ValueError("it has another format")
            if header["version"] > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {header['version']}, from a newer vabench; this "
                    f"one reads up to {FORMAT_VERSION}. Upgrade vabench."
                )
            parts = {
                name: _decode(value, archive, find_basis) for name, value in header["fit"].items()
            }
        yield parts | {"info": header["info"]}
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not a saved fit, or is damaged: {error}.") from None


def _encode(value: Any, arrays: dict[str, Array]) -> Any:
    value = value if isinstance(value, np.ndarray) else plain_scalar(value)
    if isinstance(value, int | float | str | None):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        arrays[key := f"array{len(arrays)}"] = value
        return {"array": key}
    if isinstance(value, tuple):
        return [_encode(item, arrays) for item in value]
    for name, record in _RECORDS.items():
        if type(value) is record:
            return {"record": name, "fields": _fields(value, arrays)}
    if isinstance(value, Basis) and type(value) in _listed() and dataclasses.is_dataclass(value):
        outside = not type(value).__module__.startswith("vabench_plugins.")
        return {"basis": value.name, "outside": outside, "fields": _fields(value, arrays)}
    raise InputError(
        f"This fit cannot be saved, because it holds a {type(value).__name__}. Its basis must be a "
        "vabench.Basis made of arrays and numbers, and listed by an installed `vabench_bases` hook."
    )


def _fields(value: Any, arrays: dict[str, Array]) -> dict[str, Any]:
    """All fields, apart from those of a later format that are not set."""
    found = {f: _encode(getattr(value, f.name), arrays) for f in dataclasses.fields(value)}
    return {f.name: x for f, x in found.items() if not (x is None and "since_format" in f.metadata)}


@cache
def _listed() -> list[type]:
    """The bases that installed hooks list. No other could be found again by its name."""
    found: list[type] = []
    for point in entry_points(group="vabench"):
        with suppress(Exception, SystemExit):  # The registry reports a broken plugin.
            manager = pluggy.PluginManager("vabench")
            manager.register(point.load())
            found += chain(*getattr(manager.hook, "vabench_bases", list)())
    return found


def _decode(value: Any, archive: Any, find_basis: FindBasis) -> Any:
    if isinstance(value, list):
        return tuple(_decode(item, archive, find_basis) for item in value)
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return archive[value["array"]]
    fields = {name: _decode(item, archive, find_basis) for name, item in value["fields"].items()}
    kind = _RECORDS[value["record"]] if "record" in value else find_basis(value)
    return kind(**fields)
