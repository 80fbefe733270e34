"""What a run prints when it ends, or instead of running."""

import shlex
from pathlib import Path

import pandas as pd

from vabench.base.errors import SETTLED, STATUSES
from vabench.cases.axes import show_bytes
from vabench.cli.exit_codes import ExitCode
from vabench.cli.terminal import print_table, say, say_path
from vabench.kinds.known import by_kind, kind_of_row
from vabench.ranking.contest import messages
from vabench.results.answer import Answer
from vabench.results.claims import tallies
from vabench.results.frames import unsettled

_MOST_MESSAGES, _MOST_REMARKS = 10, 3
_MOST_PLANNED = 200
_STYLES = {"reproduced": "green", "not reproduced": "red", "inconclusive": "yellow"}
_FOUND = {"measured": "measured", ">verdict": "verdict"}
# For each table, its headers and the columns of claims.csv under them.
_HEADERS = {
    "paper": {"claim": "claim", "section": "section", "paper": "paper"} | _FOUND,
    "ours": {"our own claim": "claim"} | _FOUND,
}


def print_claims(claims: list[dict[str, str]], detail: bool) -> None:
    """The count of each verdict, after the claims: with ``detail`` all, or else those in doubt."""
    shown = [claim for claim in claims if detail or claim["verdict"] != "reproduced"]
    for whose, headers in _HEADERS.items():
        if chosen := [claim for claim in shown if claim["whose"] == whose]:
            say()
            print_table(
                list(headers),
                [[claim[column] for column in headers.values()] for claim in chosen],
                [_STYLES[claim["verdict"]] for claim in chosen],
                spaced=True,
            )
    if claims:
        say()
    for sentence in tallies(claims):
        say(sentence, "bold")


def print_closing(answer: Answer, out: str, detail: bool, latest: bool = True) -> ExitCode:
    """What did not end well, the counts, and the files, which are those of the latest run."""
    frame = answer.rows
    bad = unsettled(frame)
    say()
    _print_messages(bad, _MOST_MESSAGES, "red")
    settled = frame[frame.status.isin(SETTLED) & ~frame.index.isin(bad.index)]
    if not detail and len(settled):  # Notes can wait.
        shown = pd.concat([kind.shown_by_card(rows) for kind, rows in by_kind(frame)])
        settled = settled[(settled.status != "ok") & ~shown[settled.index]]
    _print_messages(settled, _MOST_MESSAGES if detail else _MOST_REMARKS, "yellow")
    if bad.traceback.notna().any():
        say("The tracebacks are in the column `traceback` of results.csv.")
    counts = frame.status.value_counts()
    ended = ", ".join(f"{counts[status]:,} {status}" for status in STATUSES if status in counts)
    say(f"{len(frame):,} cases: {ended}. {frame.reused.sum():,} reused from earlier runs.")
    for caveat in answer.caveats:
        say(caveat, "yellow")
    for title, name in ("Rows", "results.csv"), ("Report", "report.html"):
        if latest and (Path(out) / name).is_file():
            say_path(title, Path(out) / name)
    if not detail:
        say_path("More", f"vabench show {shlex.quote(str(out))} --detail")
    for card in answer.cards:
        for purpose, command in card.commands:
            say_path(purpose, command)
    # A problem that could not even be made, for a reason that needs no traceback, is bad input.
    if ((frame.status == "failed") & frame.samples.isna() & frame.traceback.isna()).all():
        return ExitCode.BAD_INPUT
    return ExitCode.FAILED if len(bad) else ExitCode.OK


def _print_messages(rows: pd.DataFrame, most: int, style: str) -> None:
    """One fault of the problem hits every method alike, and is said once."""
    alike: dict[tuple[str, str], list[str]] = {}
    for method, status, own in messages(rows):
        alike.setdefault((status, str(own.message.iloc[0])), []).append(method)
    for (status, message), methods in list(alike.items())[:most]:
        who = ", ".join(methods) if len(methods) < 4 else f"{len(methods)} methods"
        say(f"{'note' if status == 'ok' else status} ({who}): {message}", style)


def print_plan(frame: pd.DataFrame) -> None:
    """The planned cases: a line for each problem and degree, or matrix and level."""
    for note in frame.attrs["notes"]:
        say(note)
    records = frame.to_dict("records")
    problems = [kind_of_row(row).describe(row) for row in records]
    steps = [row[kind_of_row(row).step] for row in records]
    sizes = frame[["basis_size", "samples_requested"]].astype(float).fillna(0)
    groups = frame.groupby([pd.Series(problems), pd.Series(steps), *sizes.T.to_numpy()], sort=False)
    rows = []
    for (problem, step, N, M), cases in groups:
        fates = cases.status[cases.status != "planned"].value_counts()
        rows.append(
            [
                problem,
                f"{step:,.0f}",
                *(f"{size:,.0f}" if size else "" for size in (N, M, len(cases))),
                show_bytes(2**20 * cases.estimated_mb.max()),
                ", ".join(f"{count} {status}" for status, count in fates.items()),
            ]
        )
        if len(rows) == _MOST_PLANNED:
            break
    step = f">{next(by_kind(frame))[0].step}"
    print_table(["problem", step, ">N", ">M", ">cases", ">memory", "will not run"], rows)
    if groups.ngroups > len(rows):
        say(f"... and {groups.ngroups - len(rows):,} more.")
    say(f"Methods: {', '.join(frame.method.unique())}")
    say(describe_needs(frame))


def describe_needs(frame: pd.DataFrame) -> str:
    """The number of cases, and the memory of the largest against the limit."""
    largest = show_bytes(2**20 * frame.estimated_mb.max())
    limit = show_bytes(frame.attrs["memory"]) if frame.attrs["memory"] else "each Dask worker's own"
    refused = (frame.status == "memory").sum()
    outcome = f", so {refused:,} would be refused" if refused else ""
    return (
        f"{len(frame):,} cases. The largest needs about {largest}; the limit is {limit}{outcome}."
    )
