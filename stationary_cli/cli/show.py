"""stationary show"""

import click

from . import options as shared
from .streams import complain, use_utf_8, write


@click.command("show", short_help="Print a problem as it was read.")
@click.argument("path", type=shared.PATH, metavar="FILE")
@click.option("--equations", is_flag=True, help="In equations, in place of matrices.")
@shared.format_option
@shared.set_option
def command(path: str, equations: bool, format: str | None, define: dict[str, str]) -> int:
    """Print what FILE was taken to mean, as a YAML file that reads back as the same problem.

    A nonlinear problem, or a large sparse one, is always shown in equations.

    \b
    Examples:
      stationary show problems/cournot.yaml
      stationary show problems/eaves-1977.csv --equations
    """
    from ..formats import read
    from ..formats.native.writing import problem_lines

    problem, source = read(path, format, define)
    for warning in source.warnings:
        complain("warning", warning)
    use_utf_8()
    write(problem_lines(problem, equations))
    return 0
