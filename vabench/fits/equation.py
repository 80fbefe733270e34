"""A fit as monomials in the user's own coordinates: how they are found, checked and written."""

import keyword
import math
import re
import threading
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vabench.base import limits
from vabench.base.arrays import Array
from vabench.base.errors import AccuracyWarning, InputError
from vabench.base.formula import CONSTANTS
from vabench.base.rounding import ROUNDING_LEVEL
from vabench.fits.recorder import Combination, Product, Recording

# The monomials are faithful if they are within both shares: of the fit's size, and of its range.
_SHARE_OF_SIZE, _SHARE_OF_RANGE = 1e-8, 1e-6
_IDLE = 1e-14  # Digits of a term that move the fit by less than this share of it are not written.
_MAX_ENTRIES = 2**27  # A table of 1 GB.
_GROUP = 50  # Terms in one bracket. A parser nests one level for each term of a plain sum.

_PRECISIONS = 256, 1024, 4096, 16384  # In bits. The first nearly always serves.
_SETTLED = 2.0**-60  # A ball this narrow rounds to the right double, or its neighbour.
_BITS = 20  # A monomial's key has this many for each axis's power, and above those its output.
_PRECISION_LOCK = threading.Lock()  # flint has one precision for the whole process.

Cofactor = dict[int, Any]


@dataclass(frozen=True, eq=False)
class Equation:
    """Σ coefficients[i]·x^powers[i], with (L, d) powers and (L, k) coefficients.

    It should take the (S, k) ``values`` at the (S, d) ``landmarks``, where those are known.
    """

    powers: Array
    coefficients: Array
    landmarks: Array | None = None
    values: Array | None = None

    def table(self) -> Array:
        """c[i, j, …, output] of xⁱyʲ…"""
        shape = (*(self.powers.max(axis=0) + 1).tolist(), self.coefficients.shape[1])
        cure = "Use formula(), which lists only the terms that there are."
        limits.within("The size of the table of monomials", math.prod(shape), _MAX_ENTRIES, cure)
        limits.within("The dimension of the table of monomials", len(shape) - 1, 60, cure)
        table = np.zeros(shape, self.coefficients.dtype)
        table[*self.powers.T] = self.coefficients
        return table

    def shortened(self) -> "Equation":
        """With the fewest digits that leave the values as they are, to rounding."""
        if self.values is None:
            return self
        with np.errstate(all="ignore"):
            reach = np.abs(self._monomials()).max(axis=0)
            slack = _IDLE * np.abs(self.values).max(axis=0) / reach[:, None]
        slack[~np.isfinite(slack)] = 0
        shortest = np.vectorize(_shortest, otypes=[float])
        short = shortest(self.coefficients.real, slack)
        if np.iscomplexobj(self.coefficients):
            short = short + 1j * shortest(self.coefficients.imag, slack)
        return replace(self, coefficients=short)

    def text(self, names: Sequence[str] | None) -> list[str]:
        """A formula for each output."""
        factors = self._factors(names)
        return [
            _sum([_term(c, f) for c, f in zip(column, factors, strict=True) if c])
            for column in self.coefficients.T.tolist()
        ]

    def terms(self, names: Sequence[str] | None) -> list[str]:
        """Each monomial, as in 1, x and x*y**2."""
        return ["*".join(factors) or "1" for factors in self._factors(names)]

    def _factors(self, names: Sequence[str] | None) -> list[list[str]]:
        """Without names, the variables are those of ``expr``."""
        dim = self.powers.shape[1]
        if names is None and self.landmarks is not None and np.iscomplexobj(self.landmarks):
            names = "z"
        elif names is None:
            names = "xyz"[:dim] if dim <= 3 else [f"x{axis + 1}" for axis in range(dim)]
        elif len(names) != dim:
            raise InputError(f"names must hold {dim}, one for each variable, not {len(names)}.")
        symbols = variable_names(names)
        return [
            [s if p == 1 else f"{s}**{p}" for s, p in zip(symbols, powers, strict=True) if p]
            for powers in self.powers.tolist()
        ]

    def checked(self) -> "Equation":
        """Itself, after an ``AccuracyWarning`` if in doubles it is not the fit."""
        if loss := self.rounding_loss():
            warnings.warn(loss, AccuracyWarning, stacklevel=3)
        return self

    def rounding_loss(self, slack: Array | float = 0) -> str | None:
        """Why in doubles it is not the fit, unless each output is within ``slack`` of it."""
        if self.values is None:
            return (
                "This fit does not know where its samples lay, as one saved in format 1 does not, "
                "so its monomials cannot be checked. Compare them with the fit, or fit again."
            )
        with np.errstate(all="ignore"):
            errors = np.abs(self._monomials() @ self.coefficients - self.values).max(axis=0)
        errors[np.isnan(errors)] = np.inf
        size = np.abs(self.values).max(axis=0)
        spread = np.abs(self.values - self.values[0]).max(axis=0)
        allowed = np.minimum(_SHARE_OF_SIZE * size, _SHARE_OF_RANGE * spread) + slack
        for worst in np.flatnonzero(errors > allowed + ROUNDING_LEVEL * size):
            return (
                f"In double precision the monomials miss the fit by {errors[worst]:.1e}, where its "
                f"values reach {size[worst]:.1e}. Evaluate the fit itself; or lower the degree, "
                "or fit in coordinates that are centred on the data."
            )
        return None

    def _monomials(self) -> Array:
        assert self.landmarks is not None
        table = np.ones((len(self.landmarks), len(self.powers)), self.landmarks.dtype)
        for x, powers in zip(self.landmarks.T, self.powers.T, strict=True):
            table *= (x[:, None] ** np.arange(powers.max() + 1))[:, powers]
        return table


