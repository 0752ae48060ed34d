"""Minimises a smooth objective: on from any peak or saddle, and from several starts."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np

from ..model.kinds import Smooth
from ..numerics.arithmetic import Array, everywhere, scatter
from ..numerics.matrices import dense
from ..proof.curvature import is_convex
from ..proof.nonlinear import linearised
from ..proof.radius import KINK
from ..results.result import NewtonStep
from ..strategies.downhill import downhill, longest_step
from ..workspace.outcome import Solution
from .first_point import given_start
from .linearisation import Iterate
from .newton_steps import LENGTHS
from .run import Run
from .trust_region import FAR, descending_steps, face_of, first_sizes, is_usable, rounding

_SMALL = (50, 30_000)  # The most variables, and terms of the gradient, for several starts.
_LEVELS = (1, 10, 0.1, 100, 3, 1e4, 0.3, 30, 1e-3, 1e3)  # Of the other starts, beside the first.
_TRIAL_STEPS = 60  # Another start gets more only if it leads by then.
_STALLED = 1e-7  # Of each variable's peak. Steps that stall at a kink have come this near to it.

AT_KINK = (
    "The best point found lies on a kink of the objective, where it has no derivative. Give each "
    "abs, min or max a variable of its own, bounded by each of its pieces."
)


class Minimiser:
    """`run` is the best so far."""

    def __init__(self, start: Iterate, kind: Smooth) -> None:
        self._start, self._kind, self._system, self.run = start, kind, start.system, Run(start)
        self._lowest = np.inf

    @cached_property
    def _is_convex(self) -> bool:
        return is_convex(self._system.problem.definition)

    def solve(self) -> None:
        system, most = self._system, self._system.settings.most_steps
        self._descend(self.run, most)
        assert system.prover is not None
        found, edges = self.run.accepted, len(system.prover.function.tape.children)
        if len(self._start.x) > _SMALL[0] or edges > _SMALL[1] or (found and self._is_convex):
            return
        if found and given_start(system) is not None and found.is_strict_optimum:
            return
        for start in self._other_starts():
            self._descend(other := Run(start), min(most, _TRIAL_STEPS))
            if not other.accepted and len(other.record) > _TRIAL_STEPS and self._leads(other):
                self._descend(other, most)
            if self._is_better(other):
                self.run = other
            if self.run.accepted and self._is_convex:
                return

    def _descend(self, run: Run, most: int) -> None:
        """Follows steps that lower the objective, and goes on from any peak or saddle."""
        kind = self._kind
        while True:
            steps = descending_steps(run.last, kind, self._is_convex)
            run.follow(islice(steps, max(most + 1 - len(run.record), 0)))
            self._lowest = min(self._lowest, kind.cost(run.last.x))
            run.nearest, found = run.last, run.accepted
            rival = None if run is self.run else self.run.accepted
            if found and rival and not self._leads(run) and rival.is_strict_optimum:
                run.accepted = None  # It is not worth a proof.
                return
            found = run.best()
            if found and found.proof and found.proof.reason == KINK:
                run.accepted, run.nearest = None, found
            elif found and (self._is_convex or found.is_strict_optimum):
                return
            has_stalled = len(run.record) <= most and self._is_at_kink(run)
            if not (found or has_stalled) or not (lower := lower_point(found or run.last, kind)):
                return
            run.accepted, run.nearest, run.last = None, lower, lower
            run.record.append(NewtonStep(lower.merit, 0, 0))

    def _leads(self, run: Run, rival: Run | None = None) -> bool:
        ours, theirs = (r.accepted or r.nearest for r in (run, rival or self.run))
        margin = rounding(ours, self._kind) + rounding(theirs, self._kind)
        return self._kind.cost(ours.x) < self._kind.cost(theirs.x) - margin

    def _is_better(self, run: Run) -> bool:
        """Whether a run should replace the best. A point without a proof gives way to anything
        lower, and to an equal one that has a proof."""
        ours, best = run.accepted, self.run.accepted
        if best and best.is_strict_optimum:
            return bool(ours) and self._leads(run)
        if ours and ours.is_strict_optimum:
            return not (self._leads(self.run, run) and (best or self._is_at_kink(self.run)))
        return self._leads(run) or bool(ours and not best and not self._leads(self.run, run))

    def _is_at_kink(self, run: Run) -> bool:
        assert self._system.prover is not None
        return self._system.prover.has_kink(run.nearest.z, _STALLED * run.peaks)

    def _other_starts(self) -> Iterator[Iterate]:
        """Yields the same points of X each time: spread over a box, and elsewhere over many sizes
        and both signs."""
        start, data = self._start, self._system.data
        n, lower, upper, sizes = len(start.x), data.lower, data.upper, first_sizes(start)
        way = np.where(lower > -np.inf, 1, np.where(upper < np.inf, -1, 0))
        anchor = np.where(way > 0, lower, np.where(way < 0, upper, 0))
        for seed, level in enumerate(_LEVELS):
            shares, signs = scatter(n, 2 * seed) - 1, np.sign(scatter(n, 2 * seed + 1) - 1.5)
            if seed % 2:  # The mirror image of the last, so that few variables get both ends.
                shares, signs = (
                    2 - scatter(n, 2 * seed - 2),
                    -np.sign(scatter(n, 2 * seed - 1) - 1.5),
                )
            reach = level * sizes * 10 ** (2 * shares - 1)
            in_box = lower + (upper - lower) * shares
            is_boxed = np.isfinite(in_box) & ((seed < 6) | (reach > upper - lower))
            x = np.where(is_boxed, in_box, anchor + np.where(way, way, signs) * reach)
            point = self._system.projected(start, x - start.x)
            for share in (0.99, 0.5) if point is not start else ():
                if is_usable(inside := self._system.towards(start, point.z, share), self._kind):
                    yield inside
                    break

    def reason(self) -> str:
        """Says why the best run has no answer."""
        run, most = self.run, self._system.settings.most_steps
        if not everywhere(abs(run.nearest.x) < FAR**0.5 * first_sizes(self._start)):
            return "The steps run off to infinity, so the objective may be unbounded."
        if self._lowest < -(FAR**0.5) * (1 + abs(self._kind.cost(self._start.x))):
            return "The objective improves beyond all measure, so it may be unbounded."
        if len(run.record) > most:
            return f"The limit of {most} Newton steps was reached. The objective may be unbounded."
        if self._is_at_kink(run):
            return AT_KINK
        return "Newton's method has stalled, and there may be no smooth optimum."

    def solution(self, point: Iterate) -> Solution:
        found = replace(
            point.solution(), is_global=self._is_convex, is_strict=point.is_strict_optimum
        )
        lowest, cost = self._lowest, self._kind.cost(point.x)
        if self._is_convex or not lowest < cost - 1e-6 * abs(cost) - rounding(point, self._kind):
            return found
        value = -lowest if self._kind.maximise else lowest
        note = f"From another start the objective reached {value:.6g}, but no optimum."
        return replace(found, notes=(note,))


def lower_point(point: Iterate, kind: Smooth) -> Iterate | None:
    """Returns a point with a lower objective near one at which the steps have ended."""
    bar = kind.cost(point.x) - rounding(point, kind)
    for move in _ways_down(point):
        target = np.concatenate([point.x + move, point.z[len(move) :]])
        trials = (point.system.towards(point, target, length) for length in LENGTHS)
        if found := next((t for t in trials if kind.cost(t.x) < bar and is_usable(t, kind)), None):
            return found
    return None


def _ways_down(point: Iterate) -> Iterator[Array]:
    """Yields moves within X: along negative curvature, and then either way where there is least,
    since only higher derivatives could tell."""
    data, x, y = point.system.data, point.x, point.multipliers
    model, sizes = linearised(data, x, point.values, point.slopes), first_sizes(point)
    if (way := downhill(model, x, y)) is not None:
        yield way * min(longest_step(data, x, way), max(sizes.max(), 1))
    is_moving = (y.lower == 0) & (y.upper == 0)
    moves = [(model.C.diagonal() == 0) * is_moving * scatter(len(x), 0) / 2]
    if len(x) <= _SMALL[0] and (face := face_of(point, sizes, is_moving)).size:
        curvature = np.nan_to_num(face.T @ (dense(model.C) * sizes * sizes[:, None]) @ face)
        moves.append(face @ np.linalg.eigh(curvature)[1][:, 0])
    for move in filter(np.any, moves):
        for sign in (1, -1):
            yield point.system.projected(point, sign * move * sizes).x - x
