"""The axis of orthogonalizers, which multiplies the methods that take one."""

from dataclasses import replace
from typing import Any, get_args

from vabench.base.errors import InputError
from vabench.contracts.method import Method
from vabench.contracts.orthogonalizer import Orthogonalizer
from vabench.contracts.plugin import label, option_fields, show_value
from vabench.contracts.study import Sweep
from vabench.registry import Registry
from vabench.registry.options import option_types
from vabench.registry.selection import select


def crossed(methods: list[Method], sweep: Sweep, registry: Registry) -> list[Method]:
    """The methods, with each that takes an orthogonalizer once for each of the sweep's."""
    if sweep.orthogonalizers is None:
        return methods
    chosen = select(registry, "orthogonalizer", sweep.orthogonalizers)
    options = [_option(method) for method in methods]
    if not any(options):
        raise InputError(
            f"None of the methods {', '.join(map(label, methods))} takes an orthogonalizer. "
            "Add va or qr(basis=legendre) to --methods, or leave out --orthogonalizers."
        )
    found = []
    for method, option in zip(methods, options, strict=True):
        found += [_with(method, option, each) for each in chosen] if option else [method]
    return found


def orthogonalizer_of(method: Method) -> str | None:
    """The label of a method's orthogonalizer, if it takes one."""
    option = _option(method)
    value = getattr(method, option) if option else None
    return None if value is None else show_value(value)


def _option(method: Method) -> str | None:
    """The first option that is annotated as an orthogonalizer."""
    annotations = option_types(type(method))
    for field in option_fields(method):
        annotation = annotations.get(field.name)
        if Orthogonalizer in (annotation, *get_args(annotation)):
            return field.name
    return None


def _with(method: Any, option: str, orthogonalizer: Orthogonalizer) -> Method:
    try:
        return replace(method, **{option: orthogonalizer})
    except ValueError as error:
        raise InputError(f"{method.name} with {label(orthogonalizer)}: {error}") from None
