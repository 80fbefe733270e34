import itertools

import numpy as np
import pandas as pd
import pytest
from fixtures.measured import PLANE, numbers_of, read, rows, told

from vabench import InputError

CLEAN = "x,y,z\n" + rows(PLANE)
NAMED = "name,x,y,z\n" + rows(np.c_[0:12, PLANE], "s%d,%g,%g,%g")
MEAN, SUM, SD = PLANE.mean(axis=0), PLANE.sum(axis=0), PLANE.std(axis=0, ddof=1)
FRAME = pd.DataFrame(PLANE, columns=list("xyz"))
HALVES = PLANE[:6], PLANE[6:]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN + rows([MEAN], "%.2f,%.2f,%.2f"),
        CLEAN + rows([SUM]),
        CLEAN + rows([MEAN, SD]),
        CLEAN + rows([SUM, MEAN, PLANE.min(axis=0), PLANE.max(axis=0)]),
        CLEAN + f",,{SUM[2]:g}\n",
        CLEAN + rows([MEAN[1:]], "Average,%g,%g"),
        NAMED + rows([MEAN], "Keskiarvo,%.2f,%.2f,%.2f"),
        NAMED + rows([MEAN], "Mean,%g,%g,%g") + "95% CI,1.7,1.7,7\n",
        NAMED.replace("\n", "\n" + rows([SUM], "Total,%g,%g,%g"), 1),
        pd.concat([FRAME, FRAME.describe()]).to_csv(),
        "x,y,z\n" + "\n".join(rows([*half, half.sum(axis=0)]) for half in HALVES),
        "k,x,y,z\n"
        + "".join(rows(h, "a,%g,%g,%g") + rows([h.sum(0)], "Subtotal,%g,%g,%g") for h in HALVES),
    ],
)
def test_summaries_are_left_out_and_named(content):
    data = read(content)
    np.testing.assert_array_equal(numbers_of(data), PLANE)
    assert "summary" in told(data)


def test_extremes_that_are_shown_with_fewer_digits():
    table = np.random.default_rng(0).normal(size=(30, 3)).round(4)
    content = "x,y,z\n" + rows(table) + rows([table.min(0), table.max(0)], "%.2f,%.2f,%.2f")
    np.testing.assert_array_equal(numbers_of(read(content)), table)


def test_the_user_has_the_last_word():
    assert len(read(CLEAN + rows([SUM]), keep_summaries=True).values) == 13
    with pytest.raises(InputError, match=r"line 14, looks like a summary.*--keep-summaries"):
        read(NAMED + "Total,1,2,3\n")
    data = read(NAMED + "Max,1,3,21\n")
    assert len(data.values) == 13
    assert "line 14, is kept" in told(data)


@pytest.mark.parametrize("levels", [3, 4, 5, 11])
@pytest.mark.parametrize("function", [np.add, np.multiply, np.hypot])
def test_grids_and_centre_points_are_data(levels, function):
    grid = np.array(list(itertools.product(np.linspace(-1, 1, levels), repeat=2)))
    for points in grid, np.r_[grid, np.zeros((3, 2))], np.r_[np.zeros((1, 2)), grid]:
        table = np.c_[points, function(*points.T)].round(4)
        np.testing.assert_array_equal(numbers_of(read("x,y,z\n" + rows(table))), table)


def test_a_series_does_not_end_in_its_maxima():
    x = np.arange(501) / 1000
    assert len(read("x,y\n" + rows(np.c_[x, x**2], "%g,%g")).values) == 501


def test_coarse_measurements_are_not_taken_for_summaries():
    rng, asked = np.random.default_rng(0), 0
    for _ in range(40):
        x, y, noise = rng.integers(0, rng.choice([4, 10, 100]), (3, rng.integers(8, 25)))
        table = np.c_[x, y, 2 * x + y + noise * rng.integers(2)] / rng.choice([1, 10])
        try:
            np.testing.assert_array_equal(numbers_of(read("x,y,z\n" + rows(table))), table)
        except InputError as error:
            asked += 1
            if "could be a summary" not in str(error):
                raise
    assert asked <= 1
