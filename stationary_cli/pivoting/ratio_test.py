"""The ratio test of complementary pivots in floats, for Step Five and for Lemke's method."""

import math

import numpy as np

from ..numerics.arithmetic import Array, largest, scatter
from ..numerics.tolerances import SAFE_PIVOT

_HARRIS_SHARE = 2.0**-8  # Of the perturbation: far enough below it not to undo it.
_STRICT_SHARE = 2.0**-28  # The same, where it only has to keep the rooms above zero.
_END_REACH = 2  # Perturbations by which a variable may pass its bound, if that ends the path.


class RatioTest:
    """Follows the path of one perturbed problem, in which no ratios tie.

    A complementary path cannot cycle because each pivot is determined and can be reversed. Small
    numbers take the place of the powers of epsilon in the lexicographic rule: the test keeps, for
    each basic variable, its room to fall (`below`) and to rise (`above`) in the perturbed problem.

    Harris's tolerance lets a large pivot win a near tie, but changes the problem a little each
    time. That does no harm while the path's parameter only advances. Once it has turned back, the
    path could meet itself, so `make_strict` takes the tolerance away.
    """

    def __init__(self, perturbation: float, zero: float) -> None:
        """A rate below `zero` times its column's largest is rounding noise."""
        self._perturbation, self._zero = perturbation, zero
        self.tolerance = perturbation * _HARRIS_SHARE
        self.below: Array = np.zeros(0)
        self.above: Array | None = None
        self.is_safe = True
        """Whether the last pivot found is large enough to be taken without a look at the data."""

    def set_rooms(self, below: Array, above: Array | None = None) -> None:
        """Takes rooms that are perturbed already. Without `above`, all variables may rise."""
        self.below = below + self.tolerance
        self.above = None if above is None else above + self.tolerance

    def perturb(self, values: Array, low: Array, high: Array) -> None:
        """Shifts each basic variable away from its nearer bound, unless the two are one."""
        below, above = np.maximum(values - low, 0), np.maximum(high - values, 0)
        shifts = np.minimum(self._perturbation * scatter(len(values), 3), (below + above) / 2)
        shifts = np.where(below <= above, shifts, -shifts)
        self.set_rooms(below + shifts, above - shifts)

    def make_strict(self) -> None:
        strict = self._perturbation * _STRICT_SHARE
        if self.tolerance > strict:
            below, above, old = self.below, self.above, self.tolerance
            self.tolerance = strict
            self.set_rooms(below - old, None if above is None else above - old)

    def blocking(self, rates: Array) -> tuple[int | None, float]:
        """Returns the row that reaches a bound first and the step to there, or None on a ray."""
        # Dividing by the room, tolerance included, already favours large pivots among near ties.
        urgency = rates / self.below
        if self.above is not None:
            np.minimum(urgency, -rates / self.above, out=urgency)
        row = int(urgency.argmin())
        rate = rates.item(row)
        self.is_safe = urgency.item(row) < 0 and abs(rate) > SAFE_PIVOT * math.sqrt(
            rates.dot(rates)
        )
        if not self.is_safe:
            return self._harris(rates)
        room = self.below if rate < 0 or self.above is None else self.above
        return row, (room.item(row) - self.tolerance) / abs(rate)

    def _harris(self, rates: Array) -> tuple[int | None, float]:
        """Returns the row with the largest pivot among those that block within the tolerance, and
        the step to it (Harris).
        """
        rows, rooms, speeds = self._approaching(rates)
        if not rows.size:
            return None, math.inf
        steps = (rooms - self.tolerance) / speeds
        best = (speeds * (steps <= (rooms / speeds).min())).argmax()
        return int(rows[best]), float(steps[best])

    def _approaching(self, rates: Array) -> tuple[Array, Array, Array]:
        """Returns the rows that move towards a bound, with their rooms and their speeds."""
        rooms = np.where(rates < 0, self.below, np.inf if self.above is None else self.above)
        rows = (self.is_real(rates, rates) & (rooms < np.inf)).nonzero()[0]
        return rows, rooms[rows], abs(rates[rows])

    def is_real(self, rate: Array, rates: Array) -> Array:
        """Whether a rate, or each of several, is more than the rounding in its column."""
        return np.asarray(abs(rate) > self._zero * max(1, largest(rates)))

    def allows(self, rates: Array, step: float, row: int, blocked_at: float) -> bool:
        """Whether it is only the perturbation that blocks before `step`. `row` blocks first."""
        reach = _END_REACH * self._perturbation
        if (step - blocked_at) * abs(rates[row]) > reach:
            return False
        _, rooms, speeds = self._approaching(rates)
        return bool((step * speeds <= rooms + reach).all())

    def move(self, rates: Array, step: float) -> None:
        change = step * rates
        self.below += change
        np.maximum(self.below, self.tolerance, out=self.below)
        if self.above is not None:
            self.above -= change
            np.maximum(self.above, self.tolerance, out=self.above)

    def enter(self, row: int, below: float, above: float = math.inf, way: int = 1) -> None:
        """Gives a row to the driving variable, which has come `way` and now has these rooms."""
        self.below[row] = below + self.tolerance
        if self.above is not None:
            self.above[row] = above + self.tolerance
