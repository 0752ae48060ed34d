"""Newton's steps on a smooth objective, within a trust region that does not depend on the units.

Each variable is measured by its own size. Negative curvature counts as positive, so that the model
is convex and each step is the paper's problem on a bounded set.
"""

from contextlib import suppress

import numpy as np

from ..model.kinds import Smooth
from ..numerics.arithmetic import ROUNDING, Array, NumericalTrouble, everywhere, inner, largest
from ..numerics.definite import is_monotone
from ..numerics.factors import null_space, solve_linear
from ..numerics.matrices import Matrix, dense, joined, largest_entry, part, plus_diagonal, scaled
from ..numerics.tolerances import PROMISE, STEEP
from .linearisation import Iterate
from .newton_steps import SUFFICIENT, Steps

FAR = 1e60
"""Steps that have multiplied a variable by this much are running away."""
_RADII = (1e-15, 1.0, 8.0)  # The least, the first and the largest, as shares of the variables.
_MEMORY = 0.5  # A variable's size falls by at most this factor in a step, so that it can pass 0.
_NEARLY_FULL = 0.9  # Of a step that ends on the edge of the objective's domain.
_IDLE_STEPS = 6  # Steps that gain neither in the objective nor in its gradient.
_MOST_DENSE = 300  # Variables up to which eigenvalues are cheap.


def rounding(point: Iterate, kind: Smooth) -> float:
    """Returns the change in the objective that rounding could hide."""
    return float(PROMISE * kind.objective.tape.rounding(point.x).terms[0])


def is_usable(point: Iterate, kind: Smooth) -> bool:
    return point.merit < np.inf and bool(np.isfinite(kind.cost(point.x)))


def first_sizes(point: Iterate) -> Array:
    """Returns the size of each variable. One at 0 gets the length of its own Newton step."""
    own = abs(point.values / point.slopes.diagonal())
    return np.where(point.x, abs(point.x), np.where((own > 0) & (own < FAR), own, 1))


def descending_steps(point: Iterate, kind: Smooth, is_convex: bool) -> Steps:
    """Yields steps that lower the objective, until they stall or run away. Near a minimum its
    rounding hides every gain, and there the gradient must fall instead."""
    system, sizes, radius = point.system, first_sizes(point), _RADII[1]
    if (
        is_convex and len(sizes) > _MOST_DENSE
    ):  # Such a model is seldom far wrong, and steps are dear.
        radius = float(len(sizes))
    limit, lowest, idle, least = FAR * sizes, np.inf, 0, np.full(2, np.inf)
    while idle < _IDLE_STEPS and everywhere(abs(point.x) < limit):
        model, cost, noise = (
            _Model(point, sizes, is_convex),
            kind.cost(point.x),
            rounding(point, kind),
        )
        while True:
            if not radius > _RADII[0]:
                return
            if (target := model.target(radius)) is None:
                radius /= 4
                continue
            if everywhere(target == point.z):
                return
            trial, share = system.at(target), 1.0
            if not is_usable(trial, kind):
                trial = system.towards(point, target, share := _NEARLY_FULL)
            move = (trial.x - point.x) / sizes
            gain, promised = cost - kind.cost(trial.x), model.gain(move)
            length, is_hidden = model.length(move), abs(promised) <= noise and abs(gain) <= noise
            if is_usable(trial, kind) and (is_hidden or gain > SUFFICIENT * promised > 0):
                break
            radius = min(radius, length) / 4
        yield trial, share
        if not is_hidden and gain < promised / 4:
            radius = length / 2
        elif is_hidden or gain > 0.75 * promised:
            radius = max(radius, min(2 * length, _RADII[2]))
        if cost - gain < lowest - noise:
            lowest, idle, least = cost - gain, 0, np.full(2, np.inf)
        else:
            errors = np.array([trial.merit, trial.error])
            idle = idle + 1 if everywhere(errors >= 0.99 * least) else 0
            least = np.minimum(least, errors)
        point, sizes = trial, np.where(trial.x, np.maximum(abs(trial.x), _MEMORY * sizes), sizes)


def face_of(point: Iterate, sizes: Array, is_moving: Array) -> Array:
    """Returns a basis of the moves, in these units, that keep the rows with a multiplier tight and
    change only the marked variables."""
    data, n = point.system.data, len(sizes)
    rows = joined([[data.Aeq], [part(data.A, point.multipliers.A.nonzero()[0])]])
    moving = is_moving.nonzero()[0]
    basis = null_space(dense(part(rows, None, moving)) * sizes[moving])
    whole = np.zeros((n, basis.shape[1]))
    whole[moving] = basis
    return whole


