"""Vandermonde with Arnoldi by whole degrees. docs/explanation/va-block.md gives the steps.

``plain`` is the algorithm in a dozen lines, and ``solve`` chooses between the two recurrences that
serve it, ``short`` and ``full``. Throughout, M is the number of points, N that of the polynomials
and k that of the outputs. Q (M, N) holds the weighted values of the basis, with QᴴQ = M·I.
"""
