"""Every orthogonalizer on the test matrices, with the manual's table of laws as the claims.

A matrix is M×N with condition number κ, u is the unit roundoff, and b is the number of blocks.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from vabench import Sweep
from vabench.toolkit import SETTLED, Claim, Experiment, Finding, NoEvidence
from vabench_plugins.orthogonalizers.blocks import BCGS
from vabench_plugins.studies.evidence import Rows

_UNIT_ROUNDOFF = {"double": 2.0**-53, "single": 2.0**-24}
_CONSTANT = 100  # It stands for the factor in M and N that every law leaves out.
_MARGIN = 10  # A range is known only roughly, so a law is judged this far inside it.
_SKETCH_LOSS = 10  # With 4N rows in the sketch, ‖Q‖₂ is about 2, which is a loss of 3.

_BOUNDS = ["u", "uκ", "uκ²"]
_RANGES: dict[str, Callable[[Rows], Rows]] = {
    "any": lambda rows: np.inf,
    "1/u": lambda rows: 1 / rows.u,
    "1/√u": lambda rows: 1 / np.sqrt(rows.u),
    "1/(u√(11MN))": lambda rows: 1 / (rows.u * np.sqrt(11 * rows.samples * rows.basis_size)),
}
#: The bound on the loss of orthogonality, the κ up to which it holds, and its source.
LAWS = {
    "householder": ("u", "any", "Wilkinson (1965)"),
    "tsqr": ("u", "any", "Demmel and others (2012)"),
    "cgs2": ("u", "1/u", "Giraud and others (2005)"),
    "mgs2": ("u", "1/u", "Giraud and Langou (2002)"),
    "dcgs2": ("u", "1/u", "Bielich and others (2022)"),
    "mgs": ("uκ", "1/u", "Björck (1967)"),
    "mgs-icwy": ("uκ", "1/u", "Świrydowicz and others (2021)"),
    "cholqr": ("uκ²", "1/√u", "Yamamoto and others (2015)"),
    "cholqr2": ("u", "1/√u", "Yamamoto and others (2015)"),
    "shifted-cholqr3": ("u", "1/(u√(11MN))", "Fukaya and others (2020)"),
    "mixed-cholqr": ("uκ", "1/u", "Yamazaki and others (2015)"),
    "sketched-cholqr": ("u", "1/u", "Balabanov (2022)"),
    "bmgs": ("uκ", "1/u", "Jalby and Philippe (1991)"),
    "bcgs2": ("u", "1/u", "Barlow and Smoktunowicz (2013)"),
    "bcgs-pip": ("uκ²", "1/√u", "Carson and others (2021)"),
    "bcgs-pip2": ("u", "1/√u", "Carson and others (2025)"),
    "bcgs2-p1s": ("u", "1/√u", "Carson and Ma (2024)"),
    "bcgs2-p2s": ("u", "1/u", "Carson and Ma (2024)"),
    "bcgs2-adaptive": ("u", "1/u", "Carson and Ma (2024)"),
}
# The loss of bcgs grows from block to block, and 60 columns make only four of the usual width.
_NARROW_BCGS = "bcgs(block=4)"
#: Those that keep no law, with a bound that they pass.
UNBOUNDED = {
    "cgs": ("uκ²", "Smoktunowicz and others (2006)"),
    _NARROW_BCGS: ("uκ²", "Carson and others (2021)"),
    "bcgs2-ls": ("uκ", "Carson and others (2022)"),
}
# The number of reductions, from N and b.
_REDUCTIONS: dict[tuple[str, ...], Callable[[Rows, Rows], Rows]] = {
    ("tsqr", "cholqr", "mixed-cholqr"): lambda N, b: 1,
    ("cholqr2", "sketched-cholqr"): lambda N, b: 2,
    ("shifted-cholqr3",): lambda N, b: 3,
    ("dcgs2", "mgs-icwy"): lambda N, b: N,
    ("cgs", "rgs"): lambda N, b: 2 * N - 1,
    ("cgs2", "householder"): lambda N, b: 3 * N - 2,
    ("mgs",): lambda N, b: N * (N + 1) / 2,
    ("mgs2",): lambda N, b: N**2,
    ("bcgs-pip", "bcgs2-ls"): lambda N, b: b,
    ("bcgs2-p1s",): lambda N, b: b + 1,
    ("bcgs",): lambda N, b: 2 * b - 1,
    ("bcgs-pip2", "bcgs2-p2s"): lambda N, b: 2 * b,
    ("bcgs2",): lambda N, b: 4 * b - 3,
    ("bmgs",): lambda N, b: b * (b + 1) / 2,
}


def _cases(rows: Rows, name: str, reach: str = "any") -> Rows:
    """An orthogonalizer's rows well inside a range of κ, with u, and a loss of ∞ at a breakdown."""
    rows = rows[(rows.orthogonalizer == name) & (rows.status != "skipped")]
    for status in rows.status[~rows.status.isin(SETTLED)][:1]:
        raise NoEvidence(f"a case of {name} ended as {status}")
    rows = rows.assign(
        u=rows.precision.map(_UNIT_ROUNDOFF).astype(float),
        loss=rows.orthogonality_loss.where(rows.status == "ok", np.inf),
    )
    rows = rows[rows.input_cond <= _RANGES[reach](rows) / _MARGIN]
    if rows.empty:
        raise NoEvidence(f"there are no rows of {name} in its range")
    return rows


