"""From a path and the options to a result."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..errors import InputError
from ..formats import read
from ..formats.matrix_file import read_list
from ..formats.source import Source
from ..model.problem import Problem, started_at
from ..model.result import Result, Status
from ..numerics.budget import Budget, Progress
from ..numerics.tolerances import VERIFY
from ..report.record import Record, json_line, result_record, status_record
from ..solving.api import run
from ..solving.five_steps import Observer
from ..solving.settings import Arithmetic, Settings
from .options import Options
from .streams import ProgressLine, complain, write


class Solved(NamedTuple):
    problem: Problem
    result: Result
    warnings: list[str]


class Report(NamedTuple):
    """What a batch keeps of a file."""

    record: Record
    warnings: list[str]


def solve_file(
    path: str, options: Options, progress: Progress | None, observer: Observer | None = None
) -> Solved:
    problem, source = read(path, options.format)
    exact = options.exact or options.fractions
    arithmetic: Arithmetic = "exact" if exact else "float" if options.floats else "auto"
    with source.located():
        if options.x0 is not None:
            problem = _restarted(problem, options.x0, source)
        budget = Budget(options.max_pivots, options.time_limit, progress)
        settings = Settings(arithmetic, options.tolerance or VERIFY, budget, options.method)
        result = run(problem, settings, options.search, observer)
    return Solved(problem, result, source.warnings)


def _restarted(problem: Problem, x0: str, source: Source) -> Problem:
    source.places["x0"] = "--x0"
    try:
        return started_at(problem, read_list("x0", x0))
    except InputError as error:
        raise InputError(error.cause, "x0") from None


def solve_aloud(
    path: str, options: Options, observer: Observer | None, quiet: bool = False
) -> Solved:
    """With progress and warnings on standard error."""
    with ProgressLine(not quiet) as progress:
        solved = solve_file(path, options, progress.pivots, observer)
    for warning in [] if quiet else solved.warnings:
        complain("warning", warning)
    return solved


def report_on(path: str, options: Options, progress: Progress | None = None) -> Report:
    """Whatever goes wrong costs this file's result alone."""
    try:
        problem, result, warnings = solve_file(path, options, progress)
        return Report(result_record(path, problem, result, options.fractions), warnings)
    except InputError as error:
        return Report(status_record(path, Status.ERROR, str(error)), [])
    except Exception as fault:
        return failure(path, f"a fault in stationary itself, which please report: {fault!r}")


def failure(path: str, cause: str) -> Report:
    return Report(status_record(path, Status.FAILED, f"{path}: {cause}"), [])


@contextmanager
def errors_in_json(path: str, wanted: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if wanted:
            write([json_line(status_record(path, Status.ERROR, str(error)))])
        raise
