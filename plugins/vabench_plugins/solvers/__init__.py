"""Solvers. Each takes a matrix of basis values, and knows nothing of where it came from."""

from vabench_plugins.solvers.christoffel import christoffel_draw
from vabench_plugins.solvers.fekete import fekete_rows
from vabench_plugins.solvers.householder import least_squares, truncated_least_squares
from vabench_plugins.solvers.lawson import lawson

__all__ = ["christoffel_draw", "fekete_rows", "lawson", "least_squares", "truncated_least_squares"]
