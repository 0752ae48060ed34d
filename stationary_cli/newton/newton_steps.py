"""The iterates of Newton's method for a nonlinear F, and of its slower helpers."""

from collections import deque
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..guess.least_squares import levenberg_marquardt
from ..numerics.arithmetic import Array
from ..numerics.matrices import row_sizes
from .linearisation import Iterate

_MEMORY = 5  # A step must gain on the worst of this many merits (Grippo, Lampariello and Lucidi).
_LENGTHS = [0.5**k for k in range(14)]
_FIRST_SHIFT, _LARGEST_SHIFT = 1e-5, 1e3  # Of each row of the Jacobian.
_PROGRESS, _IDLE_STEPS = 0.99, 12  # In so many steps the merit must fall to this share.
_HELPER_STEPS = 60
_STEPS_FOR_EACH_CENTRE = 6

Steps = Iterator[tuple[Iterate, float]]
"""Each iterate, with the length of the step that led to it."""


def all_steps(start: Iterate, most: int) -> Steps:
    """The merit can fall for ever on a way that leads to no solution, as that of -exp(x) does.
    So the second half of the steps is kept for proximal ones from the start, which follow -F."""
    yield from islice(_with_helpers(start), most // 2)
    point = start
    for point, length in _proximal_steps(start):
        yield point, length
    if point is not start:
        yield from _with_helpers(point)


def _with_helpers(best: Iterate) -> Steps:
    """Whenever Newton's method stalls, it goes on from the first better point of a helper."""
    while True:
        for point, length in _damped_steps(best, 0, best.x):
            yield point, length
            best = min(best, point, key=lambda own: own.merit)
        stalled = best.merit
        for point in _least_squares_steps(best):
            yield point, 0
            best = min(best, point, key=lambda own: own.merit)
            if best.merit < stalled / 100:
                break
        else:
            for point, length in _proximal_steps(best):
                yield point, length
                if point.merit < _PROGRESS * best.merit:
                    best = point
                    break
        if not best.merit < _PROGRESS * stalled:
            return


def _damped_steps(point: Iterate, weight: float, centre: Array) -> Steps:
    """Newton's steps on F(x) + weight (x - centre), with backtracking, until they stall.

    After a ray or a useless step the Jacobian's diagonal is shifted, which makes the linearisation
    more nearly monotone and the step shorter.
    """

    def merit(own: Iterate) -> float:
        return own.merit_with(weight * (own.x - centre)) if weight else own.merit

    system, shift, idle = point.system, 0.0, 0
    merits = deque([least := merit(point)], _MEMORY)
    while idle < _IDLE_STEPS and shift <= _LARGEST_SHIFT:
        sizes = row_sizes(point.slopes)
        diagonal = weight + shift * np.where(sizes > 0, sizes, np.maximum(abs(point.values), 1))
        target = system.target(point, weight * (point.x - centre), diagonal)
        target = point.z if target is None else target
        for length in _LENGTHS if (target != point.z).any() else ():
            trial = system.at(target if length == 1 else point.z + length * (target - point.z))
            if (value := merit(trial)) <= (1 - 1e-4 * length) * max(merits):  # Armijo's rule.
                break
        else:
            shift = max(10 * shift, _FIRST_SHIFT)
            continue
        if length == 1:
            shift = shift / 10 if shift > _FIRST_SHIFT else 0
        point, idle, least = trial, 0 if value < _PROGRESS * least else idle + 1, min(least, value)
        merits.append(value)
        yield point, length


def _least_squares_steps(start: Iterate) -> Iterator[Iterate]:
    """These help where the Jacobian is singular, and its diagonal means nothing."""
    system = start.system
    bounds = system.mixed.lower, system.mixed.upper
    if len(start.z) == len(start.x):  # They would not keep to the rows of X.
        steps = levenberg_marquardt(
            lambda z: system.at(z).w, lambda z: system.at(z).slopes, *bounds, start.z
        )
        yield from (system.at(z) for z, _ in islice(steps, _HELPER_STEPS))


def _proximal_steps(point: Iterate) -> Steps:
    """Proximal perturbation (Billups): these can climb out of a local minimum of the merit."""
    weight = max(point.merit, 1e-3)
    for _ in range(_HELPER_STEPS):
        centre, reached = point, None
        steps = _damped_steps(centre, weight, centre.x)
        for trial, length in islice(steps, _STEPS_FOR_EACH_CENTRE):
            if trial.merit_with(weight * (trial.x - centre.x)) < 0.05 * centre.merit:
                reached = trial
                yield trial, length
                break
        point, weight = (reached, 0.7 * weight) if reached else (centre, max(10 * weight, 0.1))
