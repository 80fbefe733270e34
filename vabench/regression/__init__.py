"""The steps of ``vabench.fit``. ``steps.fit_measurements`` takes them in order."""
