"""How large the terms of each equation are, which is what the verifier allows floats a share of."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from ..model.coefficients import sizes_in_C
from ..model.data import Data
from ..numerics.arithmetic import ROUNDING, Array, Scalar, everywhere, peaks
from ..numerics.matrices import Matrix, absolute_times, column_sizes, row_sizes
from ..numerics.tolerances import NOISE_FLOOR, PROOF_FACTOR
from .coupling import Coupling

_GAP_FACTOR = 10  # The gap adds up the errors of all rows.
_HIDING_FACTOR = 100  # Noise can pass through several rows before it hides.


def blocks_of(data: Data) -> list[tuple[slice, Matrix]]:
    """A and Aeq, each with its place in the stack, unless it has no rows."""
    starts = ((0, data.A), (len(data.a), data.Aeq))
    return [(slice(start, start + len(G)), G) for start, G in starts if len(G)]


class TermSizes:
    """For the rows Gx <= g as the verifier stacks them. See `NOISE_FLOOR` and `CANCELLATION`.

    Wherever a size is borrowed from other equations, it comes from the same connected component.
    """

    def __init__(
        self, data: Data, g: Array, tolerance: float, floor: float, cap: float, coupling: Coupling
    ) -> None:
        self._cap, self._coupling = cap, coupling
        self._data, self._g, self._tolerance, self._floor = data, g, tolerance, floor
        self._blocks, self._norms = blocks_of(data), np.ones(g.shape)
        for rows, matrix in self._blocks:
            self._norms[rows].T[:] = row_sizes(matrix)

    def of_growth(self, direction: Array, own: Array | None = None) -> Array:
        """Of G direction. `own` may give its terms without the floor."""
        most = self._norms * self._coupling.at_rows(self._coupling.peak_of_variables(direction))
        own = self._of_rows(direction) if own is None else own
        return np.asarray(np.minimum(own + self._floor * most, most))

    def of_slacks(self, x: Array) -> tuple[Array, Array]:
        """Of g - Gx, with the floor and the cap, and without."""
        own, coupling, constants = self._of_rows(x), self._coupling, abs(self._g)
        terms = self.of_growth(x, own)
        if np.count_nonzero(self._g):
            has_constants = coupling.at_rows(coupling.peak_of_rows(self._g))
            implied = np.where(has_constants, self._norms * coupling.at_rows(self._reach), np.inf)
            terms = self._capped(terms, implied, self._of_rows)
        return terms + constants, own + constants

    def of_balance(self, x: Array, y: Array) -> tuple[Array, Array, Array]:
        """Of the dual residual Cx + c + G'y, with the floor and the cap, and without; and of each
        component's complementarity gap."""
        data, coupling, of_C = self._data, self._coupling, partial(absolute_times, self._data.C)
        of_F = of_C(x) + abs(data.c)
        own = self._of_columns(y, of_F)
        terms, most = self._with_floor(own)
        constant = coupling.peak_of_variables(data.c)
        if not everywhere(constant):
            # Without constants, all terms may vanish but those of the rounding in x itself.
            noise = coupling.at_variables(coupling.peak_of_variables(x) * (constant == 0))
            terms = terms + NOISE_FLOOR * noise * self._rows_of_C
        if np.count_nonzero(most > self._cap * constant):
            slopes = np.maximum(of_C(np.ones_like(x)), coupling.at_variables(self._slope))
            implied = coupling.at_variables(constant) + slopes * coupling.at_variables(self._reach)
            is_known = coupling.at_variables(coupling.peak_of_variables(implied))
            terms = self._capped(terms, np.where(is_known, implied, np.inf), of_C)
        return terms, own, self._of_gap(x, y, of_F, most)

    def _of_gap(self, x: Array, y: Array, of_F: Array, most: Scalar) -> Array:
        """Of x . F(x) + g . y. Huge multipliers count only up to the cap."""
        coupling = self._coupling
        gap = coupling.inner_of_variables(abs(x), of_F)
        gap += np.minimum(coupling.inner_of_rows(abs(self._g), abs(y)), self._cap * gap)
        if not everywhere(length := coupling.peak_of_variables(x)):
            length = np.where(length, length, self._reach)
        return np.atleast_1d(_GAP_FACTOR * (gap + self._floor * most * length))

    def of_combination(self, y: Array, other_terms: Array | float) -> tuple[Array, Array]:
        """Of G'y and something else, with the floor and without."""
        own = self._of_columns(y, other_terms)
        return self._with_floor(own)[0], own

    def negligible(self, terms: Array) -> Array:
        """For each row, the multiplier whose force would match the largest of these terms."""
        most = self._coupling.at_rows(self._coupling.peak_of_variables(terms))
        return np.asarray(
            np.where(self._norms > 0, most, peaks(terms)) / (self._norms + (self._norms == 0))
        )

    def noise_in_weights(self, rest: Array, own: Array) -> Array:
        """For each row, the multiplier that could hide in what a combination leaves uncancelled."""
        left = rest + ROUNDING * own
        return np.asarray(_HIDING_FACTOR * self.negligible(left) * (self._norms > 0))

    def effect_of_rest(self, rest: Array, own: Array) -> float:
        """What the part of `rest` that only the floor forgives adds up to, at an x of the size
        that the data imply. A variable in tiny units has a tiny rest, but a huge value."""
        forgiven = rest - PROOF_FACTOR * self._tolerance * own
        return float(np.maximum(forgiven, 0) @ self._reaches) if (forgiven > 0).any() else 0.0

    def noise_in_direction(self, d: Array, excess: Array) -> Scalar:
        """For each variable, the entry that could hide in how far a direction breaks the rows."""
        own, coupling = self._of_rows(d), self._coupling
        own[-2 * len(d) :] = 0  # A bound is judged without rounding.
        left = (np.maximum(excess, 0) + ROUNDING * own) / np.where(self._norms > 0, self._norms, 1)
        return _HIDING_FACTOR * coupling.at_variables(coupling.peak_of_rows(left))

    def _with_floor(self, own: Array) -> tuple[Array, Scalar]:
        """Returns terms by variable with the floor added, and the largest of each component."""
        most = self._coupling.at_variables(peak := self._coupling.peak_of_variables(own))
        return np.minimum(own + self._floor * most, most), peak

    def _of_columns(self, y: Array, other_terms: Array | float) -> Array:
        n, sizes = len(self._data.c), abs(y)
        terms: Array = sizes[-n:] + sizes[-2 * n : -n] + other_terms
        for rows, matrix in self._blocks:
            terms += absolute_times(matrix.T, sizes[rows])
        return terms

    def _of_rows(self, x: Array) -> Array:
        sizes = abs(x)
        return np.concatenate([*(absolute_times(G, x) for _, G in self._blocks), sizes, sizes])

    @cached_property
    def _reach(self) -> Scalar:
        """How large the data suggest that x is, in each component."""
        coupling, slope = self._coupling, self._slope
        from_rows = coupling.peak_of_rows(self._g / np.where(self._norms > 0, self._norms, np.inf))
        from_F = coupling.peak_of_variables(self._data.c) / np.where(slope > 0, slope, np.inf)
        return np.maximum(from_rows, from_F)

    @cached_property
    def _slope(self) -> Scalar:
        """The largest entry of C in each component."""
        return self._coupling.peak_of_variables(self._rows_of_C)

    @cached_property
    def _rows_of_C(self) -> Array:
        sizes = sizes_in_C(self._data.matrices)
        return sizes if self._g.ndim == 1 else sizes[:, None]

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
