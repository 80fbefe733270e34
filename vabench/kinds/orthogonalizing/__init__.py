"""Orthogonalizers by the condition number of their matrix: alone, or inside a method."""
