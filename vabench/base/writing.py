"""Write a file whole or not at all."""

import os
from contextlib import suppress
from pathlib import Path

from vabench.base.errors import InputError


def write_file(path: Path, content: bytes) -> None:
    """Replace ``path`` in one step, so that a full disk leaves the old file as it was."""
    partial = path.parent / f".{path.name}.{os.getpid()}.partial"
    try:
        if path.exists() and not path.is_file():  # Such as /dev/stdout, which must stay what it is.
            path.write_bytes(content)
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path.resolve())
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Make room, or write elsewhere."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()
