"""Tell the user's own code from what is installed, and look at its classes and functions."""

import inspect
import os
import sys
import sysconfig
from collections.abc import Callable
from typing import Any

_INSTALLATION = tuple(
    {sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib", "purelib", "platlib")}
)
_LIBRARY_FOLDERS = [f"{os.sep}{name}-packages{os.sep}" for name in ("site", "dist")]

# From Python 3.14, annotations may name what is imported only under TYPE_CHECKING.
if sys.version_info >= (3, 14):
    from annotationlib import Format

    _ANNOTATIONS, _SIGNATURE = (
        {"format": Format.FORWARDREF},
        {"annotation_format": Format.FORWARDREF},
    )
else:
    _ANNOTATIONS: dict[str, Any] = {}
    _SIGNATURE: dict[str, Any] = {}


def is_installed(path: str) -> bool:
    """Whether the path belongs to Python or to an installed package, and not to the user."""
    return path.startswith(_INSTALLATION) or any(name in path for name in _LIBRARY_FOLDERS)


def annotated_names(cls: type) -> set[str]:
    """The names that the class itself annotates."""
    return set(inspect.get_annotations(cls, **_ANNOTATIONS))


def parameters_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return list(inspect.signature(function, **_SIGNATURE).parameters.values())
