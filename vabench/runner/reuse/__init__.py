"""Whether a stored row would come out the same."""
