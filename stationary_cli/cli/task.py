"""From a path and the options to a result."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ..errors import InputError
from ..formats import read
from ..formats.source import Source
from ..model.problem import Problem, defined_by, started_at
from ..numerics.budget import Budget, Progress
from ..numerics.tolerances import VERIFY
from ..report.record import Record, json_line, result_record, status_record
from ..report.tidy import check_names, tidy_rows
from ..results.result import AllPoints, Result, Status
from ..solving.api import run
from ..solving.start import warm_start
from ..workspace.observer import Observer
from ..workspace.settings import Arithmetic, Settings
from .options import Options
from .streams import ProgressLine, complain, log_strategies, write

if TYPE_CHECKING:
    from ..formats.native.scenarios import Scenario

INCOMPLETE = "the list is not complete, so there may be more points"


class Solved(NamedTuple):
    problem: Problem
    result: Result
    warnings: list[str]


class Report(NamedTuple):
    """What a batch keeps of a file."""

    record: Record
    warnings: list[str]
    rows: list[Record]
    """Those of --tidy."""


def prepared(
    path: str,
    options: Options,
    progress: Progress | None,
    previous: Solved | None = None,
    model: tuple[Problem, Source] | None = None,
) -> tuple[Problem, Settings, Source]:
    """Reads a file, unless its `model` is given, and applies the options. `previous` is the start
    if its shape fits."""
    log_strategies(options.verbose)
    problem, source = model or read(path, options.format, options.define)
    with source.located():
        check_names(problem, options.only)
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
        arithmetic,
        options.tolerance or VERIFY,
        budget,
        options.method,
        start,
        options.search,
        options.sensitivity,
    )
    return problem, settings, source


def solve_file(
    path: str,
    options: Options,
    progress: Progress | None,
    observer: Observer | None = None,
    previous: Solved | None = None,
    model: tuple[Problem, Source] | None = None,
) -> Solved:
    """Reads and solves a file, and returns the problem, its result and the reader's warnings."""
    problem, settings, source = prepared(path, options, progress, previous, model)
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


class Job(NamedTuple):
    """One solve of a batch: a file, or a scenario of one."""

    path: str
    scenario: "Scenario | None" = None


class Runner:
    """Solves one job after another. It keeps the warm start, and the model of the scenarios."""

    def __init__(self, options: Options, progress: Progress | None = None) -> None:
        self._options, self._progress = options, progress
        self._last: Solved | None = None
        self._models: dict[str, tuple[Problem, Source]] = {}

    def report(self, job: Job) -> Report:
        """Whatever goes wrong costs this job's result alone."""
        path, options = job.path, self._options
        try:
            if job.scenario:
                solved = self._scenario(path, job.scenario)
            else:
                solved = solve_file(path, options, self._progress, None, self._last)
                self._last = solved if options.warm and solved.result.x is not None else self._last
            problem, result, warnings = solved
            record = result_record(path, problem, result, options.fractions)
            return Report(
                record,
                warnings,
                tidy_rows(result, options.only, options.fractions) if options.tidy else [],
            )
        except InputError as error:
            return Report(status_record(path, Status.ERROR, str(error)), [], [])
        except Exception as fault:
            return failure(path, f"a fault in stationary itself, which please report: {fault!r}")

    def model(self, path: str) -> tuple[Problem, Source]:
        if path not in self._models:
            self._models[path] = read(path, self._options.format, self._options.define)
        return self._models[path]

    def _scenario(self, path: str, scenario: "Scenario") -> Solved:
        """Starts from the answer of the file as it stands, so that no row depends on another. An
        optimum that may be only local is no start, since it would keep others from being found."""
        (base, source), options = self.model(path), self._options
        assert base.definition.written is not None
        try:
            if scenario.fault:
                raise InputError(scenario.fault)
            definition, warnings = base.definition.written.with_values(scenario.changes)
        except InputError as error:
            raise InputError(f"{scenario.place}: {error}") from None

        def solved(problem: Problem, asked: Options, previous: Solved | None = None) -> Solved:
            own = replace(source, warnings=warnings)
            return solve_file(path, asked, self._progress, None, previous, (problem, own))

        is_free = options.method == "auto" and not (
            options.x0 or options.start or options.all_points
        )
        if self._last is None and is_free and options.max_pivots is None:
            self._last = solved(base, options._replace(sensitivity=False))
        start = self._last
        if start and start.result.x is not None and start.result.optimality != "kkt":
            warm = solved(defined_by(definition), options, start)
            if warm.result.status != Status.FAILED:
                return warm
        return solved(defined_by(definition), options)


def failure(path: str, cause: str) -> Report:
    return Report(status_record(path, Status.FAILED, f"{path}: {cause}"), [], [])


@contextmanager
def errors_in_json(path: str, wanted: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if wanted:
            write([json_line(status_record(path, Status.ERROR, str(error)))])
        raise
