"""Vandermonde with Arnoldi by whole degrees. docs/explanation/va-block.md gives the steps.

Start at ``solve.by_blocks``, which chooses between the two recurrences, ``short`` and ``full``.
Throughout, M is the number of points, N that of the polynomials and k that of the outputs.
Q (M, N) holds the weighted values of the basis, with QᴴQ = M·I.
"""
