"""The steps of ``vabench.fit``: the space, the solve with its check, and the degree."""
