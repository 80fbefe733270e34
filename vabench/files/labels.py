"""What the words in a table suggest: a summary's label, a unit, a row's number."""

import re

#: Each of these stands in every label that marks a summary wherever it is.
SUMMARY_STEMS = ("total", "sum", "mean", "average")
_SURE = r"(sub-?)?totals?|sums?|summe|means?|averages?"
_SURE_LABEL = re.compile(rf"((grand|column|overall) )?({_SURE})\W*|.+ total|(sub-?)?total\W.*")
#: The words for each statistic. Many are also names and codes: Max, SD, SE.
_WORDS = {
    "totals": r"(.+ |sub-?)?totals?|sums?|summe|somme|suma|totale|gesamt|all|overall|[σ∑]",
    "means": r"means?|averages?|avg|ave|mittel(wert)?|moyenne|media|[μø⌀]",
    "counts": r"count|n",
    "minima": r"min(imum)?",
    "maxima": r"max(imum)?",
    "ranges": r"range",
    "medians": r"median|50 ?%",
    "quartiles": r"q[13]|[27]5 ?%",
    "standard deviations": r"s\.?d|std|stdev[ap.s]*|st(d|andard)?\.? ?dev(iation)?|sigma|σ",
    "variances": r"var(iance)?",
    "standard errors": r"s\.?e|sem|st(d|andard)?\.? ?err(or)?",
    "confidence intervals": r"(95 ?% ?)?ci",
    "variations": r"(% ?)?(cv|rsd)",
}
_LABELS = {k: re.compile(rf"((grand|column|overall) )?({v})(\W.*)?") for k, v in _WORDS.items()}
_PROSE = re.compile(
    r"(?i)(the|this|these|are|was|were|see|taken)( .*)?"
    r"|(?P<link>a[nst]?|and|by|for|from|i[ns]|not|o[fnr]|to|with|after|before|during)( .*)?"
)
_SYMBOL = (
    r"[pnuµμmcdhkMG]?(m|s|g|Pa|N|W|V|A|Hz|J|K|L|l|mol|bar|Wh|Nm|eV|T|F|Ω|[Oo]hm|rad|S)"
    r"|(?i:in|inch(es)?|ft|feet|yd|mi|lbs?|lbf|oz|psi|ksi|atm|torr|mmHg|rpm|mph|kph|kn|kt|knots?|hp"
    r"|btu|k?cal|gal|dB|pp[mbt]|deg\w*|secs?|min|hrs?|days?|yrs?|pct|percent|usd|eur|gbp|au|a\.u\."
    r"|counts|units?|none|met(er|re)s?|seconds|minutes|hours|years|volts?|kelvin|celsius)|[Chd]"
)
_UNIT = re.compile(rf"[\[(].*[\])]|[-–%‰1$€£]?|°.?|1?/\w+|(({_SYMBOL})(\^?-?[1-4²³])?([/*·. ]|$))+")
_VARIABLE = re.compile(r"[xyzt]_?\d*|time", re.IGNORECASE)
_THING = (
    "row|obs|observation|sample|run|record|point|case|test|trial|serial|item|station|line"
    "|subject|patient|participant|specimen|experiment|measurement|entry|node|seq|sequence|key"
)
_COUNTER = re.compile(
    rf"(({_THING}|s|sr|sl) ?)?(no|nr|num|number|#|index|idx|names?|labels?|order|code)"
    rf"|{_THING}|i|level 0|unnamed.*"
)
_ERROR_WORD = re.compile(
    r"\b[xyz]?(sig(ma)?s?|σ|sd|s d|std?(dev|err)s?|std|dev(iation)?s?|se|sem|err(or)?s?"
    r"|unc(ert\w*)?|variance|var$|dy)[xyz]?\d*\b|±"
)
_INVERSE_WORD = re.compile(
    r"^\W*(1|one) ?/|\b(inv|inverse|recip\w*|over|w|wt|weights?$)\b|(\^|\*\*) [12]|⁻"
)
_ID = re.compile(r"(.* )?id|id .*|(f|o|u|object|row)id")


def is_summary_label(cell: str, sure: bool = False) -> bool:
    """Whether it names a statistic; with ``sure``, by a word that is nobody's name."""
    return bool(_SURE_LABEL.fullmatch(cell.casefold()) if sure else statistics_named(cell))


def statistics_named(cell: str) -> list[str]:
    return [name for name, words in _LABELS.items() if words.fullmatch(cell.casefold())]


def is_prose(names: list[str]) -> bool:
    """Whether they read as a sentence. "in" or "to" can be a name, but hardly between two."""
    for place, name in enumerate(names):
        found = _PROSE.fullmatch(name) if len(name) > 1 else None
        if found and (not found["link"] or 0 < place < len(names) - 1 or (place and " " in name)):
            return True
    return bool(re.fullmatch(r"[A-Z][a-z]+,?( [a-z]{2,},?)+[.!?]", " ".join(names)))


def is_unit(cell: str) -> bool:
    return len(cell) < 25 and bool(_UNIT.fullmatch(cell))


def is_variable(name: str) -> bool:
    """Whether it is what coordinates are called: x, y2, t."""
    return bool(_VARIABLE.fullmatch(name))


def names_an_id(name: str) -> bool:
    return bool(_ID.fullmatch(_words(name)))


def names_a_counter(name: str) -> bool:
    return bool(_COUNTER.fullmatch(_words(name)))


def names_an_error(name: str) -> bool:
    """Whether it is what an uncertainty is called, such as y_err, and not its reciprocal."""
    without_unit = _words(re.sub(r"(?<=\w) *[(\[][^()]*[)\]]$", "", name))
    return bool(_ERROR_WORD.search(_words(name))) and not _INVERSE_WORD.search(without_unit)


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\s_.:-]+", " ", name)
    return " ".join(spaced.casefold().split())
