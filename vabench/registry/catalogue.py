"""The table of known plugins, by kind and name."""

import dataclasses
import inspect
import re
from dataclasses import dataclass, field, replace
from typing import Any

from vabench.base.errors import InputError, PluginError, did_you_mean
from vabench.base.inspection import annotated_names
from vabench.base.names import QUALIFIER, BuiltInName
from vabench.contracts.domain import Domain
from vabench.contracts.function import Function
from vabench.contracts.matrix import Matrix
from vabench.contracts.method import Method
from vabench.contracts.metric import Metric
from vabench.contracts.orthogonalizer import Orthogonalizer
from vabench.contracts.sampler import Sampler
from vabench.contracts.space import Space
from vabench.contracts.study import Study, Sweep
from vabench.fits.basis import Basis
from vabench.registry.options import one

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")


@dataclass(frozen=True)
class Kind:
    """A kind of plugin. Its hook is ``vabench_<plural>``."""

    plural: str
    base: type


KINDS = {
    "method": Kind("methods", Method),
    "orthogonalizer": Kind("orthogonalizers", Orthogonalizer),
    "matrix": Kind("matrices", Matrix),
    "domain": Kind("domains", Domain),
    "sampler": Kind("samplers", Sampler),
    "function": Kind("functions", Function),
    "space": Kind("spaces", Space),
    "metric": Kind("metrics", Metric),
    "study": Kind("studies", Study),
    "basis": Kind("bases", Basis),
}


def kind_name(word: str) -> str:
    """The singular name of the kind that ``word`` names in the singular or the plural."""
    for name, kind in KINDS.items():
        if word in (name, kind.plural):
            return name
    plurals = [kind.plural for kind in KINDS.values()]
    raise InputError(
        f"Unknown kind {word!r}.{did_you_mean(word, plurals)} The kinds are {', '.join(plurals)}."
    )


@dataclass(frozen=True)
class Entry:
    """A plugin class, or a study, and the package or file that it came from."""

    item: Any
    origin: str
    built_in: bool = False


@dataclass
class Registry:
    """The known plugins, and what could not be loaded.

    A built-in whose name another plugin has taken is in its table as vabench:NAME.
    """

    tables: dict[str, dict[str, Entry]] = field(default_factory=lambda: {k: {} for k in KINDS})
    faults: list[str] = field(default_factory=list)

    def copy(self) -> "Registry":
        tables = {kind: dict(table) for kind, table in self.tables.items()}
        return Registry(tables, list(self.faults))

    def entries(self, kind: str) -> dict[str, Entry]:
        return self.tables[kind_name(kind)]

    def entry(self, kind: str, name: str) -> Entry | None:
        table = self.entries(kind)
        plain = table.get(name.removeprefix(QUALIFIER))
        return plain if plain and plain.built_in else table.get(name)

    def find(self, kind: str, name: str) -> Any:
        """The class, or the study, of that name."""
        if entry := self.entry(kind, name):
            return entry.item
        table = self.entries(kind)
        broken = " A plugin that failed to load may be the one you want." if self.faults else ""
        raise InputError(
            f"Unknown {kind} {name!r}.{did_you_mean(name, table)} Known: {', '.join(table)}. "
            f"Run `vabench list {KINDS[kind].plural}` for their options.{broken}"
        )

    def find_basis(self, saved: dict[str, Any]) -> Any:
        """The class of a saved basis. Older files do not say whose it is, but their fields do."""
        name = saved["basis"]
        plain, ours = self.find("basis", name), self.entry("basis", QUALIFIER + name)
        if ours is None:
            return plain
        fields = {each.name for each in dataclasses.fields(ours.item)}
        if saved.get("outside") and plain is ours.item:
            raise InputError(
                f"This fit is in the basis {name!r} of a plugin, which is not the built-in basis "
                "of that name. Install the plugin's package."
            )
        return plain if saved.get("outside", not saved["fields"].keys() <= fields) else ours.item

    def add(self, offers: list[tuple[str, Any]], origin: str, built_in: bool = False) -> list[str]:
        """Add all of one module's (kind, item) offers, or none. Say which names they take over."""
        tables, notes = self.copy().tables, []
        for kind, item in offers:
            check_offer(kind, item)
            name, holder = item.name, tables[kind].get(item.name)
            if holder is None:
                tables[kind][name] = Entry(_pinned(item) if built_in else item, origin, built_in)
            elif holder.item is item:
                continue
            elif holder.built_in:
                tables[kind] = _giving_up(name, tables[kind]) | {name: Entry(item, origin)}
                notes.append(
                    f"The {kind} {name!r} of {origin} takes the name of a built-in one, which is "
                    f"now called {QUALIFIER}{name}. vabench's own defaults and studies keep using "
                    "the built-in."
                )
            else:
                raise PluginError(
                    f"the {kind} name {name!r} is already in use by {holder.origin}. "
                    "Give yours another `name`."
                )
        self.tables = tables
        return notes


