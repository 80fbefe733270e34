"""What every plugin has in common."""

import dataclasses
import keyword
import os
import re
from abc import ABC
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from vabench.base.names import QUALIFIER

_BARE_WORD = re.compile(r"[A-Za-z][\w-]*")


class Plugin(ABC):
    """A frozen dataclass whose fields are its options and whose docstring is its help."""

    name: ClassVar[str]
    #: The option whose value stands for it in the title of a problem, if not its whole label.
    title_option: ClassVar[str] = ""

    def files(self) -> list[Path]:
        """The input files that this plugin reads, which travel with it to a cluster.

        By default, every option that names an existing file.
        """
        found = []
        for value in option_leaves(self):
            if isinstance(value, Plugin):
                found += value.files()
            elif isinstance(value, str | Path) and os.path.isfile(value):
                found.append(Path(value))
        return found


def option_fields(plugin: Any) -> list[dataclasses.Field[Any]]:
    """The dataclass fields of a plugin, or of its class, that a user can set."""
    if not dataclasses.is_dataclass(plugin):
        return []
    return [field for field in dataclasses.fields(plugin) if field.init]


def declaration(plugin: Any, name: str, default: Any) -> Any:
    """An attribute by which a plugin says something of itself. An option of that name does not."""
    is_option = any(field.name == name for field in option_fields(plugin))
    value = getattr(plugin, name, default)
    return default if is_option or isinstance(value, property) else value


def option_default(field: dataclasses.Field[Any]) -> Any:
    """An option's default, or ``dataclasses.MISSING``."""
    factory = field.default_factory
    return field.default if factory is dataclasses.MISSING else factory()


def option_leaves(plugin: Plugin) -> Iterator[Any]:
    """The values of a plugin's options, with lists flattened."""
    pending = [getattr(plugin, field.name) for field in option_fields(plugin)]
    while pending:
        value = pending.pop(0)
        if isinstance(value, list | tuple):
            pending += value
        else:
            yield value


def label(
    plugin: Plugin, displaced: Collection[type[Plugin]] = (), without: Collection[object] = ()
) -> str:
    """``name(option=value, ...)`` with the options that differ from their defaults.

    ``displaced`` are the built-ins whose names others have taken. They are shown as vabench:NAME.
    """
    changed = []
    for field in option_fields(plugin):
        value, default = getattr(plugin, field.name), option_default(field)
        shown, usual = show_value(value, displaced), show_value(default, displaced)
        if isinstance(value, Plugin) and isinstance(default, str):  # It names a built-in.
            usual = QUALIFIER + usual if any(cls.name == usual for cls in displaced) else usual
        if shown != usual and field.name not in without:
            changed.append(f"{field.name}={shown}")
    name = QUALIFIER + plugin.name if type(plugin) in displaced else plugin.name
    return f"{name}({', '.join(changed)})" if changed else name


def show_value(value: Any, displaced: Collection[type[Plugin]] = ()) -> str:
    """An option's value as a user would type it."""
    if isinstance(value, Plugin):
        return label(value, displaced)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return f"[{', '.join(show_value(item, displaced) for item in value)}]"
    if isinstance(value, str | Path):
        text = str(value)
        return text if _BARE_WORD.fullmatch(text) and not keyword.iskeyword(text) else repr(text)
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(getattr(value, "__name__", None) or repr(value))