class _Model:
    """A convex quadratic model of the objective at a point, in the variables' own sizes."""

    def __init__(self, point: Iterate, sizes: Array, is_convex: bool) -> None:
        self._point, self._sizes, y = point, sizes, point.multipliers
        self._is_steep = abs(point.values) == STEEP
        self._slope = np.where(self._is_steep, 0, point.values) * sizes
        self._is_moving = (y.lower == 0) & (y.upper == 0)
        self._H, self._face = scaled(point.slopes, sizes, sizes), np.zeros((len(sizes), 0))
        self._curvatures = np.zeros(0)
        if len(sizes) > _MOST_DENSE:
            self._H = self._H if is_convex else _shifted(self._H)
            return
        self._H, face = dense(self._H), face_of(point, sizes, self._is_moving)
        with suppress(np.linalg.LinAlgError):
            curvatures, axes = np.linalg.eigh(face.T @ self._H @ face)
            self._curvatures, self._face = abs(curvatures), face @ axes
            if not is_convex:
                self._H = self._H + _reflection(curvatures, self._face)

    def gain(self, move: Array) -> float:
        return -float(inner(move, self._slope + self._H @ move / 2))

    def length(self, move: Array) -> float:
        return float(largest(move) if len(move) > _MOST_DENSE else np.linalg.norm(move))

    def _damping(self, radius: float) -> float:
        """Returns what must be added to the curvatures for a step on the face to be this short, by
        Newton's method on the reciprocal of its length (Moré and Sorensen)."""
        slopes = self._face.T @ self._slope
        slopes, curvatures = slopes[slopes != 0], self._curvatures[slopes != 0]
        damping = float((abs(slopes) / radius - curvatures).max(initial=0))
        for _ in range(10):
            step = slopes / (curvatures + damping)
            if not (length := float(np.linalg.norm(step))) > 1.05 * radius:
                break
            damping += (
                (length / radius - 1) * length**2 / inner(step, step / (curvatures + damping))
            )
        return damping

    def target(self, radius: float) -> Array | None:
        """Returns the z that minimises the model in the region, or None if none is found."""
        point, sizes, system = self._point, self._sizes, self._point.system
        damping = self._damping(radius)
        H = plus_diagonal(self._H, np.full(len(sizes), damping)) if damping else self._H
        if self._face.size and len(point.z) == len(sizes):
            with suppress(NumericalTrouble):
                moving, target = self._is_moving.nonzero()[0], point.z.copy()
                block = dense(part(H, moving, moving))
                units = np.where(block.diagonal() > 0, block.diagonal(), 1) ** -0.5
                move = units * solve_linear(
                    dense(scaled(block, units, units)), -units * self._slope[moving]
                )
                target[moving] += move * sizes[moving]
                if largest(move) < 2 * radius and everywhere(
                    system.mixed.clipped(target) == target
                ):
                    return target
        pull, reach = -point.values * self._is_steep, radius * sizes * ~self._is_steep
        found = system.target_within(point, scaled(H, 1 / sizes, 1 / sizes), pull, reach)
        is_uphill = found is None or self.gain((found[: len(sizes)] - point.x) / sizes) < 0
        if is_uphill and len(sizes) <= _MOST_DENSE and not is_monotone(self._H):
            with suppress(np.linalg.LinAlgError):  # The step leaves the face.
                self._H = self._H + _reflection(*np.linalg.eigh(dense(self._H)))
                H = plus_diagonal(self._H, np.full(len(sizes), self._damping(radius)))
                return system.target_within(point, scaled(H, 1 / sizes, 1 / sizes), pull, reach)
        return found


def _reflection(curvatures: Array, axes: Array) -> Array:
    """Returns what turns the negative curvatures along some axes into positive ones."""
    is_negative = curvatures < -ROUNDING * largest(curvatures)
    return np.asarray(-2 * (axes * curvatures)[:, is_negative] @ axes[:, is_negative].T)


def _shifted(H: Matrix) -> Matrix:
    """Returns a large Hessian with about the least shift of its diagonal that makes it convex."""
    shift, top = 0.0, largest_entry(H)
    while not is_monotone(found := plus_diagonal(H, np.full(len(H), shift * top))) and shift < len(
        H
    ):
        shift = max(4 * shift, 1e-6)
    return found
