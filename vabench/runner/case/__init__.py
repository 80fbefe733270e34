"""One case to one row: make the problem, time the fit, measure it."""
