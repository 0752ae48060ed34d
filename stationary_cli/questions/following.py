"""Follows the solution over a whole range: its branches, the jumps between them, and its gaps."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.family import Family
from ..numerics.arithmetic import Array, NumericalTrouble, Scalar, largest, quotient, to_float
from ..numerics.budget import SECOND, TooSlow
from ..proof.sweeps import Corner, Total, is_piece, judge_gap
from ..proof.verdict import Verdict
from ..proof.verify import Verifier
from ..results.result import Answer, Result, Status, in_floats
from ..results.sweep import Breakpoint, Gap, between
from ..solving.api import as_result, decide
from ..workspace.outcome import Outcome
from ..workspace.settings import Settings
from .pieces import DeadEnd, Fold, Follower

LOOKS = (10**4, 10**6, 10**8, 10**10)
"""Parts of the range, at which to look past an end."""
_MOST_TROUBLES = 50  # Restarts after which a sweep counts as stuck.
_SEARCH_WORK = 10 * SECOND  # For a ray without a proof, at one value of t.
_SAME_POINT = 1e-11  # Points that differ by a smaller share make no jump.


class _Solved(NamedTuple):
    t: Scalar
    outcome: Outcome

    @property
    def has_solution(self) -> bool:
        return self.outcome.status == Status.STATIONARY


class Following:
    """One sweep in one arithmetic. A limit may end `follow` at any time."""

    def __init__(self, family: Family, settings: Settings, ends: list[Scalar], exact: bool) -> None:
        self.family, self.exact = family, exact
        self.first: Scalar = ends[0] if exact else to_float(ends[0])
        self.last: Scalar = ends[1] if exact else to_float(ends[1])
        self._settings = replace(settings, arithmetic="exact" if exact else "float", descends=False)
        self._follower = Follower(family, self._settings, exact)
        self.corners: list[Corner] = []
        self.folds: list[Scalar] = []
        self.gaps: list[Gap] = []
        self.gap_verdicts: list[Verdict] = []
        self.denials: list[tuple[Scalar, Result]] = []
        """The outcomes at the first t, and just past the last point, where they are no solution."""
        self.is_stuck = False
        self._restart: Scalar = None

    def follow(self) -> None:
        """Gathers the breakpoints from the first t to the last. Wherever a branch folds or ends, it
        starts again just beyond.
        """
        start: _Solved | None = self._solved_at(self.first)
        if start and not start.has_solution:
            self._note_denial(start)
            start = self._across_gap(start, self.first, self.last)
        troubles = 0
        while start:
            self._settings.budget.enter("the sweep")
            self._restart, looks = start.t, tuple[int, ...](LOOKS)
            try:
                for corner in self._follower.corners(start.outcome, start.t, self.last):
                    self._add(corner)
                if self.corners and self.corners[-1].point.t == self.last:
                    return
                troubles, looks = troubles + 1, (1, *LOOKS)  # Its last point did not pass.
            except Fold:
                self.folds.append(self.corners[-1].point.t)
            except (DeadEnd, NumericalTrouble):
                troubles += 1
            self.is_stuck = not self.corners or troubles == _MOST_TROUBLES
            start = None if self.is_stuck else self._past_the_end(looks)

    def holds_for(self, family: Family) -> bool:
        """Whether all that a run in floats has found passes for another family too."""
        tolerance, points = self._settings.tolerance, [corner.point for corner in self.corners]
        middles = [between(one, other, 0.5) for one, other in pairwise(points) if one.t != other.t]
        answers: list[tuple[Scalar, Answer]] = [(point.t, point) for point in points + middles]
        answers += [(t, end) for t, end in self.denials if end.ray or end.certificate]
        return all(judge_gap(family, gap, tolerance).holds for gap in self.gaps) and all(
            Verifier(family.data_at(t, False), tolerance).answer(answer).holds
            for t, answer in answers
        )

    def _solved_at(self, t: Scalar) -> _Solved:
        problem, settings = self.family.at(t), self._settings
        outcome = decide(problem, settings)
        if outcome.status == Status.RAY and not outcome.answer.certificate:
            with suppress(TooSlow), settings.budget.at_most(_SEARCH_WORK):
                outcome = decide(problem, replace(settings, search=True))
        return _Solved(t, outcome)

    def _note_denial(self, denial: _Solved) -> None:
        result = as_result(self.family.at(denial.t), self._settings, denial.outcome)
        self.denials.append((denial.t, result))

    def _across_gap(self, at: _Solved, behind: Scalar, goal: Scalar) -> _Solved | None:
        """Returns the solution nearest to `at` on the way to `goal`, as far as certificates lead.

        Each certificate holds up to the root of its total, so the next try is there (Dinkelbach).
        The last one proves a gap back to `behind`.
        """
        gap, tolerance = None, 0 if self.exact else self._settings.tolerance
        while gap is None or gap.last != goal:
            answer = (
                at.outcome.answer
                if at.outcome.exact == self.exact
                else in_floats(at.outcome.answer)
            )
            if answer.certificate is None:
                break
            direction = answer.ray.direction if answer.ray else None
            total = Total(self.family, answer.certificate, direction)
            reached = goal if total.is_at_most_zero(goal, tolerance / 1e3) else total.root()
            if gap and reached == gap.last:
                break
            gap = Gap(behind, reached, answer.certificate, direction)
            if reached != goal or (not self.corners and not total.at(goal) < 0):
                at = self._solved_at(reached)
        if gap and (verdict := judge_gap(self.family, gap, tolerance)).holds:
            self.gap_verdicts.append(verdict)
            self.gaps = [old for old in self.gaps if behind not in (old.first, old.last)]
            self.gaps.append(
                gap if behind == self.first else replace(gap, first=gap.last, last=behind)
            )
        return at if at.has_solution else None

    def _past_the_end(self, looks: tuple[int, ...]) -> _Solved | None:
        """Solves afresh a little further on, and walks back from there, so that no t is left out.
        Returns None where the solutions end."""
        reached, denial = self.corners[-1].point.t, None
        for parts in looks:
            step = quotient(self.last - self.first, parts)
            t = self.last if abs(self.last - reached) <= abs(step) else reached + step
            start: _Solved | None = self._solved_at(t)
            if start and not start.has_solution:
                denial = denial or start
                start = self._across_gap(start, self.last, reached)
                if self.gaps and self.gaps[-1].first == reached:
                    break
            if start:
                with suppress(Fold, DeadEnd, NumericalTrouble):
                    back = list(self._follower.corners(start.outcome, start.t, reached))
                    for corner in reversed(back):
                        self._add(corner)
                    return start
                denial = None
        if denial:
            self._note_denial(denial)
        self.is_stuck = denial is None
        return None

    def _add(self, corner: Corner) -> None:
        """Appends a breakpoint. Raises `NumericalTrouble` if the piece that leads to it is not
        verified.
        """
        corners = self.corners
        if corners and corners[-1].point.t == corner.point.t:
            self._add_at_same_t(corner)
            return
        if not corners and corner.point.t != self._restart:
            raise NumericalTrouble("the first point did not pass the verifier")
        if corners and not is_piece(self.family, corners[-1], corner, self._settings.tolerance):
            self._add_at_same_t(self._moved_back(corner))
            return
        # Where the path was begun again within a piece, that point is no breakpoint.
        at_restart = (
            len(corners) > 1 and corners[-2].point.t != corners[-1].point.t == self._restart
        )
        if at_restart and corners[-2].joins(corner):
            corners.pop()
        corners.append(corner)
        self._settings.budget.detail = f", t = {to_float(corner.point.t):.6g}"

    def _moved_back(self, corner: Corner) -> Corner:
        """Returns a breakpoint at the t of the last one, where floats cannot tell the two apart.
        Raises `NumericalTrouble` if it does not pass there."""
        point = replace(corner.point, t=self.corners[-1].point.t)
        data = self.family.data_at(point.t, self.exact)
        if not (verdict := Verifier(data, self._settings.tolerance).answer(point)).holds:
            raise NumericalTrouble("a piece did not pass the verifier")
        return replace(corner, point=point, verdict=verdict)

    def _add_at_same_t(self, corner: Corner) -> None:
        """Appends a point of a jump. A jump keeps only the point before it and the latest one, and
        at the very start there is no point before it.
        """
        corners = self.corners
        if len(corners) == 1 or corners[-2].point.t == corner.point.t:
            corners.pop()
        if not (corners and self._is_same(corners[-1].point, corner.point)):
            corners.append(corner)

    def _is_same(self, one: Breakpoint, other: Breakpoint) -> bool:
        def parts(point: Breakpoint) -> list[Array]:
            assert point.x is not None
            return [point.x, np.concatenate([*vars(point.multipliers).values()])]

        share, pairs = 0 if self.exact else _SAME_POINT, zip(parts(one), parts(other), strict=True)
        return all(largest(old - new) <= share * largest(old) for old, new in pairs)
