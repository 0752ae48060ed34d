"""Solves many files, and prints a line for each as soon as all before it are done."""

import sys
from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing

from ..errors import InputError
from ..formats import holds_no_problem
from ..report import summary
from ..report.export import csv_line
from ..report.record import Record, json_line
from ..report.text import printable
from ..results.result import Status
from .discovery import joining_file, problem_files
from .options import EXIT_CODES, Options
from .streams import ProgressLine, complain, output_page, show, write
from .task import INCOMPLETE, Report, Solved, report_on


def solve_batch(
    paths: Sequence[str], options: Options, form: str, digits: int | None, quiet: bool, jobs: int
) -> int:
    """Solves the files, prints them in this `form` (table, json, csv or wide), and returns the exit
    code for them all.
    """
    files, page = (
        problem_files(paths, options.format, options.warm),
        output_page(digits, options.fractions),
    )
    statuses: Counter[Status] = Counter()
    if form == "csv":
        write([csv_line(summary.CSV_COLUMNS)])
    elif form == "table" and not quiet:
        show([summary.table_header()])
    wide: list[Record] = []  # Its columns are known only at the end.
    progress = ProgressLine(not quiet)
    progress.prefix = f"0 of {len(files):,} files" * (len(files) > 1)
    with progress, closing(_reports(files, options, jobs, progress)) as reports:
        for path, (record, warnings) in zip(files, reports, strict=True):
            progress.clear()
            status = Status(record["status"])
            if status == Status.ERROR and path not in paths and holds_no_problem(path):
                if not quiet:
                    complain("note", f"{path}: passed over, since it holds no problem")
                continue
            statuses[status] += 1
            if form == "table":
                show([summary.table_row(page, record)])
            elif form == "wide":
                wide.append(record)
            else:
                write([json_line(record) if form == "json" else summary.csv_row(record)])
            if form == "csv" and len(record.get("points", ())) > 1:
                count = len(record["points"])
                warnings.append(f"{path}: this is one point of {count:,}; --wide shows them all")
            if record.get("complete") is False:
                warnings.append(f"{path}: {INCOMPLETE}")
            for warning in [] if quiet else warnings:
                complain("warning", warning)
            if "exists" not in record:  # It was never solved.
                complain("error", record["message"])
            progress.prefix = f"{statuses.total():,} of {len(files):,} files"
            progress.update()
    write(summary.wide_csv(wide, options.with_defined) if wide else ())
    if not statuses:
        raise InputError("there is no problem file", file=", ".join(paths))
    if statuses[Status.ERROR] == len(paths) and (lines := joining_file(paths)):
        complain("note", "if these make one problem, name them in a YAML file and solve that:")
        print(*(f"  {printable(line)}" for line in lines), sep="\n", file=sys.stderr)
    if form == "table" and not quiet:
        show(page.heading(summary.totals(statuses)))
    grave = [status for status in (Status.ERROR, Status.FAILED) if statuses[status]]
    return EXIT_CODES[grave[0]] if grave else max(EXIT_CODES[status] for status in statuses)


def _reports(
    files: list[str], options: Options, jobs: int, progress: ProgressLine
) -> Generator[Report, None, None]:
    if jobs == 1 or len(files) == 1:
        last: list[Solved] | None = [] if options.warm else None
        return (report_on(path, options, progress.pivots, last) for path in files)
    from .pool import in_parallel

    return in_parallel(files, options, jobs, progress.update)
