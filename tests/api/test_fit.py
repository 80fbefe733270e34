import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from driving import ROOT

import vabench

X = np.linspace(-1, 1, 30)
POINTS = np.random.default_rng(0).random((300, 2))
METHODS = [{"qr": "qr(basis=legendre)"}.get(name, name) for name in vabench.names("method")]


def test_shapes_in_and_out():
    line, plane = vabench.fit(list(X), list(X**2), 2), vabench.fit(POINTS, POINTS.prod(axis=1), 2)
    assert line(3) == pytest.approx(9)
    assert line([1, 2]) == pytest.approx([1, 4])
    assert line(np.empty(0)).shape == (0,)
    assert plane([2, 3]) == pytest.approx(6)
    assert plane(np.ones((400_000, 2))) == pytest.approx(np.ones(400_000))
    with pytest.raises(vabench.InputError, match=r"\(K, 2\)"):
        plane(np.ones((5, 1)))


@pytest.mark.parametrize("method", ["va", "va-block", "vandermonde"])
def test_a_real_fit_can_be_evaluated_at_complex_points(method):
    assert vabench.fit(X, X**2, 2, method)(1j) == pytest.approx(-1)


def test_the_default_is_the_block_method():
    assert vabench.fit(X, X, 3).info == {"recurrence": "short", "bits": 53}


def test_weights_are_those_of_polyfit():
    weights = np.random.default_rng(0).random(30)
    expected = np.polyval(np.polyfit(X, np.abs(X), 4, w=weights), X)
    np.testing.assert_allclose(
        vabench.fit(X, np.abs(X), 4, weights=weights)(X), expected, atol=1e-13
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": X[:5]}, r"shape \(30,\)"),
        ({"values": np.where(X > 0.99, np.nan, X)}, "row 29"),
        ({"values": np.ma.masked_less(X, 2)}, "masked"),
        ({"points": ["a"] * 30}, "array of numbers"),
        ({"points": np.ones((2, 3, 5))}, r"\(M, d\)"),
        ({"degree": 30}, "at least 31 points"),
        ({"degree": 2.5}, "whole number"),
        ({"degree": 10**6}, "limit"),
        ({"weights": -np.ones(30)}, "not negative"),
        ({"weights": np.zeros(30)}, "weight above 0"),
        ({"method": "arnoldi"}, "Unknown method"),
        ({"method": "all"}, "one method"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(vabench.InputError, match=message):
        vabench.fit(**{"points": X, "values": X, "degree": 3} | arguments)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("space", "degree"), [("total", 5), ("max", 3), ("total", 0)])
def test_a_saved_fit_evaluates_to_the_same_values(method, space, degree):
    fit = vabench.fit(POINTS, np.exp(POINTS[:, 0]), degree, method, space)
    fit.save("fit.npz")
    loaded = vabench.load_fit("fit.npz")
    np.testing.assert_array_equal(loaded(POINTS + 0.1), fit(POINTS + 0.1))
    assert (loaded.info, loaded.dim) == (fit.info, 2)


def test_a_complex_fit_can_be_saved():
    z = POINTS @ [1, 1j]
    vabench.fit(z, np.exp(z), 15).save("fit")
    assert vabench.load_fit("fit")(0.5 + 0.5j) == pytest.approx(np.exp(0.5 + 0.5j))


@pytest.mark.parametrize("method", ["vandermonde", "va", "legendre-box", "qr-weight", "va-block"])
def test_fits_of_format_version_1_load(method):
    fit = vabench.load_fit(ROOT / "tests" / "fixtures" / "fits-v1" / f"{method}.npz")
    assert fit([2, 3]) == pytest.approx(1 + 2 * 3**2)


def test_files_that_are_no_fit_are_refused():
    vabench.fit(X, X, 2).save("good.npz")
    arrays = dict(np.load("good.npz"))
    header = json.loads(str(arrays["header"]))
    np.savez("newer.npz", **arrays | {"header": json.dumps(header | {"version": 99})})
    np.savez("objects.npz", **arrays | {"array0": np.array([print], dtype=object)})
    Path("cut.npz").write_bytes(Path("good.npz").read_bytes()[:300])
    Path("pickle.npz").write_bytes(pickle.dumps([1]))
    with pytest.raises(vabench.InputError, match="newer vabench"):
        vabench.load_fit("newer.npz")
    for name in "objects.npz", "cut.npz", "pickle.npz":
        with pytest.raises(vabench.InputError, match="not a saved fit"):
            vabench.load_fit(name)
    with pytest.raises(vabench.InputError, match="cannot be saved"):
        vabench.Fit(lambda points: points, np.ones(1)).save("closure.npz")
