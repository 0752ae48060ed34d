"""`solve`: the path, the search if it is wanted, and the result in the problem's own terms."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from ..model.kinds import QP
from ..model.meaning import interpret
from ..model.problem import Problem, data_of, kind_of
from ..model.tidy import Tidy
from ..numerics.arithmetic import Array, to_floats
from ..numerics.budget import LimitReached, watching
from ..numerics.tolerances import VERIFY
from ..proof.convexity import Convexity, convexity, optimality
from ..results.result import Result, Status, in_floats
from ..strategies.orders import decide_affine
from ..workspace.observer import Observer
from ..workspace.outcome import Empty, Failure, Interrupted, Outcome, Solution, Stopped, Verified
from ..workspace.settings import (
    Arithmetic,
    Method,
    Settings,
    WarmStart,
    checked_settings,
)
from .messages import message
from .start import check_choices, warm_start

_Value = TypeVar("_Value")
_BACKGROUND_FROM = 3_500  # Variables and rows from which one factorisation may take a second.


def solve(
    problem: Problem,
    *,
    arithmetic: Arithmetic = "auto",
    tolerance: float = VERIFY,
    max_pivots: int | None = None,
    time_limit: float | None = None,
    search: bool = False,
    method: Method = "auto",
    start: Any = None,
    sensitivity: bool = False,
) -> Result:
    """Finds a stationary point, a ray, or proof that X is empty, and verifies it.

    Args:
        problem: From `Problem`, `lcp`, `qp`, `game`, `nonlinear` or `load`.
        arithmetic: "exact", "float", or "auto" for exact on small problems with a linear F.
        tolerance: The relative error up to which an answer in floats is accepted at all.
        max_pivots: The most pivots in each phase.
        time_limit: Seconds, for all phases together.
        search: Whether a ray without a proof is followed by a complete search.
        method: "paper" runs Steps One to Five from the paper's own start; "auto" may guess first.
        start: An earlier result, or a bare x.
        sensitivity: Whether to add prices, ranges and rates, or the repair of an empty X.

    Returns:
        A `Result`, whose `status` says which of its fields are there.

    Raises:
        InputError: If the problem's own x0, B or beta break the paper's conditions.

    >>> result = solve(qp(c=[3], A=[[2]], a=[8], sense="max"), sensitivity=True)
    >>> result.objective, result.sensitivity["constraints"][0]["price"]
    (12.0, 1.5)
    """
    settings = checked_settings(problem, arithmetic, tolerance, max_pivots, time_limit)
    if method not in ("auto", "paper"):
        raise InputError(f"method must be 'auto' or 'paper', not {method!r}")
    if start is not None or method != "auto" or search or sensitivity:
        settings = replace(settings, method=method, start=warm_start(problem, start))
        settings = replace(settings, search=search, sensitivity=sensitivity)
    return run(problem, settings)


def run(problem: Problem, settings: Settings, observer: Observer | None = None) -> Result:
    """Does what `solve` does, with settings that have been checked. The observer is told of each
    pivot.
    """
    refuse_for_nonlinear(problem, settings)
    check_choices(problem, settings)
    if (
        settings.start is None
        and problem.definition.start is not None
        and not problem.definition.function
    ):
        settings = replace(settings, start=WarmStart(problem.definition.start))
    try:
        outcome = run_within_limits(problem, settings, partial(decide, problem, settings, observer))
    except LimitReached as limit:
        outcome = stopped_by(limit, problem, settings)
    if not settings.sensitivity:
        return as_result(problem, settings, outcome)
    try:
        asked = partial(_with_sensitivity, problem, settings, outcome)
        return as_result(problem, settings, *run_within_limits(problem, settings, asked))
    except LimitReached as limit:
        note = f"{limit} So there is no sensitivity."
        return as_result(problem, settings, replace(outcome, notes=(*outcome.notes, note)))


def _with_sensitivity(
    problem: Problem, settings: Settings, outcome: Outcome
) -> tuple[Outcome, dict[str, Any]]:
    from .repair import least_conflict, least_repair
    from .sensitivity import sensitivity_of

    settings.budget.enter("the sensitivity analysis", pin=True)
    if isinstance(outcome, Solution):
        return outcome, sensitivity_of(problem, outcome, settings)
    if not isinstance(outcome, Empty):
        return outcome, {}
    note = "Some of these constraints may be spare."
    conflict = least_conflict(problem, outcome, settings) or replace(outcome, notes=(note,))
    return conflict, {"repair": least_repair(problem, outcome.exact, settings)}


def stopped_by(limit: LimitReached, problem: Problem, settings: Settings) -> Stopped:
    """Returns the outcome of a run that a limit has ended, with its last iterate if it has one."""
    if isinstance(limit, Interrupted) and limit.problem is problem:
        return limit.outcome
    exact, pivots = settings.is_exact_for(problem), settings.budget.pivots
    return Stopped(exact=exact, pivot_count=pivots, reason=str(limit))


def refuse_for_nonlinear(problem: Problem, settings: Settings) -> None:
    require_affine = problem.definition.require_affine
    if settings.arithmetic == "exact":
        require_affine(
            "exact arithmetic", "solve it in floats, with a smaller --tolerance if need be"
        )
    if settings.search:
        require_affine("the search", "try other starts, with --start")
    if settings.method == "paper":
        require_affine("the paper's path", "'stationary solve' shows Newton's iterates instead")


def run_within_limits(problem: Problem, settings: Settings, work: Callable[[], _Value]) -> _Value:
    """Does the work under the time limit, which may end it with `LimitReached`."""

    def quietly() -> _Value:
        # An overflow ends in a failed check, not a warning.
        with np.errstate(all="ignore"), watching(settings.budget):
            return work()

    if data_of(problem, False).order < _BACKGROUND_FROM:
        return quietly()
    from ..numerics.background import in_background

    return in_background(quietly, settings.budget)


def decide(problem: Problem, settings: Settings, observer: Observer | None = None) -> Outcome:
    """Returns the outcome of a problem of any kind. Every command that solves comes here."""
    if not problem.definition.function:
        return decide_affine(problem, settings, observer)
    from ..newton.josephy import solve_nonlinear  # Late, since start-up time counts.

    return solve_nonlinear(problem, settings)


def as_result(
    problem: Problem,
    settings: Settings,
    outcome: Outcome,
    sensitivity: dict[str, Any] | None = None,
) -> Result:
    """Returns an outcome as users get it: with its objective, its further claims and its
    message."""
    verified = outcome if isinstance(outcome, Verified) else None
    with np.errstate(all="ignore"):
        answer = interpret(problem, outcome.answer)
        answer = replace(answer, sensitivity=sensitivity) if sensitivity else answer
        convex = _convexity(problem, settings, outcome)
        optimum = optimality(answer, convex) if isinstance(kind_of(problem), QP) else None
        if isinstance(outcome, Solution) and outcome.is_global:
            optimum = "global"
        rounded = in_floats(answer) if outcome.exact else answer
        way = (
            _downhill(problem, outcome)
            if isinstance(outcome, Solution) and optimum == "kkt"
            else None
        )
    return Result(
        **vars(rounded),
        status=outcome.status,
        message=message(problem, outcome, convex, way is not None),
        arithmetic="exact" if outcome.exact else "float",
        pivot_count=outcome.pivot_count,
        seconds=settings.budget.seconds,
        residual=verified.verdict.residual if verified else None,
        backward_error=verified.verdict.backward_error if verified and not outcome.exact else None,
        exists=_exists(outcome),
        optimality="kkt" if answer.objective is not None and not optimum else optimum,
        search=outcome.search,
        exact=answer if outcome.exact else None,
        method="newton" if problem.definition.function else outcome.method,
        close_call=bool(verified and verified.is_close_call) or convex is Convexity.CLOSE_CALL,
        unverified_x=outcome.best_x if isinstance(outcome, Failure) else None,
        downhill=way,
        newton_iterates=outcome.newton_iterates,
        layout=Tidy.of(problem),
    )


def _convexity(problem: Problem, settings: Settings, outcome: Outcome) -> Convexity:
    if not isinstance(kind_of(problem), QP) or outcome.status != Status.STATIONARY:
        return Convexity.NO
    found = convexity(problem.definition, outcome.exact)
    return (
        Convexity.NO if found is Convexity.CLOSE_CALL and not settings.forgives_rounding else found
    )


def _downhill(problem: Problem, point: Solution) -> Array | None:
    from ..strategies.downhill import downhill

    return downhill(data_of(problem, False), to_floats(point.x), in_floats(point.multipliers))


def _exists(outcome: Outcome) -> bool | None:
    if outcome.status == Status.STATIONARY:
        return True
    if outcome.proves_that_none_exists:
        return False
    return None
