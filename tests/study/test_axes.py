from itertools import product
from pathlib import Path

import pytest

import vabench
from vabench.cases.axes import parse_degrees, parse_size_rules


@pytest.mark.parametrize(
    ("text", "whole"),
    [("10,000", "10000"), ("1,250,000", "1250000"), ("N^2,1,000", "1000"), ("2,050", "2050")],
)
def test_a_number_with_a_thousands_mark_is_no_list(text, whole):
    with pytest.raises(vabench.InputError, match=f"Write {whole} without commas"):
        parse_size_rules(text)


@pytest.mark.parametrize(
    ("key", "column", "items"),
    [
        ("samples", "samples_requested", [50, 500]),
        ("samples", "samples_requested", [20, 200]),
        ("degrees", "degree", [5, 100]),
    ],
)
def test_a_list_that_could_be_one_number_is_a_list_with_a_note(key, column, items):
    flags = {"domains": "interval", "methods": "va", "degrees": 3, key: "{},{}".format(*items)}
    with pytest.warns(UserWarning, match="For one number, write {}{}".format(*items)):
        assert list(vabench.run(**flags, dry_run=True)[column]) == items


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text", ["2, 500", "100,200", "200,400,800", "50,100", "10,100,1000", "10,20,200", "N^2,500"]
)
def test_plain_lists_of_sizes_keep_their_meaning(text):
    assert parse_size_rules(text) == [item.strip() for item in text.split(",")]


def test_commas_in_a_rule_and_real_lists_are_not_in_doubt():
    assert parse_size_rules("max(N,2,500)") == ["max(N,2,500)"]
    assert parse_size_rules([2, 500]) == ["2", "500"]
    assert parse_degrees("10,100") == [10, 100]
    assert parse_degrees("5:10:5,100") == [5, 10, 100]


def test_a_range_is_questioned_only_if_matlabs_reading_is_the_longer():
    for first, last, step in product(range(9), range(1, 9), range(1, 9)):
        ours, matlabs = range(first, last + 1, step), range(first, step + 1, last)
        text = f"{first}:{last}:{step}"
        if len(matlabs) > max(len(ours), 1):
            expect, kind = (pytest.warns, UserWarning) if ours else (pytest.raises, ValueError)
            with expect(kind, match=f"MATLAB.*Write {first}:{step}:{last} "):
                parse_degrees(text)
        elif ours:
            assert parse_degrees(text) == list(ours)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("samples = 2,500", "the list 2, 500. For one number, write 2500"),
        ("degrees = 1,000", "Write 1000 without commas"),
        ("degrees = 5:5:30", "only degree 5; as MATLAB's first:step:last, 5 to 30 in steps of 5"),
    ],
)
def test_a_bare_value_in_a_study_file_is_explained(line, message):
    Path("s.toml").write_text(f"{line}\n", encoding="utf-8")
    with pytest.raises(vabench.InputError, match=message):
        vabench.run("s.toml", dry_run=True)


def test_an_option_with_a_grouping_comma_names_both_readings():
    with pytest.raises(vabench.InputError, match=r"iterations=2500.*iterations=\[2, 500\]"):
        vabench.create("method", "va-lawson(iterations=2,500)")
