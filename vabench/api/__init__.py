"""One module for each verb that Python users call."""
