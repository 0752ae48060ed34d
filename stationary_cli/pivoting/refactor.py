"""Solves for a basis from the problem's own data, free of the rounding that pivots pile up."""

from collections.abc import Iterator

import numpy as np

from ..numerics.arithmetic import Array, Indices, largest
from .basis import Point, System
from .tableau import NumericalTrouble

_REFINEMENTS = 3


def solve_linear(matrix: Array, right: Array) -> Array:
    try:
        solution: Array = np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        raise NumericalTrouble("a basis is singular") from None
    if not np.isfinite(solution).all():
        raise NumericalTrouble("a basis is singular")
    return solution


def relative_residual(system: System, direction: Point) -> float:
    """How far a direction is from solving the homogeneous form of system (2)."""
    rows = system.rows
    force = rows.data.C @ direction.x + rows.transposed_times(direction.multipliers)
    gap = rows.times(direction.x) + direction.slacks
    gap[rows.first_B :] -= direction.theta
    return float(max(largest(force), largest(gap)) / max(largest(part) for part in direction))


class BasisEquations:
    """System (2) in the unknowns of one basis: x, the basic multipliers, and theta if basic.

    A tight bound fixes its variable, and a bound's multiplier appears in one equation alone, so
    neither enters the matrix: for an LCP it is a principal submatrix of C.
    """

    def __init__(self, system: System, basic: Indices) -> None:
        self._rows = rows = system.rows
        self._basic = basic
        is_basic = np.zeros(2 * rows.count + 1, dtype=bool)
        is_basic[basic] = True
        tight, loaded = ~is_basic[: rows.count], is_basic[rows.count : -1]
        tight[: rows.first_A] = False
        tight[system.equalities] = loaded[system.equalities] = True
        self._tight_bounds, self._tight, self._unpinned = self._split(tight.nonzero()[0])
        self._loaded_bounds, self._loaded, self._balanced = self._split(loaded.nonzero()[0])
        height, width = len(self._balanced), len(self._unpinned)
        size = height + len(self._tight)
        if size != width + len(self._loaded) + is_basic[-1]:
            raise NumericalTrouble("a basis is singular")
        self._has_theta = bool(is_basic[-1])
        self._matrix = matrix = np.zeros((size, size))
        matrix[:height, :width] = rows.data.C[np.ix_(self._balanced, self._unpinned)]
        forces = rows.take(self._loaded)[:, self._balanced].T
        matrix[:height, width : width + len(self._loaded)] = forces
        matrix[height:, :width] = rows.take(self._tight)[:, self._unpinned]
        if self._has_theta:
            matrix[height:, -1] = -1.0 * (self._tight >= rows.first_B)

    def _split(self, chosen: Indices) -> tuple[Indices, Indices, Indices]:
        """The bounds among some rows, the other rows, and the variables without such a bound."""
        rows = self._rows
        is_bound = rows.is_bound(chosen)
        bounds = chosen[is_bound] - rows.first_bound
        untouched = np.ones(len(rows.data.c), dtype=bool)
        untouched[rows.bound_variable[bounds]] = False
        return bounds, chosen[~is_bound], untouched.nonzero()[0]

    def _solve(self, force: Array, gap: Array) -> Point:
        """For each column: Cx + G'y = force, and Gx + slack - theta e = gap."""
        rows, C, width = self._rows, self._rows.data.C, len(self._unpinned)
        x, y, theta = np.zeros_like(force), np.zeros_like(gap), np.zeros_like(gap[:1])
        pinned = self._tight_bounds
        x[rows.bound_variable[pinned]] = rows.bound_sign[pinned, None] * gap[rows.bounds][pinned]
        right = [(force - C @ x)[self._balanced], (gap - rows.times(x))[self._tight]]
        solution = solve_linear(self._matrix, np.vstack(right))
        x[self._unpinned] = solution[:width]
        y[self._loaded] = solution[width : width + len(self._loaded)]
        if self._has_theta:
            theta = solution[-1:]
        loaded = self._loaded_bounds
        rest = (force - C @ x - rows.transposed_times(y))[rows.bound_variable[loaded]]
        y[rows.first_bound + loaded] = rows.bound_sign[loaded, None] * rest
        slacks = gap - rows.times(x)
        slacks[rows.first_B :] += theta
        slacks[self._tight] = slacks[rows.first_bound + pinned] = 0
        return Point(x, slacks, y, theta)

    def _right_sides(self, nonbasic: Indices) -> tuple[Array, Array]:
        """For a unit of each nonbasic variable, and last for the system's own constants."""
        rows = self._rows
        force = np.zeros((len(rows.data.c), len(nonbasic) + 1))
        gap = np.zeros((rows.count, len(nonbasic) + 1))
        kind, row = np.divmod(nonbasic, rows.count)
        slacks, multipliers, theta = ((kind == k).nonzero()[0] for k in range(3))
        gap[row[slacks], slacks] = -1
        force[:, multipliers] = -rows.take(row[multipliers]).T
        gap[rows.first_B :, theta] = 1
        force[:, -1], gap[:, -1] = -rows.data.c, rows.g
        return force, gap

    def tableau(self, nonbasic: Indices) -> tuple[Array, Array]:
        """T and the values."""
        solved = self._solve(*self._right_sides(nonbasic))
        table = np.vstack(solved[1:])[self._basic]
        return table[:, :-1], table[:, -1]

    def refinements(self, estimate: Point, driving: int | None) -> Iterator[Point]:
        """The basic solution, or the direction of `driving`, after each step of refinement."""
        rows = self._rows
        sides = self._right_sides(np.array([] if driving is None else [driving], dtype=np.intp))
        force, gap = (side[:, :1] for side in sides)
        variables = np.concatenate(estimate[1:])
        if driving is not None:
            variables[driving] = 0  # It stands on the right-hand side.
        total = Point(estimate.x[:, None], *self._by_kind(variables[:, None]))
        for _ in range(_REFINEMENTS):
            missing = gap - rows.times(total.x) - total.slacks
            missing[rows.first_B :] += total.theta
            unbalanced = force - rows.data.C @ total.x - rows.transposed_times(total.multipliers)
            change = self._solve(unbalanced, missing)
            total = Point(*(old + new for old, new in zip(total, change, strict=True)))
            variables = np.vstack(total[1:])[:, 0]
            if driving is not None:
                variables[driving] = 1
            yield Point(total.x[:, 0], *self._by_kind(variables))

    def _by_kind(self, variables: Array) -> list[Array]:
        return np.split(variables, [self._rows.count, 2 * self._rows.count])
