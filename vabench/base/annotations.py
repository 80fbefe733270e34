"""Look at users' classes and functions without evaluating their annotations.

From Python 3.14 these may name what is imported only under ``TYPE_CHECKING``.
"""

import inspect
import sys
from collections.abc import Callable
from typing import Any

if sys.version_info >= (3, 14):
    from annotationlib import Format

    _ANNOTATIONS, _SIGNATURE = (
        {"format": Format.FORWARDREF},
        {"annotation_format": Format.FORWARDREF},
    )
else:
    _ANNOTATIONS: dict[str, Any] = {}
    _SIGNATURE: dict[str, Any] = {}


def annotated_names(cls: type) -> set[str]:
    """The names that the class itself annotates."""
    return set(inspect.get_annotations(cls, **_ANNOTATIONS))


def parameters_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return list(inspect.signature(function, **_SIGNATURE).parameters.values())
