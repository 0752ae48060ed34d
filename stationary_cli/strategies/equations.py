"""Solves an affine problem in which some components of F are equations that must hold."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..model.problem import Problem, data_of
from ..numerics.matrices import Matrix, joined, part, sparse
from ..numerics.sparse import Sparse
from ..proof.equations import equations_hold
from ..proof.verify import Verifier
from ..results.result import Multipliers
from ..workspace.outcome import Failure, Outcome, Solution
from ..workspace.settings import EXACT_PATH_REACH, Settings
from ..workspace.workspace import Workspace


def with_equations(
    work: Workspace, first: Outcome, decide: Callable[[Problem, Settings], Outcome]
) -> Outcome:
    """Takes the outcome of the problem in which bounds may push the equations' variables too.

    Every solution is one of that problem, so a proof that it has none stands. If a bound does push,
    the equations are required outright.
    """
    problem, settings = work.problem, work.settings
    if not isinstance(point := first, Solution):
        return first
    if found := _judged(problem, settings, point):
        return found
    search = settings.search or EXACT_PATH_REACH.admits(problem)
    outcome = decide(_with_requirements(problem), replace(settings, start=None, search=search))
    if isinstance(outcome, Solution):
        y, n = outcome.multipliers, len(problem.c)
        y = Multipliers(y.A, y.Aeq, y.lower[:n], y.upper[:n])
        point = replace(outcome, x=outcome.x[:n], multipliers=y, is_basic=None, search=None)
        if found := _judged(problem, settings, point):
            return found
    reason = "no point within the bounds was found at which the equations hold"
    if outcome.proves_that_none_exists:
        reason += ", and a complete search shows that there is none"
    return Failure(exact=point.exact, pivot_count=settings.budget.pivots, reason=reason)


def _judged(problem: Problem, settings: Settings, point: Solution) -> Solution | None:
    """Returns the point with the equations in its verdict, or None if it fails."""
    data, tolerance = data_of(problem, point.exact), settings.tolerance
    verdict = Verifier(data, tolerance).stationary(point.x, point.multipliers)
    further = equations_hold(data, problem.definition.equations, point.x, tolerance)
    verdict = replace(verdict, conditions=(*verdict.conditions, further))
    return replace(point, verdict=verdict) if verdict.holds else None


def _with_requirements(problem: Problem) -> Problem:
    """Returns the problem with one more free variable for each equation. That equation is its
    component, and it appears in no other, so the equation must hold but cannot push."""
    data, chosen = data_of(problem, True), np.array(problem.definition.equations)
    C, free = sparse(data.C), np.full(len(chosen), np.inf)

    def widened(matrix: Matrix) -> Matrix:
        return joined([[sparse(matrix), Sparse.zeros(len(matrix), len(chosen), object)]])

    return Problem(
        C=widened(joined([[C], [part(C, chosen)]])),
        c=np.append(data.c, data.c[chosen]),
        A=widened(data.A),
        a=data.a,
        Aeq=widened(data.Aeq),
        aeq=data.aeq,
        lower=np.append(data.lower, -free),
        upper=np.append(data.upper, free),
    )
