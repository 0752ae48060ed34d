"""stationary check"""

import click

from . import options as shared
from .streams import ProgressLine, complain, output_page, show, write


@click.command("check", short_help="Judge a saved answer, or an x from another solver.")
@click.argument("path", type=shared.PATH, metavar="FILE")
@click.argument("answer", type=shared.PATH, required=False)
@shared.tolerance_option
@shared.time_limit_option
@shared.format_option
@shared.set_option
@shared.json_option
def command(
    path: str,
    answer: str | None,
    tolerance: float | None,
    time_limit: float | None,
    format: str | None,
    define: dict[str, str],
    as_json: bool,
) -> int:
    """Verify ANSWER for the problem in FILE, and say which condition fails and by how much.

    ANSWER holds what --json printed, or just the numbers of x, for which the multipliers are found
    and the default tolerance is 1e-8. - is standard input. Without ANSWER, the file's own start
    is judged, which tests a calibration.

    Exit codes: 0 accepted, 1 rejected, 2 error, 5 left open by a limit.

    \b
    Examples:
      stationary solve problems/cournot.yaml --json > answer.json
      stationary check problems/cournot.yaml answer.json
      echo "-1 2.5 -1" | stationary check problems/eaves-1977.yaml -
    """
    from ..formats import read
    from ..formats.answer import own_start, read_claim
    from ..numerics.budget import Budget
    from ..questions.check_lists import check_any
    from ..report.judgement import judgement_record, judgement_view
    from ..report.record import json_line
    from .task import errors_in_json

    if path == answer == "-":
        raise click.UsageError("FILE and ANSWER cannot both be standard input.")
    with errors_in_json(path, as_json):
        problem, source = read(path, format, define)
        claim = read_claim(answer, problem, path) if answer else own_start(problem, path)
        for warning in source.warnings:
            complain("warning", warning)
        with source.located(), ProgressLine() as progress:
            judgement = check_any(
                problem, claim, tolerance, Budget(None, time_limit, progress.pivots)
            )
    if as_json:
        write([json_line(judgement_record(path, problem, judgement))])
    else:
        show(judgement_view(output_page(), problem, judgement))
    return 0 if judgement.proved else shared.EXIT_CODES[judgement.status]
