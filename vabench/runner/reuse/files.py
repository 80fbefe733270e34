"""Whose a file is, and what it holds."""

import hashlib
import os


def digest_of(*parts: object) -> str:
    """A short digest of values with stable reprs."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def file_digest(path: str | os.PathLike[str]) -> str:
    """A digest of a file's content, or of the names in a folder; "" if it cannot be read."""
    try:
        if os.path.isdir(path):
            return digest_of(sorted(set(os.listdir(path)) - {"__pycache__"}))
        digest = hashlib.sha256()
        with open(path, "rb", buffering=0) as file:
            while piece := file.read(2**16):
                digest.update(piece)
        return digest.hexdigest()
    except OSError:
        return ""


def existence_of(path: str) -> str:
    """Whether anything has this path, in the form of a digest."""
    return "absent" if stamp_of(path) is None else "present"


def stamp_of(path: str) -> tuple[int, int] | None:
    """The time of the last change and the size, which are quick to get; None if it is absent."""
    try:
        found = os.stat(path)
    except (OSError, ValueError):
        return None
    return found.st_mtime_ns, found.st_size
