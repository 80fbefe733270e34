"""Results over commits, with asv."""
