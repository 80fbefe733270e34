"""Print the answer of a run: its scorecards, and each problem's table."""

from collections import Counter

from rich.text import Text

from vabench.cli.terminal import console, print_table, say
from vabench.ranking.formatting import printable
from vabench.ranking.layout import Sentence, TextTable
from vabench.ranking.scorecard import BEST, FAILS, Scorecard
from vabench.results.answer import Answer

_MOST_PROBLEMS = 24
_MOST_TABLES = 2  # With more scorecards on one subject than this, their sentences must do.
_LONGEST_NAME = 30  # A longer one gets a line of its own.
_STYLES = {BEST: "green", FAILS: "red", "wins": "green", "leads": "green", "loses": "red"}


def print_answer(answer: Answer, detail: bool = False) -> None:
    """One problem's table, or a scorecard of several; with ``detail``, every table too."""
    alike, keys = Counter(card.subject for card in answer.cards), set()
    for card in answer.cards:
        tables = _print_details(card) if detail or len(card.contests) == 1 else 0
        if tables != 1:
            say()
            say(card.caption, "bold")
            if detail or alike[card.subject] <= _MOST_TABLES:
                brief = _print_card(card, len(card.contests) if detail else _MOST_PROBLEMS)
                if (key := card.key(brief)) not in keys:
                    keys.add(key)
                    say(key, "dim")
                if card.sentences:
                    say()
        elif card.sentences:
            say()
        for sentence in card.sentences:
            _say(sentence)
        if card.focus:
            say()
            _say(card.focus.sentence)
            if card.focus.table.rows:
                _print_table(card.focus.table)
                say(card.focus.table.key, "dim")
        for warning in card.warnings:
            say(warning, "yellow")


def _print_card(card: Scorecard, most: int) -> bool:
    """In as many panels as the terminal needs. Say whether it left out totals to do with one."""
    terminal, every = console(), range(len(card.contests))
    short, full = (len(_panel(card.grid(every, brief))[0]) for brief in (True, False))
    brief = short <= terminal.width < full
    for count in range(len(card.contests), 0, -1):
        panels = [_panel(card.grid(places, brief)) for places in card.panels(count)]
        if all(len(lines[0]) <= terminal.width for lines in panels):
            break
    shown = [places for places in card.panels(count) if places.start < most]
    if hidden := len(card.contests) - shown[-1].stop:  # The totals are still wanted.
        panels = [*panels[: len(shown)], _panel(card.grid(range(*[len(card.contests)] * 2)))]
    for number, lines in enumerate(panels):
        if number:
            say()
        for line in lines:
            terminal.print(line, soft_wrap=True)
    _print_legend(card.legend[: shown[-1].stop], terminal.width)
    if hidden:
        say(f"{hidden:,} more problems count in the totals. --detail prints them.")
    return brief


def _panel(grid: list[list[str]]) -> list[Text]:
    """Figures stand to the right, and their marks in the gap after them."""
    cells = [[cell if cell.endswith((BEST, FAILS)) else f"{cell} " for cell in row] for row in grid]
    columns = zip(*(row for row in cells if row[1:]), strict=True)
    widths = [max(map(len, column)) + 1 for column in columns]
    names = [printable(row[0]) for row in grid]
    indent = max(len(n) for n, *row in grid if row and len(n) <= _LONGEST_NAME)
    lines: list[Text] = []
    for name, row in zip(names, cells, strict=True):
        if not row[1:]:
            lines += Text(name, "italic").wrap(console(), console().width)
            continue
        if len(name) > indent:
            lines.append(Text(name))
        line = Text(name.ljust(indent) if len(name) <= indent else " " * indent)
        for cell, width in zip(row[1:], widths[1:], strict=True):
            line.append(cell.rjust(width), _STYLES.get(cell[-1]))
        lines.append(line)
    for line in lines:
        line.rstrip()
    lines[0].stylize("dim")
    return lines


def _print_legend(legend: list[tuple[str, str]], width: int) -> None:
    """In two columns, if they fit."""
    entries = [f"{number:>{len(legend[-1][0])}}  {title}" for number, title in legend]
    half = (len(entries) + 1) // 2
    indent = max(map(len, entries[:half]), default=0) + 3
    if indent + max(map(len, entries[half:]), default=0) <= width:
        pairs = zip(entries[:half], [*entries[half:], ""], strict=False)
        entries = [(left.ljust(indent) + right).rstrip() for left, right in pairs]
    for entry in entries:
        say(entry)


def _print_details(card: Scorecard) -> int:
    """Print the table of each contest, if it has any, and count them."""
    details, key = card.details()
    for each in details:
        say()
        say(each.title, "bold")
        say(each.heading, "dim")
        _print_table(each.table)
        for sentence in each.sentences:
            _say(sentence)
    if details:
        say(key, "dim")
    return len(details)


def _print_table(table: TextTable) -> None:
    print_table(table.headers, table.rows, [_STYLES.get(each, "") for each in table.outcomes])


def _say(sentence: Sentence) -> None:
    """With the topic in bold, and further lines indented under it."""
    terminal, topic = console(), printable(f"{sentence.topic}:")
    style = "bold yellow" if sentence.warns else "bold"
    text = Text.assemble((topic, style), " ", printable(sentence.text))
    for number, line in enumerate(text.wrap(terminal, terminal.width - 2)):
        line.rstrip()
        terminal.print(Text("  " if number else "") + line, soft_wrap=True)
