"""What pivoting needs of a tableau."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Self

import numpy as np

from ..numerics.arithmetic import Array, Indices
from ..numerics.matrices import product


class Tableau(ABC):
    """basic = values + T nonbasic, where `basic` and `nonbasic` hold the variables' numbers.

    This much serves a path of complementary pivots, which reads only columns.
    """

    def __init__(self, basic: Indices, nonbasic: Indices) -> None:
        self.basic, self.nonbasic = basic.copy(), nonbasic.copy()

    @abstractmethod
    def values(self) -> Array:
        """Returns the basic variables when the nonbasic ones are zero."""

    @abstractmethod
    def column(self, j: int) -> Array: ...

    @abstractmethod
    def _eliminate(self, i: int, j: int, column: Array) -> None: ...

    def pivot(self, i: int, j: int, column: Array | None = None) -> None:
        """Exchanges the variables of row i and column j. Pass the column if it is at hand."""
        self._eliminate(i, j, self.column(j) if column is None else column)
        self.basic[i], self.nonbasic[j] = self.nonbasic[j], self.basic[i]

    def matrix(self) -> Array:
        """Returns all of T. It may be a view, which is good only until the next pivot."""
        return np.array([self.column(j) for j in range(len(self.nonbasic))]).T

    def times(self, moves: Array) -> Array:
        """Returns T times the moves of the nonbasic variables."""
        return product(self.matrix(), moves)

    def anticipate(self, j: int, likely: Callable[[Array], Indices]) -> None:  # noqa: B027
        """Takes note that column j is wanted next. `likely` picks, of the marked columns, some that
        may follow.
        """

    def refined_values(self, shortfall: Callable[[], Array]) -> Array:
        """Returns the values after a step of iterative refinement, where that is cheap.
        `shortfall` gives the residual of the first tableau's equations."""
        return self.values()


class RowTableau(Tableau):
    """The simplex method of Steps One to Three reads rows too."""

    @abstractmethod
    def row(self, i: int) -> Array: ...

    @abstractmethod
    def copy(self) -> Self: ...

    def rows(self, chosen: Indices) -> Array:
        rows = np.array([self.row(i) for i in chosen], dtype=self.values().dtype)
        return rows.reshape(len(chosen), len(self.nonbasic))

    def combination(self, chosen: Indices, weights: Array) -> Array:
        """Returns the weighted sum of some rows."""
        return product(self.rows(chosen).T, weights)
