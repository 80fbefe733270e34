"""A row is left out only if the file sets it apart and its values agree."""

import itertools
import re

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


def in_halves(form):
    """Each half of the table, followed by its sums in this form."""
    parts = (rows(half, "a,%g,%g,%g") + rows([half.sum(axis=0)], form) for half in HALVES)
    return "k,x,y,z\n" + "".join(parts)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN + "\n" + rows([MEAN], "%.2f,%.2f,%.2f"),
        CLEAN + "\n" + rows([MEAN, SD]),
        CLEAN + "\n" + rows([SUM, MEAN, PLANE.min(axis=0), PLANE.max(axis=0)]),
        CLEAN + f",,{SUM[2]:g}\n",
        CLEAN + rows([MEAN[1:]], "Average,%g,%g"),
        NAMED + rows([MEAN], ",%.2f,%.2f,%.2f"),
        NAMED + rows([SUM[1:]], "Total,,%g,%g"),
        NAMED + "\n" + rows([MEAN], "Keskiarvo,%.2f,%.2f,%.2f"),
        NAMED
        + rows([MEAN, 2.201 * SD / 12**0.5], "Mean,%.2f,%.2f,%.2f").replace("\nMean", "\n95% CI"),
        NAMED + "N,12,12,12\n" + rows([SD], "SD,%.1f,%.1f,%.1f"),
        NAMED.replace("\n", "\n" + rows([SUM], "Total,%g,%g,%g"), 1) + rows([SD], "SD,%g,%g,%g"),
        pd.concat([FRAME, FRAME.describe()]).to_csv(),
        in_halves("Subtotal,%g,%g,%g") + rows([SUM], "Grand Total,%g,%g,%g"),
        in_halves(",%g,%g,%g") + rows([SUM], ",%g,%g,%g"),
        in_halves("Total,%g,%g,%g\n"),
        in_halves("\na,%g,%g,%g\n"),
    ],
)
def test_summaries_that_are_set_apart_are_left_out_and_named(content):
    data = read(content)
    np.testing.assert_array_equal(numbers_of(data), PLANE)
    assert "summary" in told(data)


@pytest.mark.parametrize(
    ("content", "count", "note"),
    [
        (CLEAN + rows([SUM]), 13, "sums of other rows: line 14"),
        (CLEAN + "# the centre\n" + rows([MEAN]), 13, "means of other rows: line 15"),
        (CLEAN + rows([MEAN, SD]), 14, "means of other rows: line 14"),
        ("x,y,z\n" + rows([*HALVES[0], MEAN, *HALVES[1]]), 13, "means of other rows: line 8"),
        (in_halves("a,%g,%g,%g\n"), 14, "sums of other rows: lines 8, 16"),
        (in_halves("Total,%g,%g,%g"), 14, "sums of other rows: lines 8, 15"),
        (NAMED + "Total,1,2,3\n", 13, "only the label is that of a summary: line 14"),
        (NAMED + rows([MEAN], "Max,%g,%g,%g"), 13, "means of other rows: line 14"),
    ],
)
def test_a_doubtful_row_is_kept_with_its_line_and_the_cure(content, count, note):
    data = read(content)
    assert len(data.values) == count
    assert re.search(f"{note}. If it is no measurement, put # before it", told(data))


def test_the_user_has_the_last_word():
    assert len(read(NAMED + rows([SUM], "Total,%g,%g,%g"), keep_summaries=True).values) == 13


def test_nothing_is_dropped_from_a_dataframe():
    frame = FRAME.assign(name=list("abcdefghijkl"))
    frame.loc[12] = [*SUM, "Total"]
    assert len(read(frame).values) == 13


@pytest.mark.parametrize("word", ["N", "average", "Total knee"])
def test_a_row_of_a_category_may_have_gaps_like_any_other(word):
    content = "group,x,y,z\n" + rows(PLANE, f"{word},%g,%g,%g")
    assert len(read(content + f"{word},4,,22\n", inputs="x").values) == 13
    with pytest.raises(InputError, match="missing values: line 14"):
        read(content + f"{word},4,,\n")


def design(rng):
    """A factorial design with centre points, and a response that is linear half of the time."""
    levels = np.linspace(-1, 1, rng.integers(2, 5))
    grid = np.array(list(itertools.product(levels, repeat=rng.integers(2, 4))))
    coded = np.r_[grid, np.zeros((rng.integers(1, 4), grid.shape[1]))][:: rng.choice([1, -1])]
    points = coded * rng.choice([1, 10, 0.5]) + rng.choice([0, 170.5])
    return np.c_[points, points.sum(axis=1) + rng.integers(2) * coded.prod(axis=1)]


def dilutions(rng):
    """Standards of which the highest is, or nearly is, the sum of the others."""
    x = rng.choice([0.5, 1, 12.5]) * 2.0 ** np.arange(rng.integers(4, 12))
    x = [x, np.r_[x[0], x], np.r_[0, x, x.sum()]][rng.integers(3)][:: rng.choice([1, -1])]
    return np.c_[x, 0.025 * x]


def periodic(rng):
    hours = np.arange(rng.integers(1, 4) * 12 + 1)
    angle = np.pi * hours / 6
    return [np.c_[hours, np.sin(angle)], np.c_[hours, np.cos(angle), 5 + np.sin(angle)]][
        rng.integers(2)
    ]


def counted(rng):
    table = rng.integers(0, rng.choice([3, 10, 100]), (rng.integers(8, 25), 3))
    return np.r_[[[0, 1, 5], [1, 0, 7]][::-1], table]


CATEGORIES = [
    ["A", "N"],
    ["NW", "SE"],
    ["ND", "SD"],
    ["Ann", "Max"],
    ["good", "average", "poor"],
    ["Partial knee", "Total knee"],
    ["knee partial", "knee total"],
    ["control", "placebo", "none", "50%"],
    ["min", "mean", "max"],
]


@pytest.mark.parametrize("make", [design, dilutions, periodic, counted])
@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 150), marks=pytest.mark.slow)])
def test_measurements_never_lose_a_row(make, seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        table = make(rng).round(4)
        frame = pd.DataFrame(table, columns=["hour", "dose", "heat", "mass"][: table.shape[1]])
        words = CATEGORIES[rng.integers(len(CATEGORIES))]
        if rng.random() < 0.7 and len(table) >= 2 * len(words):
            column = np.resize(words, len(table))
            order = np.argsort(np.arange(len(table)) % len(words), kind="stable")
            frame.insert(0, "kind", column[order] if rng.integers(2) else column)
        for source in frame.to_csv(index=False), frame:
            np.testing.assert_array_equal(numbers_of(read(source)), table, err_msg=str(seed))
