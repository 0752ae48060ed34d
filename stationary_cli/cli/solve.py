"""stationary solve"""

import os
from typing import Any

import click

from . import options as shared
from .streams import output_page, show

_MOST_PIVOTS = 12  # From each end of the path.
_MOST_ITERATE_ROWS = 80  # A longer table of iterates is left to `trace`.


@click.command("solve", short_help="Solve problems, and show the work.")
@click.argument("paths", nargs=-1, required=True, type=shared.PATH, metavar="PATH...")
@shared.solving_options
@click.option(
    "--search", is_flag=True, help="After a ray without a proof, search completely (NP-hard)."
)
@shared.method_option
@click.option(
    "--start", type=shared.PATH, metavar="ANSWER", help="Start from a saved answer, or a bare x."
)
@click.option("--warm", is_flag=True, help="Start each file from the answer before it.")
@click.option(
    "--all", "all_points", is_flag=True, help="List every stationary point; exponential in size."
)
@click.option(
    "--sensitivity", is_flag=True, help="Add slacks, prices, ranges and rates; or a repair."
)
@click.option(
    "--scenarios",
    type=shared.PATH,
    metavar="TABLE",
    help="Solve once for each row; the columns are what --set takes.",
)
@shared.tidy_option
@shared.only_option
@shared.fractions_option
@shared.digits_option
@shared.json_option
@click.option("--csv", "as_csv", is_flag=True, help="Print one CSV row for each problem.")
@click.option(
    "--wide", is_flag=True, help="With --csv: a column for each variable, a row for each point."
)
@shared.defined_option
@click.option(
    "--quiet", "-q", is_flag=True, help="Print results only: no path, progress or warnings."
)
@click.option(
    "--jobs",
    "-j",
    type=click.IntRange(0),
    default=1,
    metavar="N",
    help="Solve N files at a time; 0 for one on each core.",
)
def command(
    paths: tuple[str, ...],
    digits: int | None,
    as_json: bool,
    as_csv: bool,
    wide: bool,
    quiet: bool,
    jobs: int,
    scenarios: str | None,
    **values: Any,
) -> int:
    """Find a stationary point, a ray, or proof that X is empty, and verify it.

    One file shows Steps One to Three, the pivots, the iterates and the result. Several files, or a
    directory, give a row for each. - is standard input.

    A file has matrices (C, c, A, a) or equations. For equations, give one of these keys, and add
    linear constraints under subject_to and bounds under lower and upper. Expressions may be
    nonlinear, and then Newton's method is used.

    \b
      maximize: 3x + 5y                  an objective; or minimize
      equations: [x + y = 5, x*y = 6]    no fewer equations than variables
      F: {p: 10 + 2p >= 100 - 3p}        a condition for each variable, which is
                                         an equality unless p is on a bound

    Exit codes: 0 stationary, 1 failed, 2 error, 3 ray, 4 infeasible, 5 limit.

    \b
    Examples:
      stationary solve problems/eaves-1977.yaml
      stationary solve problems --jobs 2 --csv
      stationary solve problems/cournot.yaml --sensitivity --verbose
      stationary solve problems/transport.yaml --only ship
      stationary solve problems/power.yaml --scenarios problems/power-scenarios.csv --tidy
    """
    options = shared.chosen(**values)
    shared.at_most_one(json=as_json, csv=as_csv, tidy=options.tidy)
    shared.at_most_one(all=options.all_points, sensitivity=options.sensitivity)
    shared.at_most_one(sensitivity=options.sensitivity, csv=as_csv, tidy=options.tidy)
    shared.at_most_one(only=options.only, json=as_json, csv=as_csv)
    if scenarios and (len(paths) > 1 or os.path.isdir(paths[0])):
        raise click.UsageError("--scenarios goes with one problem file.")
    if wide and not as_csv:
        raise click.UsageError("--wide goes with --csv.")
    if options.with_defined and not wide:
        raise click.UsageError("--defined goes with --csv --wide; the report and --json have them.")
    shared.at_most_one(warm=options.warm, jobs=jobs != 1)
    if as_json or as_csv or options.tidy or scenarios or len(paths) > 1 or os.path.isdir(paths[0]):
        from .batch import solve_batch

        form = "json" if as_json else "wide" if wide else "csv" if as_csv else "table"
        form = "tidy" if options.tidy else form
        if form == "table" and (options.sensitivity or options.only):
            raise click.UsageError(
                "For several solves, --sensitivity needs --json, and --only needs --tidy."
            )
        return solve_batch(paths, scenarios, options, form, digits, quiet, jobs)
    return _solve_one(paths[0], options, digits, quiet)


def _solve_one(path: str, options: shared.Options, digits: int | None, quiet: bool) -> int:
    """Solves one file, prints the whole report, and returns the exit code."""
    from rich.text import Text

    from ..questions.remarks import remarks
    from ..report import path_view
    from ..report.result_view import ResultView
    from ..solving.trace import Trace
    from .task import solve_aloud

    trace = Trace(whole_path=False, most=_MOST_PIVOTS, most_rows=_MOST_ITERATE_ROWS)
    shown = None if quiet or options.all_points else trace
    problem, result, _ = solve_aloud(path, options, shown, quiet)
    page = output_page(digits, options.fractions)
    if not quiet:
        show(path_view.title(page, problem, path))
        if result.method == "newton":
            show(path_view.newton_iterates(page, result))
        elif result.method != "paper" and not options.all_points:
            show(path_view.other_start(page, result))
        elif trace.started:
            show(path_view.choices(page, problem, trace))
            show(path_view.pivots(page, problem, trace))
            show([] if trace.iterates else [Text()])
            rest = (
                "Abridged. 'stationary trace FILE' with --table or --pivots shows the whole path."
            )
            show(
                path_view.iterates(page, problem, trace) if trace.iterates else page.paragraph(rest)
            )
        show([Text()])
    notes = [] if quiet else [*remarks(problem, result)]
    show(ResultView(page, problem, abridged=not quiet, only=options.only).result(result, notes))
    return shared.EXIT_CODES[result.status]
