"""stationary sweep"""

from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from . import options as shared
from .pictures import picture_format, save_picture
from .streams import ProgressLine, complain, output_page, show, write


@click.command("sweep", short_help="Follow the solution as a parameter t moves.")
@click.argument("path", type=shared.PATH, metavar="FILE")
@click.option("--from", "first", required=True, metavar="T0", help="Where t starts.")
@click.option("--to", "last", required=True, metavar="T1", help="Where t ends; may be below T0.")
@click.option(
    "--vary", metavar="NAME", help="Make t this defined number, or the right side of this row."
)
@click.option(
    "--steps", type=click.IntRange(1, 10**6), metavar="N", help="Solve at N + 1 even values of t."
)
@shared.tidy_option
@shared.only_option
@click.option("--output", "-o", type=shared.PATH, metavar="OUT", help="Draw a .png, .svg or .pdf.")
@click.option("--csv", "as_csv", is_flag=True, help="Print a CSV row for each breakpoint.")
@shared.defined_option
@shared.json_option
@shared.fractions_option
@shared.digits_option
@shared.method_option
@shared.solving_options
def command(
    path: str,
    first: str,
    last: str,
    vary: str | None,
    steps: int | None,
    output: str | None,
    as_csv: bool,
    as_json: bool,
    digits: int | None,
    **values: Any,
) -> int:
    """Give the solution for every t from T0 to T1, as a piecewise linear path, all verified.

    At t, the problem has c + t dc, a + t da and so on, with the rates dc, da, daeq, dlower and
    dupper from FILE. With --vary, t is the right-hand side of one constraint, or a defined number.
    Where no such path exists, as for a nonlinear F, t is sampled at 40 even steps.

    \b
    Examples:
      stationary sweep problems/frontier.yaml --vary return --from 0.04 --to 0.12
      stationary sweep problems/lasso.yaml --from 10 --to 0 -o lasso.png
      stationary sweep problems/consumer.yaml --vary income --from 50 --to 250 --steps 4 --tidy
    """
    options = shared.chosen(**values)
    shared.at_most_one(json=as_json, csv=as_csv, tidy=options.tidy)
    shared.at_most_one(only=options.only, json=as_json, csv=as_csv)
    if options.with_defined and not as_csv:
        raise click.UsageError("--defined goes with --csv; the report and --json have them.")
    format = output and picture_format(output)
    from ..questions.sweeps import run_sweep
    from ..report import record
    from ..report.sweep_tables import sweep_csv, sweep_tidy
    from .task import errors_in_json, prepared

    with errors_in_json(path, as_json), ProgressLine() as progress:
        ends = _number(first, "--from"), _number(last, "--to")
        problem, settings, source = prepared(path, options, progress.pivots)
        with source.located():
            sweep = run_sweep(problem, *ends, vary, settings, steps)
    for warning in source.warnings:
        complain("warning", warning)
    if as_json:
        write([record.json_line(record.sweep_record(path, problem, sweep, options.fractions))])
    elif as_csv or options.tidy:
        if options.tidy:
            write(sweep_tidy(problem, sweep, path, options.only, options.fractions))
        else:
            write(sweep_csv(problem, sweep, digits, options.fractions, options.with_defined))
        if sweep.status != "stationary":
            complain("note", sweep.message)
    else:
        from ..report import path_view
        from ..report.sweep_view import sweep_view

        page = output_page(digits, options.fractions)
        show(
            [*path_view.title(page, problem, path), *sweep_view(page, problem, sweep, options.only)]
        )
    if output and not sweep.points:
        complain("note", f"{output} is not written, since there is no solution to draw")
    elif output and format:
        from ..report.sweep_plot import sweep_picture

        save_picture(output, sweep_picture(problem, sweep, Path(path).name, format, options.only))
    return shared.EXIT_CODES[sweep.status]


def _number(text: str, flag: str) -> Any:
    from ..inputs.numbers import parse_number

    try:
        if isinstance(value := parse_number(text.strip()), float):
            raise InputError("t must be finite")
    except InputError as error:
        raise error.at(flag) from None
    return value
