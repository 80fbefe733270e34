"""The exact least-squares polynomial. It shares no code with any method that it judges."""

from vabench_plugins.exact.polynomial import exact_values

__all__ = ["exact_values"]
