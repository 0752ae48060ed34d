"""Lemke's method from an advanced basis, on a mixed LCP whose constants move with t."""

from enum import Enum, auto

import numpy as np

from ..forms.mixed import Mixed, Start
from ..numerics.arithmetic import (
    Array,
    NumericalTrouble,
    Scalar,
    is_exact,
    largest,
    quotient,
)
from ..numerics.budget import Budget
from ..numerics.matrices import joined
from .block_pivot import FirstTableau
from .cycles import CycleWatch
from .factored import FactoredTableau
from .lexicographic import ExactRatioTest
from .ratio_test import RatioTest

_ZERO_RATE = 1e-12  # A smaller share of its column is taken for zero.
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
        perturbation: float,
    ) -> None:
        """`start` is nonsingular, and with `w` solves the problem at `t`. In floats, a basic
        variable may pass its bound by about `perturbation`."""
        self._mixed, self._d, self._perturbation = mixed, d, perturbation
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
        self._test = ExactRatioTest() if self._exact else RatioTest(perturbation, _ZERO_RATE)
        self._test.perturb(self._values, self._low, self._high)
        self._end, self._forward = end, -1 if end < t else 1
        self._driving, self._way = self._t, self._forward
        self._cycles = CycleWatch()
        self._rates = zeros
        self.pivot_count, self.has_moved = 0, False

    @property
    def t(self) -> Scalar:
        if self._column_of[self._t] >= 0:
            return self._resting[self._t]
        return self._values[self._t_row]

    def advance(self, budget: Budget) -> Step:
        """Moves the driving variable until something blocks it, and exchanges the two."""
        driving, N = self._driving, self._size
        row, step, is_end = self._blocking()
        if step == np.inf:
            return Step.RAY
        if is_end and row is None:
            self._move(step, self._end)
            return Step.END
        budget.spend()
        self.pivot_count += 1
        origin, (low, high) = self._label(driving), self._bounds(driving)
        if row is None:  # From one of its bounds to the other: its w_i drives now.
            self._move(step, high if self._way > 0 else low)
            self._cycles.has_returned(origin, self._label(driving))
            self._driving, self._way = driving + N, -self._way
            return Step.PIVOT
        tableau, rates, way = self._tableau, self._rates, self._way
        blocking, j = tableau.basic.item(row), self._column_of.item(driving)
        falls = bool(rates[row] < 0)
        self._move(step, value := self._resting[driving] + way * step)
        self._resting[blocking] = self._end if is_end else (self._low if falls else self._high)[row]
        self._values[row], self._low[row], self._high[row] = value, low, high
        rooms = [np.inf if abs(bound) == np.inf else abs(value - bound) for bound in (low, high)]
        if not self._exact:  # Beside a large bound, a small step would be lost in the value.
            rooms[way < 0] = max(rooms[way < 0], step)
        self._test.enter(row, rooms[0], rooms[1], way)
        self._column_of[blocking], self._column_of[driving] = j, -1
        if driving == self._t:
            self._t_row: int = row
        self._driving = self._t if is_end else (blocking + N) % (2 * N)
        self._way = 1 if falls else -1
        tableau.pivot(row, j, rates if way > 0 else -rates)
        if is_end:
            return Step.END
        if self._cycles.has_returned(origin, self._label(blocking)):
            raise NumericalTrouble("the path came back to a basis")
        return Step.PIVOT

    def _label(self, variable: int) -> int:
        """Names a nonbasic variable with its value, since two bounds make two different bases."""
        return hash((variable, self._resting[variable]))

    def _bounds(self, variable: int) -> tuple[Scalar, Scalar]:
        mixed = self._mixed
        if variable == self._t:
            return -np.inf, np.inf
        if variable < self._size:
            return mixed.lower[variable], mixed.upper[variable]
        return (0, np.inf) if self._way > 0 else (-np.inf, 0)

    def _move(self, step: Scalar, reached: Scalar) -> None:
        self.has_moved = bool(step > 4 * self._perturbation)
        if step:
            self._values += step * self._rates
            self._test.move(self._rates, step)
        self._resting[self._driving] = reached

    def _blocking(self) -> tuple[int | None, Scalar, bool]:
        """Returns the row that blocks, or None if the driving variable reaches its own bound; the
        step; and whether t reaches its end there, which wins a tie."""
        driving, tableau, test = self._driving, self._tableau, self._test
        column = tableau.column(self._column_of.item(driving))
        self._rates = rates = column if self._way > 0 else -column
        row, step = test.blocking(rates)
        to_bound = self._bounds(driving)[self._way > 0]
        to_bound = np.inf if abs(to_bound) == np.inf else abs(to_bound - self._resting[driving])
        to_end = self._step_to_end(rates)
        is_end = to_end < np.inf and to_end <= to_bound
        is_end = is_end and (row is None or test.allows(rates, to_end, row, step))
        if is_end:
            row, step = None if driving == self._t else self._t_row, to_end
        elif to_bound <= step:
            row, step = None, to_bound
        if not self._exact:
            if np.isnan(step):
                raise NumericalTrouble("the path ran out of the range of floats")
            small = row is not None and abs(rates[row]) < _DOUBTFUL * max(1, largest(rates))
            if tableau.held and (small or step == np.inf):
                tableau.refactorise()
                return self._blocking()
        return row, step, bool(is_end)

    def _step_to_end(self, rates: Array) -> Scalar:
        """Returns the step at which t reaches its end, or infinity if it does not advance."""
        distance = max(self._forward * (self._end - self.t), 0)
        if self._driving == self._t:
            return distance
        speed = self._forward * rates[self._t_row]
        if not self._test.is_real(speed, rates):
            return np.inf
        if speed < 0:
            self._test.make_strict()
            return np.inf
        return quotient(distance, speed)

    def state(self) -> tuple[Start, Array]:
        """Returns the current basis with its z, and w."""
        values, N = self._resting.copy(), self._size
        values[self._tableau.basic] = self._values
        return Start(values[:N], self._column_of[:N] < 0), values[N:-1]

    def next_basis(self) -> Start:
        """Returns the complementary basis of the edge ahead, if t moves along it."""
        start = self.state()[0]
        return Start(start.z, start.is_basic | (np.arange(self._size) == self._driving))

    def direction(self) -> tuple[Array, Array, Scalar]:
        """Returns the rates of z, w and t along the edge that was last looked at."""
        rates, N = np.zeros_like(self._resting), self._size
        rates[self._tableau.basic], rates[self._driving] = self._rates, self._way
        if not self._exact:
            missed = np.zeros_like(rates)
            missed[N:-1] = rates[N:-1] - self._mixed.M @ rates[:N] - self._d * rates[-1]
            rates[self._tableau.basic] += self._tableau.offset(missed)
        return rates[:N], rates[N:-1], rates[-1]

    def refine(self) -> None:
        """Takes the rounding and the perturbation out of the values by iterative refinement, and
        perturbs them anew. The path cannot cycle as long as this follows only real moves."""
        if not self._exact:
            (start, w), missed = self.state(), np.zeros(len(self._resting))
            missed[self._size : -1] = w - self._mixed.w(start.z) - self.t * self._d
            self._values += self._tableau.offset(missed)
            self._test.perturb(self._values, self._low, self._high)
