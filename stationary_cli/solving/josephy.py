"""Newton's method for a nonlinear F (Josephy): each step solves F's linearisation on the same X."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ..guess.least_squares import levenberg_marquardt
from ..model.data import Memo
from ..model.definition import Kind
from ..model.names import Names
from ..model.numbers import Numbers
from ..model.problem import Problem, defined_by
from ..model.result import Answer, LastIterate, NewtonStep, Status, in_floats
from ..numerics.arithmetic import Array, largest, to_floats
from ..numerics.budget import LimitReached
from ..numerics.matrices import diagonal_matrix, row_sizes
from .evidence import Outcome
from .linearisation import Iterate, System
from .settings import Settings

_MEMORY = 5  # A step must gain on the worst of this many merits (Grippo, Lampariello and Lucidi).
_LENGTHS = [0.5**k for k in range(14)]
_SHIFTS = (1e-5, 1e3)  # Of each row of the Jacobian: the first, and the largest.
_IDLE_STEPS = 12
_PROGRESS = 0.99
_CLEAN = 1e-13
_PROXIMAL_ROUNDS, _PROXIMAL_STEPS = 60, 6
_NOISE = 1e-10

Steps = Iterator[tuple[Iterate, float]]
"""Each iterate, with the length of the step that led to it."""
Solver = Callable[[Problem, Settings], Outcome]


def solve_nonlinear(problem: Problem, settings: Settings, solve_linear: Solver) -> Outcome:
    """Only an empty X can be proved to have no solution, so any other run without one fails."""
    system, budget = System(problem, settings), settings.budget
    start = _first_point(problem, system, solve_linear)
    if isinstance(start, Outcome):
        return replace(start, method="newton", exact=False, answer=in_floats(start.answer))
    best, status, reason = (
        start,
        Status.FAILED,
        "Newton's method has stalled, and there may be no solution.",
    )
    record, pivots, passed = [NewtonStep(start.merit, 0, 0)], budget.pivots, start.verdict.holds
    try:
        steps = iter(()) if passed and start.verdict.residual <= _CLEAN else _all_steps(start)
        for point, length in islice(steps, settings.most_steps):
            record.append(NewtonStep(point.merit, length, budget.pivots - pivots))
            pivots, budget.detail = (
                budget.pivots,
                f", Newton step {len(record)}, residual {point.merit:.1e}",
            )
            point = _without_noise(point)
            if passed:  # One more step was taken for the last digits.
                best = min(
                    best, point, key=lambda own: (not own.verdict.holds, own.verdict.residual)
                )
                break
            passed = point.verdict.holds
            best = point if passed or point.merit < best.merit else best
            if passed and point.verdict.residual <= _CLEAN:
                break
        if len(record) > settings.most_steps:
            status, reason = (
                Status.LIMIT,
                f"The limit of {settings.most_steps} Newton steps was reached.",
            )
    except LimitReached as limit:
        status, reason = Status.LIMIT, str(limit)
    found = Outcome(
        status, False, pivot_count=budget.pivots, method="newton", newton_iterates=tuple(record)
    )
    if passed:
        answer, verdict = Answer(x=best.x, multipliers=best.multipliers), best.verdict
        return replace(
            found,
            status=Status.STATIONARY,
            answer=answer,
            residual=verdict.residual,
            doubt=verdict.lost_constant,
        )
    answer = (
        Answer(x=best.x)
        if status == Status.FAILED
        else Answer(last_iterate=LastIterate(best.x, 0.0))
    )
    return replace(found, answer=answer, reason=reason, doubt=best.verdict.worst)


def _first_point(problem: Problem, system: System, solve_linear: Solver) -> Iterate | Outcome:
    """Returns the point of X that is nearest to the start; or why there is none that will do."""
    data, given, definition = system.data, system.settings.start, problem.definition
    x = given.x if given else definition.start if data.x0 is None else data.x0
    assert x is not None
    x, y = to_floats(x), in_floats(given.multipliers) if given else None
    if data.order > len(x) or (data.lower > data.upper).any():
        C, c = Numbers.from_floats(diagonal_matrix(np.ones(len(x)))), Numbers.from_floats(-x)
        nearest = replace(
            definition.changed("x0", C=C, c=c),
            kind=Kind(),
            function=None,
            start=None,
            memos=(Memo(), Memo()),
        )
        found = solve_linear(
            defined_by(nearest), replace(system.settings, arithmetic="float", start=None)
        )
        if found.status != Status.STATIONARY or found.answer.x is None:
            return found
        x = to_floats(found.answer.x)
    start = system.at(np.concatenate([x, y.Aeq, y.A] if y else [x, 0 * data.aeq, 0 * data.a]))
    if len(undefined := (~np.isfinite(start.values)).nonzero()[0]):
        names, j = Names(problem).variables, int(undefined[0])
        cause = system.function.culprit(start.x, j, names)
        reason = f"F of {names[j]} is not defined at the start{cause and ': ' + cause}. "
        reason += "Give a start at which it is."
        return Outcome(Status.FAILED, False, Answer(x=start.x), reason=reason)
    return start


def _without_noise(point: Iterate) -> Iterate:
    """At a multiple root at 0, Newton's method only comes ever nearer."""
    is_noise = (point.z != 0) & (abs(point.z) < _NOISE * max(1, largest(point.z)))
    if (
        point.merit > _NOISE**0.5 * max(1, largest(point.values))
        or not is_noise.any()
        or point.verdict.holds
    ):
        return point
    other = point.system.at(np.where(is_noise, 0, point.z))
    return other if other.verdict.holds else point


