"""A flag is declared once, as a field of a dataclass.

The command's option, the keyword of ``vabench.run`` and, for an axis, the key of a study file all
come from that field. Modules that declare flags import nothing heavy, so that help is quick.
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

Group = TypeVar("Group")


@dataclass(frozen=True)
class Flag:
    """How a field appears on the command line. A ``kind`` of list is comma-separated text, and
    one of tuple can be repeated. ``least`` bounds a whole number."""

    help: str
    kind: type
    metavar: str | None
    least: int | None


def flag(
    default: Any, help: str, kind: type = str, metavar: str | None = None, least: int | None = None
) -> Any:
    """A dataclass field that is also a flag."""
    return dataclasses.field(default=default, metadata={"flag": Flag(help, kind, metavar, least)})


def defaults(group: Any) -> dict[str, Any]:
    """The name and the default of each field of a dataclass."""
    return {field.name: field.default for field in dataclasses.fields(group)}


def gathered(group: type[Group], keywords: Mapping[str, Any]) -> Group:
    """The dataclass, made from those keywords that are its fields."""
    return group(**{name: keywords[name] for name in defaults(group) if name in keywords})


def spelled(name: str) -> str:
    """A keyword as a flag."""
    return f"--{name.replace('_', '-')}"
