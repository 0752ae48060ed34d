"""System (8): x and all slacks in terms of n of them. Steps One to Three pivot on it."""

import copy
from collections.abc import Callable

import numpy as np

from ..forms.rows import Rows
from ..numerics.arithmetic import Array, Indices, is_exact, largest, quotient
from ..numerics.budget import Budget
from ..numerics.matrices import is_sparse, scaled
from ..numerics.sparse import Sparse
from ..numerics.tolerances import TIE, Tolerances
from ..pivoting.block_pivot import FirstTableau
from ..pivoting.exact import ExactTableau
from ..pivoting.factored import FactoredRows
from ..pivoting.floating import float_tableau
from ..pivoting.tableau import RowTableau


def first_largest(scores: Array) -> int:
    """Returns the index of the first of the largest scores, none of which is negative."""
    if is_exact(scores):
        return int(scores.argmax())
    return int((scores >= scores[scores.argmax()] * (1 - TIE)).argmax())


class Frame:
    """A simplex tableau for Gx + s = g with x free, which starts at a given point.

    Variable r is the slack of row r, and variable -1 - j is x_j, measured from the start. Where
    x_j starts on a bound, that bound's slack stands in for it, so an LCP's frame has no rows.
    """

    def __init__(self, rows: Rows, start: Array, tolerances: Tolerances, budget: Budget) -> None:
        self.rows, self.start, self.tolerances, self.budget = rows, start, tolerances, budget
        n = len(start)
        slacks = rows.g - rows.times(start)
        self.carrier = -1 - np.arange(n)
        """x_j = start_j + sign_j * (the variable carrier_j)."""
        self.sign = np.ones(n, dtype=start.dtype)
        on_bound = (slacks[rows.bounds] == 0).nonzero()[0]
        upper = on_bound >= rows.first_upper - rows.first_bound
        for bounds in filter(len, (on_bound[upper], on_bound[~upper])):
            self.carrier[rows.bound_variable[bounds]] = rows.first_bound + bounds
            self.sign[rows.bound_variable[bounds]] = -rows.bound_sign[bounds]
        self.fixed = np.zeros(rows.count + n, dtype=bool)
        """By variable: the slacks that must stay zero, at first those of the equalities."""
        self.fixed[: rows.first_A] = True
        is_basic = np.ones(rows.count + n, dtype=bool)
        is_basic[self.carrier] = False
        basic = is_basic[: rows.count].nonzero()[0]
        self._first = self._first_form(basic, slacks)
        self.tableau = self._tableau_for(basic, self.carrier)

    def _first_form(self, basic: Indices, slacks: Array) -> FirstTableau:
        matrix = scaled(self.rows.take(basic), None, -self.sign)
        return FirstTableau(matrix, slacks[basic], basic, self.carrier.copy(), len(self.fixed))

    def _tableau_for(self, basic: Indices, nonbasic: Indices) -> RowTableau:
        """Returns the tableau of a basis. With dense data it must be that of the first form."""
        first = self._first
        if isinstance(first.matrix, Sparse):
            return FactoredRows(first, basic, nonbasic)
        kind = ExactTableau if is_exact(first.values) else float_tableau
        return kind(first.matrix, first.values, basic, nonbasic)

    def copy(self) -> "Frame":
        twin = copy.copy(self)
        twin.tableau, twin.fixed = self.tableau.copy(), self.fixed.copy()
        return twin

    def pivot(self, i: int, j: int, column: Array | None = None) -> None:
        self.budget.spend()
        self.tableau.pivot(i, j, column)

    def pivot_prices(self, i: int, j: int, prices: Array, column: Array | None = None) -> Array:
        """Makes a pivot, and updates in place one more row, `prices`. Returns the pivot row."""
        row = self.tableau.row(i)
        rate = quotient(prices[j], row[j])
        prices -= rate * row
        prices[j] = rate
        self.pivot(i, j, column)
        return row

    def is_inequality(self, variables: Indices) -> Array:
        return (variables >= 0) & ~self.fixed[variables]

    def active_rows(self) -> Indices:
        """Returns the tableau rows of the inequalities whose slacks are basic but zero."""
        zero = self.tableau.values() <= self.tolerances.feasible
        active = (zero & self.is_inequality(self.tableau.basic)).nonzero()[0]
        return active[self.tableau.basic[active].argsort()]

    def by_variable(self, by_row: Array) -> Array:
        variables = np.zeros(len(self.fixed), dtype=by_row.dtype)
        variables[self.tableau.basic] = by_row
        return variables

    def point(self) -> Array:
        x: Array = self.start + self.sign * self.by_variable(self.tableau.values())[self.carrier]
        return x

    def adjoin(self, rows: Rows, values: Array, rates: Callable[[], Array]) -> None:
        """Goes over to a longer stack of rows, whose last slacks are values + rates . nonbasic."""
        old, new = self.tableau, np.arange(rows.count - len(values), rows.count)
        free = np.zeros(rows.count - self.rows.count, dtype=bool)
        fixed = np.concatenate([self.fixed[: self.rows.count], free, self.fixed[self.rows.count :]])
        self.rows, self.fixed, basic = rows, fixed, np.concatenate([old.basic, new])
        if is_sparse(rows.B):
            slacks = rows.g - rows.times(self.start)
            self._first = self._first_form(np.concatenate([self._first.basic, new]), slacks)
        else:
            matrix = np.concatenate([old.matrix().T, rates().T], axis=1).T
            values = np.concatenate([old.values(), values])
            self._first = FirstTableau(matrix, values, basic, old.nonbasic, len(fixed))
        self.tableau = self._tableau_for(basic, old.nonbasic)

    def refresh(self) -> None:
        """Rebuilds a float tableau from its first form if it has drifted."""
        first, tableau = self._first, self.tableau
        if is_exact(first.values) or not len(first.values):
            return
        probe = np.cos(np.arange(len(first.nonbasic)))
        moved = self.by_variable(tableau.values() + tableau.times(probe))
        moved[tableau.nonbasic] = probe
        missed = first.values + first.matrix @ moved[first.nonbasic] - moved[first.basic]
        if largest(missed) <= self.tolerances.drift * largest(moved):
            return
        if is_sparse(first.matrix):
            self.tableau = self._tableau_for(tableau.basic, tableau.nonbasic)
        else:
            self.tableau = float_tableau(*first.dense_form(tableau.basic))
