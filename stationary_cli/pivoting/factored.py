"""A tableau that is never formed: a factorised basis, and the pivots since in product form."""

import copy
from collections.abc import Callable
from typing import Self

import numpy as np

from ..numerics.arithmetic import Array, Indices, NumericalTrouble, is_exact, quotient, reciprocal
from .block_pivot import BasisFactor, FirstTableau
from .tableau import RowTableau, Tableau

_MOST_HELD = 200  # Pivots in the dense correction, beyond which new factors are cheaper.


class FactoredTableau(Tableau):
    """A tableau that is never formed. It holds the factors of one basis, and the pivots made since.

    Pivot k turns a column c into c + c[row_k] U[k]. All of them together add (L c[rows]) U, where L
    is small and triangular.
    """

    def __init__(
        self,
        solve_for: Callable[[Indices], BasisFactor],
        zeros: Array,
        basic: Indices,
        nonbasic: Indices,
    ) -> None:
        """`zeros` has an entry for each variable."""
        super().__init__(basic, nonbasic)
        self._solve_for, self._zeros = solve_for, zeros
        self.refactorise()

    def refactorise(self) -> None:
        self._factor = self._solve_for(self.basic)
        self._base, self._base_row = self.basic.copy(), np.full(len(self._zeros), -1)
        self._base_row[self.basic] = np.arange(len(self.basic))
        # Factorising costs some dozens of solves, and each held pivot a part of one.
        worthwhile = 12 * (10 + self._factor.fill / max(len(self.basic), 1)) ** 0.5
        self._capacity = 1 if is_exact(self._zeros) else min(int(worthwhile), _MOST_HELD)
        self.held = 0
        self._allocate(self._capacity)
        self._values: Array | None = None

    def _allocate(self, capacity: int) -> None:
        k, dtype = self.held, self._zeros.dtype
        U, L = np.empty((capacity, len(self.basic)), dtype), np.zeros((capacity, capacity), dtype)
        rows = np.zeros(capacity, dtype=np.intp)
        if k:
            U[:k], L[:k, :k], rows[:k] = self._U[:k], self._L[:k, :k], self._rows[:k]
        self._U: Array = U
        self._L: Array = L
        self._rows: Indices = rows

    def _carried(self, column: Array) -> Array:
        if k := self.held:
            return np.asarray(column + self._L[:k, :k].dot(column[self._rows[:k]]).dot(self._U[:k]))
        return column

    def values(self) -> Array:
        if self._values is None:
            self._values = self._carried(self._factor.values()[self._base])
        return self._values

    def column(self, j: int) -> Array:
        moves, variable = self._zeros.copy(), self.nonbasic[j]
        moves[variable] = 1
        if self._base_row[variable] >= 0:
            return self._carried(-moves[self._base])
        return self._carried(self._factor.solve(moves)[self._base])

    def times(self, moves: Array) -> Array:
        spread = self._zeros.copy()
        spread[self.nonbasic] = moves
        return self.offset(spread)

    def offset(self, moves: Array) -> Array:
        """Returns how the basic variables make up for moves of any variables, which are indexed by
        variable.
        """
        in_base, outside = moves[self._base], moves.copy()
        outside[self._base] = 0
        return self._carried(self._factor.solve(outside)[self._base] - in_base)

    def _eliminate(self, i: int, j: int, column: Array) -> None:
        k = self.held
        if k == len(self._U):
            self._allocate(2 * k)
        self._U[k] = quotient(column, -column[i])
        self._U[k, i] = reciprocal(-column[i]) - 1
        self._L[k, :k], self._L[k, k], self._rows[k] = self._U[:k, i].dot(self._L[:k, :k]), 1, i
        self.held = k + 1
        if self._values is not None:
            self._values = self._values + self._values[i] * self._U[k]

    def pivot(self, i: int, j: int, column: Array | None = None) -> None:
        super().pivot(i, j, column)
        if self.held >= self._capacity:
            try:
                self.refactorise()
            except NumericalTrouble:
                # Exact factors rest on float ones, but the correction is exact however long.
                if not is_exact(self._zeros):
                    raise


class FactoredRows(FactoredTableau, RowTableau):
    """A factored tableau that also gives its rows, as Phase I needs."""

    def __init__(self, first: FirstTableau, basic: Indices, nonbasic: Indices) -> None:
        super().__init__(first.solved_for, first.zeros, basic, nonbasic)

    def row(self, i: int) -> Array:
        return self.combination(np.array([i]), np.ones(1, dtype=self._zeros.dtype))

    def combination(self, chosen: Indices, weights: Array) -> Array:
        spread, k = self._zeros.copy(), self.held
        spread[self._base[chosen]] = weights
        shares = self._U[:k, chosen].dot(weights).dot(self._L[:k, :k])
        np.add.at(spread, self._base[self._rows[:k]], shares)
        rates = self._factor.solve_transposed(spread)
        rates[self._base] = -spread[self._base]
        return np.asarray(rates[self.nonbasic])

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.basic, twin.nonbasic = self.basic.copy(), self.nonbasic.copy()
        twin._allocate(len(self._U))
        return twin
