import pickle
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vabench
from vabench.conformance import check

# An L, upright: its foot is the last row.
SHAPE = np.array([[0, 1, 0, 0], [0, 1, 1, 1]], dtype=bool)
BIG = np.kron(SHAPE, np.ones((20, 20), dtype=bool))
CENTRES = np.array([[x, y] for y in (0.25, -0.25) for x in (-0.75, -0.25, 0.25, 0.75)])


def save(content):
    if isinstance(content, Image.Image):
        content.save(name := "mask.png")
    else:
        np.save(name := "mask.npy", content)
    return name


def mask(content, options=""):
    return vabench.create("domain", f"mask('{save(content)}'{options})")


def colours(inside, outside):
    return Image.fromarray(np.where(BIG[..., None], inside, outside).astype(np.uint8))


def smoothed():
    levels = 255 * BIG.astype(np.uint8)
    levels[:, 20], levels[:, 19] = 200, 40
    return levels


FORMS = {
    "booleans": lambda: SHAPE,
    "column-major": lambda: np.asfortranarray(BIG),
    "big-endian": lambda: SHAPE.astype(">i4"),
    "signs": lambda: np.where(SHAPE, 1.0, -1),
    "ones and NaN": lambda: np.where(SHAPE, 1, np.nan),
    "a measured map": lambda: np.where(SHAPE, np.arange(8).reshape(2, 4) - 5.0, np.nan),
    "smoothed array": lambda: smoothed() / 255,
    "1 bit": lambda: Image.fromarray(BIG),
    "grey 0 and 1": lambda: Image.fromarray(BIG.astype(np.uint8)),
    "16 bits": lambda: Image.fromarray(np.where(BIG, 60_000, 300).astype(np.uint16)),
    "smoothed image": lambda: Image.fromarray(smoothed()),
    "blue on black": lambda: colours([0, 0, 255], [0, 0, 0]),
    "palette": lambda: colours([255, 255, 255], [0, 0, 0]).convert("P"),
    "opaque": lambda: colours([255, 255, 255, 255], [0, 0, 0, 255]),
    "colours of one brightness": lambda: colours([0, 130, 0], [255, 0, 0]),
    "a picture on clear": lambda: Image.fromarray(
        np.dstack([np.indices(BIG.shape)[1], 255 * BIG]).astype(np.uint8)
    ),
    "scaled down": lambda: colours([200] * 3, [50] * 3).resize((48, 24), Image.Resampling.LANCZOS),
    "one channel": lambda: SHAPE[..., None],
    "black on clear": lambda: colours([0, 0, 0, 255], [255, 255, 255, 0]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_upright_shape(form):
    domain = mask(FORMS[form]())
    assert domain.contains(CENTRES).tolist() == SHAPE.ravel().tolist()
    np.testing.assert_allclose(domain.bounds(), [[-0.5, -0.5], [1, 0.5]], atol=1e-15)


def test_a_transparent_level_of_a_16_bit_image_is_outside():
    image = Image.fromarray(np.where(BIG, 100, 65535).astype(np.uint16))
    image.save("a.png", transparency=65535)
    inside = vabench.create("domain", "mask(a.png)").contains(CENTRES)
    assert inside.tolist() == SHAPE.ravel().tolist()


def test_likely_slips_get_a_warning():
    with pytest.warns(UserWarning, match="light ground.*invert=True"):
        mask(Image.fromarray(~np.pad(BIG, 2)))
    with pytest.warns(UserWarning, match="go up to 255, not 1"):
        mask(Image.fromarray(smoothed()), ", threshold=0.5")


def test_options():
    assert mask(~SHAPE, ", invert=True").contains(CENTRES).tolist() == SHAPE.ravel().tolist()
    assert mask(np.arange(8).reshape(2, 4), ", threshold=5").contains(CENTRES).sum() == 2
    assert np.array_equal(mask(SHAPE, ", [10, 0], [18, 1]").bounds(), [[12, 0], [18, 1]])


def test_it_is_closed_and_knows_its_corners():
    domain = pickle.loads(pickle.dumps(mask(SHAPE)))
    corners = [[-0.5, -0.5], [-0.5, 0.5], [0, 0.5], [1, -0.5], [1, 0]]
    assert domain.corners().tolist() == corners
    assert domain.contains(np.array([*corners, [0, 0.2], [0.5, 0]])).all()
    assert not domain.contains(np.array([[1e-9, 0.2], [1.1, -0.2], [np.nan, 0]])).any()


def test_an_aperture_is_sampled_uniformly_and_conforms():
    y, x = np.mgrid[-1:1:400j, -1:1:400j]
    domain = mask((np.hypot(x, y) <= 1) & (np.hypot(x, y) >= 0.5))
    points = domain.sample(20_000, np.random.default_rng(0))
    assert (points**2).sum(axis=1).mean() == pytest.approx(5 / 8, abs=0.01)
    assert {result.status for result in check(domain)} == {"passed"}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (np.zeros((3, 3)), "", "No pixel"),
        (np.full((3, 3), np.nan), "", "No pixel"),
        (np.ones((2, 3, 3)), "", r"shape \(2, 3, 3\)"),
        (np.ones((0, 3)), "", "mask.npy"),
        (np.array([["a"]]), "", "real numbers"),
        (np.array([[{}]]), "", "not an array of numbers"),
        (np.arange(100.0).reshape(10, 10), "", "threshold=49.5"),
        (np.where(np.eye(40, 80), 1, 2 * BIG), "", "more than two levels"),
        (
            np.where(BIG, np.indices(BIG.shape)[1] > 50, np.nan),
            "",
            "threshold=-1, all that are not",
        ),
        (np.where(np.eye(40, 80, 79), np.nan, BIG * np.arange(80)), "", "0.0, all but the lowest"),
        (BIG * np.arange(80.0) + 1e4 * np.eye(40, 80, 79), "", "more than two levels"),
        (colours([255, 255, 255, 0], [255, 255, 255, 0]), "", "No pixel"),
        (SHAPE, ", lower=0", "both lower and upper"),
        (SHAPE, ", 1, 0", "below upper"),
    ],
)
def test_bad_masks_say_why(content, options, message):
    with pytest.raises(vabench.InputError, match=message):
        mask(content, options)


@pytest.mark.parametrize("content", [BIG, Image.fromarray(smoothed())], ids=["npy", "png"])
def test_files_that_are_cut_short_say_so(content):
    path = Path(save(content))
    whole = path.read_bytes()
    for length in 0, 9, 30, len(whole) // 2:
        path.write_bytes(whole[:length])
        with pytest.raises(vabench.InputError, match=r"damaged|not a PNG"):
            vabench.create("domain", f"mask('{path}')")
    path.unlink()
    with pytest.raises(vabench.InputError, match="Cannot read"):
        vabench.create("domain", f"mask('{path}')")


def test_a_huge_image_is_refused():
    with pytest.raises(vabench.InputError, match="8,200 × 9,000 pixels, past the limit"):
        mask(Image.new("1", (9000, 8200)))
