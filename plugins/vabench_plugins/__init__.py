"""The built-in plugins, and the bases and solvers that other plugins can reuse."""
