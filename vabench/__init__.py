"""Compare methods for polynomial fitting on irregular domains.

Names are imported on first use, so that ``vabench --help`` does not wait for NumPy.
"""

import pkgutil
import re
from importlib import import_module
from typing import Any

from vabench.base.version import __version__ as __version__

# Each public name is listed once, in the stub beside this file. Both may lie in a zip archive.
_STUB = pkgutil.get_data(__name__, "__init__.pyi").decode()
_HOMES = {name: home for home, name in re.findall(r"from (\S+) import (\w+) as", _STUB)}
# Not in __all__, since `from vabench import *` would then need every extra.
_MODULES = "conformance", "history", "sklearn", "toolkit"

__all__ = sorted(_HOMES.keys() - {"__version__"})


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"vabench.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'vabench' has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module(_HOMES[name]), name))


def __dir__() -> list[str]:
    return [*__all__, "conformance", "toolkit", "__version__"]
