"""Newton's method for a nonlinear F (Josephy): where it starts, when it stops and what it says.

`newton_steps` makes the iterates, and `linearisation` solves the linear problem of each.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ..model.names import Names
from ..model.problem import Problem, auxiliary
from ..model.result import LastIterate, NewtonStep, in_floats
from ..numerics.arithmetic import largest, to_floats
from ..numerics.budget import Budget, LimitReached
from ..numerics.matrices import diagonal_matrix
from ..workspace.outcome import Empty, Failure, Interrupted, Outcome, Solution, Stopped
from ..workspace.settings import Settings
from .linearisation import Iterate, System
from .newton_steps import Steps, all_steps

_LAST_DIGITS = 1e-13  # A verified point with a larger residual is worth one more step.
_NEAR_ZERO = 1e-10  # Of the largest entry of z.

Solver = Callable[[Problem, Settings], Outcome]


def solve_nonlinear(problem: Problem, settings: Settings, solve_linear: Solver) -> Outcome:
    """Only an empty X can be proved to have no solution, so any other run without one fails."""
    start = _first_point(problem, System(problem, settings), solve_linear)
    if isinstance(start, Outcome):
        if isinstance(start, Empty):
            start = replace(start, certificate=in_floats(start.certificate))
        return replace(start, method="newton", exact=False)
    run, most = _Run(start, settings.budget), settings.most_steps
    try:
        run.follow(islice(all_steps(start, most), most))
    except LimitReached as limit:
        return run.outcome(problem, True, str(limit))
    if len(run.record) > most:
        return run.outcome(problem, True, f"The limit of {most} Newton steps was reached.")
    return run.outcome(problem, False, "Newton's method has stalled, and there may be no solution.")


class _Run:
    """Keeps the best iterate, and a line of the report for each."""

    def __init__(self, start: Iterate, budget: Budget) -> None:
        self._best, self._budget = start, budget
        self.record = [NewtonStep(start.merit, 0, 0)]

    def follow(self, steps: Steps) -> None:
        """Stops at the first verified iterate, or one step later if that may add digits."""
        budget = self._budget
        while not ((was := self._best.verdict).holds and was.residual <= _LAST_DIGITS):
            pivots = budget.pivots
            if (step := next(steps, None)) is None:
                return
            point, length = step
            self.record.append(NewtonStep(point.merit, length, budget.pivots - pivots))
            budget.detail = f", Newton step {len(self.record)}, residual {point.merit:.1e}"
            self._best = min(self._best, _with_exact_zeros(point), key=_rank)
            if was.holds:
                return

    def outcome(self, problem: Problem, is_limit: bool, reason: str) -> Outcome:
        """The reason is that to give if no iterate is verified."""
        best, verdict = self._best, self._best.verdict
        run: dict[str, Any] = {"exact": False, "pivot_count": self._budget.pivots}
        run |= {"method": "newton", "newton_iterates": tuple(self.record)}
        if verdict.holds:
            return Solution(
                x=best.x,
                multipliers=best.multipliers,
                verdict=replace(
                    verdict,
                    conditions=tuple(replace(c, backward_error=0) for c in verdict.conditions),
                ),
                **run,
            )
        if is_limit:
            last = LastIterate(best.x, 0.0)
            raise Interrupted(
                problem, Stopped(reason=reason, last_iterate=last, condition=verdict.worst, **run)
            )
        return Failure(reason=reason, best_x=best.x, condition=verdict.worst, **run)


def _rank(point: Iterate) -> tuple[int, float]:
    """Verified points come first."""
    return (0, point.verdict.residual) if point.verdict.holds else (1, point.merit)


def _first_point(problem: Problem, system: System, solve_linear: Solver) -> Iterate | Outcome:
    """Returns the point of X that is nearest to the start; or why there is none that will do."""
    data, given, definition = system.data, system.settings.start, problem.definition
    x = given.x if given else definition.start if data.x0 is None else data.x0
    assert x is not None
    x, y = to_floats(x), in_floats(given.multipliers) if given else None
    if data.order > len(x) or (data.lower > data.upper).any():
        # The projection on X is the stationary point of F(y) = y - x.
        projection = auxiliary(problem, C=diagonal_matrix(np.ones(len(x))), c=-x)
        settings = replace(system.settings, arithmetic="float", start=None)
        found = solve_linear(projection, settings)
        if not isinstance(found, Solution):
            return found
        x = to_floats(found.x)
    start = system.at(np.concatenate([x, y.Aeq, y.A] if y else [x, 0 * data.aeq, 0 * data.a]))
    if len(undefined := (~np.isfinite(start.values)).nonzero()[0]):
        names, j = Names(problem).variables, int(undefined[0])
        cause = system.function.culprit(start.x, j, names)
        reason = f"F of {names[j]} is not defined at the start{cause and ': ' + cause}. "
        reason += "Give a start at which it is."
        return Failure(exact=False, best_x=start.x, reason=reason)
    return start


def _with_exact_zeros(point: Iterate) -> Iterate:
    """Sets tiny entries to zero, if that gives a solution. Newton's method only comes ever nearer
    to a multiple root at 0, and no relative tolerance accepts that."""
    is_tiny = (point.z != 0) & (abs(point.z) < _NEAR_ZERO * max(1, largest(point.z)))
    is_close = point.merit <= _NEAR_ZERO**0.5 * max(1, largest(point.values))
    if not (is_close and is_tiny.any()) or point.verdict.holds:
        return point
    other = point.system.at(np.where(is_tiny, 0, point.z))
    return other if other.verdict.holds else point
