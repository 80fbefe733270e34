"""The paper's section 2: three examples in one variable."""

from vabench import Sweep
from vabench.toolkit import Claim, Experiment, Finding
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies.evidence import Rows

_BERNSTEIN = 0.28  # n times the best error for |x|, in the limit.
_SETTLED = 1e-12


def _sweeps(trials: int) -> list[Sweep]:
    both = "va,vandermonde"
    return [
        Sweep(
            methods=both,
            domains="two-intervals",
            functions="x-cos",
            samplers="equispaced",
            degrees="4:79:5",
        ),
        Sweep(methods=both, domains="interval", functions="abs", degrees="9:99:10", trials=trials),
        Sweep(
            methods=both,
            domains="interval(-1000, -0.001)",
            functions="exp",
            samplers="log-equispaced",
            degrees="19:199:20",
        ),
    ]


def _stalls(rows: Rows) -> Finding:
    errors = ev.curve(rows, "vandermonde", function="x-cos").loc[31:]
    return Finding(f"least error {errors.min():.1e} for N > 30", ev.within(errors.min(), 1e-4, 10))


def _beats_vandermonde(rows: Rows) -> Finding:
    va, raw = (ev.trials(rows, method, function="abs").loc[100] for method in ("va", "vandermonde"))
    ratio = raw.median() / va.median()
    measured = f"{va.median():.1e} against {raw.median():.1e} at N = 100: {ratio:.1f} times"
    return Finding(measured, True if va.max() < raw.min() else None if ratio > 1 else False)


def _near_best(rows: Rows) -> Finding:
    errors = ev.curve(rows, "va", function="abs")
    ratios = errors * (errors.index - 1) / _BERNSTEIN
    return Finding(f"{ev.span(ratios, '.1f')} times 0.28/n", bool(ratios.max() <= 5))


def _wide_interval(rows: Rows) -> Finding:
    va, raw = (ev.curve(rows, method, function="exp") for method in ("va", "vandermonde"))
    # Near rounding level, whether an error rises or falls depends on the processor.
    falls = ((va.diff() < 0) | (va <= _SETTLED)).iloc[1:].all()
    measured = f"V+A {va.iloc[-1]:.1e} at N = {va.index[-1]}; Vandermonde at best {raw.min():.1e}"
    return Finding(measured, bool(falls and raw.min() > 1e3 * va.min()))


EXPERIMENTS = [
    Experiment(
        "univariate",
        _sweeps(5),
        "A disjoint domain, a kink and a very wide interval, in one variable.",
        full=_sweeps(ev.PAPER_TRIALS),
        reduced="the paper's M, and 5 trials.",
        claims=ev.in_section(
            "2.2",
            Claim(
                "x·cos 10x on two intervals: V+A reaches rounding level",
                "1e-15",
                ev.AT_ROUNDING,
                lambda rows: ev.reaches_rounding(rows, "va", function="x-cos"),
            ),
            Claim(
                "x·cos 10x on two intervals: Vandermonde stalls",
                "1e-4 for N > 30",
                "Its least error for N > 30 is within a factor of 10 of that.",
                _stalls,
            ),
            Claim(
                "|x|: V+A is more accurate than Vandermonde",
                "much better",
                "At N = 100, every trial of V+A beats every trial of Vandermonde.",
                _beats_vandermonde,
            ),
            Claim(
                "|x|: V+A's error is in line with the best",
                "about 0.28/n",
                "It is at most 5 times that at every degree.",
                _near_best,
            ),
            Claim(
                "eˣ on [-1000, -0.001]: V+A converges and Vandermonde fails",
                "steady decrease; failure",
                "V+A's error falls at every step while it is above 1e-12, to 1,000 times below "
                "Vandermonde's least.",
                _wide_interval,
            ),
        ),
    )
]
