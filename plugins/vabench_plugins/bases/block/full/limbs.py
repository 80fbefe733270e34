"""Fixed-point numbers of any length, multiplied by BLAS.

A number is a stack of limbs along axis 0, the least first. A limb is a whole number of 22 bits, or
a complex one, held in a double. Products of two limbs, and sums of thousands of those, are exact,
so the order of summation does not matter (compare Ozaki, Ogita, Oishi and Rump, 2012).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from vabench.toolkit import Array

LIMB_BITS = 22
_BASE = 2.0**LIMB_BITS
# A row of a matrix may add up to this in its top limb: times a limb, that stays below 2⁵³.
_ROW_SUM = 2.0 ** (53 - LIMB_BITS)


@dataclass(frozen=True, eq=False)
class Factor:
    """An array of doubles as limbs, of which limb i counts 2^(22·(``lowest`` + i))."""

    limbs: Array
    lowest: int


#: A factor, the limbs that it multiplies, and how: ``np.multiply`` or ``np.matmul``.
Term = tuple[Factor, Array, Callable[[Array, Array], Array]]


def sum_factor(parts: Array) -> Factor:
    """The exact sum of ``parts`` along axis 0, to multiply entry by entry."""
    factor = _split(parts, _largest(parts) / _BASE)
    return Factor(factor.limbs.sum(axis=1), factor.lowest)


def matrix_factor(T: Array) -> Factor:
    """The matrix T, exactly."""
    row_sums = (np.abs(T.real) + np.abs(T.imag)).sum(axis=1)
    return _split(T, row_sums.max(initial=0) / _ROW_SUM)


def shortened(T: Array) -> Array:
    """T rounded to multiples of 2⁻²², which usually makes it a single limb."""
    return np.asarray(np.rint(T * _BASE) / _BASE)


def to_limbs(A: Array, bits: int) -> Array:
    """The limbs of A, to ``bits`` binary places."""
    top = max(0, (math.frexp(_largest(A))[1] + bits) // LIMB_BITS)
    limbs = np.empty((top + 1, *A.shape), A.dtype)
    for place in range(top, -1, -1):
        limbs[place], A = _leading(A, LIMB_BITS * place - bits)
    return limbs


def to_doubles(limbs: Array, bits: int) -> Array:
    """The rounded values of limbs that have ``bits`` binary places."""
    units = np.ldexp(1.0, LIMB_BITS * np.arange(len(limbs)) - bits)
    return np.asarray(units @ limbs.reshape(len(limbs), -1)).reshape(limbs.shape[1:])


def product(terms: Sequence[Term], plus: Array | None = None) -> Array:
    """The sum of the terms and of ``plus``, rounded to their last binary place.

    The result has as many limbs as its size needs, so nothing overflows.
    """
    length = max(len(values) + max(0, f.lowest + len(f.limbs)) for f, values, _ in terms)
    length = max(length, 0 if plus is None else len(plus))
    factor, values, times = terms[0]
    rows = len(factor.limbs[0]) if times is np.matmul else values.shape[1]
    # total[0] lies one limb below the last place. What lands below that is less than a unit.
    total = np.zeros((length + 1, rows, values.shape[2]), np.result_type(factor.limbs, values))
    for factor, values, times in terms:
        for shift, limb in enumerate(factor.limbs, start=factor.lowest + 1):
            if (skipped := max(0, -shift)) < len(values):
                total[shift + skipped : shift + len(values)] += times(limb, values[skipped:])
    if plus is not None:
        total[1 : len(plus) + 1] += plus
    return _carried(total)[1:]


def exact_sum(terms: Sequence[tuple[Array, Array, int]]) -> Array:
    """The sum of products A @ B of limbs, rounded only at the end.

    With each pair come the binary places of its product. Those of any two differ by whole limbs.
    """
    parts = [(product([(Factor(A, 0), B, np.matmul)]), bits) for A, B, bits in terms]
    most = max(bits for _, bits in parts)
    shifts = [(most - bits) // LIMB_BITS for _, bits in parts]
    length = max(shift + len(whole) for shift, (whole, _) in zip(shifts, parts, strict=True))
    total = np.zeros((length, *parts[0][0].shape[1:]), parts[0][0].dtype)
    for shift, (whole, _) in zip(shifts, parts, strict=True):
        total[shift : shift + len(whole)] += whole
    return to_doubles(_carried(total), most)


def padded(limbs: Array, length: int) -> Array:
    """The same numbers in at least ``length`` limbs."""
    if len(limbs) >= length:
        return limbs
    longer = np.zeros((length, *limbs.shape[1:]), limbs.dtype)
    longer[: len(limbs)] = limbs
    return longer


def _carried(total: Array) -> Array:
    """The same numbers with no limb above 2²¹ in size, and no leading limbs of zeros."""
    parts = total.view(float)
    carry, place = np.empty_like(parts[0]), 0
    while place + 1 < len(parts) or _largest(parts[place]) > _BASE / 2:
        parts = padded(parts, place + 2)
        np.rint(np.multiply(parts[place], 1 / _BASE, out=carry), out=carry)
        parts[place + 1] += carry
        parts[place] -= np.multiply(carry, _BASE, out=carry)
        place += 1
    while len(parts) > 2 and not _largest(parts[-1]):
        parts = parts[:-1]
    return parts.view(total.dtype)


def _split(A: Array, least_unit: float) -> Factor:
    """The limbs of A, of which the top one counts at least ``least_unit``."""
    place = math.ceil(math.log2(least_unit) / LIMB_BITS) if least_unit else 0
    limbs: list[Array] = []
    while not limbs or A.any():
        limb, A = _leading(A, LIMB_BITS * (place - len(limbs)))
        limbs.append(limb)
    return Factor(np.array(limbs[::-1]), place + 1 - len(limbs))


def _leading(A: Array, exponent: int) -> tuple[Array, Array]:
    """How many times 2^exponent is nearest to A, and the exact rest."""
    parts = np.ascontiguousarray(A).view(float)
    count = np.rint(np.ldexp(parts, -exponent))
    return count.view(A.dtype), (parts - np.ldexp(count, exponent)).view(A.dtype)


def _largest(A: Array) -> float:
    A = np.abs(A) if np.iscomplexobj(A) else A
    return float(max(A.max(initial=0), -A.min(initial=0)))