def _worst(cases: Rows, bound: str) -> tuple[float, str]:
    """The largest ratio of the loss to a bound, and that in words."""
    ratios = cases.loss / (cases.u * cases.input_cond ** _BOUNDS.index(bound))
    ratio, case = float(ratios.max()), cases.iloc[ratios.argmax()]
    size = f"up to {ratio:.2g} {bound}" if np.isfinite(ratio) else "a breakdown"
    return ratio, f"{size}, on {case.matrix} at κ = {case.input_cond:.0e} in {case.precision}"


def _keeps(name: str, rows: Rows) -> Finding:
    bound, reach, _ = LAWS[name]
    cases = _cases(rows, name, reach)
    ratio, measured = _worst(cases, bound)
    if ratio <= _CONSTANT and bound != "u":
        lower = _BOUNDS[_BOUNDS.index(bound) - 1]
        if _worst(cases, lower)[0] <= _CONSTANT:
            return Finding(f"never above {_CONSTANT} {lower}", False)
    return Finding(measured, ratio <= _CONSTANT)


def _passes(name: str, rows: Rows) -> Finding:
    cases = _cases(rows, name, "1/u")
    if not (cases.status == "ok").any():
        raise NoEvidence(f"{name} always broke down")
    ratio, measured = _worst(cases[cases.status == "ok"], UNBOUNDED[name][0])
    return Finding(measured, ratio > _CONSTANT)


def _sketch_is_bounded(rows: Rows) -> Finding:
    loss = _cases(rows, "rgs", "1/u").loss.max()
    return Finding(f"a loss of up to {loss:.2g}", bool(loss <= _SKETCH_LOSS))


def _counts_agree(rows: Rows) -> Finding:
    wrong = []
    for names, formula in _REDUCTIONS.items():
        for name in names:
            cases = _cases(rows, name).query("status == 'ok'")
            N = cases.basis_size
            if (cases.reductions != formula(N, np.ceil(N / BCGS.block))).any():
                wrong.append(name)
    return Finding(f"not for {', '.join(wrong)}" if wrong else "equal in every case", not wrong)


def _law(name: str) -> Claim:
    bound, reach, source = LAWS[name]
    where = "for any κ" if reach == "any" else f"up to κ = {reach}"
    criterion = f"No breakdown, and a loss of at most {_CONSTANT} {bound}"
    if reach != "any":
        criterion += f", while κ is at most {reach} over {_MARGIN}"
    if bound != "u":
        criterion += f". It must pass {_CONSTANT} {_BOUNDS[_BOUNDS.index(bound) - 1]} somewhere"
    text = f"{name} loses {bound}, {where}"
    return Claim(text, source, criterion + ".", partial(_keeps, name), ours=True)


def _no_law(name: str) -> Claim:
    bound, source = UNBOUNDED[name]
    criterion = f"The loss passes {_CONSTANT} {bound} on some matrix."
    text = f"{name} can lose more than {bound}"
    return Claim(text, source, criterion, partial(_passes, name), ours=True)


# Each family's levels take κ across the range of the precision.
_LEVELS = {
    "logspaced": ("2:16:2", "1:7"),
    "glued": ("1:8", "1:4"),
    "laeuchli": ("1:15:2", "1:6"),
    "krylov": ("2:12:2", "2:6:2"),
    "piled": ("3:13:2", "2:6:2"),
    "stewart": ("4", "4"),
}
_CROSSED = [
    f"{block}(inner={inner})"
    for block in ("bmgs", "bcgs2", "bcgs2-p2s")
    for inner in ("mgs", "cholqr")
]

MATRICES = Experiment(
    name="matrices",
    description="Every orthogonalizer on six families of test matrices, in both precisions, "
    "against its published law.",
    by_name_only=True,
    sweeps=[
        Sweep(matrices=family, levels=levels[place], precisions=precision, orthogonalizers=chosen)
        for place, (precision, chosen) in enumerate(
            [("double", ["all", _NARROW_BCGS, *_CROSSED]), ("single", ["all"])]
        )
        for family, levels in _LEVELS.items()
    ],
    claims=[
        *map(_law, LAWS),
        *map(_no_law, UNBOUNDED),
        Claim(
            "rgs loses O(1), up to κ = 1/u",
            "Balabanov and Grigori (2022)",
            f"No breakdown, and a loss of at most {_SKETCH_LOSS}, while κ is at most 1/u over "
            f"{_MARGIN}.",
            _sketch_is_bounded,
            ours=True,
        ),
        Claim(
            "The reductions are those of the manual's table",
            "each algorithm's paper",
            "Every count equals its formula. That of bcgs2-adaptive depends on the matrix.",
            _counts_agree,
            ours=True,
        ),
    ],
)
