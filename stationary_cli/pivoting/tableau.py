"""What the five steps need of a tableau."""

from abc import ABC, abstractmethod

from ..numerics.arithmetic import Array, Indices


class NumericalTrouble(Exception):
    """Rounding has led an attempt in floats astray; another attempt may do better."""


class Tableau(ABC):
    """basic = values + T nonbasic, where `basic` and `nonbasic` hold the variables' numbers."""

    def __init__(self, basic: Indices, nonbasic: Indices) -> None:
        self.basic, self.nonbasic = basic.copy(), nonbasic.copy()

    @abstractmethod
    def values(self) -> Array:
        """The basic variables when the nonbasic ones are zero."""

    @abstractmethod
    def column(self, j: int) -> Array: ...

    @abstractmethod
    def rows(self, chosen: Indices) -> Array: ...

    @abstractmethod
    def row(self, i: int) -> Array: ...

    @abstractmethod
    def matrix(self) -> Array:
        """All of T. It may be a view, good until the next pivot."""

    @abstractmethod
    def _eliminate(self, i: int, j: int, column: Array) -> None: ...

    def pivot(self, i: int, j: int, column: Array | None = None) -> None:
        """Exchange the variables of row i and column j. Pass the column if it is at hand."""
        self._eliminate(i, j, self.column(j) if column is None else column)
        self.basic[i], self.nonbasic[j] = self.nonbasic[j], self.basic[i]

    @abstractmethod
    def copy(self) -> "Tableau": ...
