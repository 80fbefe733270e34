"""Random streams that depend on what they are for, and on nothing else."""

import hashlib

import numpy as np

from vabench.base.names import QUALIFIER


def stream(seed: int, *purpose: str | int) -> np.random.Generator:
    """The generator for this seed and purpose. Different purposes give independent streams."""
    # A built-in draws the same numbers after another plugin has taken its name.
    digest = hashlib.sha256(repr((seed, *purpose)).replace(QUALIFIER, "").encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16], "little"))
