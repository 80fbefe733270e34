"""A fit to very many points, of which only a few remote ones need the full recurrence."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import linalg

from vabench.toolkit import Array
from vabench_plugins.bases.block.solution import BlockSolution, Unsafe
from vabench_plugins.bases.block.subset import GRAM_CONDITION, first_subset

#: From points, weights, values and whether to keep Q.
ShortSolver = Callable[[Array, Array, Array, bool], BlockSolution]
_ROUNDS = 3  # The later ones remove the rounding errors that heavy rows leave in the first.
_MISMATCH = 1e-12  # The most by which the two bases may fail to span the same values.


def with_remote_rows(
    short: ShortSolver,
    build: Callable[[Array, Array], Any],
    count: int,
    points: Array,
    weights: Array,
    values: Array,
) -> tuple[Any, Array]:
    """What ``from_subset`` returns, without a replay at all the points; or ``Unsafe``.

    The short recurrence fits the ordinary rows, in a basis B that is orthonormal on them. The basis
    U that ``build`` makes on a subset is B·C there, for a matrix C that the subset gives. So the
    ordinary rows add CᵀC to the Gram matrix of U, and only the remote ones are summed one by one.
    """
    subset, M = first_subset(points, weights, count), len(points)
    is_remote = subset.shares == 1
    remote, drawn = subset.rows[is_remote], subset.rows[~is_remote]
    ordinary = np.ones(M, bool)
    ordinary[remote] = False
    others = short(points.compress(ordinary, 0), weights[ordinary], values[:, ordinary], False)
    basis = build(points[subset.rows], subset.weights(weights))

    B, U = (b.weighted(points[drawn], weights[drawn]) for b in (others.basis, basis))
    C = linalg.solve(B.T @ B, B.T @ U, assume_a="pos")
    C += linalg.solve(B.T @ B, B.T @ (U - B @ C), assume_a="pos")
    if not np.abs(U - B @ C).max() <= _MISMATCH * np.abs(B).max():
        raise Unsafe

    U, share = basis.weighted(points[remote], weights[remote]), 1 - len(remote) / M
    G = share * C.T @ C + U.T @ U / M
    least, greatest = np.linalg.eigvalsh(G)[[0, -1]]
    if not greatest <= GRAM_CONDITION * least:
        raise Unsafe
    mixing = linalg.solve_triangular(np.linalg.cholesky(G), np.eye(len(G)), lower=True)
    C, U, targets = C @ mixing.T, U @ mixing.T, values[:, remote] * weights[remote]
    c = np.zeros_like(others.coefficients)
    for _ in range(_ROUNDS):
        c += share * (others.coefficients - c @ C.T) @ C + (targets - c @ U.T) @ U / M
    return replace(basis, mixing=mixing @ basis.mixing), c
