"""The loop inside a worker process."""

import io
import os
import pickle
import random
import sys
import warnings
from collections.abc import Callable
from functools import cache
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
import psutil
import scipy.linalg
from threadpoolctl import ThreadpoolController

from vabench.runner.case.measure import Bench
from vabench.runner.case.memory import outgrew
from vabench.runner.case.peak_memory import peak, reset_peak
from vabench.runner.case.problems import Workshop
from vabench.runner.messages import Job, Outcome, Setup
from vabench.runner.reuse.environment import describe_environment
from vabench.runner.reuse.reads import ReadLog
from vabench.runner.workers.shipping import relocated, unpacked


def serve(connection: Connection, pickled_setup: bytes) -> None:
    """Answer jobs until the connection closes. Each answer comes with the resident bytes."""
    setup, root = unpacked(pickle.loads(pickled_setup))
    sys.path += [folder for folder in setup.search_path if folder not in sys.path]
    sys.dont_write_bytecode = True  # Stale bytecode of a user's kernel must not outlive an edit.
    part = _part_loader(setup, root)
    bench = Bench(part, Workshop(part), setup.settings.repeats)
    pools, process, log = ThreadpoolController(), psutil.Process(), ReadLog(root)
    _warm_up()
    environment = describe_environment()
    idle = process.memory_info().rss
    connection.send((environment, idle))
    while True:
        try:
            job: Job = connection.recv()
        except EOFError:
            return
        # Undo what the last case may have done to the process.
        os.chdir(setup.folder)
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
        random.seed(job.case.setting.seed)
        np.random.seed(job.case.setting.seed % 2**32)  # noqa: NPY002  For plugins that ignore rng.
        measures_peak = reset_peak(trim=False) is not None
        with (
            pools.limit(limits=setup.settings.threads),
            np.errstate(all="ignore"),
            warnings.catch_warnings(),
            log.recording(),
        ):
            row = bench.measure(job.case)
        # The runner polls the memory, and can miss a short spike.
        if measures_peak and (grown := (peak() or 0) - idle) > setup.settings.memory:
            row = outgrew(grown, setup.settings.memory)
        wanted = job.preview and row["status"] == "ok"
        preview = bench.workshop.preview(job.case.setting) if wanted else None
        idle = process.memory_info().rss
        connection.send((Outcome(row, reads=log.digests(), preview=preview), idle))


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
    """Let both BLAS libraries touch their buffers now, not in the first case's time and memory."""
    matrix = np.eye(400) + 1
    scipy.linalg.qr(matrix @ matrix)
    np.linalg.eigh(matrix[:50, :50])
