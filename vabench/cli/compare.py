"""``vabench compare``."""

from typing import Any

import click

from vabench.cli.exit_codes import ExitCode

_MOST_LINES = 200


@click.command("compare")
@click.argument("before", metavar="A")
@click.argument("after", metavar="B")
@click.option(
    "--time-factor", default=2.0, show_default=True, help="The least slowdown that is not noise."
)
def command(before: str, after: str, time_factor: float) -> ExitCode:
    """List what changed from the results in A to those in B. Exit 1 on a regression."""
    from vabench.cli.terminal import print_table, say
    from vabench.results.comparison import compare

    changes = compare(before, after, time_factor)
    worst_first = changes.sort_values("verdict", ascending=False, kind="stable")[:_MOST_LINES]
    rows = [
        [
            _case(row._asdict()),
            row.quantity,
            *(x if isinstance(x, str) else f"{x:.3g}" for x in (row.before, row.after)),
            row.verdict,
        ]
        for row in worst_first.itertuples()
    ]
    if rows:
        styles = [{"regression": "red", "improvement": "green"}.get(row[-1], "") for row in rows]
        print_table(["case", ">what", ">A", ">B", ">verdict"], rows, styles)
    if len(changes) > len(rows):
        say(f"... and {len(changes) - len(rows):,} more, which vabench.compare returns.")
    facts = changes.attrs
    for caveat in facts["caveats"]:
        say(caveat, "yellow")
    regressions = (changes.verdict == "regression").sum()
    say(
        f"{facts['common']:,} cases in both, {facts['only_before']:,} only in A, "
        f"{facts['only_after']:,} only in B. "
        f"Changes: {len(changes):,}. Regressions: {regressions:,}."
    )
    return ExitCode.FAILED if regressions else ExitCode.OK


def _case(row: dict[str, Any]) -> str:
    from vabench.kinds.known import kind_of_row

    kind, samples = kind_of_row(row), row["samples_requested"] or 0
    size = f", M {samples:.0f}" if samples > 0 else ""
    step = f"{kind.step} {row[kind.step]:.0f}"
    return f"{row['method']}: {kind.describe(row)}, {step}{size}, trial {row['trial']}"
