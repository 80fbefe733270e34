"""What a run's plugins said of themselves. It is stored, so that the run shows without them."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from vabench import registry
from vabench.base.errors import PluginError
from vabench.contracts.look import Look
from vabench.contracts.quantity import Quantity
from vabench.registry.documentation import document

_COMPETING = {"method": "methods", "orthogonalizer": "orthogonalizers"}


@dataclass(frozen=True)
class Declared:
    """A method's or an orthogonalizer's one-line description, its look, and where it is from."""

    description: str = ""
    look: Look | None = None
    outside: bool = False


@dataclass(frozen=True)
class Declarations:
    """The quantities that a run has numbers for, and its methods and orthogonalizers by label."""

    quantities: tuple[Quantity, ...] = ()
    methods: Mapping[str, Declared] = field(default_factory=dict)
    orthogonalizers: Mapping[str, Declared] = field(default_factory=dict)


def declarations_of(parts: Mapping[tuple[str, str], Any]) -> dict[str, Any]:
    """As JSON, what these plugins declare. Each is keyed by its kind and its label."""
    found: dict[str, Any] = {"quantities": [], "methods": {}, "orthogonalizers": {}}
    for (kind, label), plugin in parts.items():
        if kind == "metric":
            found["quantities"] += map(dataclasses.asdict, quantities_of(plugin))
        elif kind in _COMPETING:
            look = getattr(plugin, "look", None)
            found[_COMPETING[kind]][label] = {
                "description": _description(plugin),
                "look": dataclasses.asdict(look) if isinstance(look, Look) else None,
                "outside": not registry.is_built_in(plugin),
            }
    return found


def declared_in(frame: pd.DataFrame) -> Declarations:
    """What was declared for these rows; if the run stored nothing, by the installed plugins."""
    stored = frame.attrs.get("declared") or _installed(frame)
    quantities: dict[str, Quantity] = {}
    for entry in stored["quantities"]:
        name = entry["name"]
        if name in frame and pd.to_numeric(frame[name], errors="coerce").notna().any():
            quantities.setdefault(name, Quantity(**entry))
    methods, orthogonalizers = (
        {
            label: Declared(
                entry["description"], entry["look"] and Look(**entry["look"]), entry["outside"]
            )
            for label, entry in stored[plural].items()
        }
        for plural in _COMPETING.values()
    )
    return Declarations(tuple(quantities.values()), methods, orthogonalizers)


def quantities_of(metric: Any) -> list[Quantity]:
    """The checked ``quantities`` of a metric, or of its class."""
    declared = metric.quantities
    if isinstance(declared, property):  # A class stands in for a metric of an earlier run.
        return []
    if isinstance(declared, Quantity):  # The comma of a tuple of one is easily forgotten.
        return [declared]
    if isinstance(declared, list | tuple) and all(isinstance(q, Quantity) for q in declared):
        return list(declared)
    raise PluginError(
        f"The metric {metric.name} has quantities = {declared!r}. "
        "Give a tuple such as (vabench.Quantity('spread'),)."
    )


def _description(plugin: Any) -> str:
    paragraphs = document(plugin if isinstance(plugin, type) else type(plugin)).paragraphs
    return paragraphs[0].replace("`", "") if paragraphs else ""


def _installed(frame: pd.DataFrame) -> dict[str, Any]:
    catalogue = registry.load_registry()
    parts = {("metric", name): entry.item for name, entry in catalogue.entries("metric").items()}
    for kind in _COMPETING:
        entries = catalogue.entries(kind)
        for label in frame[kind].dropna().unique() if kind in frame else ():
            if entry := entries.get(label.partition("(")[0]):
                parts[kind, label] = entry.item
    return declarations_of(parts)
