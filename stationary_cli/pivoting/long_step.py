"""The ratio test of Phase I, for both arithmetics."""

import numpy as np

from ..numerics.arithmetic import Array, is_exact, largest, quotient, scatter, to_floats
from ..numerics.tolerances import TIE, Tolerances

_POOR_PIVOT = 10  # A pivot this many times smaller than another candidate is passed over.
_LEEWAY = 1e-3  # Of the tie-breaking slacks, so that a large pivot wins a near tie among them.


class LongStep:
    """Goes past slacks that change sign for as long as the sum of infeasibilities keeps falling.

    Where it cannot move at all, it pivots as if the zero slacks were small random numbers. The sum
    falls for that perturbed problem, so the same basis does not come back.
    """

    def __init__(self, tolerances: Tolerances) -> None:
        self._tolerances = tolerances
        self._as_if: Array | None = None
        self._stalls = 0

    def leaving_row(self, values: Array, rates: Array, short: Array) -> int | None:
        """`short` marks the negative slacks. None if their sum does not rise after all."""
        noise = self._tolerances.zero * max(1, largest(rates))
        crossing = (np.where(short, rates, -rates) > noise).nonzero()[0]
        slope = rates[short].sum()
        if slope <= 0 or not crossing.size:
            return None
        row = int(crossing[self._furthest(values[crossing], rates[crossing], slope)])
        if abs(values[row]) > self._tolerances.feasible:
            self._as_if = None
            return row
        return self._break_tie(rates, crossing[abs(values[crossing]) <= self._tolerances.feasible])

    def _furthest(self, values: Array, rates: Array, slope: float) -> int:
        nearly = 1 if is_exact(values) else 1 - TIE
        steps = np.maximum(quotient(-values, rates), 0)
        order = steps.argsort()
        sizes, steps = abs(rates[order]), steps[order]
        last = min(int(sizes.cumsum().searchsorted(slope * nearly)), len(order) - 1)
        # Rows that tie with the last, within the tolerance, are as good. An earlier row is less
        # good, but better than a poor pivot.
        reach = (steps[last:] + quotient(self._tolerances.feasible, sizes[last:])).min()
        sizes = sizes[: steps.searchsorted(reach, side="right")]
        sound = (_POOR_PIVOT * sizes >= sizes.max() * nearly).nonzero()[0]
        sound = sound[(steps[sound[-1]] - steps[sound]) * sizes[sound] <= self._tolerances.feasible]
        return int(order[sound[sizes[sound] >= sizes[sound].max() * nearly]].min())

    def _break_tie(self, rates: Array, tied: Array) -> int:
        self._stalls += 1
        fresh = scatter(len(rates), self._tolerances.seed + self._stalls)
        slacks = fresh if self._as_if is None else self._as_if
        scale = largest(rates[tied])
        rates = to_floats(quotient(rates, scale))
        row = int(tied[(rates[tied] / (slacks[tied] + _LEEWAY)).argmin()])
        step = slacks[row] / -rates[row]
        slacks = slacks + step * rates
        slacks[row] = min(step * float(min(max(1 / scale, 1e-9), 1e9)), 1e9)
        self._as_if = np.where((slacks > 0) & np.isfinite(slacks), slacks, _LEEWAY * fresh)
        return row
