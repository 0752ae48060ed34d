"""Proximal gradient steps on a nonconvex QP, where the paper's path may be exponentially long."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..model.data import Memo
from ..model.definition import Kind
from ..model.numbers import Numbers
from ..model.problem import defined_by
from ..model.result import Answer, Status, mapped
from ..numerics.arithmetic import Array, NumericalTrouble, inner, largest
from ..numerics.budget import LimitReached
from ..numerics.matrices import absolute_times, diagonal_matrix, product
from .downhill import downhill, longest_step
from .evidence import Outcome
from .from_basis import from_basis
from .workspace import Order, Workspace

_MOST_STEPS = 2_000
_WEIGHTS = (1e-4, 1e-2, 1.0)  # The least, the first and the largest, which makes every step full.
_SMALL_GAIN = 1e-4  # Of the whole gain so far. From here the path is tried.
_FINISHING_PIVOTS = 200
_RUN_OFF = 1e12  # Growth of x that suggests a ray, which the paper's path can find.


def descend(work: Workspace, convex_order: Order) -> Outcome | None:
    """Each step minimises F(x) . (y - x) + w (y - x)'D(y - x) / 2 over X, and goes towards y as far
    as the objective falls. D holds the row sums of |C|."""
    data, start = work.data, work.settings.start
    projection = _Projection(work, convex_order)
    y = projection.of(np.zeros(len(data.c)) if start is None or start.x is None else start.x)
    if y is None or (x := y.x) is None:
        return projection.proof
    weight, small, gained, reach = _WEIGHTS[1], _SMALL_GAIN, 0.0, _RUN_OFF * (1 + largest(x))
    for _ in range(_MOST_STEPS):
        work.budget.enter("the proximal steps")
        slope = data.F(x)
        y = projection.of(x - slope / (weight * projection.D))
        if y is None or y.x is None or not largest(y.x) < reach:
            return None
        d = y.x - x
        fall, bend = max(-inner(slope, d), 0), inner(d, product(data.C, d))
        step = 1 if bend <= fall else fall / bend
        x, gain = y.x if step == 1 else x + step * d, step * (fall - step * bend / 2)
        gained += gain
        if gain <= small * gained:
            small /= 10
            if found := _finish(work, y, weight, x):
                assert found.answer.x is not None
                assert found.answer.multipliers is not None
                x = found.answer.x
                way = downhill(data, x, found.answer.multipliers)
                if way is None or not 0 < (length := longest_step(data, x, way)) < np.inf:
                    return replace(found, method="guess", pivot_count=work.budget.pivots)
                x, small = x + length * way, _SMALL_GAIN
            elif not gain:
                return None
        weight = min(max(weight / 2 if step == 1 else 2 * weight, _WEIGHTS[0]), _WEIGHTS[2])
    return None


def _finish(work: Workspace, y: Answer, weight: float, x: Array) -> Outcome | None:
    """Follows the path from the basis of y. Its end counts only if it is no worse than x."""
    data, form = work.data, work.floats
    multipliers = mapped(y.multipliers, lambda values: weight * values)
    with suppress(NumericalTrouble):
        start = form.start_from(replace(y, multipliers=multipliers))
        found = from_basis(form, start, None, _FINISHING_PIVOTS)
        assert found.answer.x is not None
        rise = inner(found.answer.x - x, data.F((found.answer.x + x) / 2))
        terms = inner(abs(x), absolute_times(data.C, x) + abs(data.c))
        return found if rise <= work.settings.tolerance * terms else None
    return None


class _Projection:
    """The nearest point of X in the metric D: on a box a clip, and otherwise a convex QP."""

    def __init__(self, work: Workspace, order: Order) -> None:
        self._work, self._order, data = work, order, work.data
        sums = absolute_times(data.C, np.ones(len(data.c)))
        self.D = np.where(sums > 0, sums, sums.mean() or 1)
        metric = Numbers.from_floats(diagonal_matrix(self.D))
        self._convex = replace(
            work.problem.definition.changed(C=metric), kind=Kind(), memos=(Memo(), Memo())
        )
        self._last: Answer | None = None
        self.proof: Outcome | None = None
        """That X is empty."""

    def of(self, point: Array) -> Answer | None:
        work, data = self._work, self._work.data
        if data.order == len(point):
            return Answer(x=np.clip(point, data.lower, data.upper))
        problem = defined_by(self._convex.changed(c=Numbers.from_floats(-self.D * point)))
        settings = replace(work.settings, arithmetic="float", method="auto", start=self._last)
        found = work.auxiliary(problem, settings).solve(self._order)
        if found.status == Status.LIMIT:
            raise LimitReached(found.reason)
        if found.status == Status.INFEASIBLE:
            self.proof = found
        self._last = found.answer if found.status == Status.STATIONARY else None
        return self._last
