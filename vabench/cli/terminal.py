"""Printing within 100 columns. What comes from users and plugins is never read as markup."""

import re
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from vabench.ranking.formatting import printable

WIDTH = 100


def console() -> Console:
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else WIDTH
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # A pipe may not be able to take κ.
    return Console(width=min(columns, WIDTH), highlight=False)


def spelled_out(text: str) -> str:
    """The text with each Greek letter that the output cannot take by its name: kappa for κ."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def spelled(character: str) -> str:
        if character.encode(encoding, errors="ignore"):
            return character
        greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
        if not greek:
            return character.encode("ascii", errors="backslashreplace").decode()
        name = greek[2].lower().replace("lamda", "lambda")
        return name if greek[1] == "SMALL" else name.title()

    return text if text.isascii() else "".join(map(spelled, text))


def say(text: object = "", style: str = "", indent: int = 0) -> None:
    """A paragraph, wrapped."""
    terminal = console()
    for line in Text(spelled_out(printable(text)), style).wrap(terminal, terminal.width - indent):
        line.rstrip()
        terminal.print(Text(" " * indent) + line, soft_wrap=True)


def say_path(title: str, path: object) -> None:
    """A line that is never wrapped, so that it can be copied."""
    console().print(Text(printable(f"{title}: {path}" if title else path)), soft_wrap=True)


def print_table(
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    styles: Sequence[str] = (),
    spaced: bool = False,
) -> None:
    """A table. A header that starts with > marks a column of numbers, which is never folded."""
    table = Table(box=None, header_style="dim", pad_edge=False, padding=(int(spaced), 1, 0, 1))
    for header in headers:
        number = header.startswith(">")
        table.add_column(
            header.lstrip(">"),
            justify="right" if number else "left",
            no_wrap=number,
            overflow="fold",
        )
    for place, row in enumerate(rows):
        cells = (Text(spelled_out(printable(cell))) for cell in row)
        table.add_row(*cells, style=styles[place] if styles else None)
    console().print(table)