def _giving_up(name: str, table: dict[str, Entry]) -> dict[str, Entry]:
    """The table with the built-in ``name`` in its old place, as vabench:NAME."""
    entry, qualified = table[name], QUALIFIER + name
    if isinstance(entry.item, Study):  # Its rows are labelled with its own name.
        entry = replace(entry, item=replace(entry.item, name=qualified))
    return dict((qualified, entry) if key == name else (key, table[key]) for key in table)


def _pinned(value: Any) -> Any:
    """A built-in study, or a part of one, in which each name of a plugin means the built-in."""
    if isinstance(value, Study):
        lists = {"sweeps", "full"} & vars(value).keys()
    elif isinstance(value, Sweep):
        lists = {kind.plural for kind in KINDS.values()} & vars(value).keys()
    elif isinstance(value, list | tuple):
        return type(value)(map(_pinned, value))
    else:
        return BuiltInName(value) if isinstance(value, str) else value
    return replace(value, **{name: _pinned(getattr(value, name)) for name in lists})


def check_offer(kind: str, item: Any) -> None:
    """Raise ``PluginError`` unless ``item`` is a well-formed plugin class, or study."""
    base = KINDS[kind].base
    title = getattr(item, "__name__", None) or f"an instance of {type(item).__name__}"
    if kind == "study":
        if not isinstance(item, Study):
            raise PluginError(f"{title} is not a study. Return vabench.Study(...) instances.")
    elif isinstance(item, base):
        raise PluginError(f"it offers {title}. Return the class itself, without the brackets.")
    elif not (isinstance(item, type) and issubclass(item, base)):
        raise PluginError(f"{title} is not {one(kind)}. Derive it from vabench.{base.__name__}.")
    else:
        _check_class(item)
    name = getattr(item, "name", None)
    if not isinstance(name, str) or not NAME.fullmatch(name) or name == "all":
        raise PluginError(
            f'{title} needs a name such as `name = "my-{kind}"`: letters, digits and hyphens, '
            f"and not 'all'. It has {name!r}."
        )


def _check_class(cls: type) -> None:
    if inspect.isabstract(cls):
        missing = ", ".join(f"{name}()" for name in sorted(vars(cls)["__abstractmethods__"]))
        raise PluginError(f"{cls.__name__} lacks {missing}. Define it.")
    parameters = getattr(cls, "__dataclass_params__", None)
    fields = getattr(cls, "__dataclass_fields__", {})
    if parameters is None or not parameters.frozen or annotated_names(cls) - fields.keys():
        raise PluginError(f"{cls.__name__} must be decorated with @dataclass(frozen=True).")
    if any(option.name == "name" for option in dataclasses.fields(cls)):
        raise PluginError(
            f"{cls.__name__} annotates `name`, which makes it an option. Remove the annotation."
        )
