"""AMPL's protocol for solvers, which Pyomo and JuMP speak too: STUB.nl in, STUB.sol out."""

import os
from dataclasses import replace
from typing import Any

import click
import numpy as np

from .. import __version__
from ..errors import InputError, listed
from ..formats.ampl.nl_file import read_model
from ..formats.ampl.sol_file import Values, sol_file
from ..formats.ampl.translation import Translation
from ..formats.source import Source
from ..model.kinds import QP
from ..model.problem import Problem, kind_of
from ..numerics.tolerances import VERIFY
from ..report.text import printable
from ..results.result import Result, Status
from ..solving.api import run
from ..solving.start import warm_start
from ..workspace.settings import Settings, checked_settings
from .ampl_options import FLAGS, KEYWORDS, Keywords
from .saving import save
from .streams import complain, write

SEARCH_SECONDS = 60
"""For the search after a ray without a proof, unless time_limit is given."""

_USAGE = "stationary [flags] STUB [-AMPL] [keyword=value ...]"
_TIGHTEST = 1e-12  # PATH's tolerance is absolute, and floats cannot be sure to meet a tighter one.
_SOLVED, _INFEASIBLE, _UNBOUNDED, _LIMIT, _FAILURE = 0, 200, 300, 400, 500


def serve(arguments: list[str]) -> int:
    """Solves STUB.nl as AMPL asks a solver to, and returns the exit code. Whatever is wrong with
    the model goes into the .sol file, where the caller looks for it.
    """
    if "-=" in arguments or "-?" in arguments:
        table = {key: text for key, (_, text) in KEYWORDS.items()} if "-=" in arguments else FLAGS
        write([f"usage: {_USAGE}", *(f"{key:<23}{text}" for key, text in table.items())])
        return 0
    words = [word for word in arguments if word not in FLAGS]
    if not words:
        raise click.UsageError(f"a model is needed: {_USAGE}")
    stub, keywords, values = words[0].removesuffix(".nl"), Keywords(), Values()
    source = Source(f"{stub}.nl")
    if not os.path.isfile(source.path):
        raise InputError("no such file", file=source.path)
    try:
        keywords.read(os.environ.get("stationary_options", ""), words[1:])  # noqa: SIM112
        with source.located():
            message, code, values = _answer(
                Translation(read_model(source), may_swap=True), keywords.values
            )
    except InputError as error:
        message, code = str(error), _FAILURE
    for warning in source.warnings:
        complain("warning", warning)
    if keywords.ignored:
        message += f" These options are not ours, and were ignored: {listed(keywords.ignored)}."
    message, wanted = (
        printable(f"stationary {__version__}: {message}"),
        keywords.values.get("wantsol", 0),
    )
    if wanted & 1 or "-AMPL" in arguments or "-s" in arguments:
        save(f"{stub}.sol", sol_file(source.path, message, code, values))
    write(
        [f"stationary {__version__}"] * ("version" in keywords.values)
        + [message] * (not wanted & 8)
    )
    for bit, noun, numbers in ((2, "variable", values.primals), (4, "dual", values.duals)):
        write(f"{noun} {k}: {value}" for k, value in enumerate(numbers if wanted & bit else (), 1))
    return 0


def _answer(model: Translation, options: dict[str, Any]) -> tuple[str, int, Values]:
    """Solves the model, and returns the message, AMPL's code and the values for the .sol file."""
    result = _solved(model, _settings(model.problem, options), "time_limit" in options)
    for k, step in enumerate(result.newton_iterates if options.get("outlev") else ()):
        write(
            [f"{k:4}  residual {step.residual:.2e}  step {step.length:.3g}  {step.pivots} pivots"]
        )
    if (y := result.multipliers) is None or result.x is None:
        last = result.ray.point if result.ray else result.last_iterate and result.last_iterate.x
        if isinstance(last, np.ndarray) and _code(result) in (_UNBOUNDED, _LIMIT):
            return result.message, _code(result), Values((), model.primals(last))
        return result.message, _code(result), Values()
    message = result.message
    if further := model.further_bounds(y):
        message += (
            f" Besides the bounds that the conditions name, these push too: {listed(further, 4)}."
        )
    return message, _SOLVED, Values(model.duals(y), model.primals(result.x), model.reduced_costs(y))


def _settings(problem: Problem, options: dict[str, Any]) -> Settings:
    """Returns our settings for the caller's options, some of which are PATH's."""
    tolerance = options.get("tolerance", VERIFY)
    tolerance = min(tolerance, max(options.get("convergence_tolerance", 1), _TIGHTEST))
    if (method := options.get("method", "auto")) not in ("auto", "paper"):
        raise InputError(f"method must be 'auto' or 'paper', not {method!r}")
    if method == "auto" and "max_pivots" not in options:
        method = "guess"
    pivots = options.get("max_pivots", options.get("minor_iteration_limit"))
    settings = checked_settings(
        problem, options.get("arithmetic", "auto"), tolerance, pivots, options.get("time_limit")
    )
    return replace(
        settings,
        method=method,
        most_steps=options.get("major_iteration_limit", settings.most_steps),
    )


def _solved(model: Translation, settings: Settings, has_time_limit: bool) -> Result:
    """Returns the best result that can be had for a caller who cannot ask twice. After a ray
    without a proof it searches."""
    problem, start = model.problem, warm_start(model.problem, model.start())
    easier = _without_requirements(model)
    first = run(easier, replace(settings, start=start)) if easier else None
    nearer = warm_start(problem, first) if first and first.x is not None else None
    result = run(problem, replace(settings, start=nearer or start))
    if nearer and result.status == Status.FAILED:
        result = run(problem, replace(settings, start=start))
    if (
        result.status == Status.RAY
        and result.exists is None
        and not isinstance(kind_of(problem), QP)
    ):
        if not has_time_limit:
            settings.budget.time_limit = settings.budget.seconds + SEARCH_SECONDS
        result = run(problem, replace(settings, start=start, search=True))
    return result


def _without_requirements(model: Translation) -> Problem | None:
    """Returns the problem without the requirements that cannot push, if it has any. They mostly
    hold unasked, and only hinder a path."""
    problem, added = model.problem, np.array(model.kept) >= len(model.model.bounds)
    lower, upper = (np.where(added, 0, side) for side in (problem.lower, problem.upper))
    return problem.replace(lower=lower, upper=upper) if added.any() else None


def _code(result: Result) -> int:
    if result.optimality == "unbounded":
        return _UNBOUNDED
    if result.exists is False:
        return _INFEASIBLE
    return _FAILURE if result.status == Status.FAILED else _LIMIT
