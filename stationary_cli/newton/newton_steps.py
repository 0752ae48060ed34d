"""The iterates of Newton's method for a nonlinear F, and of its slower helpers."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice, takewhile
from operator import attrgetter

import numpy as np

from ..guess.least_squares import levenberg_marquardt
from ..numerics.arithmetic import Array, largest, scatter
from ..numerics.matrices import row_sizes
from .linearisation import Iterate

LENGTHS = [0.5**k for k in range(14)]
"""The shares of a step that backtracking tries."""
SUFFICIENT = 1e-4
"""The share of the promised gain that a step must deliver (Armijo's rule)."""
FIRST_SHIFT, LARGEST_SHIFT = 1e-5, 1e3
"""What is added to the Jacobian's diagonal after a useless step, as a share of each row."""

_MEMORY = 5  # A step must gain on the worst of this many iterates (Grippo, Lampariello and Lucidi).
_PROGRESS, _IDLE_STEPS = 0.99, 12  # In so many steps the merit must fall to this share.
_HELPER_STEPS = 60  # A helper that has found nothing better by then is given up.
_STEPS_FOR_EACH_CENTRE = 6  # If these do not solve a proximal problem, its weight is too small.
_FACTORS = (10, 0.1, -1, 1e2, -10, 1e4, 1e-3, 1)  # On the start, for other starts.
_RUNAWAY_STEP = 1.2  # A step that multiplies z by more is not yet converging.
_STEADY = 1e-3  # Steps whose ratios agree so well are taken for a geometric series.

Steps = Iterator[tuple[Iterate, float]]
"""Each iterate, with the length of the step that led to it."""


def all_steps(start: Iterate, most: int, has_answer: Callable[[], bool]) -> Steps:
    """Yields Newton's steps from the start, and then those from other points.

    The merit can fall for ever on a way that leads to no solution, as that of -exp(x) does. So some
    of the `most` steps are kept for proximal ones from the start, which follow -F, and for other
    starts.
    """
    yield from islice(_with_helpers(start, has_answer), most // 4)
    if not has_answer():
        yield from islice(_after_proximal_steps(start, has_answer), most // 5)
    for other in takewhile(lambda _: not has_answer(), _other_starts(start)):
        yield other, 0
        yield from islice(_while_quick(other, damped_steps(other, 0, other.x)), most // 10)


def _while_quick(start: Iterate, steps: Steps) -> Steps:
    """Yields the steps until they run away, or several in a row have not halved the merit."""
    least, slow, last = start.merit, 0, start
    for point, length in steps:
        yield point, length
        is_quick = point.merit < least / 2 and largest(point.z) < _RUNAWAY_STEP * largest(last.z)
        least, slow, last = min(least, point.merit), 0 if is_quick else slow + 1, point
        if slow == _MEMORY:
            return


def _after_proximal_steps(start: Iterate, has_answer: Callable[[], bool]) -> Steps:
    point = start
    for point, length in _proximal_steps(start):
        yield point, length
    if point is not start:
        yield from _with_helpers(point, has_answer)


def _other_starts(start: Iterate) -> Iterator[Iterate]:
    """Yields points of X at which F is defined: further from a bound than the start, nearer to it,
    or beyond 0.
    """
    x, lower, upper = start.x, start.system.data.lower, start.system.data.upper
    anchor = np.where(lower > -np.inf, lower, np.where(upper < np.inf, upper, 0))
    for seed, factor in enumerate(_FACTORS):
        shares = scatter(len(x), seed)
        reach = np.where(x == anchor, 1, x - anchor) * factor * shares
        reach = np.where(lower > -np.inf, abs(reach), np.where(upper < np.inf, -abs(reach), reach))
        in_box = lower + (upper - lower) * (shares - 1)
        other = np.where(abs(reach) < upper - lower, anchor + reach, in_box)
        point = start.system.projected(start, other - x)
        if point.merit < np.inf:
            yield point


def _with_helpers(best: Iterate, has_answer: Callable[[], bool]) -> Steps:
    """Yields Newton's steps. Whenever they stall, they go on from the first better point that least
    squares or proximal steps find.
    """
    while True:
        for point, length in damped_steps(best, 0, best.x):
            yield point, length
            best = min(best, point, key=attrgetter("merit"))
        stalled = best.merit
        if has_answer() or not stalled:  # No step leads away from a zero, even a rejected one.
            return
        for point in _least_squares_steps(best):
            yield point, 0
            best = min(best, point, key=attrgetter("merit"))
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


def damped_steps(point: Iterate, weight: float, centre: Array) -> Steps:
    """Yields Newton's steps on F(x) + weight (x - centre), with backtracking, until they stall.

    A step is taken if it gains in natural units or in the user's. After a ray or a useless step the
    Jacobian's diagonal is shifted, which makes the linearisation more nearly monotone and the step
    shorter.
    """

    def merits(of: Iterate, units: tuple[Array, Array] | None) -> float:
        return of.merit_in(units, weight * (of.x - centre)) if weight or units else of.merit

    system, shift, idle, best = point.system, 0.0, 0, point
    recent, least = deque([point], _MEMORY), merits(point, None)
    while idle < _IDLE_STEPS and shift <= LARGEST_SHIFT:
        target = system.target(point, weight * (point.x - centre), weight + shifted(point, shift))
        if target is not None and not (target != point.z).any():
            return
        trial, length = None, 1.0
        if target is not None:
            units = point.units(target)
            worst = max(merits(earlier, None) for earlier in recent)
            natural = merits(point, units)
            for length in LENGTHS:
                trial, share = system.towards(point, target, length), 1 - SUFFICIENT * length
                if merits(trial, None) <= share * worst or merits(trial, units) <= share * natural:
                    break
            else:
                trial = None
        if trial is None:
            shift = max(10 * shift, FIRST_SHIFT)
            continue
        if length == 1:
            shift = shift / 10 if shift > FIRST_SHIFT else 0
            trial = _extrapolated([*recent, trial]) if not weight else trial
        gains = merits(trial, None) < _PROGRESS * least
        gains = gains or merits(trial, units) < merits(best, units) / 2
        idle, best = (0, trial) if gains else (idle + 1, best)
        point, least = trial, min(least, merits(trial, None))
        recent.append(point)
        yield point, length


def shifted(point: Iterate, shift: float) -> Array:
    """Returns a diagonal that is this share of each row of the Jacobian."""
    if not shift:
        return np.zeros(len(point.x))
    sizes = row_sizes(point.slopes)
    return shift * np.where(sizes > 0, sizes, np.maximum(abs(point.values), 1))


def _extrapolated(points: list[Iterate]) -> Iterate:
    """Returns the limit of steps that shrink by a steady ratio, as they do at a multiple root, if
    it is better than the last point (Aitken). Otherwise it returns the last point."""
    last = points[-1]
    if len(points) < 4:
        return last
    steps = np.diff([point.z for point in points[-4:]], axis=0)
    before, ratios = steps[1] / steps[0], steps[2] / steps[1]
    is_steady = (abs(ratios - before) < _STEADY * (1 - ratios)) & (ratios > 0.1)
    if not is_steady.any():
        return last
    limit = last.system.at(last.z + np.where(is_steady, steps[2] * ratios / (1 - ratios), 0))
    return limit if limit.merit < last.merit else last


def _least_squares_steps(start: Iterate) -> Iterator[Iterate]:
    """Yields Levenberg and Marquardt's steps, which do not depend on which equation goes with which
    variable. They help where the Jacobian is singular, and its diagonal means nothing."""
    system = start.system
    if len(start.z) == len(start.x):  # They would not keep to the rows of X.
        steps = levenberg_marquardt(
            lambda z: system.at(z).w,
            lambda z: system.at(z).slopes,
            system.lower,
            system.upper,
            start.z,
        )
        yield from (system.at(z) for z, _ in islice(steps, _HELPER_STEPS))


def _proximal_steps(point: Iterate) -> Steps:
    """Yields the solutions of F(x) + weight (x - centre) for a series of centres (Billups). These
    can climb out of a local minimum of the merit."""
    weight, failures = max(point.merit, 1e-3), 0
    for _ in range(_HELPER_STEPS):
        if failures == _STEPS_FOR_EACH_CENTRE:
            return
        centre, reached = point, None
        steps = damped_steps(centre, weight, centre.x)
        for trial, length in islice(steps, _STEPS_FOR_EACH_CENTRE):
            if trial.merit_in(None, weight * (trial.x - centre.x)) < 0.05 * centre.merit:
                reached = trial
                yield trial, length
                break
        failures = 0 if reached else failures + 1
        point, weight = (reached, 0.7 * weight) if reached else (centre, max(10 * weight, 0.1))
