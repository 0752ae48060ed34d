"""Newton's method for a nonlinear F (Josephy): where it starts, when it stops and what it says.

`newton_steps` makes the iterates, and `linearisation` solves the linear problem of each.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from operator import attrgetter
from typing import Any

import numpy as np

from ..model.kinds import Smooth
from ..model.problem import Problem, kind_of
from ..numerics.arithmetic import everywhere, largest
from ..numerics.budget import Budget, LimitReached, watching
from ..proof.nonlinear import LAST_DIGITS
from ..results.result import LastIterate, NewtonStep, in_floats
from ..workspace.outcome import Empty, Failure, Interrupted, Outcome, Solution, Stopped
from ..workspace.settings import Settings
from .first_point import first_point
from .linearisation import Iterate, System
from .minimising import descending_steps, lower_point
from .newton_steps import Steps, all_steps

_NEARLY_ZERO = 1e-10  # An entry below this share of its own peak, or of the largest, may be 0.
_SETTLED = 1e-2  # After a larger move, a point is judged only if its merit has plunged.
_GAIN = 0.9  # A further point replaces an accepted one if its error is at most this share.
_POLISHING_STEPS = 4  # Steps without such a gain, after which a close call stands.


def solve_nonlinear(problem: Problem, settings: Settings) -> Outcome:
    """Returns the outcome of Newton's method. Only an empty X can be proved to have no solution, so
    any other run that finds none is a failure.
    """
    start = first_point(System(problem, settings))
    if isinstance(start, Outcome):
        if isinstance(start, Empty):
            start = replace(start, certificate=in_floats(start.certificate))
        return replace(start, method="newton", exact=False)
    run, most = _Run(start, settings.budget), settings.most_steps
    try:
        if isinstance(kind := kind_of(problem), Smooth):
            run.minimise(kind, most)
        else:
            run.follow(islice(all_steps(start, most, run.has_answer), most))
    except LimitReached as limit:
        return run.outcome(problem, True, str(limit))
    if len(run.record) > most:
        reason = f"The limit of {most} Newton steps was reached."
        reason += " The objective may be unbounded." * isinstance(kind, Smooth)
        return run.outcome(problem, True, reason)
    missing = "smooth optimum" if isinstance(kind, Smooth) else "solution"
    return run.outcome(
        problem, False, f"Newton's method has stalled, and there may be no {missing}."
    )


class _Run:
    """Puts the iterates to the verifier. It keeps the best, and a line of the report for each."""

    def __init__(self, start: Iterate, budget: Budget) -> None:
        self._budget, self._tolerance = budget, start.system.settings.tolerance
        self._nearest, self._last, self._peaks = start, start, abs(start.z)
        self._accepted: Iterate | None = None
        self._refinements = 0
        self.record = [NewtonStep(start.merit, 0, 0)]

    def has_answer(self) -> bool:
        return self._accepted is not None

    def follow(self, steps: Steps) -> None:
        """Takes steps until a point is right to its last digits, or they no longer improve on one
        that is accepted. A point that is rejected is only a place to go on from."""
        budget, idle, point = self._budget, 0, self._nearest
        while True:
            idle = 0 if self._offer(point) or not self._accepted else idle + 1
            found = self._accepted
            is_final = found and (idle or found.error <= LAST_DIGITS or len(self.record) == 1)
            if found and is_final and not found.verdict.doubt:
                return
            pivots = budget.pivots
            if idle > _POLISHING_STEPS or (step := next(steps, None)) is None:
                return
            point, length = step
            self.record.append(NewtonStep(point.merit, length, budget.pivots - pivots))
            budget.detail = f", Newton step {len(self.record)}, residual {point.merit:.1e}"

    def minimise(self, kind: Smooth, most: int) -> None:
        """Follows steps that lower an objective, and goes on from any peak or saddle they reach."""
        while True:
            steps = descending_steps(self._nearest, kind)
            self.follow(islice(steps, max(most + 1 - len(self.record), 0)))
            if not self._accepted:
                self._nearest = self._last  # It has the lowest objective.
            if not self._accepted or not (lower := lower_point(self._accepted, kind)):
                return
            self._accepted, self._nearest, self._last = None, lower, lower
            self.record.append(NewtonStep(lower.merit, 0, 0))

    def _offer(self, point: Iterate) -> bool:
        """Judges a point and its polished forms, and returns whether one is the best so far."""
        self._peaks = np.maximum(self._peaks, abs(point.z))
        self._nearest = min(point, self._nearest, key=attrgetter("merit"))
        before = self._accepted
        for form in self._forms(point):
            bound = self._accepted.error * _GAIN if self._accepted else self._tolerance
            if form.error <= bound and form.verdict.holds:
                self._accepted = form
            if self._accepted and self._accepted.error <= LAST_DIGITS:
                break
        self._last = point
        return self._accepted is not before

    def _forms(self, point: Iterate) -> Iterator[Iterate]:
        """Yields those forms of a point that are worth the verifier's time.

        Newton's method only comes ever nearer to a zero, and no relative test accepts that. So the
        point is also tried with its vanishing entries set to zero. Where a singular Jacobian has
        stalled it just short of a solution, it is tried after a step of least squares.
        """
        last, sizes, tried = self._last, abs(point.z), point.z == 0
        has_settled = everywhere(
            abs(point.z - last.z) <= _SETTLED * sizes + _NEARLY_ZERO * self._peaks
        )
        forms = [point]
        for scale in (self._peaks, max(1, largest(sizes))):
            if ((marks := sizes <= _NEARLY_ZERO * scale) != tried).any():
                forms.append(point.system.at(np.where(tried := marks, 0, point.z)))
        bound = np.inf if has_settled else _SETTLED**2 * last.merit
        forms = [form for form in forms if form.merit < bound]
        yield from forms
        if (
            forms
            and point is not last
            and point.merit > last.merit / 10
            and self._refinements < _POLISHING_STEPS
        ):
            form = min(forms, key=attrgetter("error"))
            if form.error < _SETTLED**3:
                self._refinements += 1
                z = form.z + form.candidate.step
                yield point.system.at(np.where(abs(z) < _SETTLED * abs(form.z), 0, z))

    def outcome(self, problem: Problem, is_limit: bool, reason: str) -> Outcome:
        """Returns the accepted point. Without one, the run has ended for the given reason."""
        run: dict[str, Any] = {"exact": False, "pivot_count": self._budget.pivots}
        run |= {"method": "newton", "newton_iterates": tuple(self.record)}
        if found := self._accepted:
            return Solution(x=found.x, multipliers=found.multipliers, verdict=found.verdict, **run)
        with watching(None):  # The time may be up.
            x, worst = self._nearest.x, self._nearest.verdict.worst
        run |= {"reason": reason, "condition": worst}
        if is_limit:
            raise Interrupted(problem, Stopped(last_iterate=LastIterate(x, 0.0), **run))
        return Failure(best_x=x, **run)
