"""Studies: what to run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from vabench.base.flags import flag
from vabench.base.names import BuiltInName


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Every combination of some methods, problems and sizes.

    Each axis takes what the flag of ``vabench run`` with its name takes, or a list.

    Parameters
    ----------
    title : str, optional
        A short name for its problem, such as "kink on a triangle".
    methods, orthogonalizers : optional
        What is compared. Each method that takes an orthogonalizer runs once with each.
    domains, samplers, functions, spaces : optional
        The problems.
    degrees, samples : optional
        Their sizes. The defaults suit the dimension and the sampler.
    trials, seed : int, optional
        How often the samples are drawn, and from which seed.
    metrics : optional
        What is measured besides errors, conditioning and time.
    matrices, levels, precisions : optional
        With ``matrices``, orthogonalizers are compared on those, and no polynomial is fitted.

    Examples
    --------
    >>> vabench.Sweep(title="Runge on a disk", domains="ball", functions="runge").methods
    'all'
    """

    title: str = ""
    methods: Any = flag(
        "all", "all, or such as 'va,va-lawson(iterations=50)'; +NAME adds to the study's.", list
    )
    orthogonalizers: Any = flag(
        None, "all, or such as cgs2,mgs: each method that takes one is run with each.", list
    )
    domains: Any = flag(BuiltInName("interval"), "Such as 'ellipse,ball(dim=3)'.", list)
    samplers: Any = flag(BuiltInName("random"), "Such as random or equispaced.", list)
    functions: Any = flag(BuiltInName("sin-quadratic"), "Such as \"runge,expr('sin(x*y)')\".", list)
    spaces: Any = flag(BuiltInName("total"), "total, max or hyperbolic-cross.", list)
    degrees: Any = flag(None, "Such as 5,10,20 or 5:30:5 (ends included).", list)
    samples: Any = flag(None, "M: a count, or a rule such as 'N^2*log(N)'.", list)
    trials: int | None = flag(None, "Draws of the samples; on data, folds. [default: 1; 5]", int)
    seed: int = flag(0, "[default: 0]", int)
    metrics: Any = flag(None, "More columns, such as +lebesgue,+best-error.", list)
    matrices: Any = flag(None, "Compare orthogonalizers on these: all, or glued,krylov.", list)
    levels: Any = flag(None, "Of the matrices, such as 1:16. [default: each family's]", list)
    precisions: Any = flag(None, "Of the matrices: double, single or both. [default: double]", list)


@dataclass(frozen=True)
class Study:
    """A named list of sweeps.

    Parameters
    ----------
    name : str
        How ``vabench run`` selects it.
    sweeps : sequence of Sweep
        What to run.
    description : str, optional
        One sentence for ``vabench list``.

    Examples
    --------
    >>> study = vabench.Study("disk", [vabench.Sweep(domains="ball", methods="va", degrees="2,4")])
    >>> len(vabench.run(study, dry_run=True))
    2
    """

    name: str
    sweeps: Sequence[Sweep]
    description: str = ""
