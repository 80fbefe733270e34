"""Fitting methods."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vabench.contracts.fit import Fit
from vabench.contracts.plugin import Plugin
from vabench.contracts.problem import Problem
from vabench.errors import Unsupported


@dataclass(frozen=True)
class Shape:
    """The size of a problem, known before any of it is allocated."""

    samples: int
    basis_size: int
    dim: int
    degree: int
    itemsize: int = 8

    @property
    def matrix_bytes(self) -> int:
        """The size of one M×N matrix."""
        return self.itemsize * self.samples * self.basis_size


class Method(Plugin):
    """A way to fit a polynomial to samples."""

    #: Whether it takes complex points. If not, cases on a complex domain are skipped.
    supports_complex: ClassVar[bool] = False

    @abstractmethod
    def fit(self, problem: Problem) -> Fit:
        """Fit a polynomial from exactly ``problem.space``, or raise ``Unsupported``."""

    def memory(self, shape: Shape) -> int:
        """The bytes that ``fit`` needs: by default a matrix, a scaled copy and a factorization."""
        return 3 * shape.matrix_bytes


def require_support(method: Method, problem: Problem) -> None:
    """Raise ``Unsupported`` if the points are complex and the method is for real ones."""
    if np.iscomplexobj(problem.points) and not method.supports_complex:
        raise Unsupported(f"{method.name} works on real points only")
