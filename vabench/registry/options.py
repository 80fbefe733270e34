"""Turn an option's text into a value of the type that its field is annotated with."""

import ast
import numbers
import types
import typing
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from vabench.contracts.plugin import Plugin, show_value
from vabench.registry.syntax import split_list

_TYPE_NAMES = {
    int: "a whole number",
    float: "a number",
    bool: "True or False",
    str: "text",
    Path: "a path",
    type(None): "None",
}
_WORDS = {"true": True, "false": False, "inf": float("inf"), "-inf": -float("inf")}
_LISTS = (tuple, list, Sequence)
_UNIONS = (typing.Union, types.UnionType)


class Mismatch(Exception):
    """The text is not a value of the type."""


def option_types(cls: type) -> dict[str, Any]:
    """The annotations of a plugin class; none, if they name something that is not imported."""
    try:
        return typing.get_type_hints(cls)
    except (NameError, TypeError):
        return {}


def describe_type(annotation: Any) -> str:
    """An annotation in words."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return "one of " + ", ".join(map(show_value, arguments))
    if origin in _UNIONS:
        # Beside a plugin, text is only that plugin's name.
        named = any(isinstance(each, type) and issubclass(each, Plugin) for each in arguments)
        return " or ".join(describe_type(each) for each in arguments if not (named and each is str))
    if origin in _LISTS and arguments:
        return f"a list [...], each {describe_type(arguments[0])}"
    return _TYPE_NAMES.get(annotation, one(getattr(annotation, "__name__", "value").lower()))


def one(noun: str) -> str:
    """A noun with its indefinite article."""
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def convert(text: str, annotation: Any, build: Callable[[type, str], Plugin]) -> Any:
    """The value of ``text``. ``build`` makes the plugins that are nested in it."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    value = _literal(text)
    if origin in _UNIONS:
        # Any text is a string, so that alternative comes last.
        for alternative in sorted(arguments, key=lambda kind: kind in (str, Path)):
            try:
                return convert(text, alternative, build)
            except Mismatch:
                continue
        raise Mismatch
    if origin in _LISTS and arguments:
        if text[:1] + text[-1:] not in ("[]", "()"):
            raise Mismatch
        items = split_list(text[1:-1])
        fixed = origin is tuple and arguments[-1] is not Ellipsis
        kinds = arguments if fixed else arguments[:1] * len(items)
        if len(kinds) != len(items):
            raise Mismatch
        return tuple(convert(item, kind, build) for item, kind in zip(items, kinds, strict=True))
    if isinstance(annotation, type) and issubclass(annotation, Plugin):
        return build(annotation, value if isinstance(value, str) else text)
    if annotation in (str, Path):
        return annotation(value if isinstance(value, str) and text[:1] in "'\"" else text)
    if annotation is int and isinstance(value, float) and value.is_integer():
        value = int(value)
    if not fits(value, annotation):
        raise Mismatch
    return float(value) if annotation is float else value


def fits(value: Any, annotation: Any) -> bool:
    """Whether a value suits a simple annotation. Any value suits another kind of annotation."""
    if get_origin(annotation) is Literal:
        return value in get_args(annotation)
    if annotation in (int, float):
        number = numbers.Integral if annotation is int else numbers.Real
        return isinstance(value, number) and not isinstance(value, bool)
    return isinstance(value, annotation) if annotation in (bool, type(None)) else True


def _literal(text: str) -> Any:
    """A Python literal's value, or else the bare word itself."""
    try:
        with warnings.catch_warnings(action="ignore"):  # Of backslashes in a quoted path.
            return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        if text[:1] + text[-1:] == "[]":
            return [_literal(item) for item in split_list(text[1:-1])]
        return _WORDS.get(text, text)
