"""What a run prints when it ends, or instead of running."""

from pathlib import Path

import pandas as pd

from vabench.base.statuses import SETTLED, STATUSES
from vabench.cli.contests import print_contests
from vabench.cli.exit_codes import ExitCode
from vabench.cli.terminal import print_table, say, say_path
from vabench.results import ranking, tables
from vabench.results.advice import advice, review_of
from vabench.results.contests import without_crowds
from vabench.results.curves import problems_of
from vabench.results.frames import unsettled
from vabench.study.axes import show_bytes

_MOST_PROBLEMS = 24
_MOST_MESSAGES = 10
_MOST_PLANNED = 200


def print_standings(frame: pd.DataFrame) -> None:
    """For each problem, the methods at a common degree, and the answer to each question."""
    print_contests(frame)
    problems = problems_of(without_crowds(frame))
    if not problems:
        return
    rankings = [ranking.rank(problem) for problem in problems[:_MOST_PROBLEMS]]
    for each in rankings:
        _print_ranking(each)
        for warning in review_of(frame.attrs, each.problem)["warnings"]:
            say(warning, "yellow")
    say()
    if len(problems) > _MOST_PROBLEMS:
        say(f"{len(problems) - _MOST_PROBLEMS} more problems are in the report and in results.csv.")
    say(f"* nearest to the function. {tables.RULES} {tables.few_trials(rankings)}", "dim")


def _print_ranking(found: ranking.Ranking) -> None:
    say()
    say(found.problem.title, "bold")
    say(tables.heading(found), "dim")
    headers, rows = tables.standings_table(found)
    for row, standing in zip(rows, found.standings, strict=True):
        row[0] = ("* " if standing.leads else "  ") + row[0]
    headers[0] = "  " + headers[0]
    print_table(headers, rows, ["green" if each.leads else "" for each in found.standings])
    for answer in tables.answers(found) if len(rows) > 1 else ():
        say(f"{answer.question} ({answer.figure}): {answer.names}")
    if sentence := tables.drift_remark(found):
        say(sentence, "yellow")
    if sentence := advice(found.problem):
        say(sentence, "bold")


def print_closing(frame: pd.DataFrame, out: str, report: bool) -> ExitCode:
    """What did not end well, the counts, and where the results are."""
    bad = unsettled(frame)
    for rows in bad, frame[frame.status.isin(SETTLED) & ~frame.index.isin(bad.index)]:
        mishaps = ranking.mishaps(rows)
        # One fault of the problem hits every method alike, and is said once.
        messages: dict[tuple[str, str], list[str]] = {}
        for method, status, _, _, message in mishaps:
            messages.setdefault((status, message), []).append(method)
        for (status, message), methods in list(messages.items())[:_MOST_MESSAGES]:
            who = ", ".join(methods) if len(methods) < 4 else f"{len(methods)} methods"
            kind = "note" if status == "ok" else status
            say(f"{kind} ({who}): {message}", "red" if rows is bad else "yellow")
    if bad.traceback.notna().any():
        say("The tracebacks are in the column `traceback` of results.csv.")
    counts = frame.status.value_counts()
    ended = ", ".join(f"{counts[status]:,} {status}" for status in STATUSES if status in counts)
    say(f"{len(frame):,} cases: {ended}. {frame.reused.sum():,} reused from earlier runs.")
    for caveat in tables.caveats(frame):
        say(caveat, "yellow")
    say_path("Rows", Path(out) / "results.csv")
    if report:
        say_path("Report", Path(out) / "report.html")
    for review in frame.attrs.get("reviews", {}).values():
        if review["command"]:
            say_path("To make the recommended fit", review["command"])
    # A problem that could not even be made, for a reason that needs no traceback, is bad input.
    if ((frame.status == "failed") & frame.samples.isna() & frame.traceback.isna()).all():
        return ExitCode.BAD_INPUT
    return ExitCode.FAILED if len(bad) else ExitCode.OK


def print_plan(frame: pd.DataFrame) -> None:
    """The planned cases: a line for each problem and degree."""
    for note in frame.attrs["notes"]:
        say(note)
    keys = ["domain", "function", "sampler", "space", "degree", "basis_size", "samples_requested"]
    groups = frame.groupby(keys, sort=False)
    rows = []
    for (domain, function, sampler, space, *sizes), cases in groups:
        fates = cases.status[cases.status != "planned"].value_counts()
        rows.append(
            [
                f"{function} on {domain}, {sampler}, {space}",
                *(f"{size:,}" for size in [*sizes, len(cases)]),
                show_bytes(2**20 * cases.estimated_mb.max()),
                ", ".join(f"{count} {status}" for status, count in fates.items()),
            ]
        )
        if len(rows) == _MOST_PLANNED:
            break
    print_table(["problem", ">degree", ">N", ">M", ">cases", ">memory", "will not run"], rows)
    if groups.ngroups > len(rows):
        say(f"... and {groups.ngroups - len(rows):,} more.")
    say(f"Methods: {', '.join(frame.method.unique())}")
    say(describe_needs(frame))


def describe_needs(frame: pd.DataFrame) -> str:
    """The number of cases, and the memory of the largest against the limit."""
    largest = show_bytes(2**20 * frame.estimated_mb.max())
    limit = show_bytes(frame.attrs["memory"]) if frame.attrs["memory"] else "each Dask worker's own"
    refused = (frame.status == "memory").sum()
    return (
        f"{len(frame):,} cases. The largest needs about {largest}; the limit is {limit}"
        + f", so {refused:,} would be refused" * bool(refused)
        + "."
    )
