"""The least-squares polynomial of floating-point samples, right to the last bit of a double.

The normal equations are solved at one precision, and corrected with their residual at a higher one.
The correction is the difference between the two solutions. Unless it is negligible, all is done
again with more digits. Long numbers there are Python integers, in units of 2^(−bits).
"""

import math

import numpy as np

from vabench import Unsupported
from vabench.toolkit import Array
from vabench_plugins.exact import fixed_point as fixed
from vabench_plugins.exact.normal_equations import Centring, NormalEquations

MOST_UNKNOWNS = 2000
MOST_WORK = 4e11  # Products of two digits: about half a minute.
_MOST_DIGITS = 200
_FEWEST_SPLIT = 24
_EXTRA_DIGITS = 3  # Of the second precision over the first.
# The two solutions must agree to this many bits. The second is then right to some 30 more.
_AGREEMENT = 40
# The time of one entrywise step on a digit, over that of a product of two digits inside BLAS.
_ENTRYWISE_COST = 150
_PANEL = 24  # Columns whose update by all earlier panels is one product of matrices.


def exact_values(
    points: Array, values: Array, indices: Array, at: Array, weights: Array | None = None
) -> Array:
    """p*(at), where p* minimizes ‖weights·(p(points) − values)‖₂ over the span of ``indices``.

    Raises ``Unsupported`` if the points do not determine p*, or if it would take too long.

    >>> x = np.array([[0.0], [1], [2]])
    >>> exact_values(x, np.array([0.0, 0, 3]), np.array([[0], [1]]), x)
    array([-0.5,  1. ,  2.5])
    """
    weights = np.ones(len(points)) if weights is None else np.abs(weights).astype(float)
    points, values, weights = (array[weights > 0] for array in (points, values, weights))
    N, is_complex = len(indices), np.iscomplexobj(points)
    if len(points) < N:
        raise Unsupported(f"{len(points)} points do not determine {N} coefficients")
    unknowns = 2 * N if is_complex else N
    if unknowns > MOST_UNKNOWNS:
        raise Unsupported(f"{unknowns:,} unknowns are past the budget of {MOST_UNKNOWNS:,}")
    length = _first_length(points, indices, weights)
    exponent = math.frexp(np.abs(values).max())[1]
    values = _times_power_of_two(values, -exponent)
    weights = _times_power_of_two(weights, -math.frexp(weights.max())[1])
    # On a line, xⁱ is taken as a product of powers of x and of xᵏ. Far fewer of those are needed.
    k = math.isqrt(2 * N) if indices.shape[1] == 1 and N >= _FEWEST_SPLIT and not is_complex else 0
    centring = Centring.around(np.vstack([points, at]), k)
    powers = np.hstack(np.divmod(indices, k)[::-1]) if k else indices
    equations = NormalEquations(powers, is_complex)
    cause = f"N = {N:,} with {len(points):,} points is"
    while length <= _MOST_DIGITS and _work(equations, len(points), unknowns, length) <= MOST_WORK:
        found = _two_solutions(*equations(centring, points, values, weights, length), length)
        if found is not None:
            both = _evaluated(found, length, centring, equations, at, N)
            width = len(both) // 2
            if np.abs(both[width:]).max() <= 2.0**-_AGREEMENT * max(1, np.abs(both[:width]).max()):
                return _times_power_of_two(
                    both[0] + 1j * both[1] if width > 1 else both[0], exponent
                )
        bits = fixed.DIGIT_BITS * length
        cause = f"the points do not determine it in {bits} bits, and more are"
        length = math.ceil(1.5 * length)
    raise Unsupported(f"{cause} past the budget")


def _times_power_of_two(array: Array, exponent: int) -> Array:
    return fixed.to_floats(array[None], exponent)


def _first_length(points: Array, indices: Array, weights: Array) -> int:
    """A guess at the digits needed: most of them go to κ(G), which is exponential in the degree."""
    dim, degree = indices.shape[1], indices.max()
    if dim > 1:
        growth = 3 * degree + 2.2 * dim * indices.min(axis=1).max()
    else:  # On a whole interval κ(G) grows by (1 + √2)² a degree, and with a gap it grows faster.
        x = np.sort(points[:, 0].real)
        growth = (2.7 if np.diff(x).max(initial=0) < 0.1 * np.ptp(x) else 3.5) * degree
    exponents = np.log2(np.sort(weights)[-2 * len(indices) :])
    bits = growth + 2 * (math.frexp(weights.max())[1] - exponents[0]) + _AGREEMENT
    return math.ceil(bits / fixed.DIGIT_BITS) + 1 + _EXTRA_DIGITS


