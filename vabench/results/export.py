"""Write rows as CSV, JSON, Parquet or LaTeX. Text stays text in each."""

import json
import math
import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from vabench.base.errors import InputError

# A spreadsheet runs a cell that starts like this as a formula.
_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_LATEX_SPECIALS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "'": r"\textquotesingle{}",
    # After the \\ that ends a row, LaTeX would read these as that command's arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
    "\r": " ",
}
_LATEX_COLUMNS = {
    "method": "method",
    "domain": "domain",
    "sampler": "sampler",
    "function": "function",
    "space": "space",
    "trial": "trial",
    "degree": "$n$",
    "basis_size": "$N$",
    "samples": "$M$",
    "evaluations": "values",
    "status": "status",
    "max_error": "max error",
    "cond": r"$\kappa_2$",
    "fit_seconds": "fit (s)",
}
_COUNTS = ["samples", "evaluations", "jobs"]


def to_csv(frame: pd.DataFrame) -> bytes:
    """CSV with every digit. Text that a spreadsheet would run gets an apostrophe before it."""
    safe = frame.copy(deep=False)
    safe.attrs = {}  # pandas deep-copies these at every step.
    for name in safe.columns.intersection(_COUNTS):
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
    try:
        return bytes(frame.astype(dict.fromkeys(mixed, "string")).to_parquet(index=False))
    except ImportError:
        raise InputError(
            'Parquet needs pyarrow. In the checkout: pip install ".[parquet]"'
        ) from None


def to_latex(frame: pd.DataFrame) -> bytes:
    """A plain ``tabular`` of the main columns."""
    optional = ("sampler", "space", "trial", "status")
    shown = [name for name in _LATEX_COLUMNS if name not in optional or frame[name].nunique() > 1]
    alignment = "".join("l" if frame[name].dtype.kind == "O" else "r" for name in shown)
    body = [
        " & ".join(_latex_cell(name, value) for name, value in zip(shown, row, strict=True))
        + r" \\"
        for row in frame[shown].itertuples(index=False)
    ]
    header = " & ".join(_LATEX_COLUMNS[name] for name in shown) + r" \\"
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *body, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""]).encode(errors="backslashreplace")


def _latex_cell(name: str, value: Any) -> str:
    if isinstance(value, str):
        return "".join(_LATEX_SPECIALS.get(character, character) for character in value)
    if pd.isna(value):
        return "--"
    if math.isinf(value):
        return r"$\infty$"
    if name in _COUNTS or isinstance(value, int):
        return str(int(value))
    mantissa, exponent = f"{value:.1e}".split("e")
    return rf"${mantissa}\times10^{{{int(exponent)}}}$" if int(exponent) else f"${mantissa}$"


FORMATS: dict[str, Callable[[pd.DataFrame], bytes]] = {
    "csv": to_csv,
    "json": to_json,
    "parquet": to_parquet,
    "latex": to_latex,
}
