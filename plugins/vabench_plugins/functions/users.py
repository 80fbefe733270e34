"""The user's own function: a formula, or Python code."""

import importlib
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from vabench import Domain, Formula, Function, Unsupported
from vabench.toolkit import (
    Array,
    call_on_points,
    coordinates,
    did_you_mean,
    import_file,
    require_arity,
)


@dataclass(frozen=True)
class Expr(Function):
    """A formula in x, y, z or x1, x2, ..., such as expr('sin(x)*y^2').

    On a complex domain the variable is z, and x and y are its parts.
    """

    name = "expr"
    title_option = "formula"
    formula: str

    def __post_init__(self) -> None:
        self._parsed.require_coordinates()

    @cached_property
    def _parsed(self) -> Formula:
        return Formula(self.formula)

    def check(self, domain: Domain) -> None:
        known = coordinates(
            np.zeros((0, domain.dimension), complex if domain.is_complex else float)
        )
        for name in sorted(self._parsed.variables - known.keys()):
            raise Unsupported(
                f"the formula {self.formula!r} uses {name}, but the variables of {domain.name} "
                f"are {', '.join(known)}"
            )

    def __call__(self, points: Array) -> Array:
        return self._parsed.at(points)


@dataclass(frozen=True)
class Python(Function):
    """A Python function, named as python('model.py:f') or python('package.module:f').

    It takes one (K, d) array, or one (K,) array for each variable. With `vectorized=False` it is
    called for one point at a time.
    """

    name = "python"
    target: str
    vectorized: bool = True

    def __post_init__(self) -> None:
        self._function()

    def _module(self) -> ModuleType:
        source = self.target.rpartition(":")[0]
        if not source:
            raise ValueError(f"{self.target!r} names no function. Write 'file.py:f' or 'module:f'.")
        if source.endswith(".py"):
            return import_file(source)
        if os.getcwd() not in sys.path:
            sys.path.append(os.getcwd())
        try:
            return importlib.import_module(source)
        except Exception as error:
            raise ValueError(f"cannot import {source}: {type(error).__name__}: {error}.") from None

    def _function(self) -> Callable[..., Any]:
        module, (source, _, name) = self._module(), self.target.rpartition(":")
        function = getattr(module, name, None)
        if not callable(function):
            raise ValueError(f"{source} has no function {name!r}.{did_you_mean(name, dir(module))}")
        return function

    def check(self, domain: Domain) -> None:
        require_arity(self._function(), domain.dimension)

    def files(self) -> list[Path]:
        source = getattr(self._module(), "__file__", None)
        return [Path(source)] if source else []

    def __call__(self, points: Array) -> Array:
        return call_on_points(self._function(), points, self.vectorized)
