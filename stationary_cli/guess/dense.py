"""The guess for dense problems: block principal pivoting, on the dual if there are many rows."""

from functools import partial

import numpy as np

from ..forms.mixed import Mixed, Start
from ..model.coefficients import Coefficients, learnt
from ..numerics.arithmetic import Array, Indices, NumericalTrouble, largest
from ..numerics.factors import inverse_of, solve_linear
from ..numerics.matrices import dense
from .block_pivoting import MOST_SOLVES, SETBACKS, BasisSolver, block_pivots
from .gradient import STEPS_ON_MULTIPLIERS, STEPS_ON_X, projected_gradient

_FEW_ROWS = 20  # With this many bounds for each row, the exchanges are made on x itself.
_HUGE_CONDITION = 1e12  # A lower bound on the condition number, which does not depend on units.
_SURPLUS_ROWS = 2  # With so many tight rows for each variable, X is likely to be empty.
_SURPLUS_SHIFT = 1e-3  # Of the diagonal, where more rows are tight than there are variables.


def dense_guess(mixed: Mixed, start: Start | None) -> tuple[Start, Array | None]:
    """Returns a basis whose signs are all right, with its w if that is at hand. Raises
    `NumericalTrouble` if it finds none."""
    if _FEW_ROWS * (len(mixed.q) - mixed.n) <= mixed.data.bound_count:
        M, bounds = dense(mixed.M), (mixed.lower, mixed.upper)
        if start is None and len(M) == mixed.n:
            start = projected_gradient(mixed.w, *bounds, _positive(M.diagonal()), STEPS_ON_X)
        elif start is None:
            start = Start(mixed.clipped(0 * mixed.q), mixed.lower < mixed.upper)
            start.is_basic[mixed.first_A :] = False
        return _pivot_to_solution(partial(_solved, M, mixed.q), *bounds, start)
    rows, dual = mixed.rows, _DualLCP(mixed)
    lower = np.where(np.arange(rows.count) < rows.first_A, -np.inf, 0)
    upper = np.full(rows.count, np.inf)
    if start is None:
        start = projected_gradient(dual.slacks, lower, upper, dual.slopes(), STEPS_ON_MULTIPLIERS)
    else:
        y = mixed.point(start.z)[1] if mixed.data.bound_count else start.z[mixed.n :]
        start = Start(y, y > lower)
    found, _ = _pivot_to_solution(dual.solved, lower, upper, start)
    x, tight = dual.x, found.is_basic[rows.bounds]
    x[rows.bound_variable[tight]] = (rows.bound_sign * rows.g[rows.bounds])[tight]
    return mixed.start_at(np.concatenate([x, found.z[: rows.first_bound]])), None


def _positive(slopes: Array) -> Array:
    return np.where(slopes > 0, slopes, largest(slopes) or 1)


def _pivot_to_solution(
    solve: BasisSolver, lower: Array, upper: Array, start: Start
) -> tuple[Start, Array]:
    for step in block_pivots(solve, lower, upper, start, MOST_SOLVES, SETBACKS):
        if not step.wrong:
            return step.start, step.w
    raise NumericalTrouble("the guess did not settle")


def _solved(C: Array, c: Array, start: Start) -> tuple[Array, Array, float]:
    basic, z = start.is_basic.nonzero()[0], start.z.copy()
    z[basic] = 0
    rows = C.take(basic, axis=0)
    right = c[basic] + rows.dot(z) if z.any() else c[basic]
    z[basic] = solve_linear(rows.take(basic, axis=1), -right)
    if largest(z[basic] * C.diagonal()[basic]) > _HUGE_CONDITION * largest(right):
        raise NumericalTrouble("a basis is singular")
    return z, C.dot(z) + c, 0


@learnt
def _inverse_of_C(matrices: Coefficients) -> Array:
    C = dense(matrices.C)
    inverse = inverse_of(C)
    if (abs(inverse.diagonal() * C.diagonal()) > _HUGE_CONDITION).any():
        raise NumericalTrouble("C is singular")
    return inverse


class _DualLCP:
    """A problem in its multipliers alone.

    x = -C^-1 (c + G'y) leaves an LCP in y, whose matrix W = G C^-1 G' is formed only for the
    rows that have been tight."""

    def __init__(self, mixed: Mixed) -> None:
        self._rows, self._c, count = mixed.rows, mixed.data.c, mixed.rows.count
        self._inverse = _inverse_of_C(mixed.data.matrices)
        self._G, self._moved = np.empty((2, count, mixed.n))
        self._W = np.empty((count, count))
        self._slot, self._formed = np.full(count, -1), 0
        self._q = self.slacks(np.zeros(count))

    def slacks(self, y: Array) -> Array:
        rows = self._rows
        self.x: Array = -self._inverse.dot(self._c + rows.transposed_times(y))
        return np.asarray(rows.g - rows.times(self.x))

    def slopes(self) -> Array:
        """Returns an estimate of W's diagonal, from the diagonal of C's inverse alone."""
        data, diagonal = self._rows.data, _positive(self._inverse.diagonal())
        on_rows = [np.einsum("ij,ij,j->i", G, G, diagonal) for G in map(dense, (data.Aeq, data.A))]
        return _positive(np.concatenate([*on_rows, diagonal[self._rows.bound_variable]]))

    def _form(self, wanted: Indices) -> None:
        old, new = self._formed, self._formed + len(wanted)
        G, moved, W = self._G, self._moved, self._W
        G[old:new] = dense(self._rows.take(wanted))
        np.matmul(G[old:new], self._inverse, out=moved[old:new])
        W[old:new, :new] = moved[old:new] @ G[:new].T
        W[:old, old:new] = moved[:old] @ G[old:new].T
        self._slot[wanted], self._formed = np.arange(old, new), new

    def solved(self, start: Start) -> tuple[Array, Array, float]:
        """Returns the multipliers and the slacks of a basis, as a `BasisSolver` does."""
        basic = start.is_basic.nonzero()[0]
        if len(basic) > _SURPLUS_ROWS * len(self._c):
            raise NumericalTrouble("far more rows are tight than there are variables")
        if len(wanted := basic[self._slot[basic] < 0]):
            self._form(wanted)
        basic = basic[self._slot[basic].argsort()]
        slots = self._slot[basic]
        block = self._W[slots, : self._formed].take(slots, axis=1)
        if len(basic) > len(self._c):
            block.ravel()[:: len(basic) + 1] *= 1 + _SURPLUS_SHIFT
        y = np.zeros(len(self._q))
        y[basic] = solve_linear(block, -self._q[basic])
        return y, self.slacks(y), 0
