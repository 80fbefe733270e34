"""Compare methods for polynomial fitting on irregular domains.

Names are imported on first use, so that ``vabench --help`` does not wait for NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from vabench.contracts.basis import Basis
    from vabench.contracts.domain import Domain
    from vabench.contracts.fit import Fit
    from vabench.contracts.function import Function
    from vabench.contracts.method import Method, Shape
    from vabench.contracts.metric import Metric, Observation, ProblemMetric, Reference
    from vabench.contracts.problem import Problem
    from vabench.contracts.sampler import Sampler
    from vabench.contracts.space import IndexSet, Space
    from vabench.design import points
    from vabench.errors import Breakdown, InputError, Unsupported
    from vabench.fitting import fit
    from vabench.formula import Formula
    from vabench.hookspecs import hookimpl
    from vabench.registry import create, names
    from vabench.reproduction import reproduce
    from vabench.results.comparison import compare
    from vabench.results.frames import load
    from vabench.running import run
    from vabench.saved_fit import load_fit
    from vabench.study.model import Study, Sweep

_HOMES = {
    "contracts.basis": ["Basis"],
    "contracts.domain": ["Domain"],
    "contracts.fit": ["Fit"],
    "contracts.function": ["Function"],
    "contracts.method": ["Method", "Shape"],
    "contracts.metric": ["Metric", "Observation", "ProblemMetric", "Reference"],
    "contracts.problem": ["Problem"],
    "contracts.sampler": ["Sampler"],
    "contracts.space": ["IndexSet", "Space"],
    "design": ["points"],
    "errors": ["Breakdown", "InputError", "Unsupported"],
    "fitting": ["fit"],
    "formula": ["Formula"],
    "hookspecs": ["hookimpl"],
    "registry": ["create", "names"],
    "reproduction": ["reproduce"],
    "results.comparison": ["compare"],
    "results.frames": ["load"],
    "running": ["run"],
    "saved_fit": ["load_fit"],
    "study.model": ["Study", "Sweep"],
}

__all__ = [
    "Basis",
    "Breakdown",
    "Domain",
    "Fit",
    "Formula",
    "Function",
    "IndexSet",
    "InputError",
    "Method",
    "Metric",
    "Observation",
    "Problem",
    "ProblemMetric",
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
    "reproduce",
    "run",
]

if not TYPE_CHECKING:  # A visible __getattr__ would make type checkers accept any name.

    def __getattr__(name: str) -> Any:
        for home, exported in _HOMES.items():
            if name in exported:
                globals()[name] = getattr(import_module(f"vabench.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'vabench' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
