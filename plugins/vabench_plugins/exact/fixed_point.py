"""Arrays of long fixed-point numbers, on which BLAS makes no rounding error.

An array of L digits has shape (L, ...) and the value Σ digits[k]·2^(−20k). Digits are whole numbers
held in doubles, real or complex, of size at most 2¹⁹. So sums of 2¹⁴ products of them are exact.
Values must be at most about 1, and a product is then right but for its last two digits.

At 300 bits this is several times as fast as FLINT, whose numbers Python must make one by one.
"""

from collections.abc import Iterator

import numpy as np

from vabench.toolkit import Array

DIGIT_BITS = 20
EXACT_TERMS = 2**14
_BASE = 2.0**DIGIT_BITS
_AT_ONCE = 3  # Digits in an int64. Steps on Python's integers are slow, so each takes that many.


def exact_chunks(count: int, length: int) -> Iterator[slice]:
    """Slices of that many terms, short enough for sums of their products to be exact."""
    step = EXACT_TERMS // length
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def from_floats(values: Array, length: int) -> Array:
    digits = np.empty((length, *values.shape), values.dtype)
    for digit in digits:
        np.rint(values, out=digit)
        values = (values - digit) * _BASE
    return digits


def to_floats(digits: Array, exponent: int) -> Array:
    """The values times 2^exponent, rounded."""
    parts = np.ascontiguousarray(digits).view(float)
    total = sum(np.ldexp(parts[k], exponent - DIGIT_BITS * k) for k in reversed(range(len(parts))))
    return np.asarray(total).view(digits.dtype)


def from_integers(integers: Array, length: int) -> Array:
    """The digits of Python integers that count units of the last digit."""
    digits = np.empty((length, *integers.shape))
    for end in range(length, 1, -_AT_ONCE):
        count = min(_AT_ONCE, end - 1)
        word = (integers & (2 ** (DIGIT_BITS * count) - 1)).astype(np.int64)
        for k in range(count):
            digits[end - 1 - k] = (word >> DIGIT_BITS * k) & (2**DIGIT_BITS - 1)
        integers = integers >> DIGIT_BITS * count
    digits[0] = integers
    return carried(digits)


def to_integers(digits: Array) -> Array:
    """Real digits, of any size that a double holds exactly, as Python integers."""
    small = carried(digits.copy()).astype(np.int64)
    total = small[0].astype(object)
    for start in range(1, len(small), _AT_ONCE):
        group = small[start : start + _AT_ONCE]
        word = sum(digit << DIGIT_BITS * k for k, digit in enumerate(group[::-1]))
        total = (total << DIGIT_BITS * len(group)) + np.asarray(word).astype(object)
    return total


def carried(digits: Array) -> Array:
    """The same array, with every digit but the first brought back within 2¹⁹."""
    carry = np.empty_like(digits[0])
    for k in range(len(digits) - 1, 0, -1):
        np.rint(np.multiply(digits[k], 1 / _BASE, out=carry), out=carry)
        digits[k - 1] += carry
        carry *= _BASE
        digits[k] -= carry
    return digits


def times(a: Array, b: Array) -> Array:
    """The entrywise product, as long as ``a``. It is quickest if ``b`` ends in zeros."""
    product = a * b[0]
    for k in range(1, min(len(a), len(b))):
        if b[k].any():
            product[k:] += a[:-k] * b[k]
    return carried(product)


def inner(A: Array, B: Array) -> Array:
    """A·Bᵀ for (L, a, m) and (L, b, m), with L·m at most ``EXACT_TERMS``."""
    L, b, m = B.shape
    product = np.zeros((L, b, A.shape[1]), np.result_type(A, B))
    for k in range(L):
        product[k:] += (B[: L - k].reshape(-1, m) @ A[k].T).reshape(L - k, b, -1)
    return carried(product).transpose(0, 2, 1)


def gram(A: Array) -> Array:
    """``inner(A.conj(), A)``, in half the time."""
    L, a, m = A.shape
    half = np.zeros((L, a, a), A.dtype)
    for k in range((L + 1) // 2):
        terms = (A[k : L - k].reshape(-1, m).conj() @ A[k].T).reshape(-1, a, a)
        terms[0] /= 2
        half[2 * k :] += terms
    return carried(half + half.conj().transpose(0, 2, 1))
