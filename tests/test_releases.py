"""What each release documented and tested, run against today's code.

What today's suite or a later release has word for word is not run again.
"""

import sys

import pytest
from driving import ROOT, blocks_of, follow_page, shell
from releases import (
    RELEASES,
    hide_later_plugins,
    keep_public_tests,
    public_wordings,
    unpack,
    wordings,
)

pytestmark = pytest.mark.slow

#: The only reasons to leave a test out. To refuse input that has a right answer is a wrong result.
CORRECTED, WORDING, PRIVATE = "a corrected wrong result", "a wording", "a private name"
#: Tests, as pytest's -k selects them, under the last release that has them as they were.
EXEMPT = {
    "e678b05": {
        "repeated_inputs_limit_the_degree": (CORRECTED, "a held-out row's replicates were fitted"),
        "bad_input[arguments2-masked]": (CORRECTED, "masked values were refused"),
        "round_trip_through_a_file[va-fekete]": (CORRECTED, "a constant column was refused"),
        "an_instance_is_checked_like_text": (CORRECTED, "va refused householder"),
        "mistakes_are_named and orthogonalization and qr": (
            WORDING,
            "of an unknown orthogonalizer",
        ),
        "a_run_prints_who_won": (WORDING, "the scorecard, and the lines of progress"),
        "a_full_disk": (PRIVATE, "it needs a store of some size"),
        "files_that_are_no_fit_are_refused": (PRIVATE, "it edits the header of a saved fit"),
    },
    "2bc78e7": {
        "a_named_method_is_kept and va-block": (CORRECTED, "it was wrong at a far sample"),
        "if_no_method_works_it_says_so": (CORRECTED, "the default was wrong at far samples"),
        "a_failed_check_falls_back_or_warns": (CORRECTED, "the default was wrong there too"),
        "a_failure_at_an_isolated_sample_is_seen": (CORRECTED, "max_error missed that sample"),
        "reductions_are_those_of_the_literature": (CORRECTED, "bcgs2 took one more than there"),
        "degenerate_points_get_one_message": (CORRECTED, "frame, which truncates, was refused"),
        "degenerate_points_break_down and coarse": (CORRECTED, "few levels were refused"),
        "space_that_it_would_miss[va-block]": (CORRECTED, "the default was refused if named"),
        "cannot_be_matched_are_refused[columns0]": (CORRECTED, "other names were refused"),
        "a_hole_in_one_output": (CORRECTED, "an empty output had all the others refused"),
        "keywords_name_both_readings": (CORRECTED, "2,500 and 5:5:30 were refused"),
        "a_broken_installed_plugin": (CORRECTED, "a plugin with a built-in's name was refused"),
        "a_full_disk_ends_in_a_message": (WORDING, "the lines of progress"),
        "falls_back_by_itself and (columns or extended)": (WORDING, "both recurrences are 'full'"),
        "needs_no_final_qr": (PRIVATE, "how the basis splits into its recurrence and its R"),
    },
    "1abd11b": {
        "a_faulty_file and already": (CORRECTED, "a plugin with a built-in's name was refused"),
        "memory_estimate_foresees and region": (CORRECTED, "it had runs refused that fit"),
        "never_read_in_part and 4D": (CORRECTED, "Fortran's 4D-03 was refused"),
        "what_to_use_and_what_to_avoid": (CORRECTED, "it condemned methods on one problem"),
        "other_files_get_their_cause": (CORRECTED, "CSV was refused"),
        "truncates_needs_no_unique_polynomial": (CORRECTED, "an arbitrary fit gave no warning"),
    },
}
#: These list all that there was. A later release may add to it, and may take nothing away.
AT_LEAST = {
    "set(cases.dim) == dims": "set(cases.dim) >= dims",
    ".info == {'recurrence': 'short'}": ".info['recurrence'] == 'short'",
}
#: What is printed by the examples that have the key in their code.
PRINTED = {
    "round trip:": "round trip: True",
    "saved:": "saved: True",
    "check chebyshev-box": "chebyshev-box conforms",
    "check edge-weighted": "edge-weighted conforms",
    "GMRES bound:": "GMRES bound: 4.8e-06",
}


@pytest.fixture
def source(release, tmp_path):
    return unpack(release, tmp_path / release)


@pytest.fixture
def later(release, tmp_path):
    return [unpack(each, tmp_path / each) for each in RELEASES[RELEASES.index(release) + 1 :]]


def programs_in(folder):
    """The pages that have something to run, each with its code."""
    pages = folder / "README.md", *sorted((folder / "docs").rglob("*.md"))
    blocks = {page: {(mark, code) for _, mark, code in blocks_of(page) if mark} for page in pages}
    return {page: found for page, found in blocks.items() if "run" in dict(found)}


@pytest.mark.parametrize("release", RELEASES)
def test_the_examples_of_a_release_run(source, later, tmp_path, monkeypatch):
    pages, others = programs_in(source), [ROOT, *later]
    assert len(pages) >= 5
    known = [blocks for folder in others for blocks in programs_in(folder).values()]
    for page, blocks in pages.items():
        if not any(blocks <= each for each in known):
            (tmp_path / page.stem).mkdir()
            monkeypatch.chdir(tmp_path / page.stem)
            printed = follow_page(page)
            for key, text in PRINTED.items():
                assert text in printed or not any(key in code for _, code in blocks)
    scripts = {path.read_text() for folder in others for path in folder.glob("examples/*.py")}
    for script in source.glob("examples/*.py"):
        if script.read_text() not in scripts:
            shell(f"python '{script}'", MPLBACKEND="agg")


@pytest.mark.parametrize("release", RELEASES)
def test_the_public_tests_of_a_release_pass(release, source, later):
    tests = source / "tests"
    assert len(public_wordings(tests)) > 100
    known = wordings(ROOT / "tests").union(*(public_wordings(each / "tests") for each in later))
    keep_public_tests(tests, known)
    hide_later_plugins(release, tests)
    for path in tests.rglob("test_*.py"):
        for exactly, at_least in AT_LEAST.items():
            path.write_text(path.read_text().replace(exactly, at_least))
    exempt = [name for each in RELEASES[RELEASES.index(release) :] for name in EXEMPT.get(each, ())]
    # Today's suite holds the same reference values, which take a minute.
    left_out = " or ".join(f"({name})" for name in [*exempt, "test_reference_values.py"])
    options = "-q --disable-warnings --import-mode=importlib -o pythonpath=tests -o timeout=300"
    chosen = f"-m 'not slow' -k 'not ({left_out})'"
    # pytest's code is 5 if no test is left, as just after a release.
    shell(f"cd '{source}' && '{sys.executable}' -m pytest {options} {chosen} tests || [ $? = 5 ]")
