"""The options that several commands share."""

import math
import re
from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal, NamedTuple, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])

EXIT_CODES = {"stationary": 0, "failed": 1, "error": 2, "ray": 3, "infeasible": 4, "limit": 5}


class Options(NamedTuple):
    """How to read and solve each file."""

    format: str | None = None
    exact: bool = False
    floats: bool = False
    fractions: bool = False
    x0: str | None = None
    tolerance: float | None = None
    max_pivots: int | None = None
    time_limit: float | None = None
    search: bool = False
    method: Literal["auto", "paper"] = "paper"
    start: str | None = None
    warm: bool = False
    all_points: bool = False
    define: dict[str, str] | None = None
    with_defined: bool = False
    verbose: bool = False
    sensitivity: bool = False
    tidy: bool = False
    only: tuple[str, ...] = ()


def at_most_one(**flags: object) -> None:
    given = [f"--{name}" for name, value in flags.items() if value]
    if len(given) > 1:
        raise click.UsageError(f"{' and '.join(given)} cannot be used together.")


def chosen(**values: Any) -> Options:
    """Returns a command's options, after checking that they go together."""
    options = Options(**values)
    at_most_one(exact=options.exact, float=options.floats)
    at_most_one(fractions=options.fractions, float=options.floats)
    paper = values.get("method") == "paper"
    for name, value in (
        ("x0", options.x0),
        ("max-pivots", options.max_pivots is not None),
        ("method paper", paper),
    ):
        at_most_one(**{name: value, "start": options.start})
        at_most_one(**{name: value, "warm": options.warm})
    # Every command that solves needs it next. At the end of a long chain of imports it takes a
    # third longer to load, since CPython then keeps growing and shrinking its stack of frames.
    import_module("numpy")
    return options


def _not_nan(_context: click.Context, _parameter: click.Parameter, value: Any) -> Any:
    if value is not None and math.isnan(value):
        raise click.BadParameter("nan is not a number.")
    return value


PATH = click.Path(readable=False, allow_dash=True)
"""For completion only: a file that is missing is that file's error, not a mistake in usage."""

format_option = click.option(
    "--format",
    metavar="NAME",
    help="yaml, json, csv, tsv, xlsx, npz, mat, mps, qps, nfg or nl; by default the extension.",
)


def _assignments(
    _context: click.Context, _parameter: click.Parameter, texts: tuple[str, ...]
) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    if not all(name.strip() and value.strip() for name, _, value in pairs):
        raise click.BadParameter("write NAME=VALUE, as in capacity=50.")
    return {name.strip(): value for name, _, value in pairs}


set_option = click.option(
    "--set",
    "define",
    multiple=True,
    callback=_assignments,
    metavar="NAME=VALUE",
    help="Replace a defined number, a datum or a table.",
)
tolerance_option = click.option(
    "--tolerance",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    callback=_not_nan,
    metavar="T",
    help="The relative error that the verifier allows in floats (default 1e-9).",
)
time_limit_option = click.option(
    "--time-limit",
    type=click.FloatRange(0),
    callback=_not_nan,
    metavar="SECONDS",
    help="Stop each problem after this long.",
)
digits_option = click.option(
    "--digits",
    type=click.IntRange(1, 1000),
    metavar="N",
    help="Significant digits in tables (default 4).",
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one line of JSON for each problem."
)
defined_option = click.option(
    "--defined", "with_defined", is_flag=True, help="Add a CSV column for each entry of define."
)
tidy_option = click.option(
    "--tidy", is_flag=True, help="Print CSV in long form: one number in each row."
)


def _names(_context: click.Context, _parameter: click.Parameter, texts: tuple[str, ...]) -> Any:
    names = (name.strip() for text in texts for name in re.split(r",(?![^\[]*\])", text))
    return tuple(filter(None, names))


only_option = click.option(
    "--only",
    multiple=True,
    callback=_names,
    metavar="NAME,...",
    help="Show just these names, with all their indices.",
)
fractions_option = click.option("--fractions", is_flag=True, help="Pivot exactly, and show p/q.")


method_option = click.option(
    "--method",
    type=click.Choice(["auto", "paper"]),
    default="auto",
    help="paper: the five steps and nothing else. auto (the default) may guess first when large.",
)


def solving_options(command: _Command) -> _Command:
    """Decorates a command with the options that all solving commands share."""
    decorators = (
        click.option("--exact", is_flag=True, help="Pivot in integers; the default when small."),
        click.option(
            "--float", "floats", is_flag=True, help="Pivot in floats; the default when large."
        ),
        click.option("--x0", metavar="X1,X2,...", help="Start from this point of X."),
        tolerance_option,
        click.option(
            "--max-pivots",
            type=click.IntRange(0),
            metavar="N",
            help="Stop when a phase has made this many pivots.",
        ),
        time_limit_option,
        format_option,
        set_option,
        click.option("--verbose", is_flag=True, help="Log each strategy, its time and its end."),
    )
    for decorator in reversed(decorators):
        command = decorator(command)
    return command
