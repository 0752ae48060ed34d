"""Every stationary point: the vertices of the set of solutions, each x once."""

import math
from dataclasses import replace

from ..errors import counted
from ..model.meaning import interpret
from ..model.problem import Problem, data_of, kind_of
from ..model.result import AllPoints, Status, in_floats
from ..numerics.arithmetic import Scalar, largest
from ..numerics.budget import LimitReached
from ..numerics.definite import is_strongly_monotone
from ..numerics.matrices import dense, is_sparse, largest_entry
from ..numerics.tolerances import EXACT, VERIFY
from ..solving.api import as_result, decide, run_within_limits
from ..solving.boundedness import is_bounded
from ..solving.evidence import Outcome
from ..solving.orders import exactly, workspace_for
from ..solving.relaxation import Relaxation
from ..solving.settings import Arithmetic, Settings, checked_settings
from ..solving.start import check_choices
from ..steps.feasible_point import impose_equalities
from ..steps.frame import Frame
from .vertices import is_always_zero, reach_a_vertex, vertices


def solve_all(
    problem: Problem,
    *,
    arithmetic: Arithmetic = "auto",
    tolerance: float = VERIFY,
    max_pivots: int | None = None,
    time_limit: float | None = None,
) -> AllPoints:
    """List every stationary point, or where they form a continuum, its vertices.

    The cost is exponential in the size. The list is made in exact arithmetic, unless the point is
    provably unique. If a limit stops it, `complete` is false and `points` has those found so far.
    """
    return run_all(
        problem, checked_settings(problem, arithmetic, tolerance, max_pivots, time_limit)
    )


def run_all(problem: Problem, settings: Settings) -> AllPoints:
    check_choices(problem, settings)
    listing, stopped = _Listing(problem, settings), ""
    try:
        run_within_limits(problem, settings, listing.make)
    except LimitReached as limit:
        stopped = str(limit)
    found = list(listing.found.values())
    if not found and listing.first.status == Status.STATIONARY:
        found = [listing.first]
    ranked = [(interpret(problem, outcome.answer), outcome) for outcome in found]
    sign = -1 if kind_of(problem).maximise else 1
    ranked.sort(key=lambda pair: (sign * (pair[0].objective or 0), (-pair[1].answer.x).tolist()))  # type: ignore[operator]
    points = [answer for answer, _ in ranked]
    outcome = replace(ranked[0][1], pivot_count=settings.budget.pivots) if ranked else listing.first
    result = as_result(problem, settings, replace(outcome, reason=outcome.reason or stopped))
    if listing.is_bounded and points and not stopped:
        result = replace(result, optimality="global")
    if not points and not stopped:
        result = replace(result, exists=False)
    message = listing.message(len(points), stopped, result.optimality == "global") or result.message
    return AllPoints(
        **vars(replace(result, message=message)),
        points=tuple(map(in_floats, points)),
        exact_points=tuple(points) if outcome.exact else None,
        complete=not stopped,
        continuum=listing.continuum,
    )


class _Listing:
    """Branches on complementary pairs, like the search, but goes on after each point."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings, self._budget = problem, settings, settings.budget
        self.first = Outcome(Status.LIMIT, True)
        self.found: dict[tuple[Scalar, ...], Outcome] = {}
        self.continuum = self.is_bounded = self._is_unique = False
        self._covered = 0.0

    def make(self) -> None:
        problem = self._problem
        self.first = first = decide(problem, self._settings)[0]
        if first.status == Status.LIMIT:
            raise LimitReached(first.reason)
        self._is_unique = first.status == Status.STATIONARY and self._is_strongly_monotone()
        if (self._is_unique or first.answer.certificate) and not first.doubt:
            return
        self._is_unique = False
        self._budget.enter("the list of all points", pin=True)
        self._branch(Relaxation(problem, EXACT, self._settings))
        if kind_of(problem).name == "qp" and not problem.definition.is_monotone:
            self.is_bounded = first.status != Status.RAY and is_bounded(
                workspace_for(problem, replace(self._settings, arithmetic="exact")), exactly
            )

    def _is_strongly_monotone(self) -> bool:
        """On the directions that the equalities leave. Then the stationary point is unique."""
        data = data_of(self._problem, False)
        if is_strongly_monotone(data.C):
            return True
        if is_sparse(data.C) or not len(data.aeq):
            return False
        squares = dense(data.Aeq).T @ dense(data.Aeq)
        weight = 1e3 * (largest_entry(data.C) or 1) / (largest(squares) or 1)
        return is_strongly_monotone(dense(data.C) + weight * squares)

    def _branch(self, relaxation: Relaxation) -> None:
        n, has_line = len(self._problem.c), False
        stack: list[tuple[tuple[int, ...], Frame | None, float]] = [((), None, 1.0)]
        while stack:
            zeros, parent, share = stack.pop()
            self._budget.detail = f", {len(self.found):,} found, {self._covered:.1%} covered"
            self._budget.check_time()
            frame = relaxation.settle(zeros, parent)
            if frame and parent is None:
                has_line = reach_a_vertex(frame, n)
            if frame and (pair := relaxation.worst_pair(frame) or _open_pair(relaxation, frame)):
                stack += [((slack,), frame, share / 2) for slack in pair]
                continue
            if frame:
                self._collect(relaxation, frame, has_line)
            self._covered += share

    def _collect(self, relaxation: Relaxation, face: Frame, has_line: bool) -> None:
        n, own = len(self._problem.c), set()
        for frame, endless in vertices(face, n):
            own.add(x := tuple(frame.point()[:n].tolist()))
            if x not in self.found:
                self.found[x] = relaxation.answer(frame)
            self.continuum |= has_line or endless or len(own) > 1

    def message(self, count: int, stopped: str, is_global: bool) -> str:
        """Empty if the first outcome has said it all."""
        kind = kind_of(self._problem)
        nouns = {"game": ("equilibrium", "equilibria"), "lcp": ("solution", "solutions")}
        nouns |= {
            "qp": ("KKT point", "KKT points"),
            "avi": ("stationary point", "stationary points"),
        }
        one, many = nouns[kind.name]
        if not count and (self.first.answer.certificate or self.first.status == Status.LIMIT):
            return ""
        sentences = [f"{counted(count, one, many)}, and the list is complete."]
        if stopped:
            share = f"{math.floor(1000 * self._covered) / 10:g}% of the cases"
            sentences = [
                stopped,
                f"{counted(count, one, many)} so far, in {share}; there may be more.",
            ]
        elif self._is_unique:
            sentences = [f"The only {one}: F is strongly monotone on X, so there is no other."]
        elif not count:
            sentences = [f"No {one} exists: every branch is verified as empty."]
        if self.continuum:
            sentences.append(
                f"The {many} form a continuum; listed are its vertices, or one point of a piece "
                "that has none."
            )
        if is_global:
            why = "X is bounded" if self.is_bounded else "the problem is convex"
            sentences.append(
                f"The first is a global {'maximum' if kind.maximise else 'minimum'}, since {why}."
            )
        return " ".join(sentences)


def _open_pair(relaxation: Relaxation, frame: Frame) -> list[int]:
    """At a solution: a pair of which either member may yet be positive on this face."""
    for pair in relaxation.pairs.T.tolist():
        if not frame.fixed[pair].any():
            idle = next((slack for slack in pair if is_always_zero(frame, slack)), None)
            if idle is None:
                return list(pair)
            impose_equalities(frame, [idle])
    return []
