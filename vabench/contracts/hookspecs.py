"""The hooks through which a plugin module offers what it has.

A module implements any of them with ``@vabench.hookimpl``, and is found through the entry-point
group ``vabench`` or through ``--plugin FILE``.
"""
# mypy: disable-error-code="empty-body"

from __future__ import annotations

from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from vabench.contracts.domain import Domain
    from vabench.contracts.function import Function
    from vabench.contracts.matrix import Matrix
    from vabench.contracts.method import Method
    from vabench.contracts.metric import Metric
    from vabench.contracts.orthogonalizer import Orthogonalizer
    from vabench.contracts.sampler import Sampler
    from vabench.contracts.space import Space
    from vabench.contracts.study import Study
    from vabench.fits.basis import Basis

PROJECT = "vabench"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def vabench_methods() -> list[type[Method]]:
    """Return the classes of fitting methods."""


@hookspec
def vabench_orthogonalizers() -> list[type[Orthogonalizer]]:
    """Return the classes that factor a matrix as QR."""


@hookspec
def vabench_matrices() -> list[type[Matrix]]:
    """Return the classes of test matrices, on which orthogonalizers are compared."""


@hookspec
def vabench_domains() -> list[type[Domain]]:
    """Return the classes of domains."""


@hookspec
def vabench_samplers() -> list[type[Sampler]]:
    """Return the classes that place sample points in a domain."""


@hookspec
def vabench_functions() -> list[type[Function]]:
    """Return the classes of functions to approximate."""


@hookspec
def vabench_spaces() -> list[type[Space]]:
    """Return the classes of polynomial spaces."""


@hookspec
def vabench_metrics() -> list[type[Metric]]:
    """Return the classes that add columns to a row."""


@hookspec
def vabench_bases() -> list[type[Basis]]:
    """Return the classes of bases that a saved fit may name."""


@hookspec
def vabench_studies() -> list[Study]:
    """Return named studies: instances, not classes."""
