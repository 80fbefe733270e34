"""An asv plugin that fills the dashboard's list of regressions by vabench's rule.

asv looks for steps on a linear scale, where one breakdown hides every later loss of accuracy. The
entries of vabench's own benchmarks are therefore replaced. Those of other benchmarks stay asv's.
asv loads it from ``"plugins": [".vabench.history.asv_plugin"]`` in its configuration.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from asv.plugins.regressions import Regressions
from asv.results import iter_results


class JudgedRegressions(Regressions):  # type: ignore[misc]
    """asv runs every publisher in order, so this one finds asv's own list written."""

    order = Regressions.order + 1

    @classmethod
    def publish(cls, conf: Any, repo: Any, benchmarks: Any, graphs: Any, revisions: Any) -> None:
        # Every asv command loads its plugins, and only this one needs NumPy and pandas.
        from vabench.history.changes import find_changes
        from vabench.history.series import read_series

        results = [each for each in iter_results(conf.results_dir) if each.commit_hash in revisions]
        ours: list[list[Any]] = []
        judged = set()
        for branch in conf.branches:
            history = repo.get_branch_commits(branch)
            for machine in sorted({result.params["machine"] for result in results}):
                own = [result for result in results if result.params["machine"] == machine]
                series = [each for each in read_series(own, benchmarks, history) if each.column]
                judged |= {each.benchmark["name"] for each in series}
                standing = [change for change in find_changes(series) if change.stands]
                name = repo.get_branch_name(branch)
                ours += _entries(standing, name, history, graphs, revisions)
        found = json.loads(Path(conf.html_dir, "regressions.json").read_text())["regressions"]
        entries = ours + [entry for entry in found if entry[0].partition("(")[0] not in judged]
        cls._save(conf, {"regressions": entries})
        hashes = {revision: commit for commit, revision in revisions.items()}
        cls._save_feed(conf, benchmarks, entries, revisions, hashes)


def _entries(
    changes: list[Any], branch: str, history: list[str], graphs: Any, revisions: dict[str, int]
) -> Iterator[list[Any]]:
    """asv's entry for each series that has a standing regression."""
    from vabench.history.suite import BREAKDOWN

    def number(reading: Any) -> float:
        return reading.value if reading.status == "ok" else BREAKDOWN

    def jump(change: Any) -> list[Any]:
        last, first = change.previous.commit, change.after.commit
        adjacent = history.index(last) == history.index(first) + 1
        start = None if adjacent else revisions[last]
        return [start, revisions[first], number(change.before), number(change.after)]

    known = graphs.get_params()
    for series in dict.fromkeys(change.series for change in changes):
        jumps = [jump(change) for change in changes if change.series is series]
        name, latest = series.benchmark["name"], series.readings[-1]
        # As asv files a result: None for a setting that it lacks, and "" for one without a value.
        setting = {key: "" if value is None else value for key, value in latest.setting.items()}
        setting = {key: None for key in known if key != "summary"} | setting | {"branch": branch}
        yield [
            f"{name}({', '.join(series.choices.values())})",
            graphs.get_graph(name, setting).path + ".json",
            {key: value for key, value in setting.items() if len(known.get(key, ())) > 1},
            series.index,
            number(latest),
            min(before for _, _, before, _ in jumps),
            jumps,
        ]
