"""The exceptions that vabench and its plugins raise."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from types import MappingProxyType


class InputError(ValueError):
    """The user's input is wrong. The message names the cause and the cure."""


class PluginError(InputError):
    """A plugin does not keep its contract."""


class StoreError(InputError):
    """A results folder cannot be read or written."""


class Unsupported(ValueError):
    """The case is outside a plugin's scope. Its row is ``skipped``."""


class Breakdown(ValueError):
    """The numbers gave out: overflow, or degenerate points. Its row is ``breakdown``."""

    #: Cells that its row should have all the same.
    columns: Mapping[str, float] = MappingProxyType({})


class VabenchWarning(UserWarning):
    """Something that the user should know, which does not stop the work."""


class AccuracyWarning(UserWarning):
    """A result may be wrong. The message gives the size of the fault and the cure."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to ``word``, or "" if none is near."""
    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), by_lower, n=1, cutoff=0.55)
    return f" Did you mean {by_lower[near[0]]!r}?" if near else ""


def describe(error: BaseException) -> str:
    """An exception's type and message."""
    return f"{type(error).__name__}: {error}".removesuffix(": ")
