from pathlib import Path

import numpy as np
from fixtures.made_contests import case, factored
from fixtures.made_rows import stored

from vabench.results.answer import Answer

MARKUP = "</svg></script><img src=x onerror='window.ran=1'>$\\frac{"
U = 2.0**-53


def rows():
    found = [case(f"stable-{k}", power) for k in range(6) for power in (0, 4, 8, 12)]
    found += [case(MARKUP, power, orthogonality_loss=U * 100.0**power) for power in (0, 4, 8)]
    return [*found, case(MARKUP, 12, status="breakdown", message=MARKUP, input_cond=None)]


def test_a_law_lies_on_its_guide_and_a_breakdown_stands_at_its_cond():
    loss, *_ = Answer(stored("out", rows())).cards[-1].group[0].plots()
    *curve, broken = loss.curves[MARKUP]
    guide = loss.guides[1]
    assert guide.label == "uκ²"
    on_guide = np.interp([0, 4, 8], np.log10(guide.x), np.log10(guide.y))
    np.testing.assert_allclose(np.log10([point.y for point in curve]), on_guide)
    assert (broken.x, broken.failed, broken.text) == (1e12, True, "breakdown")


def test_a_click_hides_one_on_every_plot_at_any_width_and_text_stays_text(page, command):
    matrices = [factored(name, 1, inner=name) for name in ("stable-0", MARKUP)]
    stored("out", rows() + matrices)
    assert command("report", "out", "--figures", "svg")[0] == 0
    assert Path("out/figures/kappa-1.svg").exists()
    page.goto(Path("out/report.html").resolve().as_uri())
    button = page.locator(".legend button", has_text="onerror")
    curves = page.locator(f"[data-curve='{button.get_attribute('data-toggle')}']")
    assert curves.count() >= 5
    for width in 1280, 360:
        page.set_viewport_size({"width": width, "height": 800})
        button.click()
        wanted = "inline" if button.get_attribute("aria-pressed") == "true" else "none"
        assert set(curves.evaluate_all("a => a.map(c => getComputedStyle(c).display)")) == {wanted}
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert (page.errors, page.evaluate("window.ran")) == ([], None)
