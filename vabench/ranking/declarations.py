"""What a run's plugins said of themselves. It is stored, so that the run shows without them."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from vabench import registry
from vabench.base.errors import PluginError
from vabench.cases.columns import ERRORS
from vabench.cases.methods import host_of
from vabench.cases.plan import PartKey, Plan
from vabench.contracts.look import Look
from vabench.contracts.method import PURPOSES
from vabench.contracts.plugin import declaration
from vabench.contracts.quantity import Quantity
from vabench.registry.documentation import document

_COMPETING = {"method": "methods", "orthogonalizer": "orthogonalizers"}
_FORMULA_LABEL = re.compile(r"""\b(?:expr|region)\(\w+=(['"]?)(.*?)\1(?:, \w+=[^()]*)?\)$""")
_DATA_LABEL = re.compile(r"^data\((.+?): .*")


@dataclass(frozen=True)
class Declared:
    """A method's or an orthogonalizer's one-line description, its look, and where it is from.

    The rest is what a method declares as ``fit_purpose``, ``fit_basis`` and ``fit_regularized``.
    """

    description: str = ""
    look: Look | None = None
    outside: bool = False
    purpose: str = PURPOSES[0]
    basis: str = ""
    regularized: bool = False


@dataclass(frozen=True)
class Declarations:
    """The quantities that a run has numbers for, and its contestants by label.

    ``hosts`` has each contestant's label without the orthogonalizer inside it. ``short_names`` has
    what stands in a title for a function, a domain or a data set, if not its label.
    """

    quantities: tuple[Quantity, ...] = ()
    contestants: Mapping[str, Declared] = field(default_factory=dict)
    hosts: Mapping[str, str] = field(default_factory=dict)
    short_names: Mapping[str, str] = field(default_factory=dict)

    @property
    def headlines(self) -> list[Quantity]:
        """The quantities that ask for a sentence, besides the errors, which have their own."""
        return [q for q in self.quantities if q.headline and q.better and q.name not in ERRORS]

    def of(self, label: str) -> Declared:
        return self.contestants.get(label, Declared())


def declarations_of(parts: Mapping[PartKey, Any]) -> dict[str, Any]:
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
                "purpose": _purpose(plugin),
                "basis": str(declaration(plugin, "fit_basis", "")),
                "regularized": declaration(plugin, "fit_regularized", False) is True,
            }
    return found


def names_of(plan: Plan) -> dict[str, dict[str, str]]:
    """As JSON, the hosts and the short names of a plan's plugins."""
    hosts, short_names = {}, {}
    for (kind, label), part in plan.parts.items():
        if kind in _COMPETING:
            hosts[label] = host_of(part, plan)
        elif option := declaration(part, "title_option", ""):
            short_names[label] = str(getattr(part, option))
    return {"hosts": hosts, "short_names": short_names}


def declared_in(frame: pd.DataFrame) -> Declarations:
    """What was declared for these rows; if the run stored nothing, by the installed plugins."""
    stored = frame.attrs.get("declared") or _installed(frame)
    quantities: dict[str, Quantity] = {}
    for entry in stored["quantities"]:
        name = entry["name"]
        if name in frame and pd.to_numeric(frame[name], errors="coerce").notna().any():
            quantities.setdefault(name, Quantity(**entry))
    entries = stored["methods"] | stored["orthogonalizers"]
    if any("purpose" not in entry for entry in stored["methods"].values()):
        for label, today in _installed(frame)["methods"].items():  # Earlier releases stored none.
            if label in entries and entries[label]["outside"] == today["outside"]:
                entries[label] = entries[label] | {"purpose": today["purpose"]}
    contestants = {
        label: Declared(**entry | {"look": entry["look"] and Look(**entry["look"])})
        for label, entry in entries.items()
    }
    names = stored if "hosts" in stored else _read_from_labels(frame)
    return Declarations(
        tuple(quantities.values()), contestants, names["hosts"], names["short_names"]
    )


def _read_from_labels(frame: pd.DataFrame) -> dict[str, dict[str, str]]:
    """What ``names_of`` gives, for the runs of releases that did not store it."""
    hosts = {}
    inside = frame.inner.where(frame.method == frame.orthogonalizer, frame.orthogonalizer)
    for label, inner in set(zip(frame.method, inside, strict=True)):
        options = rf"\b(\w+={re.escape(str(inner))}|precision=\w+)(, |(?=\)$))"
        hosts[label] = re.sub(r"\(\)$", "", re.sub(r", \)$", ")", re.sub(options, "", label)))
    labels = pd.concat([frame.function, frame.domain]).dropna().unique()
    short = {label: _DATA_LABEL.sub(r"\1", _FORMULA_LABEL.sub(r"\2", label)) for label in labels}
    return {"hosts": hosts, "short_names": short}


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


def _purpose(plugin: Any) -> str:
    if (purpose := declaration(plugin, "fit_purpose", PURPOSES[0])) not in PURPOSES:
        raise PluginError(
            f"The method {plugin.name} has fit_purpose = {purpose!r}. "
            f"Give one of {', '.join(map(repr, PURPOSES))}."
        )
    return str(purpose)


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
