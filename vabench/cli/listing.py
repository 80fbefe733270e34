"""``vabench list``."""

import click

from vabench.cli.options import plugin_files


@click.command("list")
@click.argument("kind", required=False)
@plugin_files
def command(kind: str | None, plugin: tuple[str, ...]) -> None:
    """Show the plugins, their options and where they come from.

    KIND is methods, orthogonalizers, matrices, domains, samplers, functions, spaces, metrics or
    studies, and gives the whole help of each.
    """
    from vabench.cli.terminal import print_table, say
    from vabench.registry import load_registry
    from vabench.registry.catalogue import KINDS, kind_name
    from vabench.registry.documentation import document

    registry = load_registry(plugin)
    for name in [kind_name(kind)] if kind else [each for each in KINDS if each != "basis"]:
        say(KINDS[name].plural.capitalize(), "bold")
        entries = registry.entries(name).items()
        pages = [(document(entry.item, title), entry.origin) for title, entry in entries]
        if kind is None:
            rows = [(page.signature, page.paragraphs[0], origin) for page, origin in pages]
            print_table(["name and options", "what it is", "from"], rows)
            say()
            continue
        for page, origin in pages:
            say()
            say(f"{page.signature}  [{origin}]", "bold")
            for line in [*page.paragraphs, *page.options]:
                say(line, indent=4)
