"""The checks that plugins have passed, kept in the user's cache for the runs in any folder.

The cache only saves time, so one that cannot be read or written is passed over. A failure is not
kept here, since its cause may have been the machine's.
"""

import json
import os
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from vabench.base.errors import InputError
from vabench.base.writing import write_file
from vabench.results.store import Measurement
from vabench.runner.reuse.reads import UNSEEN


def keep(check: Measurement) -> None:
    """Keep a check if it passed, and if a change in anything that it read could be seen."""
    seen = not any(name.startswith(UNSEEN) for name in check.reads)
    if check.key and check.row.get("check") == "passed" and seen:
        with suppress(InputError):
            write_file(_file(check.key), json.dumps(asdict(check)).encode())


def kept(key: str) -> Measurement | None:
    """The check that was last kept under this key."""
    try:
        return Measurement(**json.loads(_file(key).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def _file(key: str) -> Path:
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("VABENCH_CACHE") or Path(caches, "vabench"), "checks", f"{key}.json")
