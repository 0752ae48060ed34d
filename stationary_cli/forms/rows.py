"""All constraints as one stack Gx <= g, without ever forming the rows of the bounds."""

import math
from functools import cached_property

import numpy as np

from ..model.data import Data
from ..numerics.arithmetic import Array, Indices
from ..numerics.matrices import Matrix, dense, is_sparse, joined, part, product
from ..numerics.sparse import Sparse
from ..results.result import Multipliers

_NONE = np.zeros(0, dtype=np.intp)


class Rows:
    """The rows of Aeq, of A, of the finite lower and upper bounds, and of B, in that order.

    The paper's row i, counted from 1, is row `first_A + i - 1` here.
    """

    def __init__(self, data: Data, B: Matrix | None = None, b: Array | None = None) -> None:
        self.data = data
        self.B, self.b = (part(data.B, _NONE), data.b[:0]) if B is None or b is None else (B, b)
        lower = (data.lower != -math.inf).nonzero()[0]
        upper = (data.upper != math.inf).nonzero()[0]
        self.first_A = len(data.aeq)
        self.first_bound = self.first_A + len(data.a)
        self.first_upper = self.first_bound + len(lower)
        self.first_B = self.first_upper + len(upper)
        self.count = self.first_B + len(self.b)
        self.bounds = slice(self.first_bound, self.first_B)
        self.bound_variable = np.concatenate([lower, upper])
        self.bound_sign = np.ones(len(self.bound_variable), dtype=data.c.dtype)
        self.bound_sign[: len(lower)] = -1
        self.g = np.concatenate([data.aeq, data.a, -data.lower[lower], data.upper[upper], self.b])
        blocks = ((0, data.Aeq), (self.first_A, data.A), (self.first_B, self.B))
        self._blocks = [(slice(start, start + len(M)), M) for start, M in blocks if len(M)]

    def times(self, x: Array) -> Array:
        """Returns Gx, for a vector or for each column of a matrix."""
        result = np.empty((self.count, *x.shape[1:]), dtype=x.dtype)
        if len(self.bound_sign):
            result[self.bounds] = (x[self.bound_variable].T * self.bound_sign).T
        for rows, matrix in self._blocks:
            result[rows] = product(matrix, x)
        return result

    def transposed_times(self, y: Array) -> Array:
        """Returns G'y, for a vector or for each column of a matrix."""
        lower, upper = self._bound_weights(y)
        result: Array = upper - lower
        for rows, matrix in self._blocks:
            result += product(matrix.T, y[rows])
        return result

    def take(self, chosen: Indices) -> Matrix:
        """Returns the chosen rows of G, stored as the data are."""
        if is_sparse(self.data.C):
            return part(self._stacked, chosen)
        result = np.zeros((len(chosen), len(self.data.c)), dtype=self.g.dtype)
        if not len(chosen):
            return result
        for rows, matrix in self._blocks:
            inside = (chosen >= rows.start) & (chosen < rows.stop)
            result[inside] = dense(matrix)[chosen[inside] - rows.start]
        inside = self.is_bound(chosen)
        bounds = chosen[inside] - self.first_bound
        result[inside, self.bound_variable[bounds]] = self.bound_sign[bounds]
        return result

    @cached_property
    def _stacked(self) -> Matrix:
        count, data = len(self.bound_sign), self.data
        bounds = Sparse(
            (count, len(data.c)), np.arange(count), self.bound_variable, self.bound_sign
        )
        return joined([[data.Aeq], [data.A], [bounds], [self.B]])

    def is_bound(self, rows: Indices) -> Array:
        return (rows >= self.first_bound) & (rows < self.first_B)

    def grouped(self, y: Array) -> Multipliers:
        """Returns the weights of the rows in the user's groups. Those of B are left out."""
        inequalities, equalities = y[self.first_A : self.first_bound], y[: self.first_A]
        return Multipliers(inequalities.copy(), equalities.copy(), *self._bound_weights(y))

    def stacked(self, y: Multipliers) -> Array:
        """Returns a weight for each row but those of B. This undoes `grouped`."""
        variables = self.bound_variable
        on_bounds = np.where(self.bound_sign < 0, y.lower[variables], y.upper[variables])
        return np.concatenate([y.Aeq, y.A, on_bounds])

    def _bound_weights(self, y: Array) -> tuple[Array, Array]:
        lower, upper = np.zeros((2, len(self.data.c), *y.shape[1:]), dtype=y.dtype)
        if split := self.first_upper - self.first_bound:
            lower[self.bound_variable[:split]] = y[self.first_bound : self.first_upper]
        if self.first_B > self.first_upper:
            upper[self.bound_variable[split:]] = y[self.first_upper : self.first_B]
        return lower, upper
