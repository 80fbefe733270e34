"""Write the reference pages of the manual from the code. `make docs` runs this."""

import inspect
import re
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import click

from vabench.cases.columns import COLUMNS, MEANINGS
from vabench.cli import commands
from vabench.contracts.experiment import Experiment
from vabench.registry import is_built_in, load_registry
from vabench.registry.catalogue import KINDS
from vabench.registry.documentation import document

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
_NOTICE = "<!-- `make docs` writes this page from the code. -->"
_MODULES = [
    "vabench",
    "vabench.sklearn",
    "vabench.conformance",
    "vabench.toolkit",
    "vabench_plugins.bases",
    "vabench_plugins.solvers",
]
_CONSTANTS = {
    "Array": "The type of a NumPy array.",
    "Box": "The type of a box: its lower and upper corners.",
    "CHUNK_ENTRIES": "About how many entries `row_chunks` puts in a piece.",
    "Columns": "The type of what a metric returns.",
    "EPS": "2⁻⁵², the spacing of doubles at 1.",
    "hookimpl": "The decorator that marks a hook, such as `vabench_methods`.",
    "Looks": "The type of `looks`, which gives a method's keywords for `Axes.plot`.",
    "ROUNDING_LEVEL": "1e-13, the share of a function's size below which errors count as equal.",
    "SETTLED": "The statuses that are an answer: `ok`, `skipped` and `breakdown`.",
    "Steps": "The type of what `Orthogonalizer.columns` returns.",
}


def _commands() -> Iterator[str]:
    yield "# Commands\n\nThis is what `vabench COMMAND --help` prints."
    top = click.Context(commands, info_name="vabench", terminal_width=100)
    for name, command in commands.commands.items():
        text = command.get_help(click.Context(command, top, name))
        yield f"## vabench {name}\n\n```text\n{text}\n```"


def _python() -> Iterator[str]:
    yield "# Python\n\n`help(vabench.fit)` and the like print the whole text of each name."
    for name in _MODULES:
        module, rows, entries = import_module(name), ["| Name | What it is |", "|---|---|"], []
        for member in module.__all__:
            text = _CONSTANTS.get(member) or inspect.getdoc(getattr(module, member)) or ""
            rows.append(f"| `{member}` | {_plain(text.splitlines()[0])} |")
            if member not in _CONSTANTS:
                path = f"{name}.{member}"  # A function may have the name of its own module.
                entries.append(f"::: {path}.{member}" if path in sys.modules else f"::: {path}")
        yield from (f"## {name}", "\n".join(rows), *entries)


def _plugins() -> Iterator[str]:
    yield "# Plugins\n\nThis is what `vabench list KIND` prints, with each option's default."
    for kind, about in KINDS.items():
        if kind != "basis":
            yield f"## {about.plural.capitalize()}"
            for item in _built_in(kind):
                page = document(item)
                yield from (f"**`{page.signature}`**", *map(_plain, page.paragraphs))
                notes = list(page.options)
                notes += [f"column `{each.name}`" for each in getattr(item, "quantities", ())]
                if isinstance(item, Experiment):
                    said = {"Sizes": item.reduced, "Reconstructed": item.reconstructed}
                    notes += [f"{topic}: {text}" for topic, text in said.items() if text]
                if notes:
                    yield "\n".join(f"- {_plain(note)}" for note in notes)


def _columns() -> Iterator[str]:
    yield (
        "# Columns\n\nA run has a row for each case. A metric that does not always run is added "
        "with `--metrics +NAME`. A method's own figures, such as the `bits` and the `recurrence` "
        "of `va-block`, are further columns, which [its description](plugins.md#methods) explains. "
        "`problem_status` appears if a metric of the problem did not end ok."
    )
    found = {name: (MEANINGS[name], "") for name in COLUMNS if name in MEANINGS}
    for metric in _built_in("metric"):
        source = "" if metric.default else f"`+{metric.name}`"
        found |= {each.name: (each.description, source) for each in metric.quantities}
    rows = [
        f"| `{name}` | {_plain(found[name][0])} | {found[name][1]} |"
        for name in dict.fromkeys([*COLUMNS, *found])
    ]
    yield "\n".join(["| Column | Meaning | Needs |", "|---|---|---|", *rows])


def _built_in(kind: str) -> list[type]:
    items = [entry.item for entry in load_registry().entries(kind).values()]
    return list(filter(is_built_in, items))


def _plain(text: str) -> str:
    """Text in which only `code` is Markdown."""
    parts = text.replace("``", "`").split("`")
    parts[::2] = [re.sub(r"[*|]|(?<=\])[(\[]", r"\\\g<0>", part) for part in parts[::2]]
    return "`".join(parts)


def pages() -> dict[str, str]:
    """The text of each page, by the name of its file."""
    makers = {"commands": _commands, "python": _python, "plugins": _plugins, "columns": _columns}
    return {f"{name}.md": "\n\n".join([*make(), _NOTICE]) + "\n" for name, make in makers.items()}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for file_name, content in pages().items():
        (FOLDER / file_name).write_text(content, encoding="utf-8")
