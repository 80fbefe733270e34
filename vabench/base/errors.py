"""The exceptions that vabench and its plugins raise, and the statuses in which a case ends."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from types import MappingProxyType

#: Statuses that are an answer. Rows with any other are tried again, and make the exit code 1.
SETTLED = ("ok", "skipped", "breakdown")
STATUSES = (*SETTLED, "failed", "timeout", "memory")


class InputError(ValueError):
    """The user's input is wrong. The message names the cause and the cure.

    Examples
    --------
    >>> vabench.create("domain", "ball(dim=0)")
    Traceback (most recent call last):
    vabench.base.errors.InputError: ball: dim must be 1 or more, not 0.
    """


class PluginError(InputError):
    """A plugin does not keep its contract."""


class StoreError(InputError):
    """A results folder cannot be read or written."""


class Unsupported(ValueError):
    """Raise it for a case outside a plugin's scope. The case's row is then ``skipped``.

    Examples
    --------
    >>> str(vabench.Unsupported("this method works in one variable only"))
    'this method works in one variable only'
    """


class Breakdown(ValueError):
    """Raise it when the numbers give out, as by overflow. The case's row is then ``breakdown``.

    Examples
    --------
    >>> isinstance(vabench.Breakdown("the matrix is singular"), ValueError)
    True
    """

    #: Cells that its row should have all the same.
    columns: Mapping[str, float] = MappingProxyType({})


class VabenchWarning(UserWarning):
    """Something that the user should know. The commands print it as a plain note.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=vabench.toolkit.VabenchWarning):
    ...     warnings.warn("A ring was repaired.", vabench.toolkit.VabenchWarning)
    """


class AccuracyWarning(UserWarning):
    """A result may be wrong. The message gives the size of the fault and the cure.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=vabench.AccuracyWarning):
    ...     fit = vabench.fit([0, 1, 2], [0, 1, 4], degree=2)  # A doubtful fit would now raise.
    """


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Offer the known word that is nearest to a mistyped one.

    Parameters
    ----------
    word : str
        What the user wrote.
    known : iterable of str
        What they may have meant.

    Returns
    -------
    str
        A sentence that starts with a space, or "" if no word is near.

    Examples
    --------
    >>> vabench.toolkit.did_you_mean("elipse", ["ball", "ellipse"])
    " Did you mean 'ellipse'?"
    """
    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), by_lower, n=1, cutoff=0.55)
    return f" Did you mean {by_lower[near[0]]!r}?" if near else ""


def describe(error: BaseException) -> str:
    """An exception's type and message."""
    return f"{type(error).__name__}: {error}".removesuffix(": ")
