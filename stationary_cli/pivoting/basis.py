"""What Step Five needs of a basis of system (4), and of the system itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ..forms.rows import Rows
from ..numerics.arithmetic import Array, Indices
from ..numerics.matrices import product
from .tableau import Tableau


class Point(NamedTuple):
    """A solution of system (2), or a direction. (s, t) and (lambda, mu) go by row."""

    x: Array
    slacks: Array
    multipliers: Array
    theta: Array
    """One entry."""


def residual(rows: Rows, point: Point, direction: bool = False) -> tuple[Array, Array]:
    """Returns what a point leaves of system (2): Cx + c + G'y, and g - Gx - slacks + theta e.

    A direction has no constants. Each part of `point` may hold several columns.
    """
    force = product(rows.data.C, point.x) + rows.transposed_times(point.multipliers)
    gap = -rows.times(point.x) - point.slacks
    gap[rows.first_B :] += point.theta
    return (force, gap) if direction else (force + rows.data.c, gap + rows.g)


class System(Protocol):
    """System (4) in its first basis.

    With R rows, variable r is the slack of row r, R + r is its multiplier, and 2R is theta.
    """

    rows: Rows
    equalities: Indices
    beta: Indices
    basic: Indices
    nonbasic: Indices
    values: Array

    def columns(self, chosen: Indices) -> Array:
        """Returns the chosen columns of the first tableau, one to a row."""

    def point(self, variables: Array, direction: bool = False) -> Point:
        """Returns the whole point for these variables, with x and the equalities' multipliers
        recovered.
        """

    def shortfall(self, point: Point) -> Array:
        """Returns by how much each variable of the first basis falls short of its equation."""


class Basis(ABC):
    """A tableau of system (4) with a ratio test that cannot cycle."""

    tableau: Tableau

    def __init__(self, system: System) -> None:
        self.system = system
        self.column_of = np.full(2 * system.rows.count + 1, -1)
        """Each nonbasic variable's column, and -1 for the others."""
        self.column_of[system.nonbasic] = np.arange(len(system.nonbasic))
        self._mu = range(system.rows.count + system.rows.first_B, 2 * system.rows.count)

    @abstractmethod
    def blocking_row(self, driving: int) -> int | None:
        """Returns the row whose variable `driving` brings to zero first, or None on a ray."""

    @abstractmethod
    def falls(self, row: int, driving: int) -> bool:
        """Whether the variable of this row falls as `driving` grows. Follows `blocking_row`."""

    def turn_back(self) -> None:  # noqa: B027
        """Takes note that theta falls at this pivot."""

    @abstractmethod
    def mu_vanishes(self) -> bool:
        """Whether the values of mu are zero, be they basic or not."""

    def exchange(self, row: int, driving: int, column: Array | None = None) -> int:
        """Makes the pivot, and returns the blocking variable."""
        j, blocking = self.column_of.item(driving), self.tableau.basic.item(row)
        self.tableau.pivot(row, j, column)
        self.column_of[blocking], self.column_of[driving] = j, -1
        return blocking

    def point(self) -> Point:
        return self.system.point(self._spread(self.tableau.values()))

    def direction(self, driving: int, column: Array | None = None) -> Point:
        """Returns how everything moves as `driving` grows by 1."""
        if column is None:
            column = self.tableau.column(self.column_of[driving])
        variables = self._spread(column)
        variables[driving] = 1
        return self.system.point(variables, direction=True)

    def estimates(self, driving: int | None = None) -> Iterator[Point]:
        """Yields the point, or the direction of `driving`, ever more accurately."""
        yield self.point() if driving is None else self.direction(driving)

    def _spread(self, by_row: Array) -> Array:
        variables = np.zeros(len(self.column_of), dtype=by_row.dtype)
        variables[self.tableau.basic] = by_row
        return variables
