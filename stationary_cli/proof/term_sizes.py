"""How large the terms of each equation are, which is what the verifier allows floats a share of."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from ..model.data import Data
from ..numerics.arithmetic import ROUNDING, Array, Scalar, everywhere, inner, peaks
from ..numerics.matrices import Matrix, absolute_times, column_sizes, largest_entry, row_sizes

_GAP_FACTOR = 10  # The gap adds up the errors of all rows.


def blocks_of(data: Data) -> list[tuple[slice, Matrix]]:
    """A and Aeq, each with its place in the stack, unless it has no rows."""
    starts = ((0, data.A), (len(data.a), data.Aeq))
    return [(slice(start, start + len(G)), G) for start, G in starts if len(G)]


class TermSizes:
    """For the rows Gx <= g as the verifier stacks them. See `NOISE_FLOOR` and `CANCELLATION`."""

    def __init__(self, data: Data, g: Array, tolerance: float, floor: float, cap: float) -> None:
        self._cap = cap
        self._data, self._g, self._tolerance, self._floor = data, g, tolerance, floor
        self._blocks, self._norms = blocks_of(data), np.ones(g.shape)
        for rows, matrix in self._blocks:
            self._norms[rows].T[:] = row_sizes(matrix)

    def of_growth(self, direction: Array) -> Array:
        """Of G direction."""
        most = self._norms * peaks(direction)
        return np.asarray(np.minimum(self._of_rows(direction) + self._floor * most, most))

    def of_slacks(self, x: Array) -> Array:
        """Of g - Gx."""
        terms = self.of_growth(x)
        if np.count_nonzero(constants := peaks(self._g)):
            implied = np.where(constants, self._norms * self._reach, np.inf)
            terms = self._capped(terms, implied, self._of_rows)
        return np.asarray(terms + abs(self._g))

    def of_forces(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Of Cx + c + G'y, and of the gap x . F(x) + g . y."""
        data, of_C = self._data, partial(absolute_times, self._data.C)
        own = of_C(x) + abs(data.c)
        terms = self.of_combination(y, own)
        gap, most, constant = inner(abs(x), own), peaks(terms), peaks(data.c)
        gap += np.minimum(inner(abs(self._g), abs(y)), self._cap * gap)
        if not everywhere(length := peaks(x)):
            length = np.where(length, length, self._reach)
        gap += self._floor * most * length
        if np.count_nonzero(most > self._cap * constant):
            implied = constant + np.maximum(of_C(np.ones_like(x)), self._slope) * self._reach
            terms = self._capped(terms, np.where(peaks(implied), implied, np.inf), of_C)
        return terms, np.array([_GAP_FACTOR * gap])

    def of_combination(self, y: Array, other_terms: Array | float) -> Array:
        """Of G'y and something else."""
        n, sizes = len(self._data.c), abs(y)
        terms = sizes[-n:] + sizes[-2 * n : -n] + other_terms
        for rows, matrix in self._blocks:
            terms += absolute_times(matrix.T, sizes[rows])
        most = peaks(terms)
        return np.asarray(np.minimum(terms + self._floor * most, most))

    def negligible(self, terms: Array) -> Array:
        """For each row, the multiplier whose force would match the largest of these terms."""
        return np.asarray(peaks(terms) / (self._norms + (self._norms == 0)))

    def _of_rows(self, x: Array) -> Array:
        sizes = abs(x)
        return np.concatenate([*(absolute_times(G, x) for _, G in self._blocks), sizes, sizes])

    @cached_property
    def _reach(self) -> Scalar:
        """How large the data suggest that x is."""
        from_rows = peaks(self._g / np.where(self._norms > 0, self._norms, np.inf))
        return np.maximum(from_rows, peaks(self._data.c) / (self._slope or np.inf))

    @cached_property
    def _slope(self) -> float:
        return float(largest_entry(self._data.C))

    @cached_property
    def _reaches(self) -> Array:
        """For each variable, the least size at which it outweighs the constant of some equation.

        Unlike `_reach`, this follows each variable's own unit. It is 0 where there is no such size.
        """
        data, weights = self._data, np.zeros(self._data.c.shape)
        for matrix, constants in ((data.C, data.c), (data.A, data.a), (data.Aeq, data.aeq)):
            shares = 1 / np.where(constants != 0, abs(constants), np.inf)
            own = np.apply_along_axis(partial(column_sizes, matrix), 0, shares)
            weights = np.maximum(weights, own)
        return np.asarray(1 / np.where(weights > 0, weights, np.inf))

    def _capped(self, terms: Array, implied: Array, terms_of: Callable[[Array], Array]) -> Array:
        """Terms far above their implied size count only up to the cap. Infinite, which fails, if
        rounding in such terms could hide more than the cap allows."""
        cap = self._cap * implied
        if everywhere(terms <= cap):
            return terms
        cap = np.maximum(cap, self._cap * terms_of(self._reaches))
        hidden = ROUNDING * terms > max(self._tolerance, ROUNDING) * cap
        return np.where(hidden, np.inf, np.minimum(terms, cap))
