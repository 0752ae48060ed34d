"""The commands. Each imports the mathematics only when it runs, so that --help is quick."""

import sys
from typing import Any

import click

from .. import __version__
from ..errors import InputError
from . import check, example, plot, show, solve, sweep, trace
from .ampl_options import is_protocol
from .streams import complain, prepare_streams


class _Interrupted(BaseException):
    """Carries Ctrl-C or a closed pipe past click, which would turn either into exit code 1."""


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (KeyboardInterrupt, BrokenPipeError) as reason:
            raise _Interrupted(reason) from None


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(
    __version__, "--version", "-v", prog_name="stationary", message="%(prog)s %(version)s"
)
def stationary() -> None:
    """Finds stationary points of a function F on a polyhedron, by Eaves's algorithm (1977).

    That solves LCPs, QPs, LPs, bimatrix games, equilibria, systems of equations and smooth
    objectives, and every answer is verified. F may be Cx + c or nonlinear. Write a problem in
    matrices, or in equations with the keys F, equations, minimize, maximize and subject_to.

    \b
    Examples:
      stationary example braess > braess.yaml
      stationary solve braess.yaml
      stationary trace --table
    """


for _module in (solve, trace, sweep, check, show, plot, example):
    stationary.add_command(_module.command)


def run(arguments: list[str] | None = None) -> int:
    """Runs a command line, and returns its exit code."""
    prepare_streams()
    sys.set_int_max_str_digits(0)  # Exact answers can be long; the readers have their own limit.
    try:
        words = sys.argv[1:] if arguments is None else arguments
        if is_protocol(words, [*stationary.commands]):
            from .ampl import serve

            return serve(words)
        return int(stationary.main(arguments, "stationary", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
    except InputError as error:
        complain("error", str(error))
    except click.Abort:
        raise KeyboardInterrupt from None
    except _Interrupted as interruption:
        raise interruption.args[0] from None
    return 2