def _all_steps(start: Iterate) -> Steps:
    """Whenever Newton's method stalls, it goes on from the first better point that a slower method
    finds."""
    best = start
    while True:
        for point, length in _newton_steps(best, 0, best.x):
            yield point, length
            best = min(best, point, key=lambda own: own.merit)
        stalled = best.merit
        for point, length in chain(_least_squares_steps(best), _proximal_steps(best)):
            yield point, length
            if point.merit < _PROGRESS * best.merit and (length or point.merit < stalled / 100):
                best = point
                break
            best = min(best, point, key=lambda own: own.merit) if not length else best
        if not best.merit < _PROGRESS * stalled:
            return


def _newton_steps(point: Iterate, weight: float, centre: Array) -> Steps:
    """Steps on F(x) + weight (x - centre), until they stall.

    After a ray or a useless step the Jacobian's diagonal is shifted, which makes the linearisation
    more nearly monotone and the step shorter.
    """

    def merit(own: Iterate) -> float:
        return own.merit_with(weight * (own.x - centre)) if weight else own.merit

    system, shift, idle = point.system, 0.0, 0
    merits = deque([least := merit(point)], _MEMORY)
    while idle < _IDLE_STEPS and shift <= _SHIFTS[1]:
        sizes = row_sizes(point.slopes)
        diagonal = weight + shift * np.where(sizes > 0, sizes, np.maximum(abs(point.values), 1))
        target = system.target(point, weight * (point.x - centre), diagonal)
        target = point.z if target is None else target
        for length in _LENGTHS if (target != point.z).any() else ():
            trial = system.at(target if length == 1 else point.z + length * (target - point.z))
            if (value := merit(trial)) <= (1 - 1e-4 * length) * max(merits):
                break
        else:
            shift = max(10 * shift, _SHIFTS[0])
            continue
        shift = shift if length < 1 else shift / 10 if shift > _SHIFTS[0] else 0
        point, idle, least = trial, 0 if value < _PROGRESS * least else idle + 1, min(least, value)
        merits.append(value)
        yield point, length


def _least_squares_steps(start: Iterate) -> Steps:
    """These help where the Jacobian is singular, and its diagonal means nothing. They have no
    length to report."""
    system = start.system
    bounds = system.mixed.lower, system.mixed.upper
    if len(start.z) == len(start.x):  # They would not keep to the rows of X.
        steps = levenberg_marquardt(
            lambda z: system.at(z).w, lambda z: system.at(z).slopes, *bounds, start.z
        )
        yield from ((system.at(z), 0.0) for z, _ in islice(steps, _PROXIMAL_ROUNDS))


def _proximal_steps(point: Iterate) -> Steps:
    """Proximal perturbation (Billups): these can climb out of a local minimum of the merit."""
    weight = max(point.merit, 1e-3)
    for _ in range(_PROXIMAL_ROUNDS):
        centre, reached = point, None
        for trial, length in islice(_newton_steps(centre, weight, centre.x), _PROXIMAL_STEPS):
            if trial.merit_with(weight * (trial.x - centre.x)) < 0.05 * centre.merit:
                reached = trial
                yield trial, length
                break
        point, weight = (reached, 0.7 * weight) if reached else (centre, max(10 * weight, 0.1))
