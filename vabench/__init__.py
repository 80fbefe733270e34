"""Compare methods for polynomial fitting on irregular domains.

Names are imported on first use, so that ``vabench --help`` does not wait for NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vabench.base.version import __version__ as __version__

if TYPE_CHECKING:
    from vabench.api.fit import fit
    from vabench.api.load_fit import load_fit
    from vabench.api.points import points
    from vabench.api.read_data import read_data
    from vabench.api.reproduce import reproduce
    from vabench.api.run import run
    from vabench.api.scorecard import scorecard
    from vabench.base.errors import AccuracyWarning, Breakdown, InputError, Unsupported
    from vabench.base.formula import Formula
    from vabench.contracts.domain import Domain
    from vabench.contracts.function import Function
    from vabench.contracts.hookspecs import hookimpl
    from vabench.contracts.look import Look
    from vabench.contracts.matrix import Matrix
    from vabench.contracts.method import Method, Shape
    from vabench.contracts.metric import Metric, Observation, ProblemMetric, Reference
    from vabench.contracts.orthogonalizer import Orthogonalizer
    from vabench.contracts.problem import Problem
    from vabench.contracts.quantity import Quantity
    from vabench.contracts.sampler import Sampler
    from vabench.contracts.space import IndexSet, Space
    from vabench.contracts.study import Study, Sweep
    from vabench.fits.basis import Basis
    from vabench.fits.fit import Fit
    from vabench.registry import create, names
    from vabench.results.comparison import compare
    from vabench.results.frames import load

_HOMES = {
    "api.fit": ["fit"],
    "api.load_fit": ["load_fit"],
    "api.points": ["points"],
    "api.read_data": ["read_data"],
    "api.reproduce": ["reproduce"],
    "api.run": ["run"],
    "api.scorecard": ["scorecard"],
    "base.errors": ["AccuracyWarning", "Breakdown", "InputError", "Unsupported"],
    "base.formula": ["Formula"],
    "contracts.domain": ["Domain"],
    "contracts.function": ["Function"],
    "contracts.hookspecs": ["hookimpl"],
    "contracts.look": ["Look"],
    "contracts.matrix": ["Matrix"],
    "contracts.method": ["Method", "Shape"],
    "contracts.metric": ["Metric", "Observation", "ProblemMetric", "Reference"],
    "contracts.orthogonalizer": ["Orthogonalizer"],
    "contracts.problem": ["Problem"],
    "contracts.quantity": ["Quantity"],
    "contracts.sampler": ["Sampler"],
    "contracts.space": ["IndexSet", "Space"],
    "contracts.study": ["Study", "Sweep"],
    "fits.basis": ["Basis"],
    "fits.fit": ["Fit"],
    "registry": ["create", "names"],
    "results.comparison": ["compare"],
    "results.frames": ["load"],
}
# Not in __all__, since `from vabench import *` would then need every extra.
_MODULES = "conformance", "history", "sklearn", "toolkit"

__all__ = [
    "AccuracyWarning",
    "Basis",
    "Breakdown",
    "Domain",
    "Fit",
    "Formula",
    "Function",
    "IndexSet",
    "InputError",
    "Look",
    "Matrix",
    "Method",
    "Metric",
    "Observation",
    "Orthogonalizer",
    "Problem",
    "ProblemMetric",
    "Quantity",
    "Reference",
    "Sampler",
    "Shape",
    "Space",
    "Study",
    "Sweep",
    "Unsupported",
    "compare",
    "create",
    "fit",
    "hookimpl",
    "load",
    "load_fit",
    "names",
    "points",
    "read_data",
    "reproduce",
    "run",
    "scorecard",
]

if not TYPE_CHECKING:  # A visible __getattr__ would make type checkers accept any name.

    def __getattr__(name: str) -> Any:
        if name in _MODULES:
            return import_module(f"vabench.{name}")
        for home, exported in _HOMES.items():
            if name in exported:
                globals()[name] = getattr(import_module(f"vabench.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'vabench' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "conformance", "toolkit", "__version__"]
