"""The processes in which cases run, and the pool that watches them."""
