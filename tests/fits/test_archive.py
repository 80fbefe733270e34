"""What a fit can do, it can do after a save."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from driving import ROOT

import vabench

FIXTURES = ROOT / "tests" / "fixtures"
RNG = np.random.default_rng(0)
FRAME, VALUES = pd.DataFrame(RNG.random((60, 2)), columns=["u", "v"]), RNG.normal(size=(60, 3))


@pytest.mark.parametrize("method", [None, "va", "vandermonde", "qr(basis=newton)"])
@pytest.mark.parametrize("values", [VALUES[:, 0], VALUES, np.ma.masked_greater(VALUES, 1)])
def test_everything_survives(method, values):
    fit = vabench.fit(FRAME, values, (3, 1), method, weights=1 + FRAME.u)
    fit.save("fit.npz")
    vabench.load_fit("fit.npz").save("again.npz")
    loaded, swapped = vabench.load_fit("again.npz"), FRAME[["v", "u"]]
    for ask in "__call__", "gradient", "standard_error":
        np.testing.assert_allclose(getattr(loaded, ask)(swapped), getattr(fit, ask)(FRAME), 1e-10)
    assert str(loaded.summary()) == str(fit.summary())
    np.testing.assert_allclose(loaded.covariance(), fit.covariance(), 1e-10)
    assert (loaded.formula(), repr(loaded)) == (fit.formula(), repr(fit))


def test_the_file_does_not_hold_the_data():
    x = np.random.default_rng(0).random(100_000)
    vabench.fit(x, np.sin(x), 3).save("fit.npz")
    assert Path("fit.npz").stat().st_size < 20_000


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("fits-v1/*.npz")), ids=lambda path: path.stem)
def test_format_1_gives_what_it_can_and_says_what_it_lacks(path):
    fit = vabench.load_fit(path)  # 1 + xy²
    assert fit.gradient([2, 3]) == pytest.approx([9, 12])
    with pytest.warns(vabench.AccuracyWarning, match="cannot be checked"):
        assert fit.monomials()[1, 2] == pytest.approx(1)
    with pytest.raises(vabench.Unsupported, match="format 1"):
        fit.standard_error([2, 3])


@pytest.mark.parametrize(
    "path", sorted(FIXTURES.glob("fits-v[23]/*.npz")), ids=lambda p: p.parts[-2] + p.stem
)
def test_formats_2_and_3_open_whole(path):
    """Each holds 1 + uv² and u − v on a 5 × 5 grid, read twice, 0.1 above and 0.1 below."""
    fit = vabench.load_fit(path)
    assert fit({"v": 3, "u": 2}) == pytest.approx([19, -1])
    assert fit.formula() == ["1 + u*v**2", "u - v"]
    u, v = np.meshgrid(np.arange(5) - 2, np.arange(5) - 2)
    # The leverages of the 50 readings sum to N, and σ² is 50·0.1²/(50 − N).
    N = len(fit.coefficients) // len(getattr(fit.basis, "parts", [0]))
    variance = 2 * (fit.standard_error(u, v)[..., 0] ** 2).sum() / N
    assert variance == pytest.approx(0.5 / (50 - N))
    summary = fit.summary()
    assert summary.degrees_of_freedom.tolist() == [50 - N] * 2
    assert summary.residual_std[0] ** 2 == pytest.approx(variance)
    assert (summary.terms.standard_error > 0).all()
    if path.parent.name == "fits-v2":
        assert "R² is unknown, because the fit was saved in format 2" in str(summary)
    else:
        assert summary.r_squared[1] == pytest.approx(1 - 0.5 / 200.5)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("fits-v4/*.npz")), ids=lambda path: path.stem)
def test_format_4_opens_whole(path):
    """The data of format 3, with a σ of 0.2."""
    fit = vabench.load_fit(path)
    assert fit({"v": 3, "u": 2}) == pytest.approx([19, -1])
    u, v = np.meshgrid(np.arange(5) - 2, np.arange(5) - 2)
    N = len(fit.coefficients) // len(getattr(fit.basis, "parts", [0]))
    assert 2 * (fit.standard_error(u, v)[..., 0] ** 2).sum() / N == pytest.approx(0.2**2)
    assert fit.summary().chi_squared == pytest.approx([12.5, 12.5])


def test_only_a_fit_with_sigma_needs_format_4():
    def header(**scale):
        vabench.fit(FRAME, VALUES, 2, "va", **scale).save("fit.npz")
        return json.loads(str(np.load("fit.npz")["header"]))

    def scatter_fields(header):
        return header["fit"]["_origin"]["fields"]["scatters"][0]["fields"].keys()

    released = json.loads(str(np.load(FIXTURES / "fits-v3" / "va.npz")["header"]))
    today = header(weights=1 + FRAME.u)
    assert (today["version"], header(sigma=1 + FRAME.u)["version"]) == (3, 4)
    assert today["fit"].keys() == released["fit"].keys()
    assert today["fit"]["_origin"]["fields"].keys() == released["fit"]["_origin"]["fields"].keys()
    assert scatter_fields(today) == scatter_fields(released)


def test_there_are_fixtures_of_every_format():
    assert all(len(list(FIXTURES.glob(f"fits-v{version}/*.npz"))) >= 5 for version in (1, 2, 3))
    assert len(list(FIXTURES.glob("fits-v4/*.npz"))) >= 3
