"""Proximal steps on a nonconvex QP, where the paper's path may be exponentially long."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..model.problem import auxiliary
from ..numerics.arithmetic import Array, NumericalTrouble, inner, largest
from ..numerics.definite import is_monotone
from ..numerics.fill import fills_in
from ..numerics.matrices import Matrix, absolute_times, diagonal_matrix, plus_diagonal, product
from ..results.result import mapped
from ..workspace.outcome import Empty, Solution, Verified
from ..workspace.settings import WarmStart
from ..workspace.workspace import Order, Workspace
from .downhill import downhill, longest_step
from .from_basis import FINISHING_PIVOTS, from_basis

_MOST_DESCENT_STEPS = 2_000  # A limit for a descent that crawls. The paper's path then takes over.
_WEIGHTS = (1e-4, 1e-2, 1.0)  # The least, the first and the largest, which makes every step full.
_SHIFTS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)  # Shares of D that may make C convex.
_FEW_CONCAVE = 0.1  # Of the variables.
_SMALL_GAIN = 1e-4  # Of the whole gain so far. From here the path is tried.
_RUNAWAY_GROWTH = 1e12  # Growth of x that suggests a ray, which the paper's path can find.


def proximal_steps(work: Workspace, convex_order: Order) -> Verified | None:
    """Returns a KKT point that is reached by going downhill, a ray, proof that X is empty, or None.

    Each step minimises a convex model of the objective over X, and goes towards that point y as far
    as the objective falls. Once the steps gain little, the path from a basis finishes.
    """
    data, start = work.data, work.settings.start
    model = _ConvexModel(work, convex_order)
    if (y := model.first_point(start.x if start else np.zeros(len(data.c)))) is None:
        return model.proof
    x, small, gained, reach = y.x, _SMALL_GAIN, 0.0, _RUNAWAY_GROWTH * (1 + largest(y.x))
    for _ in range(_MOST_DESCENT_STEPS):
        work.budget.enter("the proximal steps")
        slope = data.F(x)
        y = model.minimiser(x, slope)
        if y is None or not largest(y.x) < reach:
            return None
        d = y.x - x
        fall, bend = max(-inner(slope, d), 0), inner(d, product(data.C, d))
        if bend < 0 and longest_step(data, x, d) == np.inf:
            rows = work.unscaled.mixed.rows
            if ray := work.unscaled.evidence.ray(rows, [(x, (d, np.zeros(rows.count)))]):
                return replace(ray, method="guess")
        step = 1 if bend <= fall else fall / bend
        x, gain = y.x if step == 1 else x + step * d, step * (fall - step * bend / 2)
        gained += gain
        if gain <= small * gained:
            small /= 10
            if found := _finish(work, y, model.weight, x):
                x = found.x
                way = downhill(data, x, found.multipliers)
                if way is None or not 0 < (length := longest_step(data, x, way)) < np.inf:
                    return replace(found, method="guess", pivot_count=work.budget.pivots)
                x, small = x + length * way, _SMALL_GAIN
            elif not gain:
                return None
        model.adapt(step == 1)
    return None


def _finish(work: Workspace, y: WarmStart, weight: float, x: Array) -> Solution | None:
    """Follows the path from the basis of y. Its end counts only if it is no worse than x."""
    data, form = work.data, work.floats
    multipliers = mapped(y.multipliers, lambda values: weight * values)
    with suppress(NumericalTrouble):
        start = form.start_from(replace(y, multipliers=multipliers))
        found = from_basis(form, start, None, FINISHING_PIVOTS)
        assert isinstance(found, Solution)  # Without Phase I, it looks for no proof.
        rise = inner(found.x - x, data.F((found.x + x) / 2))
        terms = inner(abs(x), absolute_times(data.C, x) + abs(data.c))
        return found if rise <= work.settings.tolerance * terms else None
    return None


def _nearly_convex(C: Matrix, D: Array) -> Matrix | None:
    """Returns C + sD for the least of the shifts s that makes it convex, if one does. A few concave
    variables get all of their D. Where the test would take dense factors, it is not worth making.
    """
    if fills_in(C):
        return None
    concave, least = C.diagonal() < 0, None
    concave &= concave.mean() <= _FEW_CONCAVE
    for shift in _SHIFTS:
        if not is_monotone(H := plus_diagonal(C, np.where(concave, 1, shift) * D)):
            break
        least = H
    return least


class _ConvexModel:
    """A convex model of the objective about x:

    F(x) . (y - x) + w (y - x)'H(y - x) / 2, as a function of y in X.

    D holds the row sums of |C|, taken in balanced units. If C is nearly convex, H is C with a small
    multiple of D added, and w = 1: the proximal point method, which ill-conditioning does not slow.
    Otherwise H = D, and w adapts: the projected gradient method, whose step on a box is a clip.
    """

    def __init__(self, work: Workspace, order: Order) -> None:
        self._work, self._order, data = work, order, work.data
        units = work.floats.scaling.x
        sums = absolute_times(data.C, units) * units
        self._D = np.where(sums > 0, sums, sums.mean() or 1) / units**2
        H = _nearly_convex(data.C, self._D)
        self._is_diagonal = H is None
        self._H, self.weight = (diagonal_matrix(self._D), _WEIGHTS[1]) if H is None else (H, 1.0)
        self._convex = auxiliary(work.problem, C=self._H)
        self._last: WarmStart | None = None
        self.proof: Empty | None = None
        """That X is empty."""

    def adapt(self, was_full_step: bool) -> None:
        if self._is_diagonal:
            weight = self.weight / 2 if was_full_step else 2 * self.weight
            self.weight = min(max(weight, _WEIGHTS[0]), _WEIGHTS[2])

    def first_point(self, start: Array) -> WarmStart | None:
        """Returns the first iterate. A gradient step from outside X would mean little, so with a
        diagonal model the start is only projected.
        """
        return self.minimiser(start, 0 * start if self._is_diagonal else self._work.data.F(start))

    def minimiser(self, x: Array, slope: Array) -> WarmStart | None:
        """Returns the point of X that minimises the model about x, where F is `slope`, or None if
        none is found.
        """
        work, data = self._work, self._work.data
        if self._is_diagonal and data.order == len(x):
            return WarmStart(np.clip(x - slope / (self.weight * self._D), data.lower, data.upper))
        c = slope / self.weight - product(self._H, x)
        problem = auxiliary(self._convex, c=c)
        settings = replace(work.settings, arithmetic="float", method="auto", start=self._last)
        found = work.auxiliary(problem, settings).solve(self._order)
        if isinstance(found, Empty):
            self.proof = found
        self._last = WarmStart(found.x, found.multipliers) if isinstance(found, Solution) else None
        return self._last
