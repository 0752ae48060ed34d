"""From a path and the options to a result."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from ..errors import InputError
from ..formats import read
from ..formats.source import Source
from ..model.problem import Problem, defined_by, started_at
from ..numerics.budget import Budget, Progress
from ..numerics.tolerances import VERIFY
from ..report.record import Record, json_line, result_record, status_record
from ..results.result import AllPoints, Result, Status
from ..solving.api import run
from ..solving.start import warm_start
from ..workspace.observer import Observer
from ..workspace.settings import Arithmetic, Settings
from .options import Options
from .streams import ProgressLine, complain, log_strategies, write

INCOMPLETE = "the list is not complete, so there may be more points"


class Solved(NamedTuple):
    problem: Problem
    result: Result
    warnings: list[str]


class Report(NamedTuple):
    """What a batch keeps of a file."""

    record: Record
    warnings: list[str]


def prepared(
    path: str, options: Options, progress: Progress | None, previous: Solved | None = None
) -> tuple[Problem, Settings, Source]:
    """Reads a file, and applies the options. `previous` is the start if its shape fits."""
    log_strategies(options.verbose)
    problem, source = read(path, options.format, options.define)
    exact = options.exact or options.fractions
    arithmetic: Arithmetic = "exact" if exact else "float" if options.floats else "auto"
    start = None
    if options.x0 is not None:
        with source.located():
            problem = _restarted(problem, options.x0, source)
    if previous:
        problem = defined_by(problem.definition.sharing(previous.problem.definition))
        with suppress(InputError):
            start = warm_start(problem, previous.result)
    if options.start is not None and start is None:
        from ..formats.answer import read_claim
        from ..results.claim import Claim

        claim = read_claim(options.start, problem, path)
        points = [claim.answer] if isinstance(claim, Claim) else claim.points
        start = warm_start(problem, points[-1] if points else None)
        if start is None:
            source.warn(f"{options.start} holds no point, so it is not used as a start")
    budget = Budget(options.max_pivots, options.time_limit, progress)
    settings = Settings(
        arithmetic, options.tolerance or VERIFY, budget, options.method, start, options.search
    )
    return problem, settings, source


def solve_file(
    path: str,
    options: Options,
    progress: Progress | None,
    observer: Observer | None = None,
    previous: Solved | None = None,
) -> Solved:
    """Reads and solves a file, and returns the problem, its result and the reader's warnings."""
    problem, settings, source = prepared(path, options, progress, previous)
    with source.located():
        if options.all_points:
            from ..questions.all_points import run_all

            return Solved(problem, run_all(problem, settings), source.warnings)
        return Solved(problem, run(problem, settings, observer), source.warnings)


def _restarted(problem: Problem, x0: str, source: Source) -> Problem:
    from ..formats.arrays.matrix_file import read_list

    source.places["x0"] = "--x0"
    try:
        return started_at(problem, read_list("x0", x0))
    except InputError as error:
        raise InputError(error.cause, "x0") from None


def solve_aloud(
    path: str, options: Options, observer: Observer | None, quiet: bool = False
) -> Solved:
    """Solves a file, with progress and warnings on standard error."""
    with ProgressLine(not quiet) as progress:
        solved = solve_file(path, options, progress.pivots, observer)
    if isinstance(solved.result, AllPoints) and not solved.result.complete:
        solved.warnings.append(f"{path}: {INCOMPLETE}")
    for warning in [] if quiet else solved.warnings:
        complain("warning", warning)
    return solved


def report_on(
    path: str, options: Options, progress: Progress | None = None, last: list[Solved] | None = None
) -> Report:
    """Solves one file of a batch. Whatever goes wrong costs this file's result alone. `last`
    holds the warm start, if there is one, and takes the new point."""
    try:
        problem, result, warnings = solved = solve_file(path, options, progress, None, *last or ())
        if last is not None and result.x is not None:
            last[:] = [solved]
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
