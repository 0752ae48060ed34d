"""stationary trace"""

import sys
from typing import Any

import click

from ..errors import InputError
from . import options as shared
from .streams import complain, output_page, show, write

_ALL_DIGITS = 17


@click.command("trace", short_help="Follow the whole path, to its last ray.")
@click.argument("path", required=False, type=shared.PATH, metavar="[FILE]")
@click.option("--table", is_flag=True, help="The iterates, as in Figure 3 (the default).")
@click.option("--pivots", is_flag=True, help="The sequence of pivots.")
@click.option("--tableau", is_flag=True, help="System (4), as in Figure 2, and each tableau.")
@click.option(
    "--iteration",
    type=click.IntRange(0),
    metavar="K",
    help="Only the tableau after pivot K; 0 for system (4).",
)
@click.option("--csv", "as_csv", is_flag=True, help="The iterates as CSV.")
@click.option("--latex", is_flag=True, help="The tables as a LaTeX document.")
@shared.json_option
@shared.fractions_option
@shared.digits_option
@shared.solving_options
def command(
    path: str | None,
    table: bool,
    pivots: bool,
    tableau: bool,
    iteration: int | None,
    as_csv: bool,
    latex: bool,
    as_json: bool,
    digits: int | None,
    **values: Any,
) -> int:
    """Show the whole path of FILE, or of the paper's example, marking its first stationary point.

    \b
    Examples:
      stationary trace --table --fractions
      stationary trace problems/braess.yaml --tableau --iteration 1
    """
    from ..formats import gallery
    from ..report import export, path_view, record
    from ..report.result_view import ResultView
    from ..solving.trace import Trace
    from .task import errors_in_json, solve_aloud

    options = shared.chosen(**values)
    tableau = tableau or iteration is not None
    shared.at_most_one(json=as_json, csv=as_csv, latex=latex)
    if as_csv:
        shared.at_most_one(csv=as_csv, pivots=pivots, tableau=tableau)
    table = table or not (pivots or tableau)
    label = path or gallery.PAPER
    if path is None:
        complain("note", "no FILE was given, so this is the paper's example")
    wanted = range(sys.maxsize * tableau) if iteration is None else (iteration,)
    trace = Trace(most_rows=None if table or as_json else 0, snapshots_at=wanted)
    with errors_in_json(label, as_json):
        file = str(gallery.example(label)) if path is None else path
        problem, result, _ = solve_aloud(file, options, trace)
        if trace.started and (iteration or 0) > trace.pivot_count:
            cause = f"there is no iteration {iteration}; the path has 0 to {trace.pivot_count}"
            raise InputError(cause, place="--iteration", file=label)
    page = output_page(digits, options.fractions)
    if as_json:
        fields = record.result_record(label, problem, result, options.fractions)
        write([record.json_line(fields | record.trace_fields(trace, options.fractions))])
    elif (as_csv or latex) and not trace.started:
        complain("note", f"there is no path to export. {result.message}")
    elif as_csv:
        write(export.iterates_csv(problem, trace, digits or _ALL_DIGITS, options.fractions))
    elif latex:
        from ..report import latex as tex

        parts = [tex.pivots(page, trace)] * pivots + [tex.tableaus(page, trace)]
        write(tex.document(problem, parts + [tex.iterates(page, problem, trace)] * table))
    else:
        show(path_view.title(page, problem, label))
        if trace.started:
            show(path_view.choices(page, problem, trace))
            show(path_view.pivots(page, problem, trace) if pivots else ())
            show(path_view.tableaus(page, trace))
            show(path_view.iterates(page, problem, trace) if table else ())
        show(ResultView(page, problem, abridged=True, flags="--json").verdict(result))
    return shared.EXIT_CODES[result.status]