def variable_names(names: Sequence[str]) -> list[str]:
    """The names as a formula can hold them: ``Temp (C)`` becomes ``Temp_C``, and ``e``, ``e_``."""
    found: list[str] = []
    for name in names:
        symbol = unicodedata.normalize("NFKC", str(name))
        if not symbol.isidentifier():
            kept = "".join(c if f"_{c}".isidentifier() else " " for c in symbol)
            symbol = re.sub(" +", "_", kept.strip())
            symbol = symbol if symbol.isidentifier() else f"x_{symbol}"
        taken = {*found, *CONSTANTS, *(other for other in names if other != name)}
        while symbol in taken or keyword.iskeyword(symbol):
            symbol += "_"
        found.append(symbol)
    return found


def _shortest(number: float, slack: float) -> float:
    roundings = (float(f"{number:.{digits}e}") for digits in range(16))
    return next((x for x in (0.0, *roundings) if abs(x - number) <= slack), number)


def _term(coefficient: complex, factors: list[str]) -> str:
    number = repr(coefficient if coefficient.imag else coefficient.real).removesuffix(".0")
    if number in ("1", "-1") and factors:
        return number[:-1] + "*".join(factors)
    return "*".join([number.replace("inf", "1e999"), *factors])


def _sum(terms: list[str]) -> str:
    if len(terms) > 2 * _GROUP:
        return _sum([f"({_sum(terms[k : k + _GROUP])})" for k in range(0, len(terms), _GROUP)])
    return " + ".join(terms).replace(" + -", " - ") or "0"


def expand(recording: Recording, coefficients: Array, dim: int | None) -> tuple[Array, Array]:
    """The (L, d) powers, by degree, and their (L, k) coefficients, from (N, k) in the basis.

    This is Clenshaw's method, in ball arithmetic. The recurrence is run backwards. Each of its
    polynomials then has a cofactor: the polynomial by which it is multiplied in the fit. The
    cofactor of the constant 1 is the fit itself.
    """
    import flint

    steps, members = recording.steps, recording.members
    dim = dim or next((len(step.centre) for step in steps if isinstance(step, Product)), 1)
    is_complex = recording.dtype is complex or np.iscomplexobj(coefficients)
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
