"""From rows to a scorecard: contestants by problems, on a quantity. It serves every kind."""
