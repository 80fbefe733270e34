"""The monomials of a recorded polynomial, by Clenshaw's method in ball arithmetic.

The recurrence is run backwards. Each of its polynomials then has a cofactor: the polynomial by
which it is multiplied in the fit. The cofactor of the constant 1 is the fit itself.
"""

import threading
from collections import defaultdict
from typing import Any

import numpy as np

from vabench.base.arrays import Array
from vabench.fits.recorder import Combination, Product, Recorder, recorded_complex, steps_of

_PRECISIONS = 256, 1024, 4096, 16384  # In bits. The first nearly always serves.
_SETTLED = 2.0**-60  # A ball this narrow rounds to the right double, or its neighbour.
_BITS = 20  # A monomial's key has this many for each axis's power, and above those its output.
_PRECISION_LOCK = threading.Lock()  # flint has one precision for the whole process.

Cofactor = dict[int, Any]


def expand(
    recorder: Recorder, members: Array, coefficients: Array, dim: int | None
) -> tuple[Array, Array]:
    """The (L, d) powers, by degree, and their (L, k) coefficients, from (N, k) for ``members``."""
    import flint

    steps, _ = steps_of(recorder)
    dim = dim or next((len(step.centre) for step in steps if isinstance(step, Product)), 1)
    is_complex = recorded_complex(recorder) or np.iscomplexobj(coefficients)
    ball, matrix = (flint.acb, flint.acb_mat) if is_complex else (flint.arb, flint.arb_mat)
    for precision in _PRECISIONS:
        with _PRECISION_LOCK, flint.ctx.workprec(precision):
            cofactors: dict[int, Cofactor] = defaultdict(lambda: defaultdict(int))
            for row, output in np.argwhere(coefficients).tolist():
                key = output << _BITS * dim
                cofactors[int(members[row])][key] += ball(coefficients[row, output].item())
            for step in reversed(steps):
                made = [cofactors.pop(n, {}) for n in range(step.made.start, step.made.stop)]
                sources = [cofactors[n] for n in step.sources.tolist()]
                if isinstance(step, Combination):
                    _uncombine(step, made, sources, matrix)
                else:
                    _unmultiply(step, made, sources, ball)
            if all(map(_is_settled, cofactors[0].values())):
                break
    terms: dict[tuple[int, ...], Array] = defaultdict(
        lambda: np.zeros(coefficients.shape[1], complex if is_complex else float)
    )
    terms[(0,) * dim] += 0
    for key, value in cofactors[0].items():
        powers = tuple(key >> _BITS * axis & (1 << _BITS) - 1 for axis in range(dim))
        terms[powers][key >> _BITS * dim] = complex(value) if is_complex else float(value)
    order = sorted(terms, key=lambda powers: (sum(powers), [-power for power in powers]))
    return np.array(order), np.array([terms[powers] for powers in order])


def _is_settled(value: Any) -> bool:
    return bool(value.rad() <= _SETTLED * abs(value.mid())) or float(value.rad()) == 0


def _uncombine(
    step: Combination, made: list[Cofactor], sources: list[Cofactor], matrix: Any
) -> None:
    keys, used = list(set().union(*made)), np.flatnonzero(step.matrix.any(axis=0))
    if not keys or not len(used):
        return
    table = matrix([[cofactor.get(key, 0) for key in keys] for cofactor in made])
    shares = matrix(step.matrix.T[used].tolist()) * table
    for place, row in zip(used, shares.tolist(), strict=True):
        source = sources[place]
        for key, share in zip(keys, row, strict=True):
            if not share.is_zero():
                source[key] += share


def _unmultiply(step: Product, made: list[Cofactor], sources: list[Cofactor], ball: Any) -> None:
    axes = np.flatnonzero(step.slopes).tolist()
    factor = {1 << _BITS * axis: ball(step.slopes[axis].item()) for axis in axes}
    centres = (ball(step.centre[axis].item()) for axis in axes)
    constant = -sum(slope * centre for slope, centre in zip(factor.values(), centres, strict=True))
    if step.centre[axes].any():
        factor[0] = constant
    for cofactor, source in zip(made, sources, strict=True):
        for shift, number in factor.items():
            for key, value in cofactor.items():
                source[key + shift] += number * value
