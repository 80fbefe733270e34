import pytest

import vabench


@pytest.mark.parametrize(
    ("study", "dims"), [("hard", {1, 2, 10}), ("adcock-cardenas", {2, 5, 10, 15})]
)
def test_the_study_is_planned(study, dims):
    cases = vabench.run(study, dry_run=True)
    assert set(cases.dim) == dims
    assert (cases.samples_requested >= 10 * cases.basis_size).all()


@pytest.mark.slow
def test_every_method_fails_somewhere_on_the_hard_problems():
    rows = vabench.run("hard", methods="legendre-box,frame,va,va-block,va-lower", jobs=1)
    assert set(rows.status) == {"ok", "skipped"}

    def worst(problems):
        return rows[problems].groupby("method").forward_error.max()

    far = worst(rows.sampler.str.startswith("outliers"))
    assert far["legendre-box"] < 1e-12 < 1 < far[["va", "va-block", "va-lower"]].min()
    shapes = worst((rows.dim == 2) & (rows.space != "hyperbolic-cross") & (rows.sampler != "heavy"))
    assert shapes["va-block"] < 1e-10 < 1e-4 < shapes[["va", "legendre-box"]].min()
    heavy = worst(rows.sampler == "heavy")
    assert heavy.drop("frame").max() < 1e-10 < heavy["frame"]
    crosses = worst((rows.dim == 2) & (rows.space == "hyperbolic-cross"))
    assert crosses["va-lower"] < 1e-13 < crosses["legendre-box"]
