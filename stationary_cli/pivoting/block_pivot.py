"""Any basis of a tableau, reached from its first form by one block pivot."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from ..numerics.arithmetic import Array, Indices, is_exact
from ..numerics.factors import Factor, factorise, solve_linear
from ..numerics.matrices import Matrix, dense, part, product, row_of, sparse


class FirstTableau:
    """The tableau from which all later ones are worked out: basic = values + matrix . nonbasic.
    `count` is the number of variables.
    """

    def __init__(
        self, matrix: Matrix, values: Array, basic: Indices, nonbasic: Indices, count: int
    ) -> None:
        self.matrix, self.values, self.basic, self.nonbasic = matrix, values, basic, nonbasic
        self.zeros = np.zeros(count, dtype=values.dtype)

    def exchanged(self, basic: Indices) -> tuple[Indices, Indices]:
        """Returns the rows that have left the basis, and the columns that have entered it."""
        is_basic = np.zeros(len(self.zeros), dtype=bool)
        is_basic[basic] = True
        return (~is_basic[self.basic]).nonzero()[0], is_basic[self.nonbasic].nonzero()[0]

    def solved_for(self, basic: Indices) -> "BlockPivot":
        return BlockPivot(self, basic)

    def dense_form(self, now_basic: Indices) -> tuple[Array, Array, Indices, Indices]:
        """Returns a basis's T in floats, its values, and the variables of its rows and columns."""
        (left, entered), matrix = self.exchanged(now_basic), dense(self.matrix)
        table = np.column_stack([matrix, self.values])
        right = -table[left]
        right[:, entered] = np.eye(len(entered))
        solved = solve_linear(matrix[np.ix_(left, entered)], right)
        table[:, entered] = 0
        table += matrix[:, entered] @ solved
        table[left] = solved
        basic, nonbasic = self.basic.copy(), self.nonbasic.copy()
        basic[left], nonbasic[entered] = nonbasic[entered], basic[left]
        return table[:, :-1], table[:, -1], basic, nonbasic

    @cached_property
    def operator(self) -> Matrix:
        """The matrix in the storage that multiplies quickest. An exact one is sparse, since that
        keeps its integers.
        """
        return sparse(self.matrix) if is_exact(self.values) else self.matrix


class BasisFactor(Factor):
    """A system of equations, factorised for one basis. Vectors have an entry for each variable.

    `solve` takes moves of the nonbasic variables, and returns those of the basic ones.
    """

    @abstractmethod
    def values(self) -> Array:
        """Returns the basic solution."""


class BlockPivot(BasisFactor):
    """The factors of a basis, taken as one block pivot on the first tableau. Only the block of the
    exchanged rows and columns is factorised.
    """

    def __init__(self, first: FirstTableau, basic: Indices) -> None:
        self._first = first
        self._left, self._entered = first.exchanged(basic)
        self._columns = part(first.operator, None, self._entered)
        block = part(self._columns, self._left)
        if is_exact(first.values) and len(block):
            from ..numerics.lifting import ExactFactor

            self._factor: Factor = ExactFactor(block)
        else:
            self._factor = factorise(block)
        self.fill = self._factor.fill

    def values(self) -> Array:
        return self.solve(self._first.zeros, constants=True)

    def solve(self, moves: Array, constants: bool = False) -> Array:
        """Returns the basic variables for these values of the nonbasic ones. It solves for the
        variables that have entered from the rows that have left, and puts them into the first
        tableau.
        """
        first, result = self._first, self._first.zeros.copy()
        inputs = moves[first.nonbasic]
        if len(used := (inputs != 0).nonzero()[0]) == 1:
            outputs = row_of(first.operator.T, used[0]) * inputs[used[0]]
        else:
            outputs = product(first.operator, inputs) if len(used) else result[first.basic]
        if constants:
            outputs = outputs + first.values
        if len(self._left):
            entered = self._factor.solve(moves[first.basic[self._left]] - outputs[self._left])
            outputs = outputs + product(self._columns, entered)
            result[first.nonbasic[self._entered]] = entered
        result[first.basic] = outputs
        return result

    def solve_transposed(self, weights: Array) -> Array:
        """Returns the rate at which each nonbasic variable moves a weighted sum of the basic
        ones."""
        first, result = self._first, self._first.zeros.copy()
        on_rows = weights[first.basic]
        if len(self._left):
            right = weights[first.nonbasic[self._entered]] + product(self._columns.T, on_rows)
            result[first.basic[self._left]] = rates = self._factor.solve_transposed(right)
            on_rows[self._left] = -rates
        result[first.nonbasic] = product(first.operator.T, on_rows)
        return result
