from pathlib import Path

import pytest
from driving import run_small
from fixtures.made_rows import stored

from vabench.report.charts import problem_figure
from vabench.report.style import Looks
from vabench.results.curves import problems_of

MARKUP = "</script><img src=x onerror='window.ran=1'><b>$\\frac{</b>"


def opened(page, command, *flags):
    assert command("report", "out", *flags)[0] == 0
    page.goto(Path("out/report.html").resolve().as_uri())
    return page


def column(page, name):
    place = page.locator("#rows th").all_text_contents().index(name) + 1
    return page.locator(f"#rows td:nth-child({place})").all_text_contents()


def test_the_page_works_offline_sorts_filters_and_keeps_text_as_text(page, command):
    rows = [
        {"method": method, "degree": n, "basis_size": n + 1, "max_error": scale * 10.0**-n}
        for method, scale in [("va", 1), ("frame", 1), ("vandermonde", 30)]
        for n in (2, 9, 10)
    ]
    rows[0]["cond"] = float("inf")
    rows += [
        {
            "method": MARKUP,
            "status": "failed",
            "message": MARKUP,
            "traceback": MARKUP,
            "max_error": None,
        }
    ]
    stored("out", [row | {"function": MARKUP} for row in rows])
    opened(page, command)
    answer = page.locator(".answers").inner_text()
    assert "Tied: va, frame" in answer
    assert f"{MARKUP}: 1 failed" in answer
    assert column(page, "message")[-1] == MARKUP

    page.get_by_role("button", name="degree", exact=True).click()
    assert column(page, "degree") == ["2"] * 3 + ["3"] + ["9"] * 3 + ["10"] * 3
    for _ in range(2):
        page.get_by_role("button", name="max_error").click()
    assert column(page, "max_error")[::9] == ["0.300", ""]
    page.fill("#filter", "VANDER degree>=9")
    assert column(page, "max_error") == ["3.00e-8", "3.00e-9"]
    page.fill("#filter", "method=va cond>1e300")
    assert column(page, "cond") == ["Infinity"]

    assert (
        page.evaluate(
            "Promise.all([...document.images].map(i => (i.loading = 'eager', "
            "i.decode()))).then(a => a.length)"
        )
        == 2
    )
    assert page.evaluate("window.ran") is None
    assert page.errors == []
    assert [url for url in page.requests if not url.startswith("data:")] == [page.url]


@pytest.mark.slow
def test_ten_thousand_rows_give_a_small_page_that_says_what_it_leaves_out(page, command):
    rows = [
        {
            "domain": f"d{k % 20}",
            "degree": k // 20 % 10,
            "trial": k // 200,
            "max_error": 1 / (k + 1),
        }
        for k in range(10_000)
    ]
    stored("out", rows)
    opened(page, command, "--most-problems", 2)
    assert Path("out/report.html").stat().st_size < 2e6
    assert page.locator("#rows tbody tr").count() == 50
    page.click("#next")
    assert page.inner_text("#position") == "51 to 100 of 10000"
    assert "18 more problems have no figures" in page.inner_text("main")


@pytest.mark.parametrize(
    ("kind", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")]
)
@pytest.mark.slow
def test_figures_export(command, kind, start):
    stored("out", [{"domain": "../../up"}, {"domain": "../../up", "method": "frame"}])
    assert command("report", "out", "--figures", kind)[0] == 0
    files = sorted(Path("out/figures").iterdir())
    assert {f"01-runge-on-up-error.{kind}", f"profile.{kind}"} < {file.name for file in files}
    assert all(file.read_bytes().startswith(start) for file in files)


@pytest.mark.parametrize("domain", ["two-intervals", "complex(annulus)", "simplex(3)"])
@pytest.mark.slow
def test_each_domain_is_pictured_with_its_samples(command, domain):
    run_small(methods="va", domains=domain, out="out")
    assert command("report", "out", "--figures", "svg")[0] == 0
    (picture,) = Path("out/figures").glob("*-samples.svg")
    assert "40 samples" in picture.read_text()


def test_rounding_noise_in_a_condition_number_is_not_magnified():
    rows = [{"degree": n, "basis_size": n, "cond": 1 + n * 1e-15} for n in (1, 2, 3)]
    (problem,) = problems_of(stored("out", rows))
    low, high = problem_figure(problem, None, Looks(["va"])).axes[1].get_ylim()
    assert low < 1 < 10 < high


def test_an_empty_run_has_a_report(command):
    stored("out", [])
    assert command("report", "out")[0] == 0
    assert command("report", "out", "--figures", "bmp")[0] == 2


def test_a_method_keeps_its_look_and_no_two_share_one():
    many = ["va", "frame", *(f"own-{k}" for k in range(20))]
    assert Looks(["va"])("va") == Looks(many)("va")
    assert len({(look["color"], look["marker"]) for look in map(Looks(many), many)}) == len(many)


def test_a_run_with_forward_errors_opens_with_a_table_of_method_by_problem(page, command):
    rows = [
        {"domain": "a", "forward_error": 1e-15},
        {"domain": "a", "method": MARKUP, "forward_error": 1e-2},
        {"domain": "b", "forward_error": 1e-9},
        {"domain": "b", "method": MARKUP, "status": "breakdown"},
    ]
    stored("out", rows)
    opened(page, command, "--most-problems", 1)
    first = page.locator("main table").first
    assert first.locator("th").all_text_contents() == ["Problem", "va", MARKUP]
    cells = first.locator("td.number").all()
    assert [cell.inner_text().split()[0] for cell in cells] == [
        "1.0e-15",
        "1.0e-02",
        "1.0e-09",
        "breakdown",
    ]
    assert len({cell.evaluate("c => getComputedStyle(c).backgroundColor") for cell in cells}) == 4
