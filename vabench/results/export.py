"""Write a table as CSV, JSON or Parquet. Text stays text in each."""

import json
import math
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from vabench.base.errors import InputError
from vabench.ranking.scorecard import card_frame
from vabench.results import typeset
from vabench.results.answer import Answer

# A spreadsheet runs a cell that starts like this as a formula.
_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_COUNTS = ["samples", "evaluations", "jobs", "dim", "degree", "basis_size", "samples_requested"]


def to_csv(frame: pd.DataFrame, counts: Sequence[str] = _COUNTS) -> bytes:
    """CSV with every digit. Text that a spreadsheet would run gets an apostrophe before it."""
    safe = frame.copy(deep=False)
    safe.attrs = {}  # pandas deep-copies these at every step.
    for name in safe.columns.intersection(counts):
        safe[name] = safe[name].astype("Int64")
    for name in safe.columns[[dtype.kind == "O" for dtype in safe.dtypes]]:
        cells = safe[name].tolist()
        if any(_spreadsheet_text(cell) != cell for cell in cells if isinstance(cell, str)):
            safe[name] = safe[name].map(_spreadsheet_text)
    text = safe.rename(columns=_spreadsheet_text).to_csv(index=False, lineterminator="\n")
    return str(text).encode(errors="backslashreplace")


def _spreadsheet_text(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    # A lone carriage return is not quoted, and would start a new row.
    return ("'" + value if _FORMULA_START.match(value) else value).replace("\r", "\n")


def to_json(frame: pd.DataFrame) -> bytes:
    """A list of objects. JSON has no infinity, so that is the text "inf"."""
    rows = [
        {key: json_value(value) for key, value in row.items()} for row in frame.to_dict("records")
    ]
    return (json.dumps(rows, indent=1) + "\n").encode()


def json_value(value: Any) -> Any:
    if pd.isna(value):
        return None
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def to_parquet(frame: pd.DataFrame) -> bytes:
    # Two plugins may put a number and text under one name, and a Parquet column has one type.
    mixed = [name for name in frame if len({type(value) for value in frame[name].dropna()}) > 1]
    # Its integers have 64 bits, and a seed may have more.
    mixed += [name for name in frame if frame[name].dtype == object and _is_huge(frame[name])]
    try:
        return bytes(frame.astype(dict.fromkeys(mixed, "string")).to_parquet(index=False))
    except ImportError:
        raise InputError(
            'Parquet needs pyarrow. In the checkout: pip install ".[parquet]"'
        ) from None


def _is_huge(column: pd.Series) -> bool:
    return any(isinstance(value, int) and abs(value) >= 2**63 for value in column)


def exported(answer: Answer, kind: str, table: str) -> bytes:
    """A run's ``rows`` or its ``scorecard``, in one of the formats of ``vabench export``."""
    cards = answer.cards if table == "scorecard" else None
    numbers = answer.frame if cards is None else card_frame(cards)
    if kind == "latex":
        text = typeset.latex_rows(answer) if cards is None else typeset.latex_cards(cards)
    elif kind == "markdown":
        text = typeset.markdown_rows(answer) if cards is None else typeset.markdown_cards(cards)
    else:
        return {"csv": to_csv, "json": to_json, "parquet": to_parquet}[kind](numbers)
    return text.encode()
