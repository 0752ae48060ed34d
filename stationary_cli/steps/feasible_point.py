"""Step One: a point x0 of X, by Phase I of the simplex method, or proof that there is none."""

from collections.abc import Iterable
from itertools import count

import numpy as np

from ..forms.rows import Rows
from ..numerics.arithmetic import Array, NumericalTrouble, is_exact, largest, quotient
from ..numerics.budget import Budget
from ..numerics.tolerances import Tolerances
from ..pivoting.long_step import LongStep
from .coordinates import Coordinates
from .frame import Frame, first_largest
from .head_start import head_start

_HOPELESS = 100  # In floats, this many pivots for each row and column end the attempt.
_REFRESH_EVERY = 256  # Pivots between checks for drift, each of which flushes the tableau.
_STALE_WEIGHT = 1000  # Devex weights only grow, and by this size say little.


class EmptySet(Exception):
    """X is empty: the Farkas certificate y, by row, has G'y = 0 and g . y < 0."""

    def __init__(self, weights: Array) -> None:
        super().__init__()
        self.weights = weights


def find_feasible_point(rows: Rows, tolerances: Tolerances, budget: Budget) -> Frame:
    """Returns the frame at a point of X, which Phase I reaches from the user's x0 or from the point
    nearest the origin within the bounds. Raises `EmptySet`.
    """
    data = rows.data
    start = np.zeros_like(data.c) if data.x0 is None else data.x0
    start = head_start(rows, np.minimum(np.maximum(start, data.lower), data.upper))
    frame = Frame(rows, start, tolerances, budget)
    impose_equalities(frame, range(rows.first_A))
    reach_feasibility(frame)
    absorb_active_rows(frame, tolerances.independent)
    return frame


def impose_equalities(frame: Frame, slacks: Iterable[int]) -> None:
    """Pivots these slacks out for good. One that the others determine stays basic, if it is
    zero."""
    for slack in slacks:
        frame.fixed[slack] = True
        tableau = frame.tableau
        for i in (tableau.basic == slack).nonzero()[0].tolist():
            row = tableau.row(i)
            sizes = np.where(frame.fixed[tableau.nonbasic], 0, abs(row))
            j = first_largest(sizes)
            if sizes[j] > frame.tolerances.zero * max(1, largest(row)):
                frame.pivot(i, j)
                continue
            values = tableau.values()
            if abs(values[i]) > frame.tolerances.feasible * max(1, largest(values)):
                weights = np.zeros_like(values)
                weights[i] = -1 if values[i] > 0 else 1
                raise EmptySet(_certificate(frame, weights, weights[i] * row))


def reach_feasibility(frame: Frame) -> None:
    """Minimises the sum of infeasibilities, stopping at the first feasible point."""
    exact = is_exact(frame.start)
    if not len(frame.tableau.basic):
        return
    pricing, ratio_test = _Pricing(frame), LongStep(frame.tolerances)
    unchecked = 0 if exact else 1  # Floats conclude nothing from figures that may have drifted.
    for _ in count() if exact else range(_HOPELESS * len(frame.fixed)):
        values = frame.tableau.values()
        constrained = frame.is_inequality(frame.tableau.basic)
        infeasible = (values < -frame.tolerances.feasible) & constrained
        feasible = not np.count_nonzero(infeasible)
        j = None if feasible else pricing.entering(infeasible)
        if unchecked and (j is None or unchecked > _REFRESH_EVERY):
            frame.refresh()
            pricing.forget()
            unchecked = 0
        elif feasible:
            return
        elif j is None:
            raise EmptySet(_certificate(frame, infeasible.astype(int), pricing.prices))
        else:
            column = frame.tableau.column(j)
            rates = np.where(constrained, column if pricing.prices[j] > 0 else -column, 0)
            i = ratio_test.leaving_row(values, rates, infeasible)
            if i is None:  # The price was rounding noise.
                pricing.prices[j] = 0
                continue
            pricing.pivot(i, j, column)
            unchecked += not exact
    raise NumericalTrouble("Phase I stalled")


class _Pricing:
    """The sum of the infeasible rows, kept up to date from pivot to pivot, and Devex weights.

    The weights start equal, so the first choice is by the largest reduced cost, as in the paper.
    """

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._weights = np.ones_like(frame.start)
        self.forget()

    def forget(self) -> None:
        self.prices = np.zeros_like(self._frame.start)
        self._summed = np.zeros(len(self._frame.tableau.basic), dtype=bool)

    def entering(self, infeasible: Array) -> int | None:
        frame, nonbasic = self._frame, self._frame.tableau.nonbasic
        changed = (infeasible != self._summed).nonzero()[0]
        if changed.size:
            signs = np.where(infeasible[changed], 1, -1).astype(self.prices.dtype)
            self.prices += frame.tableau.combination(changed, signs)
        self._summed = infeasible
        gains = np.where(nonbasic < 0, abs(self.prices), self.prices)
        gains[frame.fixed[nonbasic] | (gains <= frame.tolerances.zero)] = 0
        return first_largest(quotient(gains, self._weights)) if np.count_nonzero(gains) else None

    def pivot(self, i: int, j: int, column: Array) -> None:
        row = self._frame.pivot_prices(i, j, self.prices, column)
        if self._summed[i]:  # That slack is now the nonbasic variable of column j.
            self.prices[j] -= 1
            self._summed[i] = False
        weight = quotient(self._weights[j], abs(row[j]))
        np.maximum(self._weights, abs(row) * weight, out=self._weights)
        self._weights[j] = max(weight, 1)
        if weight > _STALE_WEIGHT:
            self._weights[:] = 1


def absorb_active_rows(frame: Frame, least_pivot: float) -> None:
    """Puts every further independent active row into eta, so that Step Two adds the fewest rows."""
    for i in frame.active_rows().tolist():
        free = frame.tableau.nonbasic < 0
        if not np.count_nonzero(free):
            return
        row = abs(frame.tableau.row(i))
        j = first_largest(np.where(free, row, 0))
        if free[j] and row[j] > max(least_pivot * row.max(), frame.tolerances.zero):
            frame.pivot(i, j)


def _certificate(frame: Frame, weights: Array, prices: Array) -> Array:
    """Returns the weights of the rows that prove X empty. The weighted basic slacks, less the
    priced nonbasic ones, add up to a negative constant.
    """
    rows, nonbasic = frame.rows, frame.tableau.nonbasic
    y = frame.by_variable(weights.astype(prices.dtype))
    y[nonbasic] = -prices
    if not is_exact(y):
        H = Coordinates(frame)
        for _ in range(2):
            y[nonbasic] += H.after(rows.transposed_times(y[: rows.count]))
    return y[: rows.count]
