"""Solves an affine problem that has equations, which must hold whatever the bounds are."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..forms.lifting import Lifted
from ..model.problem import Problem
from ..numerics.arithmetic import Array
from ..proof.equations import judge_with_equations
from ..results.result import Multipliers
from ..workspace.outcome import Empty, Failure, Outcome, Solution
from ..workspace.settings import EXACT_PATH_REACH, Settings
from ..workspace.workspace import Workspace


def with_equations(
    work: Workspace, first: Outcome, decide: Callable[[Problem, Settings], Outcome]
) -> Outcome:
    """Takes the outcome of the problem in which bounds and rows push on every variable.

    Unless a row holds variables of both kinds, every solution is one of that problem, so a proof
    that it has none stands. Otherwise the `Lifted` problems give further candidates.
    """
    definition, settings = work.problem.definition, work.settings
    has_shared_rows = definition.equations.shared_rows(work.data).any()
    if isinstance(first, Empty) or not (isinstance(first, Solution) or has_shared_rows):
        return first
    if isinstance(first, Solution) and (found := _judged(work, first, first.x, first.multipliers)):
        return found
    search = settings.search or EXACT_PATH_REACH.admits(work.problem)
    for requires in (False, True) if has_shared_rows else (True,):
        lifted = Lifted(definition, requires)
        outcome = decide(lifted.problem, replace(settings, start=None, search=search))
        if isinstance(outcome, Solution):
            point = replace(outcome, is_basic=None, search=None)
            if found := _judged(work, point, *lifted.point(point.x, point.multipliers)):
                return found
    reason = "no point within the bounds was found at which the equations hold"
    if outcome.proves_that_none_exists:
        reason += ", and a complete search shows that there is none"
    return Failure(exact=first.exact, pivot_count=settings.budget.pivots, reason=reason)


def _judged(work: Workspace, point: Solution, x: Array, y: Multipliers) -> Solution | None:
    """Returns a candidate with its verdict on the user's problem, or None if it fails there."""
    definition = work.problem.definition
    is_pushed = ~np.isin(np.arange(len(x)), definition.equations.variables)
    y = replace(y, lower=y.lower * is_pushed, upper=y.upper * is_pushed)
    verdict = judge_with_equations(definition, x, y, work.settings.tolerance)
    return replace(point, x=x, multipliers=y, verdict=verdict) if verdict.holds else None
