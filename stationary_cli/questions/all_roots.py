"""Every solution of a nonlinear problem on a bounded box."""

from dataclasses import replace
from itertools import islice

import numpy as np

from ..errors import InputError, counted, listed
from ..model.kinds import Smooth
from ..model.meaning import interpret
from ..model.names import Names
from ..model.problem import Problem, data_of, kind_of
from ..newton.linearisation import Iterate, System
from ..newton.newton_steps import damped_steps
from ..newton.run import Run
from ..numerics.arithmetic import Array
from ..numerics.budget import LimitReached
from ..proof.boxes import ON_LOWER, ON_UPPER, Boxes, Search
from ..proof.radius import KINK
from ..results.result import AllPoints
from ..solving.api import as_result, refuse_for_nonlinear, run_within_limits
from ..workspace.outcome import Failure, Outcome, Stopped
from ..workspace.settings import Settings

_STEPS = 60  # Of Newton's method from a box. They creep towards a multiple root.
_MOST_OPEN = 2_000  # Boxes that stay open, after which the solutions are taken to be a continuum.
_MOST_TRIES = 25  # Runs of Newton's method from boxes that stay open.
_SAME = 1e-6  # Points without a proof that differ by a smaller share of the bounds are one.


def all_roots(problem: Problem, settings: Settings) -> AllPoints:
    """Returns the list, for an objective with the best point first."""
    refuse_for_nonlinear(problem, settings)
    roots, kind, stopped = _Roots(problem, settings), kind_of(problem), ""
    try:
        run_within_limits(problem, settings, roots.find)
    except LimitReached as limit:
        stopped = str(limit)
    complete = not (stopped or roots.open_count)
    with np.errstate(all="ignore"):
        found = [point.solution() for point in roots.points]
        cost = kind.cost if isinstance(kind, Smooth) else lambda _: 0
        found.sort(key=lambda point: (cost(point.x), (-point.x).tolist()))
        points = tuple(interpret(problem, point.answer) for point in found)
    first: Outcome = found[0] if found else (Stopped if stopped else Failure)(exact=False)
    result = as_result(problem, settings, first)
    sentences = [f"{counted(len(found), kind.point, kind.points)}, and the list is complete."]
    if not complete:
        sentences = [stopped or roots.doubt(), f"{len(found):,} found; there may be more."]
    elif not found:
        sentences = [f"No {kind.point} exists: intervals rule out every part of the bounds."]
        result = replace(result, exists=False)
    elif isinstance(kind, Smooth) and roots.search.is_continuous:
        sentences.append(f"The first is a global {kind.optimum}, since X is bounded.")
        result = replace(result, optimality="global")
    if unproved := sum(point.is_close_call for point in found):
        sentences.append(f"Of these, {unproved:,} lack a proof, so this is a close call.")
    result = replace(result, message=" ".join(sentences), close_call=bool(unproved))
    return AllPoints(
        **vars(result), points=points, exact_points=None, complete=complete, continuum=False
    )


def _require_box(problem: Problem) -> None:
    data, need = data_of(problem, False), "the list of all points of a nonlinear problem needs"
    if not problem.definition.expressions():
        raise InputError(f"{need} F in expressions, as a file has it, and not as a Python function")
    if data.order > len(data.c):
        raise InputError(f"{need} bounds alone; eliminate the constraints, or try several starts")
    if len(unbounded := np.flatnonzero(~np.isfinite(data.upper - data.lower))):
        names = listed((Names(problem).variables[j] for j in unbounded[:7]), 6)
        raise InputError(f"{need} two bounds on each variable; give lower and upper for {names}")


class _Roots:
    """Accounts for each box that the search leaves: by a proved point in it, or as open."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        _require_box(problem)
        self._system, kind = System(problem, settings), kind_of(problem)
        assert self._system.prover is not None
        objective = kind.objective.tape if isinstance(kind, Smooth) else None
        self.search, self.points = Search(self._system.prover, objective), list[Iterate]()
        self.open_count, self._first_open, self._tries = 0, np.zeros(0), 0

    def find(self) -> None:
        budget = self._system.settings.budget
        budget.enter("the list of all points", pin=True)
        for boxes in self.search.remains():
            for k in range(boxes.size):
                self._account_for(boxes.only(slice(k, k + 1)))
                if self.open_count >= _MOST_OPEN:
                    return
            budget.detail = f", {len(self.points):,} found, {self.search.waiting:.0%} to go"

    def _account_for(self, box: Boxes) -> None:
        data, (low, high, state) = self._system.data, (part[:, 0] for part in box)
        on = [state == ON_LOWER, state == ON_UPPER]
        centre = np.select(on, [data.lower, data.upper], low / 2 + high / 2)
        is_single = self._tries < _MOST_TRIES and self.search.has_one_at_most(box)
        if not self._meets(low, high) and (is_single or self._is_worth_trying(centre)):
            self._add(self._polished(centre))
        if not (is_single and self._meets(low, high)):
            self._first_open = self._first_open if self.open_count else centre
            self.open_count += 1

    def _meets(self, low: Array, high: Array) -> bool:
        """Whether a box reaches the radius of a listed point."""
        proofs = ((p.x, p.proof.radius) for p in self.points if p.proof)
        return any(
            (np.maximum(low - x, x - high) <= radius + 2 * np.spacing(abs(x))).all()
            for x, radius in proofs
            if radius is not None
        )

    def _is_worth_trying(self, x: Array) -> bool:
        if self._tries >= _MOST_TRIES or any(self._is_near(point.x, x) for point in self.points):
            return False
        self._tries += 1
        return True

    def _is_near(self, one: Array, other: Array) -> bool:
        data = self._system.data
        return bool((abs(one - other) <= _SAME * (data.upper - data.lower)).all())

    def _polished(self, x: Array) -> Iterate | None:
        run = Run(start := self._system.at(x))
        if start.merit < np.inf:
            run.peaks = np.maximum(run.peaks, _SAME * (self._system.mixed.upper - start.z))
            run.follow(islice(damped_steps(start, 0, start.x), _STEPS))
        return run.best()

    def _add(self, point: Iterate | None) -> None:
        if not (point and point.proof) or point.proof.reason == KINK:
            return
        if (radius := point.proof.radius) is None:
            is_known = any(self._is_near(point.x, other.x) for other in self.points)
        else:
            is_known = self._meets(point.x - radius, point.x + radius)
        if not is_known:
            self.points.append(point)

    def doubt(self) -> str:
        pairs = zip(Names(self._system.problem).variables, self._first_open, strict=True)
        place = listed((f"{name} = {value:.6g}" for name, value in pairs), 4)
        return (
            f"Intervals cannot settle what lies near {place}. There may be a multiple root, a pole "
            "or a kink, or the solutions may not be isolated."
        )
