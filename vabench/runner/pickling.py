"""Pickles of plugins, which may come from a script or a notebook that a worker cannot import."""

import io
import sys
from collections.abc import Callable
from functools import lru_cache, reduce
from types import FunctionType
from typing import Any, ForwardRef

import cloudpickle

_CACHED = type(lru_cache(len))


class PluginPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """As cloudpickle, but for two kinds of function that it cannot send.

    Of a ``functools.cache`` function it sends only the name. And from Python 3.14 it evaluates
    annotations, which may name what is imported only under ``TYPE_CHECKING``.
    """

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._bare: dict[FunctionType, FunctionType] = {}

    def reducer_override(self, item: Any) -> Any:
        if type(item) is _CACHED and not _is_importable(item):
            return _cached, (item.__wrapped__, item.cache_parameters())
        if isinstance(item, FunctionType) and item.__name__ == "__annotate__":
            return _same, (None,)  # It holds a class's whole namespace, and no worker calls it.
        if isinstance(item, ForwardRef):
            return _same, (item.__forward_arg__,)
        try:
            return super().reducer_override(item)
        except NameError:
            if not isinstance(item, FunctionType):
                raise
            # Always the same copy, or a function that calls itself would never end.
            return _same, (self._bare.setdefault(item, _without_annotations(item)),)


def pickled(value: Any) -> bytes:
    stream = io.BytesIO()
    PluginPickler(stream).dump(value)
    return stream.getvalue()


def _is_importable(function: Any) -> bool:
    home, name = getattr(function, "__module__", "__main__"), getattr(function, "__qualname__", "")
    found = reduce(lambda at, part: getattr(at, part, None), name.split("."), sys.modules.get(home))
    return home != "__main__" and found is function


def _without_annotations(function: FunctionType) -> FunctionType:
    code, defaults, closure = function.__code__, function.__defaults__, function.__closure__
    bare = FunctionType(code, function.__globals__, function.__name__, defaults, closure)
    bare.__kwdefaults__ = function.__kwdefaults__
    vars(bare).update(vars(function))
    return bare


def _same(value: Any) -> Any:
    return value


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return lru_cache(**options)(function)
