"""How large the terms of each equation are, which is what the verifier allows floats a share of."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from ..model.data import Data
from ..numerics.arithmetic import ROUNDING, Array, everywhere, largest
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
        self._blocks, self._norms = blocks_of(data), np.ones(len(g))
        for rows, matrix in self._blocks:
            self._norms[rows] = row_sizes(matrix)

    def of_growth(self, direction: Array) -> Array:
        """Of G direction."""
        most = self._norms * largest(direction)
        return np.asarray(np.minimum(self._of_rows(direction) + self._floor * most, most))

    def of_slacks(self, x: Array) -> Array:
        """Of g - Gx."""
        implied = self._norms * self._reach if np.count_nonzero(self._g) else np.inf
        return np.asarray(self._capped(self.of_growth(x), implied, self._of_rows) + abs(self._g))

    def of_forces(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Of Cx + c + G'y, and of the gap x . F(x) + g . y."""
        data, of_C = self._data, partial(absolute_times, self._data.C)
        own = of_C(x) + abs(data.c)
        terms = self.of_combination(y, own)
        gap = abs(x) @ own
        gap += min(abs(self._g) @ abs(y), self._cap * gap)
        gap += self._floor * largest(terms) * self._length(x)
        if largest(terms) > self._cap * (constant := largest(data.c)):
            slopes = of_C(np.ones(len(x)))
            implied = constant + np.maximum(slopes, self._slope) * self._reach
            terms = self._capped(terms, implied if implied.any() else np.inf, of_C)
        return terms, np.array([_GAP_FACTOR * gap])

    def _length(self, x: Array) -> float:
        return float(largest(x) or self._reach)

    def of_combination(self, y: Array, other_terms: Array | float) -> Array:
        """Of G'y and something else."""
        n, sizes = len(self._data.c), abs(y)
        terms = sizes[-n:] + sizes[-2 * n : -n] + other_terms
        for rows, matrix in self._blocks:
            terms += absolute_times(matrix.T, sizes[rows])
        most = largest(terms)
        return np.asarray(np.minimum(terms + self._floor * most, most))

    def negligible(self, terms: Array) -> Array:
        """For each row, the multiplier whose force would match the largest of these terms."""
        return np.asarray(largest(terms) / (self._norms + (self._norms == 0)))

    def _of_rows(self, x: Array) -> Array:
        sizes = abs(x)
        return np.concatenate([*(absolute_times(G, x) for _, G in self._blocks), sizes, sizes])

    @cached_property
    def _reach(self) -> float:
        """How large the data suggest that x is."""
        rows = self._norms > 0
        slope = self._slope
        from_rows = largest(self._g[rows] / self._norms[rows])
        return float(max(from_rows, largest(self._data.c) / slope if slope else 0))

    @cached_property
    def _slope(self) -> float:
        return float(largest_entry(self._data.C))

    @cached_property
    def _reaches(self) -> Array:
        """For each variable, the least size at which it outweighs the constant of some equation.

        Unlike `_reach`, this follows each variable's own unit. It is 0 where there is no such size.
        """
        data, weights = self._data, np.zeros(len(self._data.c))
        for matrix, constants in ((data.C, data.c), (data.A, data.a), (data.Aeq, data.aeq)):
            shares = 1 / np.where(constants != 0, abs(constants), np.inf)
            weights = np.maximum(weights, column_sizes(matrix, shares))
        return np.asarray(1 / np.where(weights > 0, weights, np.inf))

    def _capped(
        self, terms: Array, implied: Array | float, terms_of: Callable[[Array], Array]
    ) -> Array:
        """Terms far above their implied size count only up to the cap. Infinite, which fails, if
        rounding in such terms could hide more than the cap allows."""
        cap = self._cap * implied
        if everywhere(terms <= cap):
            return terms
        cap = np.maximum(cap, self._cap * terms_of(self._reaches))
        hidden = ROUNDING * terms > max(self._tolerance, ROUNDING) * cap
        return np.where(hidden, np.inf, np.minimum(terms, cap))
