"""Plugins and functions from a script or a notebook, which travel to a worker by value."""

import sys
from pathlib import Path

import pytest
from driving import shell

CACHED = """
import functools, vabench

@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def line(x):
    return fibonacci(40) * x

frame = vabench.run(methods="va", functions=line, domains="interval", degrees=0, no_report=True)
print(frame.status[0], frame.reused[0], frame.max_error[0])
"""
ANNOTATED = """
from dataclasses import dataclass
from typing import TYPE_CHECKING
import vabench
if TYPE_CHECKING:
    from decimal import Decimal

@dataclass(frozen=True)
class Mine(vabench.Method):
    name = "mine"
    scale: Decimal | None = None
    def fit(self, problem: Decimal):
        return vabench.create("method", "va").fit(problem)

def power(x: Decimal, n: Decimal = 2):
    return x * power(x, n - 1) if n else 1

frame = vabench.run(methods=[Mine], functions=power, domains="interval", degrees=2, no_report=True)
print(frame.status[0], frame.max_error[0] < 1e-12)
"""


def run(script):
    Path("script.py").write_text(script)
    return shell(f"'{sys.executable}' script.py").strip()


@pytest.mark.slow
def test_a_cached_helper_travels_and_its_code_decides_reuse():
    printed = [run(script) for script in (CACHED, CACHED, CACHED.replace("return n", "return 2*n"))]
    outcomes, errors = zip(*(line.rsplit(maxsplit=1) for line in printed), strict=True)
    assert outcomes == ("ok False", "ok True", "ok False")
    assert float(errors[2]) == pytest.approx(2 * float(errors[0]))


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_annotations_may_name_what_only_type_checkers_import():
    assert run(ANNOTATED) == "ok True"
