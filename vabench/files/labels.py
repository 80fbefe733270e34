"""What the words in a table suggest: a summary's label, a unit, a row's number."""

import re

#: Each of these stands in every label that marks a summary wherever it is.
SUMMARY_STEMS = ("total", "sum", "mean", "average")
_SURE = r"(sub-?)?totals?|sums?|summe|means?|averages?"
# These are also names and codes: Max, SD, SE.
_LIKELY = (
    r"avg|ave|median|mode|min(imum)?|max(imum)?|range|count|n|var(iance)?|s\.?[de]|sem|cv|r?sd|rms"
    r"|st(d|andard)?\.? ?(dev(iation)?|err(or)?)|std|stdev[ap.s]*|sigma|q[13]|iqr|all|overall"
    r"|\d\d ?%|ci|% ?(rsd|cv)|uncertainty"
    r"|mittel(wert)?|gesamt|moyenne|somme|media|suma|totale|[σμσ∑ø⌀]"
)
_SURE_LABEL = re.compile(rf"((grand|column|overall) )?({_SURE})\W*|.+ total|(sub-?)?total\W.*")
_LIKELY_LABEL = re.compile(rf"({_SURE}|{_LIKELY})(\W.*)?")
_SYMBOL = (
    r"[pnuµμmcdhkMG]?(m|s|g|Pa|N|W|V|A|Hz|J|K|L|l|mol|bar|Wh|Nm|eV|T|F|Ω|[Oo]hm|rad|S)"
    r"|(?i:in|inch(es)?|ft|feet|yd|mi|lbs?|lbf|oz|psi|ksi|atm|torr|mmHg|rpm|mph|kph|kn|kt|knots?|hp"
    r"|btu|k?cal|gal|dB|pp[mbt]|deg\w*|secs?|min|hrs?|days?|yrs?|pct|percent|usd|eur|gbp|au|a\.u\."
    r"|counts|units?|none|met(er|re)s?|seconds|minutes|hours|years|volts?|kelvin|celsius)|[Chd]"
)
_UNIT = re.compile(rf"[\[(].*[\])]|[-–%‰1$€£]?|°.?|1?/\w+|(({_SYMBOL})(\^?-?[1-4²³])?([/*·. ]|$))+")
_VARIABLE = re.compile(r"[xyzt]_?\d*|time", re.IGNORECASE)
_THING = (
    "row|obs|observation|sample|run|record|point|case|test|trial|serial|item|station|line|s"
    "|subject|patient|participant|specimen|experiment|measurement|entry|node|seq|sequence|key"
)
_COUNTER = re.compile(
    rf"(({_THING}) ?)?(no|nr|num|number|#|index|idx|names?|labels?|order|code)"
    rf"|{_THING}|level 0|unnamed.*"
)
_ID = re.compile(r"(.* )?id|id .*|(f|o|u|object|row)id")


def is_summary_label(cell: str, sure: bool = False) -> bool:
    """Whether it names a statistic; with ``sure``, by a word that is nobody's name."""
    return bool((_SURE_LABEL if sure else _LIKELY_LABEL).fullmatch(cell.casefold())) or (
        not sure and is_summary_label(cell, sure=True)
    )


def is_unit(cell: str) -> bool:
    return len(cell) < 25 and bool(_UNIT.fullmatch(cell))


def is_variable(name: str) -> bool:
    """Whether it is what coordinates are called: x, y2, t."""
    return bool(_VARIABLE.fullmatch(name))


def names_an_id(name: str) -> bool:
    return bool(_ID.fullmatch(_words(name)))


def names_a_counter(name: str) -> bool:
    return bool(_COUNTER.fullmatch(_words(name)))


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\s_.:-]+", " ", name)
    return " ".join(spaced.casefold().split())
