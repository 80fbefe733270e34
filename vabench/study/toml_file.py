"""Studies in TOML files."""

import dataclasses
import re
import tomllib
import warnings
from pathlib import Path
from typing import Any

from vabench.base import limits
from vabench.base.errors import InputError, VabenchWarning, did_you_mean
from vabench.cases.axes import parse_degrees, parse_size_rules
from vabench.contracts.study import Study, Sweep
from vabench.files.text import read_text

_AXES = [field.name for field in dataclasses.fields(Sweep)]
_TOP_LEVEL = ["name", "description", "sweep"]
_BARE_NUMBERS = re.compile(r"(?m)^[ \t]*(degrees|samples) *= *(\d[\d,: ]*)")


def read_study(path: Path) -> Study:
    """The study in a file. Axes at the top are the defaults of every ``[[sweep]]``."""
    text = read_text(path, limits.MAX_STUDY_BYTES).replace("\xa0", " ")
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f'{path} is not valid TOML: {error}. Write key = "text" or key = [1, 2], with straight '
            f"quotes, and start comments with #.{_doubt(text)}"
        ) from None
    top = _checked(document, _TOP_LEVEL + _AXES, str(path))
    name, description = str(top.pop("name", path.stem)), str(top.pop("description", ""))
    tables = top.pop("sweep", [{}] if top else [])
    tables = [tables] if isinstance(tables, dict) else tables
    if not (tables and isinstance(tables, list) and all(isinstance(t, dict) for t in tables)):
        raise InputError(f'{path} has no sweep. Add [[sweep]] and, below it, domains = "ellipse".')
    sweeps = [
        Sweep(**top | _checked(table, _AXES, f"{path}, sweep {number}"))
        for number, table in enumerate(tables, start=1)
    ]
    return Study(name, sweeps, description)


def _doubt(text: str) -> str:
    """What quotes alone would not settle in a bare value such as 2,500 or 5:5:30."""
    for key, value in _BARE_NUMBERS.findall(text):
        try:
            with warnings.catch_warnings(action="error"):
                (parse_degrees if key == "degrees" else parse_size_rules)(value.strip())
        except (InputError, VabenchWarning) as error:
            return f" {error}"
    return ""


def _checked(table: dict[str, Any], known: list[str], where: str) -> dict[str, Any]:
    """The table with its keys in lower case, all of them known."""
    checked: dict[str, Any] = {}
    for written, value in table.items():
        key = written.strip().lower()
        if key not in known:
            raise InputError(
                f"{where}: unknown key {written!r}.{did_you_mean(key, known)} "
                f"The keys are {', '.join(known)}."
            )
        if key in checked:
            raise InputError(f"{where}: the key {key!r} stands twice. Keep one.")
        is_count = (
            key in ("trials", "seed") and isinstance(value, str) and value.strip().isdecimal()
        )
        checked[key] = int(value) if is_count else value
    return checked
