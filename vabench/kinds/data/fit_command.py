"""The ``vabench fit`` command that makes the fit which a run on data recommends."""

import os
import shlex
from dataclasses import fields
from typing import Any, Protocol

from vabench.base.flags import spelled
from vabench.data.folds import DEFAULT_FOLDS
from vabench.data.reading import codes_of
from vabench.data.source import DataSource
from vabench.files.dialect import Dialect
from vabench.kinds.data.cases import DataSetting


class DataRequest(Protocol):
    """How the run was asked for."""

    source: DataSource
    dialect: Dialect
    options: Any


def fit_command(request: DataRequest, method: str, setting: DataSetting) -> str:
    """The command as it would be typed into a POSIX shell; "" if the data are not in a file."""
    if not isinstance(request.source.data, str | os.PathLike):
        return ""
    flags = {
        field.name: getattr(group, field.name)
        for group in (request.source, request.dialect)
        for field in fields(group)
    }
    path, codes = os.fspath(flags.pop("data")), codes_of(flags.pop("missing"))
    flags |= {
        "method": method,
        "degree": setting.degree,
        "space": None if setting.space == "total" else setting.space,
        "trials": None if setting.folds == DEFAULT_FOLDS else setting.folds,
        "seed": setting.seed or None,
    }
    words = ["vabench", "fit", f"./{path}" if path.startswith("-") else path]
    for name, value in flags.items():
        if value is not None and value is not False:
            words += [spelled(name)] if value is True else [spelled(name), _text(value)]
    for code in codes:
        words += ["--missing", code]
    plugins = request.options.plugin or ()
    for plugin in [plugins] if isinstance(plugins, str | os.PathLike) else plugins:
        words += ["--plugin", str(plugin)]
    return " ".join(map(_quoted, words))


def _text(value: Any) -> str:
    is_list = hasattr(value, "__iter__") and not isinstance(value, str)
    return ",".join(map(str, value)) if is_list else str(value)


def _quoted(word: str) -> str:
    """A tab or an escape code would not survive being shown and copied, so it is spelled out."""
    if word.isprintable():
        return shlex.quote(word)
    return "$'" + "".join(map(_escaped, os.fsencode(word))) + "'"


def _escaped(byte: int) -> str:
    return chr(byte) if 32 <= byte < 127 and chr(byte) not in "\\'" else f"\\{byte:03o}"
