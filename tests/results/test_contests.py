"""Which orthogonalizer wins in which range of κ, on rows whose answer is known."""

import pytest
from fixtures.made_contests import case
from fixtures.made_rows import stored

import vabench
from vabench.results.contests import contests_of, without_crowds


def table(rows):
    (contest,) = contests_of(stored("out", rows))
    return contest.table()[1]


def test_the_fastest_must_be_orthogonal_at_every_degree_of_the_range():
    rows = []
    for power in 1, 3, 6, 10:
        broken = {"status": "breakdown", "message": "why", "input_cond": None} if power > 8 else {}
        rows += [
            case("slow", power, fit_seconds=9, forward_error=1e-14),
            case("twice", power, fit_seconds=3, forward_error=5e-14) | broken,
            case("once", power, orthogonality_loss=1e-16 * 100.0**power),
            case("wrong", power, qr_residual=1e-3),
        ]
    assert table(rows) == [
        ["below 1e4", "twice (3.00 s); 2 of 4 are orthogonal", "slow (1.0e-14), tied with twice"],
        ["1e4 to 1e8", "twice (3.00 s); 2 of 4 are orthogonal", "slow (1.0e-14), tied with twice"],
        ["1e8 to 1e12", "slow (9.00 s); 1 of 4 are orthogonal", "slow (1.0e-14)"],
    ]


def test_a_missed_degree_or_one_bad_trial_is_no_win():
    rows = [case("steady", power, fit_seconds=5, trial=t) for power in (1, 2) for t in range(3)]
    rows += [case("partial", 1, forward_error=1e-15)]
    rows += [case("fragile", power, trial=t) for power in (1, 2) for t in range(3)]
    rows[-1] |= {"status": "timeout", "message": "late"}
    assert table(rows) == [
        ["below 1e4", "steady (5.00 s); 1 of 3 are orthogonal", "steady (1.0e-09)"]
    ]


def test_close_times_tie_and_disturbed_ones_are_marked():
    rows = [
        case("a", 1, fit_seconds=1.1),
        case("b", 1),
        case("c", 1, fit_seconds=9, disturbed=True),
    ]
    assert table(rows)[0][1].startswith("b (~1.00 s), tied with a;")


def test_no_winner_and_no_forward_error_and_a_singular_matrix():
    lost = {"orthogonality_loss": 1.0, "forward_error": None, "input_cond": float("inf")}
    assert table([case(name, 1, **lost) for name in "ab"]) == [["from 1e12", "none"]]


def test_each_precision_and_basis_is_a_contest_of_its_own():
    rgs = "rgs(oversampling=9)"
    methods = {
        "qr(basis=legendre, precision=single)": "householder",
        f"qr(basis=legendre, orthogonalization={rgs}, precision=single)": rgs,
        "qr(basis=monomial)": "householder",
        "va": "cgs2",
        "va(orthogonalization=mgs)": "mgs",
    }
    rows = [case(name, 3, method=m, orthogonality_loss=1e-6) for m, name in methods.items()]
    single, double = contests_of(stored("out", rows))
    assert single.title == "qr(basis=legendre), in single precision"
    assert double.title == "va, in double precision"
    assert [(v.span, len(v.orthogonal)) for v in single.verdicts()] == [("1e2 to 1e4", 2)]
    assert [(v.span, len(v.orthogonal)) for v in double.verdicts()] == [("below 1e4", 0)]


def test_only_problems_with_nothing_but_a_crowd_leave_the_usual_rankings():
    rows = [case(name, 1, domain=domain) for name in "abcdefg" for domain in ("crowd", "mixed")]
    rows += [{"method": "frame", "domain": "mixed"}]
    rows += [case(name, 1, domain="few") for name in "ab"]
    kept = without_crowds(stored("out", rows))
    assert kept.domain.value_counts().to_dict() == {"mixed": 8, "few": 2}


@pytest.mark.slow
def test_the_study_spans_every_cond_and_shows_each_law(command):
    code, printed = command("run", "orthogonalizers", "--repeats", 1, "--out", "out")
    assert (code, printed.count("the fastest that is orthogonal")) == (0, 4)
    rows = vabench.load("out")
    assert set(rows.status) == {"ok", "breakdown", "skipped"}
    assert rows[rows.status != "ok"].message.notna().all()
    measured = ["input_cond", "qr_residual", "orthogonality_loss", "forward_error", "reductions"]
    assert rows[rows.status == "ok"][measured].notna().all(axis=None)

    whole, _, arnoldi, _ = contests_of(rows)
    assert whole.points.input_cond.min() == pytest.approx(1)
    assert whole.points.input_cond.max() > 3e15
    low, _, high, past = (set(verdict.orthogonal) for verdict in whole.verdicts())
    assert low >= {"cholqr2", "bcgs-pip2", "shifted-cholqr3"} | high
    assert high == past | {"shifted-cholqr3"}
    assert past >= {"cgs2", "mgs2", "dcgs2", "householder", "tsqr", "sketched-cholqr", "bcgs2"}
    assert not low & {"cgs", "cholqr", "bcgs-pip", "rgs"}
    assert arnoldi.verdicts()[-1].orthogonal == ["cgs2", "mgs2", "dcgs2", "householder"]
