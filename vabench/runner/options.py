"""How a user asks for cases to be run, and where their rows go."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

from vabench.base.flags import flag


@dataclass(frozen=True)
class RunOptions:
    """The flags that ``run`` and ``reproduce`` share. ``client``, of Dask, is for Python alone."""

    out: str | PathLike[str] = flag("vabench-results", "[default: {default}]", metavar="DIR")
    plugin: Any = flag((), "A Python file with plugins. Can be repeated.", tuple, "FILE")
    repeats: int | None = flag(None, "Timed runs of a fit. [default: 5 if it is short]", int)
    jobs: int | None = flag(None, "Worker processes. [default: the available cores]", int)
    threads: int = flag(1, "BLAS threads in each worker. [default: 1]", int)
    timeout: float | None = flag(
        3600.0, "Seconds until a case is killed; 0: never. [default: 3600]", float
    )
    memory: int | str | None = flag(None, "For all running cases, such as 4G.", metavar="SIZE")
    scheduler: Any = flag(None, "Run on this Dask scheduler.", metavar="ADDRESS")
    client: Any = None
    no_report: bool = flag(False, "Do not write report.html.", bool)
    no_check: bool = flag(False, "Do not check methods from outside vabench first.", bool)
    dry_run: bool = flag(False, "Show the cases and their sizes, and stop.", bool)
    force: bool = flag(False, "Measure anew; reuse no stored row.", bool)

    @property
    def cluster(self) -> Any:
        """The address, cluster or client to run on; None for this machine."""
        return self.client if self.scheduler is None else self.scheduler
