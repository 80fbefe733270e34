"""The cost and the quality of every method and every orthogonalizer."""

import importlib.util
import sys
from pathlib import Path

# The definitions come from this checkout and not from the commit under test, so that all commits
# are measured alike.
_spec = importlib.util.spec_from_file_location(
    "vabench_suite", Path(__file__).parents[2] / "vabench" / "history" / "suite.py"
)
_suite = sys.modules[_spec.name] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(_suite)

Cost, Quality = _suite.method_benchmarks()
OrthogonalizerCost, OrthogonalizerQuality = _suite.orthogonalizer_benchmarks()
