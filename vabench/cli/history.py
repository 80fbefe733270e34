"""``vabench history``."""

from contextlib import suppress

import click

from vabench.cli.exit_codes import ExitCode


@click.command("history")
@click.argument("commits", metavar="[RANGE]", required=False)
@click.option("--bench", metavar="REGEX", help="Only the benchmarks whose names match.")
@click.option("--machine", metavar="NAME", help="File the results under this. [default: the host]")
@click.option("--serve", is_flag=True, help="Then serve the dashboard on this machine alone.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="[default: any free one]")
def command(
    commits: str | None, bench: str | None, machine: str | None, serve: bool, port: int
) -> ExitCode:
    """Run asv on the commits that have no results yet, and publish the dashboard.

    RANGE is one commit or a git range, such as HEAD~5..HEAD. By default, the last three commits.
    """
    from vabench.history.driver import dashboard_server, update_dashboard

    folder, all_ran = update_dashboard(commits, bench, machine)
    if not all_ran:
        click.echo("Some builds or benchmarks failed, as shown above. The rest are published.")
    click.echo(f"Dashboard: {folder / 'index.html'}")
    if serve:
        with dashboard_server(folder, port) as server, suppress(KeyboardInterrupt):
            click.echo(f"Serving at http://127.0.0.1:{server.server_port}/ until Ctrl-C.")
            server.serve_forever()
    else:
        click.echo("A browser shows it only from a web server: run this again with --serve.")
    return ExitCode.OK if all_ran else ExitCode.FAILED
