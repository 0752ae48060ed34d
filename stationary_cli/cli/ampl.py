"""AMPL's protocol for solvers, which Pyomo and JuMP speak too: STUB.nl in, STUB.sol out."""

import math
import os
from typing import Any

import click
import numpy as np

from .. import __version__
from ..errors import InputError, quoted
from ..formats.ampl.nl_file import read_model
from ..formats.ampl.sol_file import sol_file
from ..formats.ampl.translation import Translation
from ..formats.source import Source
from ..formats.text import read_text
from ..model.numbers import Numbers
from ..model.problem import defined_by, kind_of
from ..model.result import Result, Status
from ..numerics.budget import Budget
from ..report.text import printable
from ..solving.api import run, solve
from ..solving.settings import Settings
from .saving import save
from .streams import complain, write

SEARCH_SECONDS = 60
"""For the search after a ray without a proof, unless time_limit is given."""

_OPTIONS: dict[str, Any] = {
    "tolerance": float,
    "time_limit": float,
    "max_pivots": int,
    "arithmetic": str,
    "method": str,
}
_SOLVED, _INFEASIBLE, _UNBOUNDED, _LIMIT, _FAILURE = 0, 200, 300, 400, 500


def serve(arguments: list[str]) -> int:
    """Whatever is wrong with the model goes into the .sol file, where its caller looks."""
    words = [word for word in arguments if word != "-AMPL"]
    if not words:
        raise click.UsageError("-AMPL needs a model: stationary STUB -AMPL [key=value ...]")
    stub = words[0].removesuffix(".nl")
    source = Source(f"{stub}.nl")
    if not os.path.isfile(source.path):
        raise InputError("no such file", file=source.path)
    duals: list[float] = []
    primals: list[float] = []
    try:
        options = _options([os.environ.get("stationary_options", ""), *words[1:]])  # noqa: SIM112
        with source.located():
            model = Translation(read_model(read_text(source), source))
            result = _solved(model, options)
        message, code = result.message, _code(result)
        if result.x is not None and result.multipliers is not None:
            duals, primals = model.duals(result.multipliers), model.primals(result.x)
    except InputError as error:
        message, code = str(error), _FAILURE
    for warning in source.warnings:
        complain("warning", warning)
    message = printable(f"stationary {__version__}: {message}")
    save(f"{stub}.sol", sol_file(source.path, message, code, duals, primals))
    write([message])
    return 0


def _options(texts: list[str]) -> dict[str, Any]:
    options = {}
    words = " ".join(texts).replace("=", " ").replace('"', " ").split()
    for name, value in zip(words[::2], [*words[1::2], ""], strict=False):
        key = name.lower().lstrip("-").replace("-", "_").replace("timelimit", "time_limit")
        if key not in _OPTIONS:
            raise InputError(f"unknown option {quoted(name)}; there are {', '.join(_OPTIONS)}")
        try:
            options[key] = _OPTIONS[key](value)
        except ValueError:
            raise InputError(f"the option {key} needs a number, not {quoted(value)}") from None
    return options


def _solved(model: Translation, options: dict[str, Any]) -> Result:
    problem, start, spent = model.problem, model.start(), 0.0
    added = np.array(model.kept) >= len(model.model.variables)

    def attempt(**changes: Any) -> Result:
        nonlocal spent
        keywords: dict[str, Any] = {"problem": problem, "start": start} | options | changes
        if "time_limit" in options:
            keywords["time_limit"] = options["time_limit"] and max(options["time_limit"] - spent, 0)
        result = solve(**keywords)
        spent += result.seconds
        return result

    if added.any():  # Requirements that cannot push mostly hold unasked, and only hinder a path.
        lower, upper = (
            Numbers.from_floats(np.where(added, 0, b)) for b in (problem.lower, problem.upper)
        )
        start = attempt(problem=defined_by(problem.definition.changed(lower=lower, upper=upper))).x
    result = attempt()
    if result.status == Status.RAY and result.exists is None and kind_of(problem).name != "qp":
        result = attempt(search=True, time_limit=SEARCH_SECONDS)
    if result.downhill is not None:
        budget = Budget(None, max(options.get("time_limit", math.inf) - spent, 0))
        better = run(problem, Settings("float", budget=budget, method="descent", start=result))
        result = better if better.status == Status.STATIONARY else result
    return result


def _code(result: Result) -> int:
    if result.status == Status.STATIONARY:
        return _SOLVED
    if result.optimality == "unbounded":
        return _UNBOUNDED
    if result.exists is False:
        return _INFEASIBLE
    return _FAILURE if result.status == Status.FAILED else _LIMIT