def _work(equations: NormalEquations, count: int, unknowns: int, length: int) -> float:
    entrywise = _ENTRYWISE_COST * length * math.sqrt(equations.products)
    return count * (length**2 / 2 * equations.products + entrywise) + length**2 * unknowns**3 / 3


def _two_solutions(G: Array, b: Array, length: int) -> Array | None:
    """The columns of the solution, then those of its last correction; None if digits are short."""
    extra = fixed.DIGIT_BITS * _EXTRA_DIGITS
    bits = fixed.DIGIT_BITS * (length - 1)
    excess = max(0, int(G.diagonal().max()).bit_length() - bits)
    G, b = G >> excess, b >> excess
    factor = cholesky(G >> extra, length - _EXTRA_DIGITS)
    if factor is None:
        return None
    # A random right-hand side meets every direction, so its correction shows if one is unresolved.
    probe = np.random.default_rng(0).integers(-(2**20), 2**20, (len(G), 1)).astype(object)
    b = np.hstack([b, probe << (bits - 20)])
    first = solve(factor, b, bits - extra)
    correction = solve(factor, b - ((G @ first) >> bits), bits - extra)
    if np.abs(correction[:, -1]).max() << (_AGREEMENT // 2) > np.abs(first[:, -1]).max():
        return None
    return np.hstack([(first + correction)[:, :-1], correction[:, :-1]])


def _evaluated(
    columns: Array, length: int, centring: Centring, equations: NormalEquations, at: Array, N: int
) -> Array:
    """A row of values for each column of coefficients."""
    bits = fixed.DIGIT_BITS * (length - 1)
    exponent = max(0, int(np.abs(columns).max()).bit_length() - bits)
    # The terms cancel down from 2^exponent, and 80 bits are kept beyond that.
    kept = (exponent + 80) // fixed.DIGIT_BITS + 3
    scaled = (columns.T << fixed.DIGIT_BITS * (kept - 1)) >> (bits + exponent)
    C = fixed.from_integers(scaled, kept)
    if len(columns) > N:
        C = C[..., :N] + 1j * C[..., N:]
    pieces = [
        fixed.to_floats(equations.evaluate(C, centring.coordinates(at[rows], kept)), exponent)
        for rows in fixed.exact_chunks(len(at), 4 * kept)
    ]
    return np.hstack(pieces)


def cholesky(G: Array, length: int) -> Array | None:
    """The lower factor of G, whose entries are at most 1; None if a pivot is not positive."""
    N, bits = len(G), fixed.DIGIT_BITS * (length - 1)
    factor = np.zeros((N, N), object)
    digits = np.zeros((length + 1, N, N))  # With one digit to guard the last.
    for start in range(0, N, _PANEL):
        width = min(_PANEL, N - start)
        earlier = np.zeros((length + 1, N - start, width))
        for some in fixed.exact_chunks(start, length + 1):
            rows = np.ascontiguousarray(digits[:, start:, some])
            earlier += fixed.inner(rows, np.ascontiguousarray(rows[:, :width]))
        panel = np.zeros((N - start, length, width))
        for j in range(width):
            products = panel[j:].reshape(-1, width) @ panel[j].T
            terms = products.reshape(-1, length, length).transpose(1, 2, 0)
            sums = earlier[:, j:, j].copy()
            for k in range(length):
                sums[k : k + length] += terms[k, : length + 1 - k]
            known = fixed.to_integers(sums) >> fixed.DIGIT_BITS
            column = G[start + j :, start + j] - known
            if column[0] <= 0:
                return None
            column = (column << bits) // math.isqrt(column[0] << bits)
            if np.abs(column).max() >> (bits + 1):  # Only a matrix that is not definite gives that.
                return None
            factor[start + j :, start + j] = column
            panel[j:, :, j] = fixed.from_integers(column, length).T
        digits[:length, start:, start : start + width] = panel.transpose(1, 0, 2)
    return factor


def solve(factor: Array, b: Array, bits: int) -> Array:
    """The columns c with factor·factorᵀ·c = b, in the units of b."""
    c = b.copy()
    for j in range(len(c)):
        c[j] = ((c[j] << bits) - factor[j, :j] @ c[:j]) // factor[j, j]
    for j in reversed(range(len(c))):
        c[j] = ((c[j] << bits) - factor[j + 1 :, j] @ c[j + 1 :]) // factor[j, j]
    return c
