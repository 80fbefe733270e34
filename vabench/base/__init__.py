"""Errors, limits, arrays, formulas and seeds: what every layer uses."""
