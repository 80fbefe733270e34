"""The methods of a sweep: crossed with its orthogonalizers, and taken apart for their rows."""

from dataclasses import replace
from typing import Any, get_args

from vabench.base.errors import InputError
from vabench.base.rounding import UNIT_ROUNDOFF
from vabench.cases.plan import Columns, Plan
from vabench.cases.problems import Axes
from vabench.contracts.method import Method
from vabench.contracts.orthogonalizer import Orthogonalizer
from vabench.contracts.plugin import Plugin, label, option_fields, option_leaves, show_value
from vabench.registry import is_built_in
from vabench.registry.options import option_types


def crossed(methods: list[Method], axes: Axes) -> list[Method]:
    """The methods, with each that takes an orthogonalizer once for each of the sweep's."""
    if axes.sweep.orthogonalizers is None:
        return methods
    chosen = axes.chosen("orthogonalizer", axes.sweep.orthogonalizers)
    for each in chosen:  # So that the run stores their descriptions and looks.
        axes.plan.enrol("orthogonalizer", each)
    options = [_orthogonalizer_option(method) for method in methods]
    if not any(options):
        raise InputError(
            f"None of the methods {', '.join(map(label, methods))} takes an orthogonalizer. "
            "Add va or qr(basis=legendre) to --methods, or leave out --orthogonalizers."
        )
    found = []
    for method, option in zip(methods, options, strict=True):
        found += [_with(method, option, each) for each in chosen] if option else [method]
    return found


def structure_of(plugin: Method | Orthogonalizer, plan: Plan) -> Columns:
    """The columns that say which orthogonalizer a plugin is or holds, and in which precision."""
    option = _orthogonalizer_option(plugin)
    value = getattr(plugin, option) if option else None
    inside = None if value is None else show_value(value, plan.displaced)
    if isinstance(plugin, Orthogonalizer):
        return {"orthogonalizer": label(plugin, plan.displaced), "inner": inside}
    columns = {"orthogonalizer": inside}
    if (precision := str(getattr(plugin, "precision", ""))) in UNIT_ROUNDOFF:
        columns["precision"] = precision
    return columns


def host_of(plugin: Method | Orthogonalizer, plan: Plan) -> str:
    """Its label without the orthogonalizer inside it, and without its precision."""
    return label(plugin, plan.displaced, without=(_orthogonalizer_option(plugin), "precision"))


def outside_part(plugin: Any) -> tuple[str, Plugin] | None:
    """The outermost method or orthogonalizer in ``plugin`` that is not built in, with its kind."""
    if not isinstance(plugin, Method | Orthogonalizer):
        return None
    if not is_built_in(plugin):
        return "method" if isinstance(plugin, Method) else "orthogonalizer", plugin
    return next(filter(None, map(outside_part, option_leaves(plugin))), None)


def _orthogonalizer_option(plugin: Plugin) -> str | None:
    """The first option that is annotated as an orthogonalizer."""
    annotations = option_types(type(plugin))
    for field in option_fields(plugin):
        annotation = annotations.get(field.name)
        if Orthogonalizer in (annotation, *get_args(annotation)):
            return field.name
    return None


def _with(method: Any, option: str, orthogonalizer: Orthogonalizer) -> Method:
    try:
        return replace(method, **{option: orthogonalizer})
    except ValueError as error:
        raise InputError(f"{method.name} with {label(orthogonalizer)}: {error}") from None
