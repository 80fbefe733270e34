"""Bytes to text: the one place that knows about encodings and line ends."""

import codecs
import unicodedata
from pathlib import Path

from vabench.base import limits
from vabench.base.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, if it is within ``limit`` bytes."""
    try:
        limits.within(f"The size of {path} in bytes", path.stat().st_size, limit, "Use a part.")
        with path.open("rb") as file:
            # A pipe or a device has no size to ask for, and may never end.
            content = file.read(-1 if path.is_file() else limit + 1)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Paths start from the folder {Path.cwd()}."
        ) from None
    limits.within(f"The size of {path} in bytes", len(content), limit, "Use a part.")
    return content


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or else Windows-1252.

    Digits are the same in all Windows code pages, so a wrong guess there can garble a name, but
    never a number.
    """
    encoding = encoding or _declared(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Try utf-8, cp1252 or cp1251.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{path} is not valid {encoding}. Save it again as UTF-8.") from None
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Unpack it, or save it as text.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a"))


def read_text(path: Path, limit: int) -> str:
    """The decoded content of a file."""
    return decode(read_bytes(path, limit), path)


def _declared(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    # Without a mark, UTF-16 shows as a zero in every other byte.
    for zeros, others, encoding in (1, 0, "utf-16-le"), (0, 1, "utf-16-be"):
        if head[zeros::2].count(0) > len(head) // 4 + head[others::2].count(0):
            return encoding
    return None
