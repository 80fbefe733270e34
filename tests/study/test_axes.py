from itertools import product
from pathlib import Path

import pytest

import vabench
from vabench.study.axes import parse_degrees, parse_size_rules


@pytest.mark.parametrize(
    ("text", "whole", "listed"),
    [
        ("2,500", "2500", "2, 500"),
        (" 12,500 ", "12500", "12, 500"),
        ("100,000", "100000", "100, 0"),
        ("1,250,000", "1250000", "1, 250, 0"),
        ("500, 2,500", "2500", "2, 500"),
        ("500,2,500", "2500", "2, 500"),
        ("2,500,7,500", "2500", "2, 500"),
        ("N^2,1,000", "1000", "1, 0"),
        ("1,500*N", "1500", "1, 500"),
    ],
)
def test_a_comma_that_may_group_digits_is_asked_about(text, whole, listed):
    with pytest.raises(vabench.InputError, match=f"one number {whole}, or the list {listed}\\."):
        parse_size_rules(text)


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


def test_a_range_is_refused_only_if_matlabs_reading_is_the_longer():
    for first, last, step in product(range(9), range(1, 9), range(1, 9)):
        ours, matlabs = range(first, last + 1, step), range(first, step + 1, last)
        text = f"{first}:{last}:{step}"
        if len(matlabs) > max(len(ours), 1):
            with pytest.raises(vabench.InputError, match=f"MATLAB.*Write {first}:{step}:{last} "):
                parse_degrees(text)
        elif ours:
            assert parse_degrees(text) == list(ours)


@pytest.mark.parametrize("quote", ['"', ""])
@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("samples", "2,500", "2500, or the list 2, 500"),
        ("degrees", "1,000", "1000, or the list 1, 0"),
        ("degrees", "5:5:30", "only degree 5; as MATLAB's first:step:last, 5 to 30 in steps of 5"),
    ],
)
def test_study_files_and_keywords_name_both_readings(key, value, message, quote):
    Path("s.toml").write_text(f"{key} = {quote}{value}{quote}\n", encoding="utf-8")
    for arguments in {"study": "s.toml"}, {key: value}:
        with pytest.raises(vabench.InputError, match=message):
            vabench.run(**arguments, dry_run=True)


def test_an_option_with_a_grouping_comma_names_both_readings():
    with pytest.raises(vabench.InputError, match=r"iterations=2500.*iterations=\[2, 500\]"):
        vabench.create("method", "va-lawson(iterations=2,500)")
