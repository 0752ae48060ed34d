"""Lemke's method from an advanced basis, on a mixed LCP whose constants move with t."""

from enum import Enum, auto

import numpy as np

from ..model.mixed import Mixed, Start
from ..numerics.arithmetic import (
    Array,
    Indices,
    NumericalTrouble,
    Scalar,
    is_exact,
    largest,
    quotient,
    scatter,
    to_floats,
)
from ..numerics.budget import Budget
from ..numerics.matrices import joined
from .block_pivot import FirstTableau
from .cycles import CycleWatch
from .factored import FactoredTableau

_ZERO_RATE = 1e-12  # A smaller share of its column is taken for zero.
_TIED_PIVOT = 1e-2  # Among rows that tie, a pivot is at least this share of the largest.
_DOUBTFUL = 1e-7  # A smaller pivot is taken only from a fresh factorisation.


class Step(Enum):
    PIVOT = auto()
    END = auto()
    RAY = auto()


class LemkePath:
    """Keeps w = Mz + q + t d complementary to z while t goes from `t` to `end`.

    Variable i is z_i, N + i is w_i, and 2N is t. A nonbasic z_i that is not on a bound is pinned:
    its w_i may not leave zero, and frees it by trying to. If M is monotone, t never turns back.
    """

    def __init__(
        self,
        mixed: Mixed,
        start: Start,
        w: Array,
        d: Array,
        t: Scalar,
        end: Scalar,
        harris_tolerance: float,
    ) -> None:
        """`start` is nonsingular, and with `w` solves the problem at `t`. A basic variable may
        pass its bound by `harris_tolerance`, for the sake of a larger pivot."""
        self._mixed, self._d, self._harris_tolerance = mixed, d, harris_tolerance
        self._size = N = len(d)
        self._exact = is_exact(d)
        pairs, self._t = np.arange(N), 2 * N
        matrix = joined([[mixed.M, d[:, None]]])
        first = FirstTableau(matrix, mixed.q, N + pairs, np.append(pairs, self._t), 2 * N + 1)
        basic = np.where(start.is_basic, pairs, N + pairs)
        nonbasic = np.append(np.where(start.is_basic, N + pairs, pairs), self._t)
        self._tableau = FactoredTableau(first.solved_for, first.zeros, basic, nonbasic)
        self._column_of = np.full(2 * N + 1, -1)
        self._column_of[nonbasic] = np.arange(N + 1)
        self._resting = np.append(np.concatenate([start.z, w]), first.zeros[:1] + t)
        """By variable, and up to date for the nonbasic ones. What follows goes by row."""
        self._values = self._resting[basic]
        on_lower, on_upper = start.z == mixed.lower, start.z == mixed.upper
        zeros, infinite = first.zeros[:N], np.full(N, np.inf)
        self._low = np.where(start.is_basic, mixed.lower, np.where(on_upper, -infinite, zeros))
        self._high = np.where(start.is_basic, mixed.upper, np.where(on_lower, infinite, zeros))
        self._span = (end, np.inf) if end < t else (-np.inf, end)
        # How a tiny shift of the first basis into its bounds would move each row. It breaks ties.
        rising = np.where(start.is_basic, on_upper | (mixed.lower == -np.inf), ~on_lower)
        self._perturbation = np.where(rising, -1, 1) * scatter(N, 3)
        self._driving, self._way = self._t, -1 if end < t else 1
        self._cycles = CycleWatch()
        self._rates = zeros
        self.pivot_count, self.has_moved = 0, False

    @property
    def t(self) -> Scalar:
        if self._column_of[self._t] >= 0:
            return self._resting[self._t]
        return self._values[self._t_row]

    def advance(self, budget: Budget) -> Step:
        """Move the driving variable until something blocks it, and exchange the two."""
        driving, tableau = self._driving, self._tableau
        row, step = self._blocking()
        if row is None and step == np.inf:
            return Step.RAY
        rates, N = self._rates, self._size
        if row is None and driving == self._t:
            self._move(step, self._bounds(driving)[self._way > 0])
            return Step.END
        budget.spend()
        self.pivot_count += 1
        if row is None:  # From one of its bounds to the other: its w_i drives now.
            origin = self._label(driving)
            self._move(step, self._bounds(driving)[self._way > 0])
            self._cycles.has_returned(origin, self._label(driving))
            self._driving, self._way = driving + N, -self._way
            return Step.PIVOT
        blocking, j = tableau.basic.item(row), self._column_of.item(driving)
        falls = bool(rates[row] < 0)
        origin = self._label(driving)
        self._move(step, self._resting[driving] + self._way * step)
        self._resting[blocking] = (self._low if falls else self._high)[row]
        self._values[row] = self._resting[driving]
        self._low[row], self._high[row] = self._bounds(driving)
        self._carry_perturbation(row)
        self._column_of[blocking], self._column_of[driving] = j, -1
        if driving == self._t:
            self._t_row: int = row
        self._driving = self._t if blocking == self._t else (blocking + N) % (2 * N)
        column, self._way = rates if self._way > 0 else -rates, 1 if falls else -1
        tableau.pivot(row, j, column)
        if blocking == self._t:
            return Step.END
        if self._cycles.has_returned(origin, self._label(blocking)):
            raise NumericalTrouble("the path came back to a basis")
        return Step.PIVOT

    def _label(self, variable: int) -> int:
        """Of a nonbasic variable with its value, since two bounds make two different bases."""
        return hash((variable, self._resting[variable]))

    def _bounds(self, variable: int) -> tuple[Scalar, Scalar]:
        mixed = self._mixed
        if variable == self._t:
            return self._span
        if variable < self._size:
            return mixed.lower[variable], mixed.upper[variable]
        return (0, np.inf) if self._way > 0 else (-np.inf, 0)

    def _move(self, step: Scalar, reached: Scalar) -> None:
        self.has_moved = bool(step > self._harris_tolerance)
        if step:
            self._values += step * self._rates
        self._resting[self._driving] = reached

    def _carry_perturbation(self, row: int) -> None:
        rates = to_floats(self._rates)
        step = -self._perturbation[row] / (rates[row] or np.inf)
        self._perturbation += step * rates
        self._perturbation[row] = step * self._way

    def _blocking(self) -> tuple[int | None, Scalar]:
        """The row that blocks, or None for the driving variable's own bound; and the step."""
        driving, tableau = self._driving, self._tableau
        column = tableau.column(self._column_of.item(driving))
        self._rates = rates = column if self._way > 0 else -column
        size = 0 if self._exact else max(1, largest(rates))
        rows = (abs(rates) > _ZERO_RATE * size).nonzero()[0]
        falling = rates[rows] < 0
        bounds = np.where(falling, self._low[rows], self._high[rows])
        finite = abs(bounds) != np.inf
        rows, falling, bounds = rows[finite], falling[finite], bounds[finite]
        own = self._bounds(driving)[self._way > 0]
        own = np.inf if abs(own) == np.inf else abs(own - self._resting[driving])
        row, step = None, own
        if len(rows):
            room = bounds - self._values[rows]
            row, step = self._first(rows, np.where(falling, -room, room), abs(rates[rows]), own)
        doubtful = step == np.inf if row is None else abs(rates[row]) < _DOUBTFUL * size
        if doubtful and tableau.held and not self._exact:
            tableau.refactorise()
            return self._blocking()
        return row, step

    def _first(
        self, rows: Indices, room: Array, speeds: Array, own: Scalar
    ) -> tuple[int | None, Scalar]:
        """Harris's two passes. The end of the walk wins a tie; the perturbation decides other
        ties."""
        if self._exact:
            rough = np.nan_to_num(to_floats(room) / to_floats(speeds))
            near = (rough <= rough.min() * (1 + 1e-9) + 1e-290) | ~(to_floats(speeds) > 1e-290)
            rows, room, speeds = rows[near], room[near], speeds[near]
        reach = quotient(np.maximum(room + self._harris_tolerance, 0), speeds).min()
        if own <= reach:
            return None, own
        steps = quotient(np.maximum(room, 0), speeds)
        tied = (steps <= reach).nonzero()[0]
        if not len(tied):
            raise NumericalTrouble("the path ran out of the range of floats")
        if len(tied) > 1:
            ends = tied[self._tableau.basic[rows[tied]] == self._t]
            if not self._exact:
                tied = tied[speeds[tied] >= _TIED_PIVOT * speeds[tied].max()]
            delays = -self._perturbation[rows[tied]] / to_floats(self._rates[rows[tied]])
            tied = ends if len(ends) else tied[delays.argmin(keepdims=True)]
        return int(rows[tied[0]]), steps[tied[0]]

    def state(self) -> tuple[Start, Array]:
        """The basis with z, and w."""
        values, N = self._resting.copy(), self._size
        values[self._tableau.basic] = self._values
        return Start(values[:N], self._column_of[:N] < 0), values[N:-1]

    def direction(self) -> tuple[Array, Array, Scalar]:
        """The rates of z, w and t along the edge that was last looked at."""
        rates, N = np.zeros_like(self._resting), self._size
        rates[self._tableau.basic], rates[self._driving] = self._rates, self._way
        if not self._exact:
            missed = np.zeros_like(rates)
            missed[N:-1] = rates[N:-1] - self._mixed.M @ rates[:N] - self._d * rates[-1]
            rates[self._tableau.basic] += self._tableau.offset(missed)
        return rates[:N], rates[N:-1], rates[-1]

    def refine(self) -> None:
        """Takes out the rounding that the pivots have left in the values."""
        if not self._exact:
            (start, w), missed = self.state(), np.zeros(len(self._resting))
            missed[self._size : -1] = w - self._mixed.w(start.z) - self.t * self._d
            self._values += self._tableau.offset(missed)
