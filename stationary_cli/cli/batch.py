"""Solves many files, and prints a line for each as soon as all before it are done."""

import sys
from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing

from ..errors import InputError, nearest, quoted
from ..expressions.entries import split_entry
from ..formats import holds_no_problem
from ..formats.source import Source
from ..report.record import Record, json_line
from ..report.text import csv_line, printable
from ..report.tidy import tidy_csv
from ..results.result import Status
from .discovery import joining_file, problem_files
from .options import EXIT_CODES, Options
from .streams import ProgressLine, complain, output_page, show, write
from .task import INCOMPLETE, Job, Report, Runner


def solve_batch(
    paths: Sequence[str],
    scenarios: str | None,
    options: Options,
    form: str,
    digits: int | None,
    quiet: bool,
    jobs: int,
) -> int:
    """Solves the files or the scenarios of one, prints them in this `form` (table, json, csv, wide
    or tidy), and returns the exit code for them all.
    """
    if form not in ("json", "tidy"):  # Those two need not wait for rich to load.
        from ..report import summary

        page = output_page(digits, options.fractions)
    progress = ProgressLine(not quiet)
    runner, noun = Runner(options, progress.pivots), "scenario" if scenarios else "file"
    if scenarios:
        work = _scenarios(paths[0], scenarios, runner, quiet)
    else:
        work = [*map(Job, problem_files(paths, options.format, options.warm))]
    statuses: Counter[Status] = Counter()
    if form == "csv":
        write([csv_line([*summary.CSV_COLUMNS, *["scenario"] * bool(scenarios)])])
    elif form == "table" and not quiet:
        show([summary.table_header(noun)])
    wide: list[Record] = []  # Its columns are known only at the end.
    tidy: list[tuple[Record, list[Record]]] = []
    progress.prefix = f"0 of {len(work):,} {noun}s" * (len(work) > 1)
    with progress, closing(_reports(work, runner, options, jobs, progress)) as reports:
        for (path, scenario), (record, warnings, rows) in zip(work, reports, strict=True):
            progress.clear()
            label = {"scenario": scenario.label} if scenario else {}
            record |= label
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
            elif form == "tidy":
                tidy.append(({"file": path} | label, rows))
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
            elif form == "tidy" and "x" not in record:
                complain("note", f"{scenario.place if scenario else path}: {record['message']}")
            progress.prefix = f"{statuses.total():,} of {len(work):,} {noun}s"
            progress.update()
    write(summary.wide_csv(wide, options.with_defined) if wide else ())
    write(tidy_csv(tidy) if tidy else ())
    if not statuses:
        raise InputError("there is no problem file", file=", ".join(paths))
    if statuses[Status.ERROR] == len(paths) and (lines := joining_file(paths)):
        complain("note", "if these make one problem, name them in a YAML file and solve that:")
        print(*(f"  {printable(line)}" for line in lines), sep="\n", file=sys.stderr)
    if form == "table" and not quiet:
        show(page.heading(summary.totals(statuses, noun)))
    grave = [status for status in (Status.ERROR, Status.FAILED) if statuses[status]]
    return EXIT_CODES[grave[0]] if grave else max(EXIT_CODES[status] for status in statuses)


def _scenarios(path: str, table: str, runner: Runner, quiet: bool) -> list[Job]:
    """Returns a job for each row. Raises if the model cannot be read, or lacks a column's name."""
    from ..formats.native.scenarios import read_scenarios

    (problem, source), file = runner.model(path), Source(table)
    rows, written, defined = (
        read_scenarios(file),
        problem.definition.written,
        problem.definition.defined,
    )
    known = [split_entry(name)[0] for name in defined.entries] if defined else []
    for name in rows[0].changes if written else [*rows[0].changes, "scenario"]:
        if not (written and (written.has_number(name) or split_entry(name)[0] in known)):
            cause = f"the column {quoted(name)} is not under define or data in {source.name}"
            raise InputError("; ".join(filter(None, [cause, nearest(name, known)])), file=table)
    for warning in [] if quiet else source.warnings + file.warnings:
        complain("warning", warning)
    return [Job(path, row) for row in rows]


def _reports(
    work: list[Job], runner: Runner, options: Options, jobs: int, progress: ProgressLine
) -> Generator[Report, None, None]:
    if jobs == 1 or len(work) == 1:
        return (runner.report(job) for job in work)
    from .pool import in_parallel

    return in_parallel(work, runner, options, jobs, progress.update)
