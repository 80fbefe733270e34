"""The block recurrence in extended precision, for domains that amplify rounding errors.

On a thin or pointed domain, an error made at one degree grows at each later one, and is no
polynomial. Orthogonalizing does not remove it. So each block is formed from its transform with more
digits, here as in the replay. The transforms need no more: any transforms give polynomials.
"""

import numpy as np

from vabench.toolkit import Array
from vabench_plugins.bases.block_directions import Unsafe, cholesky, directions
from vabench_plugins.bases.block_layout import Layout
from vabench_plugins.bases.block_pairs import next_block
from vabench_plugins.bases.block_slabs import candidate_chunks

# A Gram matrix squares the cancellation. Below this share of its size, it shows no direction.
_LEAST_PIVOT = 1e-11


def extended_recurrence(
    Z: Array, first: Array, layout: Layout, limit: float
) -> tuple[list[Array], Array]:
    """The transforms and Q (N, M); or ``Unsafe``, if orthogonality is lost by more than ``limit``.

    Z holds the multipliers as pairs, (2, c, M).
    """
    M, rng = Z.shape[2], np.random.default_rng(0)
    Q = np.empty((sum(layout.widths), M))
    end = len(first)
    Q[:end] = first
    tails, transforms = [np.zeros_like(first)], []
    for count, wanted in zip(layout.counts, layout.widths[1:], strict=True):
        T = _transform(Z[0, :count], Q[:end], [len(tail) for tail in tails], wanted)
        transforms.append(T)
        end += wanted
        tails = [tails[-1], next_block(T, Z[:, :count], Q[:end], tails)]
        mix = rng.standard_normal(end)
        if not np.abs(Q[end - wanted : end] @ (mix @ Q[:end]) / M - mix[-wanted:]).max() <= limit:
            raise Unsafe
    return transforms, Q


def _transform(Z: Array, done: Array, widths: list[int], wanted: int) -> Array:
    """What makes the next block orthonormal, and orthogonal to all that is ``done``.

    The directions come from the last blocks, of these ``widths``. A second pass corrects them.
    """
    M, recent, width = Z.shape[1], done[-sum(widths) :], widths[-1]
    parts, G = np.zeros((len(Z) * width, len(recent))), np.zeros((len(Z) * width,) * 2)
    for rows, C in candidate_chunks(done[-width:], Z):
        parts += C @ recent[:, rows].T / M
        G += C @ C.T / M
    W, _ = directions(G - parts @ parts.T, wanted, _LEAST_PIVOT * G.diagonal().max())
    parts = W @ parts
    again, G = np.zeros((wanted, len(done))), np.zeros((wanted, wanted))
    for rows, C in candidate_chunks(done[-width:], Z):
        block = W @ C - parts @ recent[:, rows]
        again += block @ done[:, rows].T / M
        G += block @ block.T / M
    finish = cholesky(G - again @ again.T)[1]
    again[:, -len(recent) :] += parts
    return finish @ np.hstack([-again, W])
