"""The text ``name(option=value, ...)``, and comma-separated lists of it."""

import re
from dataclasses import dataclass

from vabench.base.errors import InputError

_CALL = re.compile(r"([^\s()]+)\s*(?:\((.*)\))?", re.DOTALL)
_KEYWORD = re.compile(r"([A-Za-z_][\w-]*)\s*=(?!=)(.*)", re.DOTALL)
_TOKEN = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|.""", re.DOTALL)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_MAX_NESTING = 50


@dataclass(frozen=True)
class Call:
    """A plugin's name and its arguments, whose values are still text."""

    name: str
    positional: list[str]
    keywords: dict[str, str]


def split_list(text: str) -> list[str]:
    """Split at the commas that are outside quotes and brackets."""
    items, expected = [""], []
    for token in _TOKEN.findall(text):
        if token in _CLOSERS:
            expected.append(_CLOSERS[token])
        elif token in ("'", '"'):
            raise InputError(f"A quote is not closed in {text!r}.")
        elif token in _CLOSERS.values() and not (expected and expected.pop() == token):
            raise InputError(f"The bracket {token!r} has no partner in {text!r}.")
        if len(expected) > _MAX_NESTING:
            raise InputError(f"Brackets are nested past the limit of {_MAX_NESTING}.")
        if token == "," and not expected:
            items.append("")
        else:
            items[-1] += token
    if expected:
        raise InputError(f"A {expected[-1]!r} is missing from {text!r}.")
    return [item.strip() for item in items if item.strip()]


def parse_call(text: str) -> Call:
    """Read ``name`` or ``name(value, option=value, ...)``."""
    match = _CALL.fullmatch(text.strip())
    if not match:
        raise InputError(f"Cannot read {text!r}. Write name or name(option=value, ...).")
    call = Call(match[1], [], {})
    for argument in split_list(match[2] or ""):
        keyword = _KEYWORD.fullmatch(argument)
        if keyword:
            option = keyword[1].replace("-", "_")
            if option in call.keywords:
                raise InputError(f"The option {option!r} is given twice in {text!r}.")
            call.keywords[option] = keyword[2].strip()
        elif call.keywords:
            option, value = list(call.keywords.items())[-1]
            if re.fullmatch(r"-?\d{1,3},\d{3}", f"{value},{argument}"):
                raise InputError(
                    f"In {text!r}, {value},{argument} has two readings. For one number write "
                    f"{option}={value}{argument}, without commas; for a list, "
                    f"{option}=[{value}, {int(argument)}]."
                )
            raise InputError(
                f"In {text!r}, {argument!r} needs an option name, as in option={argument}. "
                "Put a list in brackets, and text with a comma in quotes."
            )
        else:
            call.positional.append(argument)
    return call
