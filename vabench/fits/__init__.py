"""A fitted polynomial: its basis, its values and its file."""
