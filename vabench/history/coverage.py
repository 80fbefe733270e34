"""Which of the numbers that are asked for have really been measured.

asv stores NaN where a benchmark skipped a choice of its parameters, and also where ``--bench`` left
that choice out. So the true skips are listed in a file beside the results, and no other NaN counts.
"""

import json
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from asv.benchmarks import Benchmarks
from asv.environment import get_environments
from asv.results import iter_results_for_machine
from asv.util import UserError


class Datum(NamedTuple):
    """Which number it is. ``choice`` has the repr of each of the benchmark's parameters."""

    commit: str
    environment: str
    benchmark: str
    version: str
    choice: tuple[str, ...]


class Coverage:
    """One machine's results, for the benchmarks and parameters that ``bench`` selects."""

    def __init__(self, config: Any, machine: str, bench: str | None) -> None:
        self._config, self._machine = config, machine
        self._skips = Path(config.results_dir, machine, "skipped.txt")
        try:
            self.benchmarks = Benchmarks.load(config, bench)
            self._environments = [each.name for each in get_environments(config, None)]
        except UserError:  # asv has not listed the benchmarks yet.
            self.benchmarks, self._environments = {}, []

    def lacking(self, hashes: list[str]) -> list[Datum]:
        """What failed or was never run, in the order of the commits."""
        skips = set(self._skips.read_text().splitlines() if self._skips.exists() else ())
        done = {
            each
            for each, value, _ in self._stored()
            if value is not None and (value == value or json.dumps(each) in skips)
        }
        places = product(hashes, self._environments, self.benchmarks)
        return [each for place in places for each in self._selected(*place) if each not in done]

    def record_skips(self, since: float) -> None:
        """List the skips of a run that began at this time, in seconds since 1970."""
        for each, value, started in self._stored():
            if value != value and started >= int(1000 * since):
                with self._skips.open("a") as file:
                    print(json.dumps(each), file=file)

    def _selected(self, commit: str, environment: str, name: str) -> dict[Datum, int]:
        """Each with its place among all choices of the parameters."""
        benchmark = self.benchmarks[name]
        choices = list(product(*benchmark["params"]))
        return {
            Datum(commit, environment, name, benchmark["version"], choices[k]): k
            for k in self.benchmarks.benchmark_selection[name] or [0]
        }

    def _stored(self) -> Iterator[tuple[Datum, Any, int]]:
        """Each with its value, and the millisecond at which its benchmark was last started."""
        for result in iter_results_for_machine(self._config.results_dir, self._machine):
            for name in result.get_result_keys(self.benchmarks):
                values = result.get_result_value(name, self.benchmarks[name]["params"])
                for each, k in self._selected(result.commit_hash, result.env_name, name).items():
                    yield each, values[k], result.started_at.get(name) or 0
