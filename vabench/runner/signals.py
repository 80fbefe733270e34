"""Requests to stop. Schedulers, containers and closed terminals are treated as Ctrl-C is."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_STOPS = [getattr(signal, n) for n in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, n)]


@contextmanager
def interruptible() -> Iterator[None]:
    """Raise ``KeyboardInterrupt`` on those signals, unless they are ignored or handled already."""
    free = [number for number in _STOPS if signal.getsignal(number) == signal.SIG_DFL]
    with _handled(free, signal.default_int_handler):
        yield


@contextmanager
def held() -> Iterator[None]:
    """Put off an interruption until the end of some work that must be whole."""
    raising = signal.default_int_handler
    numbers = [n for n in (signal.SIGINT, *_STOPS) if signal.getsignal(n) is raising]
    arrived: list[int] = []
    with _handled(numbers, lambda number, _: arrived.append(number)):
        yield
    if arrived:
        raise KeyboardInterrupt


@contextmanager
def _handled(numbers: list[signal.Signals], handler: Callable[..., Any]) -> Iterator[None]:
    allowed = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handler) for number in numbers if allowed}
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)
