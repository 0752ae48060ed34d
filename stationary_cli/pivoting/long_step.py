"""The ratio test of Phase I, for both arithmetics."""

import numpy as np

from ..numerics.arithmetic import Array, is_exact, largest, quotient, scatter, to_floats
from ..numerics.tolerances import TIE, Tolerances

_POOR_PIVOT = 10  # A pivot this many times smaller than another candidate is passed over.
_NEAR_TIE = 1e-3  # Of the tie-breaking slacks, so that a large pivot wins a near tie among them.


class LongStep:
    """Goes past slacks that change sign for as long as the sum of infeasibilities keeps falling.

    Where it cannot move at all, it pivots as if the zero slacks were small random numbers. The sum
    falls for that perturbed problem, so the same basis does not come back.
    """

    def __init__(self, tolerances: Tolerances) -> None:
        self._tolerances = tolerances
        self._perturbed: Array | None = None
        self._stalls = 0

    def leaving_row(self, values: Array, rates: Array, infeasible: Array) -> int | None:
        """Returns the row at which the sum of the negative slacks stops rising, or None if it does
        not rise. `infeasible` marks those slacks.
        """
        noise = self._tolerances.zero * max(1, largest(rates))
        crossing = (np.where(infeasible, rates, -rates) > noise).nonzero()[0]
        slope = rates[infeasible].sum()
        if slope <= 0 or not crossing.size:
            return None
        row = int(crossing[self._long_step(values[crossing], rates[crossing], slope)])
        if abs(values[row]) > self._tolerances.feasible:
            self._perturbed = None
            return row
        return self._break_tie(rates, crossing[abs(values[crossing]) <= self._tolerances.feasible])

    def _long_step(self, values: Array, rates: Array, slope: float) -> int:
        """Returns the index of the slack at which the sum of infeasibilities stops falling.

        The sum falls at `slope`, and each slack that crosses zero takes its own rate off that.
        """
        nearly = 1 if is_exact(values) else 1 - TIE
        steps = np.maximum(quotient(-values, rates), 0)
        order = steps.argsort()
        pivots, steps = abs(rates[order]), steps[order]
        best = min(int(pivots.cumsum().searchsorted(slope * nearly)), len(order) - 1)
        # Harris's first pass: later slacks are as good, if they cross within the tolerance.
        reach = (steps[best:] + quotient(self._tolerances.feasible, pivots[best:])).min()
        candidates = steps.searchsorted(reach, side="right")
        return int(order[self._stable_choices(pivots[:candidates], steps, nearly)].min())

    def _stable_choices(self, pivots: Array, steps: Array, nearly: float) -> Array:
        """Returns the largest pivots among those that tie for the longest step, leaving out poor
        pivots: a shorter step is better than one of those."""
        sound = (_POOR_PIVOT * pivots >= pivots.max() * nearly).nonzero()[0]
        tied = sound[(steps[sound[-1]] - steps[sound]) * pivots[sound] <= self._tolerances.feasible]
        return np.asarray(tied[pivots[tied] >= pivots[tied].max() * nearly])

    def _break_tie(self, rates: Array, tied: Array) -> int:
        """Returns one of the tied rows, by the ratio test on perturbed slacks. Those are carried
        through a whole degenerate stretch, so that it cannot cycle.
        """
        self._stalls += 1
        fresh = scatter(len(rates), self._tolerances.seed + self._stalls)
        slacks = fresh if self._perturbed is None else self._perturbed
        scale = largest(rates[tied])
        rates = to_floats(quotient(rates, scale))
        row = int(tied[(rates[tied] / (slacks[tied] + _NEAR_TIE)).argmin()])
        step = slacks[row] / -rates[row]
        slacks = slacks + step * rates
        slacks[row] = min(step * float(min(max(1 / scale, 1e-9), 1e9)), 1e9)
        self._perturbed = np.where((slacks > 0) & np.isfinite(slacks), slacks, _NEAR_TIE * fresh)
        return row
