"""Rows: how they are stored, exported, ranked and compared."""
