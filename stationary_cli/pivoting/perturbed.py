"""A basis of Step Five in floats: its tableau, its perturbation, and the checks for drift."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..numerics.arithmetic import Array, Indices, NumericalTrouble, largest, scatter
from ..numerics.budget import PIVOT_WORK, checkpoint
from ..numerics.matrices import is_sparse
from ..numerics.tolerances import CHECK_EVERY, SAFE_PIVOT, Tolerances
from .basis import Basis, Point, System, residual
from .cycles import CycleWatch
from .factored import FactoredTableau
from .floating import LazyTableau, float_tableau
from .ratio_test import RatioTest
from .refactor import BasisEquations
from .tableau import Tableau

_LAZY_ORDER = 300  # Below this order, the whole tableau is cheaper than the bookkeeping.
_BATCH = (32, 80)  # Columns loaded together, about one for every 25 rows. More would be wasted.
_UNREST = 0.05  # Of the mean rate, when guessing which variables block next.
_SLACK_SHARE = 1 / 32  # Appendix 1: the constraints must be perturbed less than F.
_DRIFT_ORDER = 40  # Above this order, the drift that does no harm grows with the order.
_DRIFT_MARGIN = 10  # Over the residual of a fresh tableau.
_REBUILD_PIVOTS = 2  # For each row. Rebuilding a dense tableau takes about as long as these.
_MU_REACH = 1e5  # How far an ill-conditioned basis may magnify the perturbation of a zero mu.


class PerturbedBasis(Basis):
    """Follows system (5) with small numbers in place of the powers of epsilon.

    Each variable of the first basis may fall to a tiny `shift` below zero. That breaks ties, and
    gives X an interior where its inequalities imply equalities. Only the ratio test sees the
    shifts: the tableau's own values, and so all iterates, are those of the unperturbed system.
    """

    def __init__(self, system: System, tolerances: Tolerances) -> None:
        super().__init__(system)
        self._tolerances = tolerances
        order, labels = len(system.basic), (system.basic, system.nonbasic)
        if is_sparse(system.rows.data.C):
            self.tableau = self._factored(*labels)
        elif order >= _LAZY_ORDER:
            self.tableau = LazyTableau(system.columns, system.values, *labels)
        else:
            matrix = system.columns(np.arange(order + 1)).T
            self.tableau = float_tableau(matrix, system.values, *labels)
        shifts = tolerances.perturbation * scatter(order, tolerances.seed)
        shifts[len(system.beta) :] *= _SLACK_SHARE
        self._shift = self._spread(shifts)
        self._test = RatioTest(tolerances.perturbation, tolerances.zero)
        self._test.set_rooms(np.maximum(system.values, 0) + shifts)
        self._step = 0.0
        self._is_mu = ((system.basic >= self._mu.start) & (system.basic < self._mu.stop)) * 1.0
        self._column = np.zeros(order)
        self._largest_mu = np.intp(0)  # Its row when last sought, which mostly settles the test.
        self._pivots = 0
        self._rebuilt_at = -1
        self._drift = tolerances.drift * max(1, order / _DRIFT_ORDER)
        self._theta = len(self.column_of) - 1
        self._cycles = CycleWatch()

    def blocking_row(self, driving: int) -> int | None:
        """Returns the blocking row. Now and then, and before a small pivot, it checks the column
        against the data, and rebuilds a tableau that has drifted.
        """
        j = self.column_of.item(driving)
        self.tableau.anticipate(j, self._likely_columns)
        column = self._column = self.tableau.column(j)
        row, self._step = self._test.blocking(column)
        if self._test.is_safe and (self._pivots + 1) % CHECK_EVERY:
            return row
        if self._rebuilt_at != self._pivots and not self._residual(driving) <= self._drift:
            self._rebuild()
            self._column = self.tableau.column(j)
            # What a fresh tableau cannot do better is no reason to rebuild it again.
            self._drift = max(self._drift, _DRIFT_MARGIN * self._residual(driving))
            row, self._step = self._test.blocking(self._column)
        return row

    def exchange(self, row: int, driving: int, column: Array | None = None) -> int:
        column = self._column
        self._test.move(column, self._step)
        self._test.enter(row, self._step)
        self._is_mu[row] = driving in self._mu
        blocking = super().exchange(row, driving, column)
        if blocking == self._theta or self._cycles.has_returned(driving, blocking):
            raise NumericalTrouble("the path turned back")
        self._pivots += 1
        return blocking

    def falls(self, row: int, driving: int) -> bool:
        return self._column.item(row) < -SAFE_PIVOT

    def turn_back(self) -> None:
        self._test.make_strict()

    def mu_vanishes(self) -> bool:
        reach, row = _MU_REACH * self._tolerances.perturbation, self._largest_mu
        if not (self._is_mu[row] and self._test.below[row] > reach):
            row = self._largest_mu = (self._is_mu * self._test.below).argmax()
        if self._is_mu[row] and self._test.below[row] > reach:
            return False
        return bool(largest(self._is_mu * self.tableau.values()) <= self._tolerances.feasible)

    def estimates(self, driving: int | None = None) -> Iterator[Point]:
        """Yields the tableau's own figures, and then the same refined with a fresh
        factorisation."""
        if driving is None:
            values = self.tableau.refined_values(lambda: self.system.shortfall(self.point()))
            estimate = self.system.point(self._spread(values))
        else:
            estimate = self.direction(driving)
        yield estimate
        equations = BasisEquations(self.system, self.tableau.basic)
        yield from equations.refinements(estimate, direction=driving is not None)

    def _residual(self, driving: int) -> float:
        """Returns the residual of the driving variable's direction, as a share of its size."""
        direction = self.direction(driving, self._column)
        missed = residual(self.system.rows, direction, direction=True)
        return float(max(map(largest, missed)) / max(map(largest, direction)))

    def _factored(self, basic: Indices, nonbasic: Indices) -> Tableau:
        zeros = np.zeros(len(self.column_of))
        return FactoredTableau(partial(BasisEquations, self.system), zeros, basic, nonbasic)

    def _rebuild(self) -> None:
        """Makes the tableau anew from the data, and keeps every perturbed variable within its
        bound.
        """
        basic, nonbasic = self.tableau.basic, self.tableau.nonbasic
        if is_sparse(self.system.rows.data.C):
            self.tableau = self._factored(basic, nonbasic)
        else:
            checkpoint(_REBUILD_PIVOTS * len(basic) * PIVOT_WORK)
            table = BasisEquations(self.system, basic).tableau(nonbasic)
            self.tableau = float_tableau(*table, basic, nonbasic)
        room = self.tableau.values() + self._shift[basic]
        room -= self.tableau.times(self._shift[nonbasic])
        # A variable that rounding has taken past its bound gets a new bound, just below it.
        least = self._test.tolerance * scatter(len(basic), self._pivots)
        self._shift[basic] += np.maximum(least - room, 0)
        self._test.set_rooms(np.maximum(room, least))
        self._rebuilt_at = self._pivots

    def _likely_columns(self, marked: Array) -> Indices:
        """Returns the marked columns that are likely to drive soon: the complements of the
        variables that may block first.
        """
        count, basic = self.system.rows.count, self.tableau.basic
        columns = self.column_of[(basic + count) % (2 * count)]
        waiting = (columns >= 0) & marked[columns] & (basic != self._theta)
        rates = -self._column[waiting]
        # Rates change from pivot to pivot, so a variable with little room counts even if it rises.
        unrest = _UNREST * np.abs(rates).sum() / max(len(rates), 1)
        urgency = (rates + unrest) / self._test.below[waiting]
        batch = min(max(len(columns) // 25, _BATCH[0]), _BATCH[1])
        return np.asarray(columns[waiting][(-urgency).argsort()[:batch]])
