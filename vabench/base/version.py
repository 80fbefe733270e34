"""The version of vabench."""

__version__ = "0.1.0"
