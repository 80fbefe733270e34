"""Hyperbolic crosses in up to 15 variables, after Adcock and Cardenas.

The domains, the function and the sizes follow the code that comes with "Near-optimal sampling
strategies for multivariate function approximation on general domains".
"""

from vabench import Study, Sweep

# For each dimension, three degrees, which take N from about 100 to between 580 and 1,090.
_DEGREES = {2: "26,67,184", 5: "7,14,28", 10: "4,6,10", 15: "3,5,7"}


def _sweep(dim: int) -> Sweep:
    total = " + ".join(f"x{axis + 1}" for axis in range(dim))
    return Sweep(
        methods="legendre-box,va-lower,va-weight(basis=lower)",
        domains=[f"annulus(0.25, dim={dim})", f"region('{total} <= 1', {[-1] * dim}, 1)"],
        functions=f"expr('exp(-({total})/{dim})')",
        spaces="hyperbolic-cross",
        degrees=_DEGREES[dim],
        samples=20_000,
    )


ADCOCK_CARDENAS = Study(
    "adcock-cardenas",
    [_sweep(dim) for dim in _DEGREES],
    "Hyperbolic crosses on an annulus and a cut cube, in 2 to 15 variables.",
)
