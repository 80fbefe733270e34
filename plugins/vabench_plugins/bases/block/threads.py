"""Passes over the points, shared among as many threads as BLAS may use."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from typing import Any

from threadpoolctl import ThreadpoolController

from vabench_plugins.bases.block.tiles import TILE

_LEAST_SHARE = 24_000  # On fewer points, handing a share to a thread costs more than it saves.
_MOST_SHARES = 16

Share = Callable[[Callable[[slice], Any]], Any]


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def sharing(M: int) -> Iterator[Share]:
    """Gives ``share(work)``: the sum of ``work(span)`` over slices that cover ``range(M)``.

    The slices do not depend on the number of threads, so neither does the rounding. Meanwhile BLAS
    is kept to one thread in each of ours.
    """
    shares = min(_MOST_SHARES, 2 ** (max(1, M // _LEAST_SHARE).bit_length() - 1))
    edges = [M * k // shares // TILE * TILE for k in range(shares)]
    spans = [slice(*ends) for ends in pairwise([*edges, M])]
    threads = min((pool["num_threads"] for pool in _blas().info()), default=1) if shares > 1 else 1
    if threads == 1:
        yield lambda work: sum(map(work, spans))
        return
    with _blas().limit(limits=1), ThreadPoolExecutor(threads) as executor:
        yield lambda work: sum(executor.map(work, spans))
