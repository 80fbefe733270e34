"""The full recurrence: orthogonal to all earlier degrees, in as many bits as the points need.

The numbered steps are those of "The full recurrence" in docs/explanation/va-block.md.
"""
