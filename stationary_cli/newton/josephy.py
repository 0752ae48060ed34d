"""Newton's method for a nonlinear F (Josephy): which runs it makes, and what it says of them.

`newton_steps` makes the iterates, and `linearisation` solves the linear problem of each.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ..forms.lifting import Lifted
from ..model.equations import Equations, Partner
from ..model.kinds import Smooth
from ..model.problem import Problem, defined_by, kind_of
from ..numerics.arithmetic import Array, NumericalTrouble
from ..numerics.budget import LimitReached, watching
from ..numerics.factors import independent_rows
from ..numerics.matrices import part
from ..results.result import LastIterate, in_floats
from ..workspace.outcome import Empty, Failure, Interrupted, Outcome, Solution, Stopped
from ..workspace.settings import Settings
from .first_point import first_point
from .linearisation import Iterate, System
from .minimising import AT_KINK, Minimiser
from .newton_steps import all_steps
from .run import Run


def solve_nonlinear(problem: Problem, settings: Settings) -> Outcome:
    """Returns the outcome of Newton's method. Only an empty X can be proved to have no solution, so
    any other run that finds none is a failure.
    """
    start = first_point(System(problem, settings))
    if isinstance(start, Outcome):
        if isinstance(start, Empty):
            start = replace(start, certificate=in_floats(start.certificate))
        return replace(start, method="newton", exact=False)
    kind, is_limit = kind_of(problem), True
    method = Minimiser(start, kind) if isinstance(kind, Smooth) else _RootFinder(start)
    try:
        method.solve()
        is_limit = len(method.run.record) > settings.most_steps
        reason = "" if method.run.accepted else method.reason()
    except LimitReached as limit:
        reason = str(limit)
    run = method.run
    fields: dict[str, Any] = {"pivot_count": settings.budget.pivots}
    fields["newton_iterates"] = tuple(run.record)
    with watching(None):  # The time may be up.
        if run.accepted:
            return replace(method.solution(run.accepted), **fields)
        x, worst = run.nearest.x, run.nearest.verdict.worst
    fields |= {"exact": False, "method": "newton", "reason": reason}
    fields["condition"] = None if worst.holds or reason == AT_KINK else worst
    if is_limit:
        raise Interrupted(problem, Stopped(last_iterate=LastIterate(x, 0.0), **fields))
    return Failure(best_x=x, **fields)


class _RootFinder:
    """Solves a problem without an objective. `run` is on the user's own problem."""

    def __init__(self, start: Iterate) -> None:
        self._start, self.run = start, Run(start)

    def solve(self) -> None:
        for system in self._square_systems():
            self._follow(system)
            if self.run.best():
                return

    def _square_systems(self) -> Iterator[System]:
        """Yields the problem; and if it has surplus equations, again with those in F that are most
        independent at the best point. The first choice may have had one equation twice."""
        yield (system := self._start.system)
        definition, x = system.problem.definition, self.run.nearest.x
        equations, function = definition.equations, definition.expressions()
        every = definition.expressions([equation.terms for equation in equations.listed])
        if not (equations.surplus and function and every):
            return
        slopes = part(every.jacobian(x, x, x), None, np.array(equations.variables, dtype=np.intp))
        try:
            chosen = independent_rows(slopes).tolist()
        except NumericalTrouble:
            return
        other = Equations(
            equations.listed, dict(zip(equations.variables, map(Partner, chosen), strict=True))
        )
        if other.surplus != equations.surplus:
            components = (dict(enumerate(function.components)) | other.components()).values()
            changed = replace(function, components=[*components])
            problem = defined_by(replace(definition, equations=other, function=changed))
            yield System(problem, system.settings)

    def _follow(self, system: System) -> None:
        """Takes steps on a form of the problem. Each is judged on the user's own."""
        own, z, run = self._start.system, self._start.z, self.run
        back: Callable[[Array], Array] = np.asarray
        if (definition := system.problem.definition).equations.shared_rows(own.data).any():
            lifted = Lifted(definition)
            system, z, back = System(lifted.problem, own.settings), lifted.raised(z), lifted.lowered
        most = own.settings.most_steps
        steps = islice(
            all_steps(self._start if system is own else system.at(z), most, run.has_answer), most
        )
        run.follow(steps if system is own else ((own.at(back(p.z)), k) for p, k in steps))

    def reason(self) -> str:
        if len(self.run.record) > (most := self._start.system.settings.most_steps):
            return f"The limit of {most} Newton steps was reached."
        return "Newton's method has stalled, and there may be no solution."

    def solution(self, point: Iterate) -> Solution:
        return point.solution()
