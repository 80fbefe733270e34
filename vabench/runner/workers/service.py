"""The loop inside a worker process."""

import faulthandler
import gc
import io
import os
import pickle
import random
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import IO, Any

import numpy as np
import psutil
import scipy.linalg
from threadpoolctl import ThreadpoolController

from vabench.cases.peak_memory import watching_peak
from vabench.conformance.rules import LISTENERS
from vabench.runner.capacity import outgrew
from vabench.runner.measure import Measuring
from vabench.runner.messages import Job, NextCall, Outcome, Ready, Setup
from vabench.runner.reuse.environment import describe_environment
from vabench.runner.reuse.reads import ReadLog
from vabench.runner.workers.process import restore_search_path
from vabench.runner.workers.shipping import relocated, unpacked
from vabench.runner.workers.streams import STACK_FILE, take_printed

_LONGEST_TIMER = 1e6  # Seconds; Windows counts them in 32 bits of milliseconds.


def serve(jobs: IO[bytes], answers: IO[bytes], scratch: str) -> None:
    """Take a set-up, then answer jobs until there are no more. Answers carry the resident bytes."""
    restore_search_path()
    _warm_up()
    pools, process, printed = ThreadpoolController(), psutil.Process(), os.dup(2)
    environment = describe_environment(pools)
    gc.freeze()  # Imports make no garbage, and a timed fit should not have to search them.
    gc.enable()

    def answer(message: object, idle: int = 0) -> int:
        idle = idle or int(process.memory_info().rss)
        answers.write(pickle.dumps((message, idle)))
        answers.flush()
        return idle

    messages = _received(jobs)
    if (sent := next(messages, None)) is None:
        return
    setup, root = unpacked(sent, scratch)
    settings = setup.settings
    sys.path += [folder for folder in setup.search_path if folder not in sys.path]
    sys.dont_write_bytecode = True
    part = _part_loader(setup, root)
    measurer = Measuring(part, settings.repeats, settings.timeout)
    log, start_timer = ReadLog(root, scratch), _stack_teller(scratch, settings.timeout)
    idle = answer(Ready(os.getpid(), environment))

    def on_call(progress: str) -> None:
        start_timer()
        answer(NextCall(progress), idle)

    LISTENERS.append(on_call)
    job: Job
    for job in messages:
        _reset(setup, job, pools)
        if job.lane:
            log.start(job.lane)
        start_timer()
        with watching_peak() as peak, np.errstate(all="ignore"), warnings.catch_warnings():
            row = measurer.measure(job.case)
        faulthandler.cancel_dump_traceback_later()
        if peak.bytes - idle > settings.memory:  # The runner polls, and can miss a short spike.
            row = outgrew(peak.bytes - idle, settings.memory)
        wanted = job.preview and row["status"] == "ok"
        preview = measurer.preview(job.case) if wanted else None
        row["output"] = take_printed(printed) or None
        idle = answer(Outcome(row, reads=log.reads() if job.lane else {}, preview=preview))


def _received(pipe: IO[bytes]) -> Iterator[Any]:
    while True:
        try:
            yield pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):  # The runner has ended.
            return


def _reset(setup: Setup, job: Job, pools: ThreadpoolController) -> None:
    """Undo what the last case may have done to the process."""
    os.chdir(setup.folder)
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    random.seed(job.case.setting.seed)
    np.random.seed(job.case.setting.seed % 2**32)  # noqa: NPY002  For plugins that ignore rng.
    for library in pools.lib_controllers:
        if library.num_threads != setup.settings.threads:
            library.set_num_threads(setup.settings.threads)


def _stack_teller(scratch: str, timeout: float | None) -> Callable[[], None]:
    """Let a case that hangs say where: when asked, or else by the timer that the result starts."""
    file = os.open(os.path.join(scratch, STACK_FILE), os.O_WRONLY | os.O_CREAT)
    if is_asked := hasattr(signal, "SIGUSR1"):
        faulthandler.register(signal.SIGUSR1, file)

    def start_timer() -> None:
        if timeout and not is_asked:
            faulthandler.dump_traceback_later(min(timeout, _LONGEST_TIMER), file=file)

    return start_timer


def _part_loader(setup: Setup, root: str) -> Callable[[str, str], Any]:
    modules = {module.name: module for module in setup.modules}

    class Unpickler(pickle.Unpickler):
        """Runs a plugin file when one of its classes is first needed."""

        def find_class(self, module: str, name: str) -> Any:
            if module in modules:
                modules[module].load()
            return super().find_class(module, name)

    @cache
    def part(kind: str, label: str) -> Any:
        return relocated(Unpickler(io.BytesIO(setup.parts[kind, label])).load(), root)

    return part


def _warm_up() -> None:
    """Load the built-ins, and let both BLAS touch their buffers, before any case is measured."""
    for point in metadata.entry_points(group="vabench"):
        if point.module.startswith("vabench_plugins.") and point.name != "studies":
            with suppress(Exception):  # The case that needs it will tell.
                point.load()
    matrix = np.eye(400) + 1
    scipy.linalg.qr(matrix @ matrix)
    np.linalg.eigh(matrix[:50, :50])
