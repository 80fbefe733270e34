"""Lists what users may rely on, one fact a line. `python tests/surface.py` prints it.

At a release, that output is saved under `fixtures/surfaces`, and is never made anew.
"""

import dataclasses
import importlib.util
import inspect
import tempfile

import vabench
from vabench.cli import commands

MODULES = [
    "vabench",
    "vabench.conformance",
    "vabench.sklearn",
    "vabench.toolkit",
    "vabench_plugins.bases",
    "vabench_plugins.solvers",
]
KINDS = [
    *("method", "domain", "sampler", "function", "space", "metric", "basis"),
    *("orthogonalizer", "matrix"),
]


def _default(value):
    if value is inspect.Parameter.empty or value is dataclasses.MISSING:
        return "required"
    plain = isinstance(value, int | float | str | tuple | None)
    return f"default {value!r}" if plain else "optional"


def _arguments(title, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # An exception class.
        return
    for place, each in enumerate(parameters):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{title} takes {each.kind.description}"
        elif not each.name.startswith("_"):
            yield f"{title} argument {each.name}"
            yield f"{title} argument {each.name}: {_default(each.default)}"
            if each.kind != each.KEYWORD_ONLY:
                yield f"{title} argument {each.name}: position {place}"


def _object(title, item):
    yield title
    if callable(item):
        yield from _arguments(title, item)
    if isinstance(item, type) and issubclass(item, Exception):
        yield from (f"{title} is a {base.__name__}" for base in item.__mro__[1:])
    elif isinstance(item, type):
        for name, member in inspect.getmembers(item):
            if not name.startswith("_"):
                yield f"{title}.{name}"
                if name in getattr(item, "__abstractmethods__", ()):
                    yield f"{title}.{name}: required"
                if inspect.isfunction(member):
                    yield from _arguments(f"{title}.{name}", member)


def _python():
    for name in MODULES:
        if importlib.util.find_spec(name):
            module = importlib.import_module(name)
            for each in module.__all__:
                yield from _object(f"{name}.{each}", getattr(module, each))
    suite = importlib.import_module("vabench.history.suite")
    for name in {"method_benchmarks", "orthogonalizer_benchmarks"} & vars(suite).keys():
        yield from _object(f"vabench.history.suite.{name}", getattr(suite, name))


def _commands():
    for name, command in commands.commands.items():
        for each in command.params:
            for spelling in each.opts:
                title = f"command {name} {spelling}"
                yield title
                yield f"{title}: {'switch' if getattr(each, 'is_flag', False) else each.type.name}"
                if each.multiple:
                    yield f"{title}: repeats"
                if each.required:
                    yield f"{title}: required"
                for choice in getattr(each.type, "choices", ()):
                    yield f"{title}: takes {choice}"


def _plugins():
    from vabench.registry import load_registry

    tables = load_registry().tables
    for kind in KINDS:
        for name, entry in tables.get(kind, {}).items():
            yield f"{kind} {name}"
            yield from _arguments(f"{kind} {name}", entry.item)
    yield from (f"study {name}" for name in vabench.names("study"))


def _columns():
    with tempfile.TemporaryDirectory() as out:
        flags = {"degrees": 2, "samples": 60, "repeats": 1, "jobs": 1, "no_report": True}
        rows = vabench.run(domains="interval", methods="all", metrics="all", out=out, **flags)
        yield from (f"column {name}" for name in rows)
        yield from (f"compare column {name}" for name in vabench.compare(out, out))
        rows = vabench.reproduce("univariate", methods="frame", out=out, **flags)
        yield from (f"claim column {name}" for name in rows.attrs["claims"][0])
    yield from (f"points column {name}" for name in vabench.points("ball", 2, samples=100))


def surface():
    return sorted({*_python(), *_commands(), *_plugins(), *_columns()})


if __name__ == "__main__":
    print("\n".join(surface()))
