"""A table of measurements, and its folds."""
