"""A worker's environment variables. Those that change a timing are the same wherever it starts."""

import os
import sys

_THREADS = [
    f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
] + ["VECLIB_MAXIMUM_THREADS"]
# These tune or trace the allocator. Dask sets MALLOC_TRIM_THRESHOLD_, under which every large
# temporary array is mapped and faulted in anew.
_ALLOCATOR = ("MALLOC_", "Malloc", "PYTHONMALLOC", "PYTHONTRACEMALLOC", "PYTHONDEVMODE")
_OUTER_PATH = "VABENCH_OUTER_PYTHONPATH"


def worker_variables(threads: int) -> dict[str, str]:
    """This process's variables, with the default allocator, fixed hashes and so many threads."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(_ALLOCATOR)}
    tunables = kept.pop("GLIBC_TUNABLES", "").split(":")
    if others := ":".join(each for each in tunables if not each.startswith("glibc.malloc.")):
        kept["GLIBC_TUNABLES"] = others
    return {
        **kept,
        **dict.fromkeys(_THREADS, str(threads)),
        "PYTHONHASHSEED": "0",
        "PYTHONIOENCODING": "utf-8:backslashreplace",
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        _OUTER_PATH: os.environ.get("PYTHONPATH", ""),
    }


def restore_search_path() -> None:
    """The runner's search path was for the worker, not for the programs that a plugin starts."""
    os.environ["PYTHONPATH"] = os.environ.pop(_OUTER_PATH)
