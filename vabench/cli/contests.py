"""What a run prints where it has compared orthogonalizers."""

import pandas as pd

from vabench.cli.terminal import print_table, say
from vabench.results.contests import MOST_SHOWN, RULES, contests_of


def print_contests(frame: pd.DataFrame) -> None:
    """For each range of κ, the fastest that is orthogonal, and the nearest to the exact fit."""
    contests = contests_of(frame)
    for contest in contests[:MOST_SHOWN]:
        say()
        say(f"Orthogonalizers in {contest.title}", "bold")
        say(contest.details, "dim")
        print_table(*contest.table())
    if contests:
        say()
        say(RULES, "dim")
    if len(contests) > MOST_SHOWN:
        say(f"{len(contests) - MOST_SHOWN} more such comparisons are in results.csv.")
