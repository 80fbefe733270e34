"""What the user's code asks of the system without opening a file, which raises no audit event."""

import functools
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

# On the way from the user's call to a function that is watched.
_GO_BETWEENS = ("os", "collections.abc", "_collections_abc")

Listener = Callable[[Any, dict[str, Any]], None]


def watch_questions(on_variable: Listener, on_existence: Listener) -> None:
    """From now on, report each variable or path that is asked about, and the asker's globals."""
    _watch(type(os.environ), "__getitem__", 1, on_variable)
    for name in "exists", "isfile", "isdir":
        _watch(os.path, name, 0, on_existence)
    for name in "exists", "is_file", "is_dir":
        _watch(Path, name, 0, on_existence)


def _watch(owner: Any, name: str, position: int, listener: Listener) -> None:
    function = getattr(owner, name)

    @functools.wraps(function)
    def watched(*arguments: Any, **keywords: Any) -> Any:
        asker = sys._getframe().f_back
        while asker and asker.f_globals.get("__name__") in _GO_BETWEENS:
            asker = asker.f_back
        if asker and len(arguments) > position:
            listener(arguments[position], asker.f_globals)
        return function(*arguments, **keywords)

    # So that it can still be pickled, by name.
    watched.__module__ = getattr(owner, "__module__", owner.__name__)
    setattr(owner, name, watched)
