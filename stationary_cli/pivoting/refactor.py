"""Solves for a basis from the problem's own data, free of the rounding that pivots pile up."""

from collections.abc import Iterator

import numpy as np

from ..numerics.arithmetic import Array, Indices, NumericalTrouble
from ..numerics.factors import factorise
from ..numerics.matrices import joined, part
from .basis import Point, System, residual
from .block_pivot import BasisFactor

_REFINEMENTS = 3  # The first step nearly always does it.


class BasisEquations(BasisFactor):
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
        self._has_theta = bool(is_basic[-1])
        C = part(rows.data.C, self._balanced, self._unpinned)
        forces = part(rows.take(self._loaded), None, self._balanced).T
        G = part(rows.take(self._tight), None, self._unpinned)
        e = -1.0 * (self._tight >= rows.first_B)[:, None].repeat(self._has_theta, axis=1)
        matrix = joined([[C, forces, None], [G, None, e]])
        if len(matrix) != matrix.shape[1]:
            raise NumericalTrouble("a basis is singular")
        self._factor = factorise(matrix)
        self.fill = self._factor.fill

    def _split(self, chosen: Indices) -> tuple[Indices, Indices, Indices]:
        """Returns the bounds among some rows, the other rows, and the variables that have no such
        bound.
        """
        rows = self._rows
        is_bound = rows.is_bound(chosen)
        bounds = chosen[is_bound] - rows.first_bound
        untouched = np.ones(len(rows.data.c), dtype=bool)
        untouched[rows.bound_variable[bounds]] = False
        return bounds, chosen[~is_bound], untouched.nonzero()[0]

    def _correction(self, force: Array, gap: Array) -> Point:
        """Returns the change in the basis's unknowns that takes a `residual` to zero, or each
        column of one. It solves

            Cx + G'y = -force  and  Gx + slack - theta e = gap.
        """
        rows, C, width = self._rows, self._rows.data.C, len(self._unpinned)
        x, y, theta = np.zeros_like(force), np.zeros_like(gap), np.zeros_like(gap[:1])
        pinned, loaded = self._tight_bounds, self._loaded_bounds
        x[rows.bound_variable[pinned]] = (rows.bound_sign[pinned] * gap[rows.bounds][pinned].T).T
        right = [(-force - C @ x)[self._balanced], (gap - rows.times(x))[self._tight]]
        solution = self._factor.solve(np.concatenate(right))
        x[self._unpinned] = solution[:width]
        y[self._loaded] = solution[width : width + len(self._loaded)]
        if self._has_theta:
            theta = solution[-1:]
        rest, slacks = residual(rows, Point(x, -gap, y, theta), direction=True)
        rest = (rest + force)[rows.bound_variable[loaded]]
        y[rows.first_bound + loaded] = (-rows.bound_sign[loaded] * rest.T).T
        slacks[self._tight] = slacks[rows.first_bound + pinned] = 0
        return Point(x, slacks, y, theta)

    def values(self) -> Array:
        return self.solve(np.zeros(2 * self._rows.count + 1), constants=True)

    def solve(self, moves: Array, constants: bool = False) -> Array:
        """Returns the basic variables for these values of the nonbasic ones, or for each column of
        them.
        """
        count, x = self._rows.count, np.zeros((len(self._rows.data.c), *moves.shape[1:]))
        moved = Point(x, moves[:count], moves[count:-1], moves[-1:])
        return np.concatenate(self._correction(*residual(self._rows, moved, not constants))[1:])

    def tableau(self, nonbasic: Indices) -> tuple[Array, Array]:
        """Returns the basis's tableau T, and its values."""
        units = np.zeros((2 * self._rows.count + 1, len(nonbasic)))
        units[nonbasic, np.arange(len(nonbasic))] = 1
        return self.solve(units)[self._basic], self.values()[self._basic]

    def refinements(self, estimate: Point, direction: bool) -> Iterator[Point]:
        """Yields the basic solution, or a direction, after each step of iterative refinement."""
        for _ in range(_REFINEMENTS):
            change = self._correction(*residual(self._rows, estimate, direction))
            estimate = Point(*(old + new for old, new in zip(estimate, change, strict=True)))
            yield estimate
