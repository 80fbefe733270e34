from pathlib import Path

import numpy as np
from fixtures.made_contests import case
from fixtures.made_rows import stored

from vabench.report.kappa import KappaPlots
from vabench.results.contests import contests_of

MARKUP = "</svg></script><img src=x onerror='window.ran=1'>$\\frac{"
U = 2.0**-53


def rows():
    found = [case(f"stable-{k}", power) for k in range(6) for power in (0, 4, 8, 12)]
    found += [case(MARKUP, power, orthogonality_loss=U * 100.0**power) for power in (0, 4, 8)]
    return [*found, case(MARKUP, 12, status="breakdown", message=MARKUP, input_cond=None)]


def test_a_law_lies_on_its_guide_and_a_breakdown_stands_at_its_cond():
    plots = KappaPlots(*contests_of(stored("out", rows())))
    curve, ends = plots.curve(MARKUP, plots.quantities[0]), dict(plots.guides())["uκ²"]
    np.testing.assert_allclose(curve[:3, 1], np.interp([0, 4, 8], *ends.T))
    ((point, cause),) = plots.mishaps(MARKUP)
    assert (point[0], cause) == (12, f"breakdown: {MARKUP}")
    assert plots.canvas(200, 100).line(curve).count("L") == 2


def test_a_click_singles_one_out_at_any_width_and_text_stays_text(page, command):
    stored("out", rows())
    assert command("report", "out", "--figures", "svg")[0] == 0
    assert Path("out/figures/kappa-1.svg").exists()
    page.goto(Path("out/report.html").resolve().as_uri())
    plots, detail = page.locator(".multiples button"), page.locator(".detail")
    assert (plots.count(), page.locator("button .cross").count()) == (7, 1)
    for width, place, name in (1280, 6, MARKUP), (360, 2, "stable-2"):
        page.set_viewport_size({"width": width, "height": 800})
        plots.nth(place).click()
        assert detail.locator("g.chosen > title").all_text_contents() == [name] * 3
        assert detail.locator("p:visible b").all_text_contents() == [name]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    plots.nth(2).click()
    assert not detail.is_visible()
    assert (page.errors, page.evaluate("window.ran")) == ([], None)
