"""How the solution moves with a parameter: whole branches, and the jumps between them."""

from bisect import bisect_right
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ..errors import counted, listed
from ..model import shapes
from ..model.family import Family
from ..model.meaning import interpret_all
from ..model.names import Names
from ..model.problem import Problem
from ..model.result import GROUPS, Result, Status, in_floats
from ..model.sweep import Breakpoint, Sweep
from ..numerics.arithmetic import NumericalTrouble, Scalar, largest, quotient, to_float
from ..numerics.budget import LimitReached, TooSlow
from ..numerics.tolerances import VERIFY
from ..solving.api import as_result, decide, run_within_limits
from ..solving.evidence import Outcome
from ..solving.settings import Arithmetic, Settings, checked_settings
from .pieces import Corner, DeadEnd, Fold, Follower

LOOKS = (10**4, 10**6, 10**8, 10**10)
"""Parts of the range, at which to look past an end."""
_MOST_TROUBLES = 50
_SEARCH_SECONDS = 10


def sweep(
    problem: Problem,
    first: Any,
    last: Any,
    *,
    vary: str | None = None,
    arithmetic: Arithmetic = "auto",
    tolerance: float = VERIFY,
    max_pivots: int | None = None,
    time_limit: float | None = None,
) -> Sweep:
    """Follow the solution as t goes from `first` to `last`, verifying every piece.

    At t the problem has c + t dc, a + t da and so on. With `vary`, t is instead the right-hand
    side of the constraint of that name. The other keywords are those of `solve`.
    """
    settings = checked_settings(problem, arithmetic, tolerance, max_pivots, time_limit)
    return run_sweep(problem, first, last, vary, settings)


def run_sweep(
    problem: Problem, first: Any, last: Any, vary: str | None, settings: Settings
) -> Sweep:
    ends = [shapes.vector("t", end, 1, "end of the sweep").exact()[0] for end in (first, last)]
    exact, family = settings.is_exact_for(problem), Family(problem, vary)
    first, last = ends if exact else map(to_float, ends)
    run = _Sweeping(
        family, replace(settings, arithmetic="exact" if exact else "float"), first, last
    )
    try:
        run_within_limits(problem, settings, run.follow)
    except LimitReached as limit:
        run.status, run.ending = Status.LIMIT, str(limit)
    corners = list(run.corners)
    points = _described(family, corners, exact) if corners else ()
    return Sweep(
        status=run.status,
        message=run.message(),
        first=first,
        last=last,
        vary=vary,
        points=tuple(map(in_floats, points)) if exact else points,
        exact_points=points if exact else None,
        arithmetic="exact" if exact else "float",
        pivot_count=settings.budget.pivots,
        seconds=settings.budget.seconds,
        residual=max((corner.residual for corner in corners), default=None),
        beyond=run.beyond if run.end else None,
        end=run.end,
    )


