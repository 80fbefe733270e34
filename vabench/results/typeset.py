"""The scorecard and the rows as LaTeX or Markdown, to paste into a paper. Text stays text."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import pandas as pd

from vabench.kinds.known import by_kind
from vabench.ranking.contest import broken_rules
from vabench.ranking.formatting import printable, show_number
from vabench.ranking.scorecard import BARRED, BEST, DISTURBED, FAILS, Scorecard
from vabench.results.answer import Answer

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
        "‡": r"\ddag{}",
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
_MOST_LATEX_COLUMNS = 6  # As many as fit the text of an article, beside the totals.
_ROW_HEADERS = {"degree": "n", "basis_size": "N", "samples": "M", "evaluations": "values"}
_COUNTS = ["level", "trial", *_ROW_HEADERS, "reductions"]


def latex_cards(cards: list[Scorecard]) -> str:
    """A floating table for each card."""
    lines = [r"% This needs \usepackage{booktabs}."]
    for card in cards:
        legend = "; ".join(f"({number}) {title}" for number, title in card.legend)
        caption = ". ".join(filter(None, [card.caption, legend, card.key()]))
        lines += [r"\begin{table}", r"\centering", rf"\caption{{{_latex(caption)}}}", r"\smallskip"]
        lines.append(r"\scriptsize\setlength{\tabcolsep}{3.2pt}")
        for places in card.panels(_MOST_LATEX_COLUMNS):
            lines += _latex_panel(*card.grid(places))
        lines.append(r"\end{table}")
    return "\n".join([*lines, ""])


def _latex_panel(headers: list[str], *rows: list[str]) -> list[str]:
    """With headings of groups, which may be long, it is spread over the width of the text."""
    kind, shape = "tabular", f"{{l{'r' * (len(headers) - 1)}}}"
    if not all(row[1:] for row in rows):
        kind, shape = "tabular*", r"{\linewidth}{@{\extracolsep{\fill}}" + shape[1:]
    body = [
        _latex_row([_latex(name), *map(_marked, cells)] if cells else [_across(name, headers)])
        for name, *cells in rows
    ]
    top = [rf"\begin{{{kind}}}{shape}", r"\toprule", _latex_row(list(map(_latex, headers)))]
    return [*top, r"\midrule", *body, r"\bottomrule", rf"\end{{{kind}}}\par\medskip"]


def markdown_cards(cards: list[Scorecard]) -> str:
    """Each card's table, with its key and its sentences."""
    parts = []
    for card in cards:
        headers, *rows = card.grid(range(len(card.contests)))
        parts += [f"**{_markdown(card.caption)}**", _markdown_table(headers, rows)]
        parts.append("\n".join(f"{number}. {_markdown(title)}" for number, title in card.legend))
        parts += [_markdown(card.key()), "\n".join(f"- {_markdown(it)}" for it in card.sentences)]
    return "\n\n".join(filter(None, parts)) + "\n"


def latex_rows(answer: Answer) -> str:
    """The main columns, in tables that break across pages, with a heading for each problem."""
    lines = [r"% This needs \usepackage{booktabs,longtable}."]
    for headers, problems in _row_tables(answer, _latex_cell):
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


def markdown_rows(answer: Answer) -> str:
    """The main columns, in a table for each problem."""
    parts = [
        f"**{_markdown(title)}**\n\n{_markdown_table(headers, rows)}\n"
        for headers, problems in _row_tables(answer, _plain_cell)
        for title, rows in problems
    ]
    return "\n".join(parts)


def _row_tables(
    answer: Answer, show: Callable[[str, Any], str]
) -> list[tuple[list[str], list[tuple[str, list[list[str]]]]]]:
    """For each kind of problem: the headers, and each problem's title and cells."""
    tables = []
    for kind, rows in by_kind(answer.rows):
        varied = [name for name in ("trial", "status") if rows[name].nunique() > 1]
        shown = ["method", *varied, *(n for n in kind.main_columns if rows[n].notna().any())]
        barred = rows.method.isin(list(broken_rules(rows, "method")))
        marked = rows.assign(method=rows.method.mask(barred, rows.method + f" {BARRED}"))
        if (unsure := rows.disturbed.eq(True)).any():
            times = DISTURBED + rows.fit_seconds.map(show_number)
            marked["fit_seconds"] = rows.fit_seconds.astype(object).mask(unsure, times)
        problems = [
            (
                kind.title(group.iloc[0], answer.context.declared),
                [list(map(show, shown, row)) for row in group[shown].itertuples(index=False)],
            )
            for _, group in marked.groupby(list(kind.problem_columns), sort=False)
        ]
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


def _across(heading: str, headers: list[str]) -> str:
    """It takes no width, or the last column would get all that it needs beyond the others."""
    box = rf"\rlap{{\parbox[t]{{0.97\linewidth}}{{\textit{{{_latex(heading)}}}\strut}}}}"
    return rf"\multicolumn{{{len(headers)}}}{{l}}{{{box}}}"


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
    rows = [row + [""] * (len(headers) - len(row)) for row in rows]
    lines = ["| " + " | ".join(map(_markdown, row)) + " |" for row in [headers, *rows]]
    return "\n".join([lines[0], "|:--" + "|--:" * (len(headers) - 1) + "|", *lines[1:]])
