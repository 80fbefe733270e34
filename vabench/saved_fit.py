"""A fit in a file: a NumPy ``.npz`` archive of plain arrays, with a JSON header. No pickle."""

import dataclasses
import io
import json
import zipfile
import zlib
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from vabench import limits
from vabench.arrays import Array
from vabench.contracts.basis import Basis
from vabench.contracts.fit import Fit, plain_scalar
from vabench.errors import InputError
from vabench.files.writing import write_file
from vabench.registry import load_registry

FORMAT_VERSION = 1
_FORMAT = "vabench-fit"
_MAX_BYTES = 32 * limits.MAX_BASIS_SIZE**2  # Twice the complex N×N matrix of the largest basis.


def save_fit(fit: Fit, path: str | PathLike[str]) -> None:
    """Write the basis, the coefficients, the rows, the weights and the info; not the matrix."""
    arrays: dict[str, Any] = {}
    parts = {
        name: getattr(fit, name) for name in ("basis", "coefficients", "rows", "weights", "dim")
    }
    header = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "fit": {name: _encode(value, arrays) for name, value in parts.items()},
        "info": {key: plain_scalar(value) for key, value in (fit.info or {}).items()},
    }
    archive = io.BytesIO()
    np.savez_compressed(archive, header=np.array(json.dumps(header)), **arrays)
    write_file(Path(path), archive.getvalue())


def load_fit(path: str | PathLike[str]) -> Fit:
    """The fit that ``Fit.save`` wrote. It evaluates to the same values."""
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
            parts = {name: _decode(value, archive) for name, value in header["fit"].items()}
        fit = Fit(**parts, info=header["info"])
        if fit.dim is not None:
            with np.errstate(all="ignore"):
                fit(np.zeros((1, fit.dim)))  # Parts that do not fit together show now, not later.
        return fit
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
    known = [entry.item for entry in load_registry().entries("basis").values()]
    if isinstance(value, Basis) and type(value) in known and dataclasses.is_dataclass(value):
        fields = {
            f.name: _encode(getattr(value, f.name), arrays) for f in dataclasses.fields(value)
        }
        return {"basis": value.name, "fields": fields}
    raise InputError(
        f"This fit cannot be saved, because it holds a {type(value).__name__}. Its basis must be a "
        "vabench.Basis made of arrays and numbers, and listed by an installed `vabench_bases` hook."
    )


def _decode(value: Any, archive: Any) -> Any:
    if isinstance(value, list):
        return tuple(_decode(item, archive) for item in value)
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return archive[value["array"]]
    fields = {name: _decode(item, archive) for name, item in value["fields"].items()}
    return load_registry().find("basis", value["basis"])(**fields)
