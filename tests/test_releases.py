"""What each release documented and tested, run against today's code."""

import re
import sys

import pytest
from driving import ROOT, follow_page, shell
from releases import RELEASES, keep_public_tests, unpack, wordings

pytestmark = pytest.mark.slow

#: Parts of the names of tests that expect what has since been corrected, and what holds today.
CORRECTED = {
    "a_named_method_is_kept_and_its_fault_is_stated[va-block]": "it is right at a far sample",
    "if_no_method_works_it_says_so": "the default method works there",
    "a_failed_check_falls_back_or_warns": "the default method needs no fallback",
    "a_failure_at_an_isolated_sample_is_seen": "max_error covers the samples",
    "repeated_inputs_limit_the_degree": "replicates share a fold",
    "reductions_are_those_of_the_literature": "bcgs2 spends one fewer on its first block",
}
#: Those that expect a refusal of input that is now accepted.
ACCEPTED = {
    "degenerate_points_get_one_message": "frame needs no unique polynomial",
    "degenerate_points_break_down and coarse": "an input with few levels limits its own power",
    "declines_a_space_that_it_would_miss[va-block]": "naming the default changes nothing",
    "names_that_cannot_be_matched_are_refused[columns0]": "a table may go by position",
    "a_hole_in_one_output_costs_the_others_nothing": "an empty output is NaN",
    "bad_input[arguments2-masked]": "masked values are left out",
    "study_files_and_keywords_name_both_readings": "2,500 is a list",
    "an_instance_is_checked_like_text": "va takes any orthogonalizer",
    "mistakes_are_named and orthogonalization": "va takes any orthogonalizer",
    "round_trip_through_a_file[va-fekete]": "a constant column is ignored",
    "files_that_are_no_fit_are_refused": "format 2 is no longer a newer one",
}
#: Those that hold what no release promised: the set of plugins, wording, and the inner workings.
UNPROMISED = {
    "-qr] or domain-mask] or (scales_with_the_values and va-minimax)": "later plugins",
    "these_are_the_built_in_ones or the_study_is_planned[hard": "later plugins and problems",
    "a_run_prints_who_won": "wording",
    "the_default_is_the_block_method": "info has more keys",
    "needs_no_final_qr": "how near a transform that is rounded to one limb brings R to I",
    "it_falls_back_by_itself and (columns or extended)": "both are now worded 'full'",
    "memory_estimate_foresees and region": "memory for more bits is taken once they are needed",
    "a_full_disk_ends_in_a_message": "the size of a store",
}


@pytest.mark.parametrize("release", RELEASES)
def test_the_examples_of_a_release_run(release, tmp_path, monkeypatch):
    source, printed = unpack(release, tmp_path / "release"), ""
    for page in source / "README.md", *sorted((source / "docs").glob("*.md")):
        if re.search(r"(?m)^```\w+ run$", page.read_text()):
            (tmp_path / page.stem).mkdir()
            monkeypatch.chdir(tmp_path / page.stem)
            printed += follow_page(page)
    for text in "round trip: True", "saved: True", "chebyshev-box conforms", "GMRES bound: 4.8e-06":
        assert text in printed


@pytest.mark.parametrize("release", RELEASES)
def test_the_public_tests_of_a_release_pass(release, tmp_path):
    """A test that today's suite has word for word is not run twice."""
    source = unpack(release, tmp_path / "release")
    keep_public_tests(source / "tests", known=wordings(ROOT / "tests"))
    options = "-q --disable-warnings --import-mode=importlib -o pythonpath=tests -o timeout=300"
    # Today's suite holds the same reference values, which take a minute.
    left_out = " or ".join(f"({name})" for name in (*CORRECTED, *ACCEPTED, *UNPROMISED))
    chosen = f"-m 'not slow' -k 'not ({left_out} or test_reference_values.py)'"
    printed = shell(f"cd '{source}' && '{sys.executable}' -m pytest {options} {chosen} tests")
    assert int(re.search(r"(\d+) passed", printed)[1]) > 100
