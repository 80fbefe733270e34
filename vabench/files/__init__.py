"""Readers of the files that users bring: text in any encoding, and tables."""
