"""A function, sampled on a domain."""
