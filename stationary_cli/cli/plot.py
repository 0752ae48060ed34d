"""stationary plot"""

from pathlib import Path
from typing import Any

import click

from ..errors import InputError, listed, quoted
from . import options as shared
from .pictures import picture_format, save_picture


@click.command("plot", short_help="Draw X and the path, as in Figures 1 and 4.")
@click.argument("path", type=shared.PATH, metavar="FILE")
@click.option(
    "--output",
    "-o",
    required=True,
    type=shared.PATH,
    metavar="OUT",
    help="A .png, .svg or .pdf file.",
)
@click.option(
    "--variables",
    metavar="I,J",
    help="The two variables on the axes, by name or number; by default two that move.",
)
@shared.solving_options
def command(path: str, output: str, variables: str | None, **values: Any) -> int:
    """Draw X, the path through it and its end, with theta and the sum of mu beside them.

    Needs matplotlib, which the extra "plot" installs.

    \b
    Example:
      stationary plot problems/eaves-1977.yaml --variables x1,x2 -o path.png
    """
    options = shared.chosen(**values)
    format = picture_format(output)
    from ..model.names import Names
    from ..report.plot import picture
    from ..solving.trace import Trace
    from .task import solve_aloud

    trace = Trace()
    problem, result, _ = solve_aloud(path, options, trace)
    axes = None if variables is None else _indices(variables, Names(problem).variables, path)
    save_picture(output, picture(problem, result, trace, axes, Path(path).name, format))
    return shared.EXIT_CODES[result.status] if result.residual is None else 0


def _indices(text: str, names: list[str], path: str) -> tuple[int, ...]:
    """Returns the indices of the variables that --variables gives, by name or by number."""
    known = {key: j for j in range(len(names)) for key in (str(j + 1), f"x{j + 1}")}
    known |= {name: j for j, name in enumerate(names)}
    words = [word.strip() for word in text.split(",")]
    if unknown := [word for word in words if word not in known]:
        cause = (
            f"there is no variable {quoted(unknown[0])}; give a number or one of {listed(names)}"
        )
        raise InputError(cause, place="--variables", file=path)
    indices = tuple(known[word] for word in words)
    if not len(indices) == len(set(indices)) == min(2, len(names)):
        raise InputError("give two different variables, as in 1,2", place="--variables", file=path)
    return indices
