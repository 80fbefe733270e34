"""Results over commits, with asv."""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    if name == "suite":  # The one public module here.
        return import_module("vabench.history.suite")
    raise AttributeError(f"module 'vabench.history' has no attribute {name!r}")
