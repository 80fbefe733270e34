"""``vabench new``."""

import click

_KINDS = ["method", "orthogonalizer", "matrix", "domain", "sampler", "function"]


@click.command("new")
@click.argument("kind", type=click.Choice(_KINDS))
@click.argument("name")
def command(kind: str, name: str) -> None:
    """Write an installable plugin package in the new folder NAME."""
    from vabench.scaffold import create_package, first_run

    source = create_package(kind, name)
    click.echo(f"Wrote the package in {name}/. Edit {source}, and then:\n")
    click.echo(f"  pip install -e ./{name}\n  vabench check {name}\n  {first_run(kind, name)}")
