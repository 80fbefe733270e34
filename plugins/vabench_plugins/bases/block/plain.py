"""The short recurrence in a dozen lines: the specification that tests hold the tuned code to."""

from math import comb

import numpy as np

from vabench.toolkit import Array


def plain_recurrence(points: Array, degree: int, weights: Array) -> list[Array]:
    """The orthonormal polynomials of each total degree, at the weighted points.

    Parameters
    ----------
    points : (M, d) array
        Real points, of size about 1.
    degree : int
        The highest total degree.
    weights : (M,) array
        What each row is multiplied by.

    Returns
    -------
    list of arrays
        The block of each degree, with a column for each polynomial. Side by side they form Q, with
        QᵀQ = M·I.

    Examples
    --------
    >>> points = np.random.default_rng(0).random((50, 2))
    >>> [block.shape for block in plain_recurrence(points, 2, np.ones(50))]
    [(50, 1), (50, 2), (50, 3)]
    """
    M, d = points.shape
    blocks = [weights[:, None] * (np.sqrt(M) / np.linalg.norm(weights))]
    for k in range(1, degree + 1):
        # 1. Multiply the last block by each coordinate.
        C = np.hstack([x[:, None] * blocks[-1] for x in points.T])
        # 2. Project out the last two blocks. The older ones are orthogonal to C already.
        recent = np.hstack(blocks[-2:])
        C -= recent @ (recent.T @ C / M)
        # 3. Keep the dominant directions, one for each monomial of degree k.
        squares, directions = np.linalg.eigh(C.T @ C / M)
        width = comb(k + d - 1, k)
        blocks.append(C @ (directions[:, -width:] / np.sqrt(squares[-width:])))
    return blocks
