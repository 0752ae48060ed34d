"""stationary example"""

from pathlib import Path

import click

from ..errors import InputError
from .options import PATH
from .saving import save
from .streams import complain, output_page, show, write


def _names(_context: click.Context, _parameter: click.Parameter, start: str) -> list[str]:
    from ..formats import gallery

    return [name for name in gallery.examples() if name.startswith(start)]


@click.command("example", short_help="List the bundled problems, or print one.")
@click.argument("name", required=False, shell_complete=_names)
@click.option("--into", type=PATH, metavar="FOLDER", help="Write it there, with all its tables.")
def command(name: str | None, into: str | None) -> int:
    """List the bundled problems, or print the one called NAME.

    \b
    Examples:
      stationary example
      stationary example cournot | stationary solve -
      stationary example transport --into gravel
    """
    from ..formats import gallery

    if name is None and into:
        raise click.UsageError("--into needs the NAME of an example.")
    if name is not None:
        tables = gallery.tables_of(model := gallery.example(name))
        if into:
            _copy([model, *tables], Path(into))
            return 0
        write(model.read_text(encoding="utf-8").splitlines())
        if tables:
            complain(
                "note",
                "this model has tables; to get them too, give --into FOLDER",
            )
        return 0
    page, examples = output_page(), gallery.examples()
    width = max(map(len, examples)) + 2
    for label, path in examples.items():
        show(page.paragraph(gallery.summary(path), lead=label.ljust(width)))
    return 0


def _copy(files: list[Path], folder: Path) -> None:
    """Writes the files and lists them, or writes none if that would lose a file of the user's."""
    copies = {folder / file.name: file.read_bytes() for file in files}
    try:
        for path, content in copies.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError("it exists already; choose another folder", file=str(path))
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=str(folder)) from None
    for path, content in copies.items():
        save(str(path), content)
    write(map(str, copies))
