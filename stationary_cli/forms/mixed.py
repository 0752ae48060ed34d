"""System (1) as a mixed LCP: the form that guesses, warm starts and sweeps work on."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ..model.coefficients import has_symmetric_C, stacked_system
from ..model.data import Data
from ..numerics import lapack
from ..numerics.arithmetic import Array
from ..numerics.matrices import Matrix, absolute_times, is_sparse, product
from .rows import Rows


class Start(NamedTuple):
    """A complementary basis, which may be singular, and a point to go with it.

    The entries of z that `is_basic` marks are basic. The others stay where z has them: on a bound,
    or pinned anywhere else.
    """

    z: Array
    is_basic: Array


class Mixed:
    """A problem as a mixed LCP.

    lower <= z <= upper and w = Mz + q, where w > 0 only on a lower bound and w < 0 only on an
    upper one. z is x, then the multipliers of Aeq, then those of A:

        M = [ C    Aeq'  A' ]      q = [ c   ]
            [ -Aeq  0    0  ]          [ aeq ]
            [ -A    0    0  ]          [ a   ]

    So w is the multipliers of the bounds, then the slacks. M is monotone if C is.
    """

    def __init__(self, data: Data) -> None:
        self.data, self.n = data, len(data.c)
        self.first_A = self.n + len(data.aeq)
        self.q = np.concatenate([data.c, data.aeq, data.a])
        self.lower = np.concatenate([data.lower, np.full(len(data.aeq), -np.inf), 0 * data.a])
        self.upper = np.concatenate([data.upper, np.full(len(self.q) - self.n, np.inf)])

    @cached_property
    def M(self) -> Matrix:
        return stacked_system(self.data.matrices)

    @cached_property
    def is_symmetric(self) -> bool:
        return has_symmetric_C(self.data.matrices)

    def w(self, z: Array) -> Array:
        w: Array = self._by_blocks(product, z, -1) + self.q
        return w

    def times(self, z: Array) -> Array:
        """Returns Mz in floats, for use between the factorisations of `lapack`."""
        return self._by_blocks(partial(lapack.times, is_symmetric=self.is_symmetric), z, -1)

    def terms(self, z: Array) -> Array:
        """Returns |M| |z|."""
        return self._by_blocks(absolute_times, z, 1)

    def _by_blocks(self, times: Callable[[Matrix, Array], Array], z: Array, sign: int) -> Array:
        """Returns the product with M block by block, so that a dense M is never formed. `sign` is
        that of its lower blocks.
        """
        data, x = self.data, z[: self.n]
        if len(z) == self.n or is_sparse(data.C):
            return times(self.M, z)
        parts = [times(data.C, x)]
        for start, G in ((self.n, data.Aeq), (self.first_A, data.A)):
            if len(G):
                parts[0] = parts[0] + times(G.T, z[start : start + len(G)])
                parts.append(sign * times(G, x))
        return np.concatenate(parts)

    def clipped(self, z: Array) -> Array:
        return np.asarray(np.minimum(np.maximum(z, self.lower), self.upper))

    @cached_property
    def rows(self) -> Rows:
        return Rows(self.data)

    def multipliers(self, z: Array, w_of_x: Array) -> Array:
        """Returns the multipliers by row. Those of the bounds are the parts of w with their
        sign."""
        rows = self.rows
        on_bounds = np.maximum(-rows.bound_sign * w_of_x[rows.bound_variable], 0)
        return np.concatenate([z[self.n :], on_bounds])

    def point(self, z: Array, w: Array | None = None) -> tuple[Array, Array]:
        """Returns x and the multipliers by row. A bound has a multiplier only if x lies on it."""
        z, n = self.clipped(z), self.n
        x, w_of_x = z[:n], (self.w(z) if w is None else w)[:n]
        held = np.where(w_of_x > 0, x == self.data.lower, x == self.data.upper)
        return x, self.multipliers(z, np.where(held, w_of_x, 0))

    def start_at(self, z: Array) -> Start:
        """Returns the basis whose active set is the bounds that z reaches."""
        z = self.clipped(z)
        return Start(z, (z > self.lower) & (z < self.upper))
