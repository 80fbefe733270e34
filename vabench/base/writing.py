"""Write a file whole or not at all."""

import os
from contextlib import suppress
from pathlib import Path

from vabench.base.errors import InputError

_STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/")


def write_file(path: Path, content: bytes) -> None:
    """Replace ``path`` in one step, so that a full disk leaves the old file as it was."""
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{target.name}.{os.getpid()}.partial"
    try:
        # A stream must stay what it is, even one that the shell has sent to a file.
        if (path.exists() and not path.is_file()) or path.as_posix().startswith(_STREAMS):
            with path.open("ab") as stream:
                stream.write(content)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Make room, or write elsewhere."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()
