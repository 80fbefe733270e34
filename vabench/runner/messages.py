"""What passes between the runner and a worker process."""

from dataclasses import dataclass, field
from typing import Any

from vabench.cases.plan import Case, PartKey
from vabench.files.modules import FileModule


@dataclass(frozen=True)
class Settings:
    """How cases run. A ``timeout`` of None is no limit.

    ``memory`` is in bytes. On a cluster, 0 leaves it to each Dask worker's own limit.
    """

    jobs: int
    threads: int
    repeats: int | None
    timeout: float | None
    memory: int


@dataclass(frozen=True)
class Setup:
    """All that a worker needs, sent once. Each part is unpickled when a case first needs it.

    ``files`` holds the content of the user's files by absolute path, for a worker elsewhere.
    """

    settings: Settings
    parts: dict[PartKey, bytes]
    modules: list[FileModule]
    folder: str
    search_path: list[str]
    files: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    """A case, the bytes that it is expected to need, and whether to send a picture of it.

    ``lane`` names the user's code in it, if any. A worker keeps to one lane.
    """

    case: Case
    memory: int
    preview: bool = False
    lane: str = ""

    @property
    def work(self) -> int:
        """Roughly how long it takes, in operations, with some for the cost of any case."""
        return self.case.setting.samples * self.case.setting.basis_size**2 + 10**6


@dataclass(frozen=True)
class Ready:
    """A worker's first message."""

    pid: int
    environment: dict[str, Any]


@dataclass(frozen=True)
class NextCall:
    """A check is about to call its plugin, which has the whole timeout for each call."""

    progress: str


@dataclass(frozen=True)
class Outcome:
    """A row, where it was measured, and all that its worker has loaded for its lane."""

    row: dict[str, Any]
    environment: dict[str, Any] = field(default_factory=dict)
    reads: dict[str, str] = field(default_factory=dict)
    preview: dict[str, Any] | None = None
    first_of_worker: bool = False
