"""The machine and the libraries that a row was measured with."""

import platform
import re
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg
from threadpoolctl import ThreadpoolController

from vabench.base.version import __version__
from vabench.runner.reuse.sources import files_digest, our_files

#: The packages whose versions can change any result in its last digits.
NUMERICAL = ("python", "numpy", "scipy", "blas")


def describe_environment(pools: ThreadpoolController | None = None) -> dict[str, Any]:
    """The machine's name and processor, and the versions of the libraries and plugin packages."""
    providers = {id(p.dist): p.dist for p in metadata.entry_points(group="vabench")}
    plugins = {each.name: each.version for each in providers.values() if each}
    blas = (pools or ThreadpoolController()).select(user_api="blas").info()
    packages = {
        "python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
        "blas": ", ".join(sorted({f"{pool['internal_api']} {pool['version']}" for pool in blas})),
        "shapely": metadata.version("shapely"),
        **plugins,
        # The version alone would not tell two commits apart.
        "vabench": f"{__version__}+{files_digest(our_files())[:8]}",
    }
    machine = f"{platform.node()} ({_processor()}, {platform.system()})"
    return {"machine": machine, "packages": packages}


def differences(ours: dict[str, Any], theirs: dict[str, Any]) -> list[str]:
    """Each package whose version in ``theirs`` is not that in ``ours``."""
    return [
        f"{name} {theirs['packages'].get(name, 'missing')} (here {version})"
        for name, version in ours["packages"].items()
        if theirs["packages"].get(name) != version
    ]


def _processor() -> str:
    try:
        found = re.search(r"model name\s*:\s*(.*)", Path("/proc/cpuinfo").read_text())
    except OSError:
        found = None
    return found[1] if found else platform.processor() or platform.machine()
