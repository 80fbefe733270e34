"""Every public function and class says what it takes and gives, with an example that runs."""

import doctest
import inspect
from importlib import import_module

import numpy as np
import pytest

import vabench
import vabench.toolkit

MODULES = "vabench vabench.sklearn vabench.toolkit vabench.conformance"
MODULES += " vabench_plugins.bases vabench_plugins.solvers"
PUBLIC = {
    f"{module}.{name}": item
    for module in MODULES.split()
    for name in import_module(module).__all__
    if callable(item := getattr(import_module(module), name))
    if item.__module__.startswith("vabench")
}


def starts_a_run(item):
    return "vabench.run(" in (item.__doc__ or "")


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_has_its_sections(name):
    item = PUBLIC[name]
    text = inspect.getdoc(item)
    assert "Examples\n--------\n" in text
    if not inspect.isclass(item):
        signature = inspect.signature(item)
        assert not signature.parameters or "Parameters\n----------\n" in text
        gives_nothing = signature.return_annotation in (None, "None")
        assert gives_nothing or "Returns\n-------\n" in text or "Yields\n------\n" in text


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] if starts_a_run(item) else [])
        for name, item in PUBLIC.items()
    ],
)
def test_the_examples_run(name):
    item = PUBLIC[name]
    known = {"np": np, "vabench": vabench, item.__name__: item, "__name__": "__main__"}
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(item, name, extraglobs=known):
        runner.run(test)
    assert runner.tries
    assert not runner.failures
