"""Which orthogonalizer wins in which range of κ, on rows whose answer is known."""

import pytest
from fixtures.made_contests import case, factored
from fixtures.made_rows import stored

import vabench
from vabench.results.answer import Answer


def sentences(rows):
    return list(map(str, Answer(stored("out", rows)).cards[-1].sentences))


def range_cards(frame):
    return [card for card in Answer(frame).cards if card.subject == "orthogonalizer"]


def holding(card):
    return [(each.header, len(each.result.leaders)) for each in card.contests]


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
    both = "2 of 4 stay orthogonal. Fastest of those: twice. Closest to the exact polynomial: "
    assert sentences(rows) == [
        f"κ below 1e4: {both}slow and twice tie.",
        f"κ 1e4 to 1e8: {both}slow and twice tie.",
        "κ 1e8 to 1e12: 1 of 4 stays orthogonal: slow. Closest to the exact polynomial: slow.",
    ]


def test_a_missed_degree_or_one_bad_trial_is_no_win():
    rows = [case("steady", power, fit_seconds=5, trial=t) for power in (1, 2) for t in range(3)]
    rows += [case("partial", 1, forward_error=1e-15)]
    rows += [case("fragile", power, trial=t) for power in (1, 2) for t in range(3)]
    rows[-1] |= {"status": "timeout", "message": "late"}
    assert sentences(rows) == ["κ below 1e4: 1 of 3 stays orthogonal: steady."]


def test_close_times_tie_and_disturbed_ones_are_marked():
    rows = [
        case("a", 1, fit_seconds=1.1),
        case("b", 1),
        case("c", 1, fit_seconds=9, disturbed=True),
    ]
    assert (
        "Fastest of those: b and a tie." in sentences([*rows[:2], case("c", 1, fit_seconds=9)])[0]
    )
    assert "Fastest of those: not named, as times were disturbed." in sentences(rows)[0]


def test_when_all_tie_none_is_named():
    (sentence,) = sentences([case(name, 1) for name in "abcdefghijklmno"])
    assert sentence.endswith("those: all 15 tie. Closest to the exact polynomial: all 15 tie.")


def test_on_matrices_one_must_stay_orthogonal_on_every_family():
    rows = []
    for matrix, loss in ("glued", 1e-15), ("krylov", 1e-6):
        rows += [
            factored("quick", 5, matrix, orthogonality_loss=loss, reductions=1, fit_seconds=0.1),
            factored("mine", 5, matrix, reductions=9, fit_seconds=0.5),
            factored("few", 5, matrix, reductions=2),
        ]
    (card,) = Answer(stored("out", rows), focus="mine").cards
    assert str(card.sentences[1]) == (
        "κ 1e4 to 1e8: 2 of 3 stay orthogonal. Fastest of those: mine. Fewest reductions (2): few."
    )
    assert card.focus.table.rows == [["1e4 to 1e8", "trades", "yes", "few", "0.5×", "4.5×"]]
    assert list(vabench.scorecard(vabench.load("out"))["κ 1e4 to 1e8"]) == [1e-15, 1e-15, 1e-6]


def test_the_heat_map_has_the_first_cond_at_which_each_pair_fails():
    rows = [
        factored(label, power, inner=inner, orthogonality_loss=1.0 if power >= limit else 1e-15)
        for label, inner, limit in [
            ("bcgs2", "householder", 99),
            ("bcgs2(inner=cholqr)", "cholqr", 9),
            ("bmgs", "householder", 5),
        ]
        for power in (1, 5, 9, 12)
    ]
    table = Answer(stored("out", rows)).cards[0].reach_by_inner()
    assert table.to_dict("index") == {"bcgs2": {"householder": float("inf"), "cholqr": 1e9}}


def test_no_winner_and_no_forward_error_and_a_singular_matrix():
    lost = {"orthogonality_loss": 1.0, "forward_error": None, "input_cond": float("inf")}
    rows = [case(name, 1, **lost) for name in "ab"]
    assert sentences(rows) == ["κ from 1e15: 0 of 2 stay orthogonal."]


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
    # The column says which precision it is, even of a plugin whose label does not.
    rows += [case(name, 3, method=f"mine(with={name})", precision="single") for name in "ab"]
    for row in rows[:2]:
        row["precision"] = "single"
    single, double, mine = range_cards(stored("out", rows))
    assert single.name == "qr(basis=legendre) on “runge on ellipse”, in single precision"
    assert double.name == "va on “runge on ellipse”, in double precision"
    assert mine.name == "mine on “runge on ellipse”, in single precision"
    assert holding(single) == [("1e2 to 1e4", 2)]
    assert holding(double) == [("below 1e4", 0)]


def test_only_problems_with_nothing_but_a_crowd_leave_the_usual_rankings():
    rows = [case(name, 1, domain=domain) for name in "abcdefg" for domain in ("crowd", "mixed")]
    rows += [{"method": "frame", "domain": "mixed"}]
    rows += [case(name, 1, domain="few") for name in "ab"]
    kept = Answer(stored("out", rows)).cards[0].contests
    assert {each.first.domain: len(each.rows) for each in kept} == {"mixed": 8, "few": 2}


@pytest.mark.slow
def test_the_study_spans_every_cond_and_shows_each_law(command):
    code, printed = command("run", "orthogonalizers", "--repeats", 1, "--out", "out")
    assert (code, printed.count("Orthogonalizers in ")) == (0, 4)
    rows = vabench.load("out")
    assert set(rows.status) == {"ok", "breakdown", "skipped"}
    assert rows[rows.status != "ok"].message.notna().all()
    measured = ["input_cond", "qr_residual", "orthogonality_loss", "forward_error", "reductions"]
    assert rows[rows.status == "ok"][measured].notna().all(axis=None)

    whole, _, arnoldi, _ = range_cards(rows)
    assert whole.points.input_cond.min() == pytest.approx(1)
    assert whole.points.input_cond.max() > 3e15
    low, _, high, _, past = (set(each.result.leaders) for each in whole.contests)
    assert low >= {"cholqr2", "bcgs-pip2", "shifted-cholqr3"} | high
    assert high >= past | {"shifted-cholqr3"}
    assert "shifted-cholqr3" not in past
    assert past >= {"cgs2", "mgs2", "dcgs2", "householder", "tsqr", "sketched-cholqr", "bcgs2"}
    assert not low & {"cgs", "cholqr", "bcgs-pip", "rgs"}
    assert set(arnoldi.contests[-1].result.leaders) == {"cgs2", "mgs2", "dcgs2", "householder"}