class _Sweeping:
    def __init__(self, family: Family, settings: Settings, first: Scalar, last: Scalar) -> None:
        self._family, self._settings, self._first, self._last = family, settings, first, last
        self._exact = settings.arithmetic == "exact"
        self._follower = Follower(family, settings, self._exact)
        self.corners: list[Corner] = []
        self.status, self.ending = Status.STATIONARY, ""
        self.beyond, self._folds = first, list[Scalar]()
        self.end: Result | None = None

    def follow(self) -> None:
        start, troubles = self._solved_at(self._first), 0
        while start:
            self._settings.budget.enter("the sweep")
            try:
                for corner in self._follower.corners(start, self.beyond, self._last):
                    self._add(corner)
                return
            except Fold:
                self._folds.append(self.corners[-1].point.t)
            except (DeadEnd, NumericalTrouble):
                troubles += 1
            start = self._past_the_end() if self.corners and troubles < _MOST_TROUBLES else None
        if self.end is None:
            self.status = Status.FAILED
            self.ending = "Rounding keeps it from going on; --exact is free of rounding."

    def _solved_at(self, t: Scalar) -> Outcome | None:
        """None if there is no solution, which ends the sweep."""
        problem, settings, self.beyond = self._family.at(t), self._settings, t
        outcome, report = decide(problem, settings)
        if outcome.status == Status.RAY and not outcome.answer.certificate:
            with suppress(TooSlow), settings.budget.at_most(_SEARCH_SECONDS):
                outcome, report = decide(problem, settings, search=True)
        if outcome.status == Status.LIMIT:
            raise LimitReached(outcome.reason)
        if outcome.status == Status.STATIONARY:
            return outcome
        self.end = as_result(problem, settings, outcome, report)
        self.status, self.ending = outcome.status, f"At t = {to_float(t):.12g}: {self.end.message}"
        return None

    def _past_the_end(self) -> Outcome | None:
        """Solves afresh a little further on, and walks back from there, so that no gap is left."""
        reached, span = self.corners[-1].point.t, self._last - self._first
        for parts in LOOKS:
            step = quotient(span, parts)
            t = self._last if abs(self._last - reached) <= abs(step) else reached + step
            if (start := self._solved_at(t)) is None:
                return None
            with suppress(Fold, DeadEnd, NumericalTrouble):
                back = list(self._follower.corners(start, t, reached))
                for corner in reversed(back):
                    self._add(corner)
                return start
        return None

    def _add(self, corner: Corner) -> None:
        """Of the corners at one t, the first and the last are kept if they differ."""
        corners, t = self.corners, corner.point.t
        if corners and corners[-1].point.t != t:
            if not corners[-1].joins(corner):
                raise NumericalTrouble("a piece did not pass the verifier")
            restart = len(corners) > 1 and corners[-2].point.t != corners[-1].point.t == self.beyond
            if restart and corners[-2].joins(corner):  # It lies within a piece.
                corners.pop()
        elif corners and (len(corners) == 1 or corners[-2].point.t == t):
            corners.pop()
        if corners and corners[-1].point.t == t and self._is_same(corners[-1], corner):
            return
        corners.append(corner)
        self._settings.budget.detail = f", t = {to_float(t):.6g}"

    def _is_same(self, one: Corner, other: Corner) -> bool:
        def parts(point: Breakpoint) -> list[Any]:
            return [point.x, np.concatenate([getattr(point.multipliers, g) for g in GROUPS])]

        share = 0 if self._exact else 1e-11
        pairs = zip(parts(one.point), parts(other.point), strict=True)
        return all(largest(old - new) <= share * largest(old) for old, new in pairs)

    def message(self) -> str:
        ts = [corner.point.t for corner in self.corners]
        if not ts:
            return self.ending
        jumps = sum(one == other for one, other in pairwise(ts))
        parts = counted(len(ts) - 1 - jumps, "linear piece")
        parts += f" and {counted(jumps, 'jump')}" * bool(jumps)
        first, last, *folds = (f"{to_float(t):.6g}" for t in (ts[0], ts[-1], *self._folds))
        sentences = [f"From t = {first} to {last} the solution has {parts}."]
        if folds:
            sentences.append(f"Its branch folds back at t = {listed(folds)}, as C is not monotone")
            sentences[-1] += ", so it jumps to another." if jumps else "."
        if self.end:
            sentences.append("It ends there.")
        return " ".join([*sentences, self.ending]).strip()


def _described(family: Family, corners: list[Corner], exact: bool) -> tuple[Breakpoint, ...]:
    """With the objective or payoffs, and what becomes tight or slack."""
    problem, names = family.problem, Names(family.problem)
    starts = [0, *accumulate(map(len, (problem.a, problem.aeq, problem.c)))]
    pieces = [one.tight & other.tight for one, other in pairwise(corners)]

    def named(marks: Any) -> list[str]:
        rows = ((bisect_right(starts, i) - 1, i) for i in marks.nonzero()[0].tolist())
        return [names.row(GROUPS[group], i - starts[group]) for group, i in rows]

    points = []
    for k, corner in enumerate(corners):
        change: dict[str, list[str]] = {"tight": [], "slack": []}
        if 0 < k < len(pieces):
            before, after = pieces[k - 1 : k + 1]
            change = {"tight": named(after > before), "slack": named(before > after)}
        points.append(replace(corner.point, change=change))
    ts = np.array([point.t for point in points], dtype=object if exact else float)
    costs = family.vector("c", ts, exact).T
    return tuple(interpret_all(problem, points, costs))
