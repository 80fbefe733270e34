"""Christoffel subsampling: steps 4 and 5 of the paper's Algorithm 5."""

from dataclasses import dataclass

import numpy as np

from vabench.toolkit import Array


@dataclass(frozen=True, eq=False)
class Draw:
    """The distinct rows drawn, their weights, and the number of draws."""

    rows: Array
    weights: Array
    draws: int


def squared_norms(Q: Array) -> Array:
    """The squared norm of each row, with no copy of Q."""
    parts = (Q.real, Q.imag) if np.iscomplexobj(Q) else (Q,)
    return np.sum([np.einsum("ij,ij->i", part, part) for part in parts], axis=0)


def christoffel_draw(Q: Array, draws: int, rng: np.random.Generator) -> Draw:
    """Draw rows of Q independently, each with a probability in proportion to its squared norm.

    A row drawn k times stands once, with √k times its weight, which is the same least-squares
    problem. The Gram matrix of the weighted rows has expectation I. Drawing goes on until N
    distinct rows are in hand, since fewer cannot determine a fit.

    Parameters
    ----------
    Q : numpy.ndarray
        Of shape (M, N), with QᴴQ = M·I.
    draws : int
        How many times to draw; N log N is usual.
    rng : numpy.random.Generator
        The source of random numbers.

    Returns
    -------
    Draw
        With the distinct ``rows``, their ``weights`` and the number of ``draws``.

    References
    ----------
    A. Cohen and G. Migliorati, Optimal weighted least-squares methods, SMAI J. Comput. Math. 3
    (2017).

    Examples
    --------
    >>> christoffel_draw(np.ones((100, 1)), 10, np.random.default_rng(0)).draws
    10
    """
    M, N = Q.shape
    squares = squared_norms(Q)
    probabilities = squares / squares.sum()
    counts = rng.multinomial(draws, probabilities)
    while (lacking := N - np.count_nonzero(counts)) > 0:
        counts += rng.multinomial(lacking, probabilities)
    rows, draws = np.flatnonzero(counts), int(counts.sum())
    return Draw(rows, np.sqrt(counts[rows] / (draws * M * probabilities[rows])), draws)
