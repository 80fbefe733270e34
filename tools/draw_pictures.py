"""Draw the manual's pictures again: python tools/draw_pictures.py DIR

DIR holds the results of `make run`. Its report is photographed, for which Chromium is needed.
"""

import runpy
import shutil
import sys
import warnings
from contextlib import chdir
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from playwright.sync_api import sync_playwright

import vabench
from vabench_plugins.bases import arnoldi

ROOT = Path(__file__).resolve().parents[1]


def draw_bases() -> None:
    """Powers and Arnoldi's polynomials on two intervals, and the errors that they give."""
    x = np.r_[np.linspace(-3, -1, 2000), np.linspace(3, 4, 1000)]
    _, Q = arnoldi(x[:, None], np.arange(25)[:, None])
    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(10, 2.9), layout="constrained")
    for k in 20, 22, 24:
        for axes, column in (left, (x / 4) ** k), (middle, Q[:, k]):
            axes.plot(np.insert(x, 2000, np.nan), np.insert(column, 2000, np.nan), label=f"k = {k}")
    left.set(title="Scaled powers (x/4)ᵏ look alike", xlabel="x")
    left.legend(loc="upper center")
    middle.set(title="Arnoldi's polynomials do not", xlabel="x")
    degrees, f = range(4, 80, 5), x * np.cos(10 * x)
    for method, marker in ("vandermonde", "s"), ("va", "o"):
        with warnings.catch_warnings(action="ignore", category=vabench.AccuracyWarning):
            errors = [np.abs(vabench.fit(x, f, n, method)(x) - f).max() for n in degrees]
        right.semilogy(degrees, errors, marker=marker, markersize=4, label=method)
    right.set(title="Error of the fit to x cos 10x", xlabel="degree")
    right.legend()
    figure.savefig("bases.png", dpi=100)


def photograph(report: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 1150})
        page.goto(report.as_uri())
        page.screenshot(path="report.png")


if __name__ == "__main__":
    results = Path(sys.argv.pop()).resolve()
    with chdir(ROOT / "docs" / "images"):
        draw_bases()
        photograph(results / "report.html")
        for script in sorted((ROOT / "examples").glob("*.py")):
            runpy.run_path(str(script))
