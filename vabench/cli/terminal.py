"""Printing within 100 columns. What comes from users and plugins is never read as markup."""

import shutil
import sys
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from vabench.results.formatting import printable

WIDTH = 100


def console() -> Console:
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else WIDTH
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # A pipe may not be able to take κ or ×.
    return Console(width=min(columns, WIDTH), highlight=False)


def say(text: object = "", style: str = "", indent: int = 0) -> None:
    """A paragraph, wrapped."""
    terminal = console()
    for line in Text(printable(text), style).wrap(terminal, terminal.width - indent):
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
        cells = (Text(printable(cell)) for cell in row)
        table.add_row(*cells, style=styles[place] if styles else None)
    console().print(table)
