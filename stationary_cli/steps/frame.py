"""System (8): x and all slacks in terms of n of them. Steps One to Three pivot on it."""

import copy

import numpy as np

from ..model.rows import Rows
from ..numerics.arithmetic import Array, Indices, is_exact, largest, product, quotient
from ..numerics.budget import Budget
from ..numerics.tolerances import TIE, Tolerances
from ..pivoting.exact import ExactTableau
from ..pivoting.floating import float_tableau
from ..pivoting.refactor import solve_linear
from ..pivoting.tableau import Tableau


def first_largest(scores: Array) -> int:
    """The first of the largest scores, none of which is negative."""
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
        for bounds in (on_bound[upper], on_bound[~upper]):
            self.carrier[rows.bound_variable[bounds]] = rows.first_bound + bounds
            self.sign[rows.bound_variable[bounds]] = -rows.bound_sign[bounds]
        self.fixed = np.zeros(rows.count + n, dtype=bool)
        """By variable: the slacks that must stay zero, at first those of the equalities."""
        self.fixed[: rows.first_A] = True
        is_basic = np.ones(rows.count + n, dtype=bool)
        is_basic[self.carrier] = False
        basic = is_basic[: rows.count].nonzero()[0]
        matrix = rows.take(basic)
        matrix *= -self.sign
        self._first = matrix, slacks[basic], basic, self.carrier.copy()
        self.tableau = _tableau(*self._first)

    def copy(self) -> "Frame":
        twin = copy.copy(self)
        twin.tableau, twin.fixed = self.tableau.copy(), self.fixed.copy()
        return twin

    def pivot(self, i: int, j: int, column: Array | None = None) -> None:
        self.budget.spend()
        self.tableau.pivot(i, j, column)

    def pivot_prices(self, i: int, j: int, prices: Array, column: Array | None = None) -> Array:
        """Pivot, and carry along in place one more row, `prices`. Return the pivot row."""
        row = self.tableau.row(i)
        rate = quotient(prices[j], row[j])
        prices -= rate * row
        prices[j] = rate
        self.pivot(i, j, column)
        return row

    def is_inequality(self, variables: Indices) -> Array:
        return (variables >= 0) & ~self.fixed[variables]

    def active_rows(self) -> Indices:
        """The tableau rows of the inequalities whose slacks are basic but zero."""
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

    def adjoin(self, rows: Rows, matrix: Array, values: Array) -> None:
        """Go over to a longer stack of rows, whose last slacks are values + matrix . nonbasic."""
        old, added = self.tableau, np.arange(rows.count - len(values), rows.count)
        self.fixed = np.insert(
            self.fixed, self.rows.count, [False] * (rows.count - self.rows.count)
        )
        self.rows = rows
        self._first = (
            np.hstack([old.matrix().T, matrix.T]).T,
            np.concatenate([old.values(), values]),
            np.concatenate([old.basic, added]),
            old.nonbasic,
        )
        self.tableau = _tableau(*self._first)

    def refresh(self) -> None:
        """Rebuild a float tableau from its first form if it has drifted."""
        matrix, values, first_basic, first_nonbasic = self._first
        if is_exact(values) or not len(values):
            return
        tableau = self.tableau
        probe = np.cos(np.arange(len(first_nonbasic)))
        moved = self.by_variable(tableau.values() + tableau.matrix() @ probe)
        moved[tableau.nonbasic] = probe
        residual = values + matrix @ moved[first_nonbasic] - moved[first_basic]
        if not largest(residual) <= self.tolerances.drift * largest(moved):
            self.tableau = _tableau(*self._exchanged())

    def _exchanged(self) -> tuple[Array, Array, Indices, Indices]:
        """The first tableau after all pivots so far, made as one block pivot."""
        matrix, values, basic, nonbasic = self._first
        left, entered = np.isin(basic, self.tableau.nonbasic), np.isin(nonbasic, self.tableau.basic)
        table, columns = np.column_stack([matrix, values]), entered.nonzero()[0]
        block, pivot_columns = matrix[np.ix_(left, entered)], matrix[:, entered]
        right = -table[left]
        right[:, columns] = np.eye(len(columns))
        solved = solve_linear(block, right)
        table[:, columns] = 0
        table += pivot_columns @ solved
        table[left] = solved
        basic, nonbasic = basic.copy(), nonbasic.copy()
        basic[left], nonbasic[entered] = nonbasic[entered], basic[left]
        return table[:, :-1], table[:, -1], basic, nonbasic


def _tableau(matrix: Array, values: Array, basic: Indices, nonbasic: Indices) -> Tableau:
    return (ExactTableau if is_exact(values) else float_tableau)(matrix, values, basic, nonbasic)


class Coordinates:
    """H of equation (3): how x moves with the variables of some columns of a frame.

    An x_j whose carrier is nonbasic has a row of the identity, which is never formed.
    """

    def __init__(self, frame: Frame, columns: Indices | None = None) -> None:
        tableau, n = frame.tableau, len(frame.start)
        if columns is None:
            columns = np.arange(n)
        carried = np.full(len(frame.fixed), -1)
        carried[frame.carrier] = np.arange(n)
        self._n = n
        self._variable = carried[tableau.nonbasic[columns]]
        self._sign = np.where(self._variable >= 0, frame.sign[self._variable], 0)
        rows = (carried[tableau.basic] >= 0).nonzero()[0]
        self._dense_variables = carried[tableau.basic[rows]]
        self._dense = tableau.rows(rows)[:, columns] * frame.sign[self._dense_variables, None]
        self._C = frame.rows.data.C
        self._dense_C: Array | None = None

    def times(self, w: Array) -> Array:
        x = np.zeros(self._n, dtype=w.dtype)
        unit = self._variable >= 0
        x[self._variable[unit]] = (self._sign * w)[unit]
        x[self._dense_variables] = product(self._dense, w)
        return x

    def after(self, rows: Array) -> Array:
        """rows . H, for one row or many."""
        result: Array = rows.take(self._variable, axis=-1)
        result *= self._sign
        if self._dense.size:
            result += product(rows[..., self._dense_variables], self._dense)
        return result

    def forces(self, chosen: Indices) -> Array:
        """The chosen columns of CH, one to a row."""
        result: Array = self._C.T[self._variable[chosen]]
        result *= self._sign[chosen, None]
        if self._dense.size:
            if self._dense_C is None:
                self._dense_C = self._C.T[self._dense_variables]
            result += product(self._dense[:, chosen].T, self._dense_C)
        return result
