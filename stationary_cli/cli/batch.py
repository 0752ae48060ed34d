"""Solves many files, and prints a line for each as soon as all before it are done."""

from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing

from ..model.result import Status
from ..report import summary
from ..report.export import csv_line
from ..report.record import json_line
from .discovery import problem_files
from .options import EXIT_CODES, Options
from .streams import ProgressLine, complain, output_page, show, write
from .task import Report, report_on


def solve_batch(
    paths: Sequence[str], options: Options, form: str, digits: int | None, quiet: bool, jobs: int
) -> int:
    files, page = problem_files(paths, options.format), output_page(digits, options.fractions)
    statuses: Counter[Status] = Counter()
    if form == "csv":
        write([csv_line(summary.CSV_COLUMNS)])
    elif form == "table" and not quiet:
        show([summary.table_header()])
    progress = ProgressLine(not quiet)
    progress.prefix = f"0 of {len(files):,} files" * (len(files) > 1)
    with progress, closing(_reports(files, options, jobs, progress)) as reports:
        for record, warnings in reports:
            progress.clear()
            status = Status(record["status"])
            statuses[status] += 1
            if form == "table":
                show([summary.table_row(page, record)])
            else:
                write([json_line(record) if form == "json" else summary.csv_row(record)])
            for warning in [] if quiet else warnings:
                complain("warning", warning)
            if "exists" not in record:  # It was never solved.
                complain("error", record["message"])
            progress.prefix = f"{statuses.total():,} of {len(files):,} files"
            progress.update()
    if form == "table" and not quiet:
        show(page.heading(summary.totals(statuses)))
    grave = [status for status in (Status.ERROR, Status.FAILED) if statuses[status]]
    return EXIT_CODES[grave[0]] if grave else max(EXIT_CODES[status] for status in statuses)


def _reports(
    files: list[str], options: Options, jobs: int, progress: ProgressLine
) -> Generator[Report, None, None]:
    if jobs == 1 or len(files) == 1:
        return (report_on(path, options, progress.pivots) for path in files)
    from .pool import in_parallel

    return in_parallel(files, options, jobs, progress.update)
