"""Studies: what to run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """A full cross of its axes. Each takes what the flag of the same name takes, or a list.

    ``samples`` defaults to each sampler's own rule, and ``degrees`` to a range that suits the
    dimension.
    """

    methods: Any = "all"
    domains: Any = "interval"
    samplers: Any = "random"
    functions: Any = "sin-quadratic"
    spaces: Any = "total"
    degrees: Any = None
    samples: Any = None
    trials: int | None = None
    seed: int = 0
    metrics: Any = None


@dataclass(frozen=True)
class Study:
    """A named list of sweeps."""

    name: str
    sweeps: Sequence[Sweep]
    description: str = ""
