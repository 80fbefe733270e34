"""A digest of a plugin as it is sent to a worker, with whatever it has read or worked out."""

import hashlib
import io
import sys
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import cloudpickle

from vabench.runner.pickling import PluginPickler


@dataclass(frozen=True)
class State:
    """The digest, and the top-level modules that the pickle draws on."""

    digest: str
    modules: frozenset[str]


def state_of(value: Any) -> State:
    """Equal states give equal digests in any process, which their pickles do not."""
    modules: set[str] = set()
    return State(_digest(value, modules), frozenset(modules - {"cloudpickle"}))


def _digest(value: Any, modules: set[str]) -> str:
    # cloudpickle gives each class a random id. Were one left in, rows would merely run again.
    class_ids = getattr(cloudpickle.cloudpickle, "_DYNAMIC_CLASS_TRACKER_BY_ID", ())

    class Canonical(PluginPickler):
        def persistent_id(self, item: Any) -> Any:
            if type(item) is str:  # Else a pickle tells equal strings from identical ones.
                return b"" if item in class_ids else b"s" + item.encode(errors="surrogatepass")
            if type(item) in (set, frozenset):  # Their order differs from process to process.
                return sorted(_digest(member, modules) for member in item)
            if isinstance(item, ModuleType) or callable(item):
                name = getattr(
                    item, "__name__" if isinstance(item, ModuleType) else "__module__", 0
                )
                if isinstance(name, str) and name in sys.modules:
                    modules.add(name.partition(".")[0])
            return None

    stream = io.BytesIO()
    Canonical(stream).dump(value)
    return hashlib.sha256(stream.getbuffer()).hexdigest()
