"""A fit as monomials in the user's own coordinates: their check, their table and their text."""

import keyword
import math
import re
import unicodedata
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vabench.base import limits
from vabench.base.arrays import Array
from vabench.base.errors import AccuracyWarning, InputError
from vabench.base.formula import CONSTANTS
from vabench.base.rounding import ROUNDING_LEVEL

# The monomials are faithful if they are within both shares: of the fit's size, and of its range.
_SHARE_OF_SIZE, _SHARE_OF_RANGE = 1e-8, 1e-6
_IDLE = 1e-14  # Digits of a term that move the fit by less than this share of it are not written.
_MAX_ENTRIES = 2**27  # A table of 1 GB.
_GROUP = 50  # Terms in one bracket. A parser nests one level for each term of a plain sum.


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
        if objection := self.objection():
            warnings.warn(objection, AccuracyWarning, stacklevel=3)
        return self

    def objection(self, slack: Array | float = 0) -> str | None:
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
