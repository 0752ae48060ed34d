"""Newton's steps on a smooth objective. Each lowers it, so that they do not end on a peak."""

from collections.abc import Iterator

import numpy as np

from ..model.kinds import Smooth
from ..numerics.arithmetic import Array, inner, scatter
from ..numerics.tolerances import PROMISE
from ..proof.nonlinear import linearised
from ..strategies.downhill import downhill, longest_step
from .linearisation import Iterate
from .newton_steps import FIRST_SHIFT, LARGEST_SHIFT, LENGTHS, SUFFICIENT, Steps, shifted

_SHIFT_GROWTH = 4  # A shift far beyond what makes the Hessian positive would shorten the steps.
_NEARLY_FULL = 0.95  # The next length to try where a full step ends on the edge of the domain.


def descending_steps(point: Iterate, kind: Smooth) -> Steps:
    """Yields steps with backtracking on the objective, until they stall. The Hessian's diagonal is
    shifted until its step descends."""
    system, shift = point.system, 0.0
    while shift <= LARGEST_SHIFT:
        target = system.target(point, 0 * point.x, shifted(point, shift))
        if target is not None and not (target != point.z).any():
            return
        if target is None or (step := _backtracked(point, target, kind)) is None:
            shift = max(_SHIFT_GROWTH * shift, FIRST_SHIFT)
            continue
        yield step
        point, shift = step[0], shift / _SHIFT_GROWTH**2 if shift > FIRST_SHIFT else 0


def _backtracked(point: Iterate, target: Array, kind: Smooth) -> tuple[Iterate, float] | None:
    """Returns the longest step that meets Armijo's rule. Near a minimum the objective's rounding
    hides every gain, and there a step must lower the merit instead."""
    cost, noise = kind.cost(point.x), _rounding(point, kind)
    if (slope := inner(point.values, target[: len(point.x)] - point.x)) > noise:
        return None
    for length in (1, _NEARLY_FULL, *LENGTHS[1:]):
        trial = point.system.towards(point, target, length)
        rise = kind.cost(trial.x) - cost
        gains = rise < SUFFICIENT * length * slope - noise
        if trial.merit < np.inf and (gains or (rise <= noise and trial.merit < point.merit)):
            return trial, length
    return None


def _rounding(point: Iterate, kind: Smooth) -> float:
    return float(PROMISE * kind.objective.terms(point.x, point.jacobian)[0])


def lower_point(point: Iterate, kind: Smooth) -> Iterate | None:
    """Returns a point with a lower objective near a KKT point, if that is a peak or a saddle."""
    bar = kind.cost(point.x) - _rounding(point, kind)
    for move in _ways_down(point):
        target = np.concatenate([point.x + move, point.z[len(move) :]])
        trials = (point.system.towards(point, target, length) for length in LENGTHS)
        if found := next((t for t in trials if kind.cost(t.x) < bar and t.merit < np.inf), None):
            return found
    return None


def _ways_down(point: Iterate) -> Iterator[Array]:
    """Yields moves within X: along negative curvature, and then either way along the variables
    that have none, where only higher derivatives could tell."""
    data, x = point.system.data, point.x
    model, sizes = linearised(data, x, point.values, point.slopes), np.maximum(abs(x), 1)
    if (way := downhill(model, x, point.multipliers)) is not None:
        yield way * min(longest_step(data, x, way), sizes.max())
    held = (point.multipliers.lower > 0) | (point.multipliers.upper > 0)
    if (is_flat := (model.C.diagonal() == 0) & ~held).any():
        for sign in (1, -1):
            move = sign * is_flat * sizes * scatter(len(x), 0) / 2
            yield point.system.projected(point, move).x - x
