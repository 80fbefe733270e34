"""Published and certified values, through the whole runner."""

import re

import numpy as np
import pytest
from driving import run_small

import vabench

X_COS = {"domains": "two-intervals", "functions": "x-cos", "samplers": "equispaced"}
ABS = {"functions": "abs"}
EXP = {"domains": "interval(-1000, -0.001)", "functions": "exp", "samplers": "log-equispaced"}
RECTANGLE = {"domains": "box([-1, -1], [4, 6])", "samplers": "equispaced", "samples": 20_000}
ELLIPSE = {"domains": "ellipse", "samples": 20_000}
CUBE = {"functions": "sin-norm", "samplers": "equispaced", "spaces": "max", "samples": 17_000}
SIN = {"domains": "interval(-5, 10)", "functions": "expr('sin(4*x)')", "trials": 25}
SVD = "vandermonde(solver=svd)"


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (
            X_COS,
            {("va", 39): 3e-6, ("va", 49): 5e-10, ("va", 59): 3e-14, ("vandermonde", 59): 6e-4},
        ),
        (ABS, {("va", 19): 3.3e-2, ("va", 99): 6.5e-3, ("vandermonde", 99): 1.3e-2}),
        (EXP, {("va", 99): 4e-4, ("va", 149): 2e-9, ("va", 199): 3e-14}),
        slow(
            RECTANGLE,
            {
                ("va", 20): 4e-3,
                ("va-block", 30): 1.4e-7,
                ("va-block", 44): 1e-14,
                ("vandermonde", 30): 2e-6,
                (SVD, 30): 1,
            },
        ),
        slow(
            ELLIPSE,
            {
                ("va", 20): 2e-4,
                ("va-block", 30): 1e-9,
                ("va-block", 33): 3e-11,
                ("va-block", 38): 1e-14,
                ("vandermonde", 33): 2e-8,
                (SVD, 33): 1,
            },
        ),
        slow(
            CUBE | {"domains": "box(0, 1, dim=3)"},
            {("va-block", 8): 1.1e-6, ("vandermonde", 8): 1.1e-6},
        ),
        (SIN, {("va-weight", 59): 8e-13, ("qr-weight", 59): 6e-2}),
        slow(RECTANGLE, {("va", 30): 1.4e-7, ("va", 44): 1e-14}),
        slow(ELLIPSE, {("va", 30): 1e-9, ("va", 33): 3e-11, ("va", 38): 1e-14}),
        slow(CUBE | {"domains": "box(0, 1, dim=3)"}, {("va", 8): 1.1e-6}),
        slow(
            CUBE | {"domains": "box(0, 1, dim=5)"}, {("va", 3): 2.8e-2, ("vandermonde", 3): 2.8e-2}
        ),
    ],
)
@pytest.mark.slow
def test_largest_errors_match_an_independent_transcription(problem, expected):
    sweeps = [
        vabench.Sweep(methods=method, degrees=degree, **problem) for method, degree in expected
    ]
    frame = vabench.run(vabench.Study("reference", sweeps), repeats=1, jobs=1, no_report=True)
    errors = frame.groupby(["method", "degree"]).max_error.median()
    for case, reference in expected.items():
        # The references come from one seed, and from evaluation points with no corners.
        assert reference / 5 < errors[case] < reference * 5, case


def test_vandermonde_fails_and_then_overflows_on_the_wide_interval():
    frame = run_small(methods="vandermonde", degrees=[99, 149], samples="N^2", **EXP)
    assert frame.status.tolist() == ["ok", "breakdown"]
    assert frame.max_error[0] > 0.1
    assert "overflow" in frame.message[1]


@pytest.mark.slow
def test_lake_superior(reference_data):
    lake = f"polygon(path='{reference_data}/ne_50m_lakes.json', feature='Lake Superior')"
    flags = {"functions": "expr('sin(x)*cos(2*y)')", "degrees": [15, 20], "samples": 20_000}
    errors = (
        run_small(methods="va,vandermonde", domains=lake, **flags)
        .set_index(["method", "degree"])
        .max_error
    )
    assert 6e-8 / 5 < errors["va", 15] < 6e-8 * 5
    assert 2e-11 / 5 < errors["va", 20] < 2e-11 * 5
    assert errors["vandermonde", 20] > 4e-3 / 5


@pytest.mark.parametrize("method", ["va", "va-block"])
@pytest.mark.parametrize(
    ("name", "degree"), [("Filip", 10), ("Pontius", 2), *((f"Wampler{k}", 5) for k in range(1, 6))]
)
def test_nist_residual_sums_of_squares(reference_data, method, name, degree):
    path = reference_data / f"{name}.dat"
    certified = float(re.search(r"(?m)^Residual +\d+ +(\S+)", path.read_text())[1])
    y, x = np.loadtxt(path, skiprows=60).T
    rss = np.sum((vabench.fit(x, y, degree=degree, method=method)(x) - y) ** 2)
    assert rss == pytest.approx(certified, rel=1e-10, abs=1e-29 * (y @ y))


def test_projection_norm_and_basis_sum_on_an_interval():
    flags = {"samplers": "equispaced", "samples": "N^2", "metrics": "+projection-norm,+basis-sum"}
    frame = run_small(methods="va", degrees=[9, 29, 59], **flags)
    np.testing.assert_allclose(frame.projection_norm, [3.09, 5.34, 7.54], atol=0.006)
    np.testing.assert_allclose(frame.basis_sum, [1.236, 1.269, 1.283], atol=0.0006)


@pytest.mark.slow
def test_lawson_on_the_l_shape():
    flags = {"functions": "sin-product", "samples": "N^2*log(N)", "metrics": "sample-error"}
    frame = run_small(methods="va,va-lawson", domains="l-shape", degrees=10, trials=3, **flags)
    errors = frame.groupby("method")[["sample_max_error", "max_error"]].median()
    np.testing.assert_allclose(errors, [[1.9e-6, 2.8e-6], [3.9e-7, 7.1e-7]], rtol=0.35)


@pytest.mark.parametrize(
    ("size", "low", "high"), [("2*N", 100, 500), ("N*log(N)", 10, 14), ("4*N*log(N)", 3, 3)]
)
def test_gram_conditioning_on_the_l_shape(size, low, high):
    points = vabench.create("domain", "l-shape").sample(8000, np.random.default_rng(0))
    method = f"va-weight(size='{size}', basis=block)"
    fits = [vabench.fit(points, points[:, 0], 10, method, seed=seed) for seed in range(25)]
    assert low / 1.5 < np.median([np.linalg.cond(fit.matrix) ** 2 for fit in fits]) < high * 1.5


@pytest.mark.parametrize(
    ("domain", "function", "best"),
    [
        ("interval", "abs", {2: 0.25 / 2, 4: 0.27048 / 4, 10: 0.27845 / 10, 20: 0.27972 / 20}),
        ("interval", "exp", {2: 4.5017e-2, 3: 5.528e-3, 4: 5.4667e-4}),
        ("interval", "expr('1e-30*exp(x)')", {4: 5.4667e-34}),
        ("ball", "expr('x^2*y^3')", {4: 2.0**-4}),
        ("simplex", "expr('x^2*y^3')", {4: 2.0**-9}),
    ],
)
def test_best_error_matches_the_oracles(domain, function, best):
    flags = {"domains": domain, "functions": function, "degrees": list(best), "samples": 20_000}
    frame = run_small(methods="va-block", metrics="+best-error", **flags)
    np.testing.assert_allclose(frame.best_error, list(best.values()), rtol=3e-4)
    assert (frame.max_error > frame.best_error).all()
