from pathlib import Path

import pytest
from driving import run_small
from fixtures.made_rows import stored

import vabench
from vabench.ranking.layout import Axis
from vabench.report.plots import Scale
from vabench.report.style import Looks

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
    assert "Most accurate: va and frame tie." in page.inner_text(".answer")
    assert f"{MARKUP}: 1 failed" in page.text_content("#problem-1")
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
    low, high = Scale(Axis("cond"), [1 + n * 1e-15 for n in (1, 2, 3)]).limits
    assert low < 0 < 1 < high


def test_an_empty_run_has_a_report(command):
    stored("out", [])
    assert command("report", "out")[0] == 0
    assert command("report", "out", "--figures", "bmp")[0] == 2


def test_a_method_keeps_its_look_and_no_two_share_one():
    many = ["va", "frame", *(f"own-{k}" for k in range(20))]
    declared = dict.fromkeys(["va", "own-1"], vabench.create("method", "va").look)
    looks = Looks(many, declared)
    assert Looks(["va"], declared)("va") == looks("va")
    assert len({(look["color"], look["marker"]) for look in map(looks, many)}) == len(many)


def test_the_answer_fills_the_first_screen_and_the_curves_obey_the_pointer(page, command):
    rows = [
        {"domain": f"domain {p}", "method": f"m{m}", "degree": n, "max_error": 10.0 ** (m - 2 * n)}
        for p in range(7)
        for m in range(13)
        for n in (2, 6)
    ]
    rows[25]["max_error"] = 1e12
    stored("out", rows)
    page.set_viewport_size({"width": 1280, "height": 720})
    opened(page, command, "--most-problems", 2)
    key = page.locator(".answer .key").bounding_box()
    assert key["y"] + key["height"] < 720
    cells = page.locator(".card td:nth-child(2)")
    colours = cells.evaluate_all("a => a.map(c => getComputedStyle(c).backgroundColor)")
    assert len(set(colours)) == 6

    assert page.locator(".legend [aria-pressed=true]").count() == 6
    page.click(".card a[href='#problem-2']")
    page.locator("#problem-2 svg[data-points]").first.hover(position={"x": 330, "y": 120})
    assert not page.locator("#problem-1 table").first.is_visible()
    tip = page.locator("#tip div").all_text_contents()
    assert (tip[0], tip[-1], len(tip)) == ("degree 6", "m0: 1.0e-12", 7)

    page.set_viewport_size({"width": 390, "height": 800})
    assert page.locator("#problem-2 svg[data-points]").first.bounding_box()["width"] > 350
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.errors == []
