"""stationary example"""

import click

from .streams import output_page, show, write


def _names(_context: click.Context, _parameter: click.Parameter, start: str) -> list[str]:
    from ..formats import gallery

    return [name for name in gallery.examples() if name.startswith(start)]


@click.command("example", short_help="List the bundled problems, or print one.")
@click.argument("name", required=False, shell_complete=_names)
def command(name: str | None) -> int:
    """List the bundled problems, or print the one called NAME.

    \b
    Examples:
      stationary example
      stationary example cournot | stationary solve -
    """
    from ..formats import gallery

    if name is not None:
        write(gallery.example(name).read_text(encoding="utf-8").splitlines())
        return 0
    page, examples = output_page(), gallery.examples()
    width = max(map(len, examples)) + 2
    for label, path in examples.items():
        show(page.paragraph(gallery.summary(path), lead=label.ljust(width)))
    return 0
