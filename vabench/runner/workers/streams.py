"""How a worker uses its three standard streams, which are all that every system can hand on.

Input and output carry pickles. Whatever is printed goes to the third, a temporary file that the
runner, the guard and the worker share.
"""

import os

#: The worker's first line. What comes before it was printed while Python started.
GREETING = b"vabench worker\n"
#: The guard's last words: this, and the worker's exit code.
EXIT_MARK = "\x01exit code "
#: In the scratch folder: where the worker was when it was stopped.
STACK_FILE = "stack"
_KEPT_BYTES = 8192
_FLOOD_BYTES = 2**24


def take_printed(descriptor: int) -> str:
    """The end of what was printed. The file is left empty."""
    return _cut(descriptor, 0).decode(errors="replace").replace("\0", "").replace("\r\n", "\n")


def trim_printed(descriptor: int) -> None:
    """Keep the file short, since a plugin may print for ever."""
    if end := _cut(descriptor, _FLOOD_BYTES):
        os.write(descriptor, end)


def _cut(descriptor: int, beyond: int) -> bytes:
    if (size := os.fstat(descriptor).st_size) <= beyond:
        return b""
    os.lseek(descriptor, max(0, size - _KEPT_BYTES), os.SEEK_SET)
    end = os.read(descriptor, _KEPT_BYTES)
    os.ftruncate(descriptor, 0)
    os.lseek(descriptor, 0, os.SEEK_SET)
    return end
