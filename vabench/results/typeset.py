"""The scorecard and the rows as LaTeX or Markdown, to paste into a paper. Text stays text."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import pandas as pd

from vabench.ranking.formatting import printable, show_number
from vabench.results.cards import BEST, FAILS, Scorecard
from vabench.results.curves import short_title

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
    **{
        "×": r"$\times$",
        "·": r"$\cdot$",
        "†": r"\dag{}",
        "−": "$-$",
        "‖": r"$\|$",
        "…": r"\dots{}",
    },
    **{"“": "``", "”": "''", "–": "--", "≤": r"$\le$", "≥": r"$\ge$"},
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi "
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_MOST_LATEX_COLUMNS = 7  # As many as fit the text of an article.
_ROW_HEADERS = {"degree": "n", "basis_size": "N", "samples": "M", "evaluations": "values"}
_COUNTS = ["level", "trial", *_ROW_HEADERS, "reductions"]
_FIGURES = ["max_error", "forward_error", "cond", "fit_seconds"]
_MATRIX_FIGURES = ["input_cond", "orthogonality_loss", "qr_residual", "fit_seconds"]


def latex_cards(cards: list[Scorecard]) -> str:
    """A floating table for each card."""
    lines = [r"% This needs \usepackage{booktabs}."]
    for card in cards:
        legend = "; ".join(f"({number}) {title}" for number, title in card.legend)
        caption = ". ".join(filter(None, [card.caption, legend, card.key]))
        lines += [r"\begin{table}", r"\centering", rf"\caption{{{_latex(caption)}}}", r"\smallskip"]
        lines.append(r"\scriptsize\setlength{\tabcolsep}{3.2pt}")
        for places in card.panels(_MOST_LATEX_COLUMNS):
            headers, *rows = card.grid(places)
            lines += [rf"\begin{{tabular}}{{l{'r' * (len(headers) - 1)}}}", r"\toprule"]
            lines += [_latex_row(list(map(_latex, headers))), r"\midrule"]
            lines += [_latex_row([_latex(name), *map(_marked, cells)]) for name, *cells in rows]
            lines += [r"\bottomrule", r"\end{tabular}\par\medskip"]
        lines.append(r"\end{table}")
    return "\n".join([*lines, ""])


def markdown_cards(cards: list[Scorecard]) -> str:
    """Each card's table, with its key and its sentences."""
    parts = []
    for card in cards:
        headers, *rows = card.grid(range(len(card.columns)))
        parts += [f"**{_markdown(card.caption)}**", _markdown_table(headers, rows)]
        parts.append("\n".join(f"{number}. {_markdown(title)}" for number, title in card.legend))
        parts += [_markdown(card.key), "\n".join(f"- {_markdown(it)}" for it in card.sentences)]
    return "\n\n".join(filter(None, parts)) + "\n"


def latex_rows(frame: pd.DataFrame) -> str:
    """The main columns, in tables that break across pages, with a heading for each problem."""
    lines = [r"% This needs \usepackage{booktabs,longtable}."]
    for headers, problems in _row_tables(frame, _latex_cell):
        count = len(headers)
        lines.append(r"{\scriptsize\setlength{\tabcolsep}{2.5pt}")
        lines += [rf"\begin{{longtable}}{{l{'r' * (count - 1)}}}", r"\toprule"]
        lines += [_latex_row(list(map(_latex, headers))), r"\midrule", r"\endhead"]
        lines += [r"\bottomrule", r"\endfoot"]
        for title, rows in problems:
            cell = rf"\multicolumn{{{count}}}{{p{{0.9\linewidth}}}}{{\textit{{{_latex(title)}}}}}"
            lines += [cell + r" \\*", *map(_latex_row, rows)]
        lines.append(r"\end{longtable}}")
    return "\n".join([*lines, ""])


def markdown_rows(frame: pd.DataFrame) -> str:
    """The main columns, in a table for each problem."""
    parts = [
        f"**{_markdown(title)}**\n\n{_markdown_table(headers, rows)}\n"
        for headers, problems in _row_tables(frame, _plain_cell)
        for title, rows in problems
    ]
    return "\n".join(parts)


def _row_tables(
    frame: pd.DataFrame, show: Callable[[str, Any], str]
) -> list[tuple[list[str], list[tuple[str, list[list[str]]]]]]:
    """For the fits and for the matrices: the headers, and each problem's title and cells."""
    fits, matrices = frame[frame.domain.notna()], frame[frame.domain.isna()]
    tables = []
    for rows, keys, names in (
        (fits, ["domain", "function", "sampler", "space"], [*_ROW_HEADERS, *_FIGURES]),
        (matrices, ["matrix", "precision"], ["level", *_MATRIX_FIGURES, "reductions"]),
    ):
        varied = [name for name in ("trial", "status") if rows[name].nunique() > 1]
        shown = ["method", *varied, *(name for name in names if rows[name].notna().any())]
        problems = []
        for key, group in rows.groupby(keys, sort=False):
            title = ", ".join(key if rows is matrices else [short_title(group.iloc[0]), *key[2:]])
            marked = group.method.where(group.check != "failed", group.method + " †")
            cells = group[shown].assign(method=marked).itertuples(index=False)
            problems.append((title, [list(map(show, shown, row)) for row in cells]))
        if problems:
            tables.append(([_ROW_HEADERS.get(name, name) for name in shown], problems))
    return tables


def _plain_cell(name: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return "–"
    return str(int(value)) if name in _COUNTS else show_number(value)


def _latex_cell(name: str, value: Any) -> str:
    if isinstance(value, str) or name in _COUNTS or pd.isna(value):
        return _latex(_plain_cell(name, value))
    if math.isinf(value):
        return r"$\infty$"
    mantissa, exponent = show_number(value).split("e")
    return rf"${mantissa}\times10^{{{int(exponent)}}}$" if int(exponent) else f"${mantissa}$"


def _marked(cell: str) -> str:
    """Marks take no width, so that the figures stay in line."""
    if cell.endswith((BEST, FAILS)):
        return rf"{_latex(cell[:-1])}\rlap{{{cell[-1]}}}"
    return _latex(cell)


def _latex_row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _latex(text: str) -> str:
    return "".join(_LATEX_SPECIALS.get(c) or _latex_letter(c) for c in printable(text))


def _latex_letter(character: str) -> str:
    """pdflatex knows Latin letters alone, and stops at any other."""
    name = unicodedata.name(character, "")
    if character.isascii() or (name.startswith("LATIN") and character < "\u0100"):
        return character
    if name.startswith("GREEK"):
        word = name.split()[-1].replace("LAMDA", "LAMBDA").lower()
        if (word := word.title() if character.isupper() else word) in _GREEK.split():
            return f"$\\{word}$"
    plain = unicodedata.normalize("NFKD", character)[0]
    if unicodedata.decomposition(character).startswith("<super>"):
        return rf"\textsuperscript{{{_latex(plain)}}}"
    return _latex(plain) if plain != character else "?"


def _markdown(text: object) -> str:
    return re.sub(r"[\\`*\[\]<>|&$~]|\b_|_\b", r"\\\g<0>", " ".join(printable(text).split()))


def _markdown_table(headers: list[str], rows: list[list[str]]) -> str:
    lines = ["| " + " | ".join(map(_markdown, row)) + " |" for row in [headers, *rows]]
    return "\n".join([lines[0], "|:--" + "|--:" * (len(headers) - 1) + "|", *lines[1:]])
