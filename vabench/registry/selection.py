"""From what the user selected (text, classes, instances) to plugin instances."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from vabench.base.arrays import Array
from vabench.base.errors import InputError, PluginError, describe, did_you_mean
from vabench.base.names import QUALIFIER, BuiltInName
from vabench.contracts.domain import Domain
from vabench.contracts.function import Function, call_on_points, require_arity
from vabench.contracts.plugin import Plugin, option_default, option_fields, option_leaves
from vabench.contracts.study import Sweep
from vabench.registry.catalogue import KINDS, Registry, check_offer, kind_name
from vabench.registry.options import Mismatch, convert, describe_type, fits, option_types
from vabench.registry.syntax import parse_call, split_list


@dataclass(frozen=True)
class InlineFunction(Function):
    """A Python callable that was passed where a function plugin is expected."""

    name = "callable"
    function: Callable[..., Any]

    def __call__(self, points: Array) -> Array:
        return call_on_points(self.function, points)

    def check(self, domain: Domain) -> None:
        require_arity(self.function, domain.dimension)


def items_of(selection: Any) -> list[Any]:
    """A selection as a flat list, with comma-separated text split."""
    if isinstance(selection, str):
        items = split_list(selection)
        return list(map(BuiltInName, items)) if isinstance(selection, BuiltInName) else items
    if isinstance(selection, Iterable) and not isinstance(selection, dict | bytes):
        return [item for part in selection for item in items_of(part)]
    return [selection]


def select(registry: Registry, kind: str, selection: Any) -> list[Any]:
    """The plugins in ``selection``. ``all`` is every one that needs no option."""
    kind = kind_name(kind)
    chosen = []
    for item in items_of(selection):
        if isinstance(item, str) and item == "all":
            classes = [entry.item for entry in registry.entries(kind).values()]
            chosen += [_construct(cls, {}) for cls in classes if not required_options(cls)]
        else:
            chosen.append(_instance(registry, kind, item))
    if not chosen:
        raise InputError(f"No {kind} is selected. Run `vabench list {KINDS[kind].plural}`.")
    return chosen


def select_one(registry: Registry, kind: str, selection: Any) -> Any:
    """The one plugin in ``selection``."""
    first, *others = select(registry, kind, selection)
    if others:
        raise InputError(f"Give one {kind_name(kind)}, not {selection!r}.")
    return first


def displaced_by(registry: Registry, sweeps: Iterable[Sweep]) -> frozenset[type[Plugin]]:
    """The built-ins whose names are taken: in the registry, or by a class that a sweep holds."""
    given = set(_classes_in([list(vars(sweep).values()) for sweep in sweeps]))
    return frozenset(
        entry.item
        for kind, table in registry.tables.items()
        for name, entry in table.items()
        if entry.built_in and issubclass(base := KINDS[kind].base, Plugin)
        if name.startswith(QUALIFIER)
        or any(issubclass(c, base) and getattr(c, "name", "") == name for c in given - {entry.item})
    )


def _classes_in(value: Any) -> Iterator[type]:
    if isinstance(value, type):
        yield value
    elif isinstance(value, Plugin):
        yield from _classes_in([type(value), *option_leaves(value)])
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _classes_in(item)


def required_options(cls: type) -> list[str]:
    """The options that have no default."""
    return [f.name for f in option_fields(cls) if option_default(f) is dataclasses.MISSING]


def _instance(registry: Registry, kind: str, item: Any) -> Any:
    if isinstance(item, str):
        return _from_text(registry, kind, item)
    if kind == "function" and callable(item) and not isinstance(item, type | Plugin):
        return InlineFunction(item)
    cls = item if isinstance(item, type) else type(item)
    try:
        check_offer(kind, cls)
    except PluginError as error:
        raise PluginError(f"Cannot use this {kind}: {error}") from None
    if item is cls:
        return _construct(cls, {})
    annotations = option_types(cls)
    for field in option_fields(cls):
        value, annotation = getattr(item, field.name), annotations.get(field.name)
        if not fits(value, annotation):
            raise _wrong_type(cls, field.name, annotation, repr(value))
    return item


def _from_text(registry: Registry, kind: str, text: str) -> Any:
    try:
        call = parse_call(text)
        ours = isinstance(text, BuiltInName) and not call.name.startswith(QUALIFIER)
        cls = registry.find(kind, QUALIFIER + call.name if ours else call.name)
    except InputError as error:
        if kind != "function":
            raise
        hint = "For a formula write expr('sin(x)'), and for your own code python('file.py:f')."
        raise InputError(f"{error} {hint}") from None
    known = [field.name for field in option_fields(cls)]
    offer = f"Its options are {', '.join(known)}." if known else "It has no options."
    if len(call.positional) > len(known):
        raise InputError(f"Too many values in {text!r}. {offer}")
    given = dict(zip(known, call.positional, strict=False))
    for option in call.keywords:
        if option not in known:
            raise InputError(
                f"{cls.name} has no option {option!r}.{did_you_mean(option, known)} {offer}"
            )
        if option in given:
            raise InputError(f"The option {option!r} is given twice in {text!r}.")

    def nested(base: type, spec: str) -> Plugin:
        inner = next(name for name, each in KINDS.items() if issubclass(base, each.base))
        return _from_text(registry, inner, BuiltInName(spec) if ours else spec)

    annotations, options = option_types(cls), {}
    for option, value in (given | call.keywords).items():
        try:
            options[option] = convert(value, annotations.get(option), nested)
        except (Mismatch, OverflowError):
            raise _wrong_type(cls, option, annotations[option], value or "empty") from None
    return _construct(cls, options)


def _wrong_type(cls: Any, option: str, annotation: Any, value: str) -> InputError:
    return InputError(
        f"The option {option!r} of {cls.name} must be {describe_type(annotation)}, not {value}."
    )


def _construct(cls: Any, options: dict[str, Any]) -> Any:
    missing = [f"{name}=..." for name in required_options(cls) if name not in options]
    if missing:
        raise InputError(f"{cls.name} needs options: write {cls.name}({', '.join(missing)}).")
    try:
        return cls(**options)
    except ValueError as error:
        raise InputError(f"{cls.name}: {error}") from None
    except Exception as error:
        raise PluginError(f"{cls.name} cannot be built: {describe(error)}. Mend it.") from None
