"""What a release offered is still offered."""

import pytest
from releases import RELEASES, SURFACES
from surface import surface


@pytest.fixture(scope="module")
def today():
    return set(surface())


def test_each_saved_surface_is_that_of_a_listed_release():
    assert {path.stem for path in SURFACES.glob("*.txt")} == set(RELEASES)


@pytest.mark.parametrize("release", RELEASES)
def test_a_released_surface_still_stands(release, today):
    released = set((SURFACES / f"{release}.txt").read_text().splitlines())
    assert len(released) > 500
    # What was required may become optional, but nothing that was there may gain a requirement.
    demands = {fact for fact in released | today if fact.endswith(": required")}
    assert sorted(released - today - demands) == []
    owners = {fact: fact.removesuffix(": required").split(" argument ")[0] for fact in demands}
    for fact, owner in owners.items():
        if " argument " not in fact:  # An abstract method, or a flag.
            owners[fact] = owner.rpartition(" " if fact.startswith("command") else ".")[0]
    known = released | {" ".join(fact.split()[:2]) for fact in released}
    assert sorted(fact for fact in demands - released if owners[fact] in known) == []
