"""Each release beside today's code, on fits with ugly weights, against the exact polynomial."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tomllib

import numpy as np
import pytest
from driving import ROOT
from fixtures import ugly_fits
from releases import RELEASES

# A release was right within the first error, and today's code must be within the second. The gap
# between them allows for another processor's rounding.
WAS_RIGHT, IS_RIGHT = 1e-12, 1e-10
# vabench.fit lets a light sample be off by more, unless the method carries the bits to avoid that.
ALWAYS_RIGHT = None, "va-lower"
REFUSALS = "Breakdown", "InputError", "TooFewPoints", "Unsupported", "AccuracyWarning"


def outcomes_at(release, fits, folder):
    """Those of the release's own code, with its own list of plugins, in another process."""
    wanted = "vabench", "plugins", "pyproject.toml"
    done = subprocess.run(["git", "archive", release, *wanted], cwd=ROOT, capture_output=True)
    if done.returncode:
        pytest.skip(f"this checkout lacks the commit {release}")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    plugins = tomllib.loads((folder / "pyproject.toml").read_text())["project"]["entry-points"]
    (record := folder / "vabench-0.dist-info").mkdir()
    (record / "METADATA").write_text("Name: vabench\nVersion: 0\n")
    lines = (f"{name} = {module}" for name, module in plugins["vabench"].items())
    (record / "entry_points.txt").write_text("\n".join(["[vabench]", *lines]))
    path = {"PYTHONPATH": os.pathsep.join([str(folder), str(folder / "plugins")])}
    (folder / "fits").write_bytes(pickle.dumps(fits))
    command = [sys.executable, "-P", ugly_fits.__file__, "fits"]
    subprocess.run(command, cwd=folder, env=os.environ | path, check=True)
    source, found = pickle.loads((folder / "fits").read_bytes())
    assert source.startswith(str(folder))
    return found


def error_of(values, exact, case):
    if values is None:
        return np.inf
    sizes = np.maximum(np.abs(exact), np.abs(case.values[case.weights > 0]).max())
    return np.nan_to_num(np.abs(values - exact) / sizes, nan=np.inf).max()


@pytest.mark.parametrize(
    ("releases", "seeds"),
    [(["2bc78e7"], range(12)), pytest.param(RELEASES, range(12, 243), marks=pytest.mark.slow)],
    ids=["a few", "hundreds"],
)
def test_what_a_release_got_right_is_still_right(releases, seeds, tmp_path):
    """Only a fit that is missed today can fail that, so the releases are given only those."""
    judged, missed, faults = 0, {}, []
    for seed in seeds:
        case = ugly_fits.ugly_fit(seed)
        if (exact := ugly_fits.exact_fit(case)) is None:
            continue
        judged += 1
        for method in case.methods:
            values, said = ugly_fits.outcome(case, method)
            error = error_of(values, exact, case)
            report = f"{case.name}, {method}: off by {error:.0e}. {said}"
            if error > IS_RIGHT:
                missed[seed, method] = case, exact, report
            is_silent = error > IS_RIGHT and method in ALWAYS_RIGHT and said is None
            if is_silent or (said and not said.startswith(REFUSALS)):
                faults.append(report)
    for release in releases:
        earlier = outcomes_at(release, list(missed), tmp_path / release)
        for (case, exact, report), (values, _) in zip(missed.values(), earlier, strict=True):
            if error_of(values, exact, case) <= WAS_RIGHT:
                faults.append(f"Right at {release}: {report}")
    assert judged > 0.9 * len(seeds)
    assert not faults, "\n".join(faults)
