"""The guess for dense problems: block exchange, on the multipliers where there are rows."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..model.mixed import Mixed, Start
from ..numerics.arithmetic import Array, Indices, NumericalTrouble
from ..numerics.budget import checkpoint
from ..numerics.factors import solve_linear
from ..numerics.matrices import dense
from .exchange import exchanged

_MOST_SOLVES = 20
_SETBACKS = 2  # Exchanges may cycle, so they end once the wrong signs have failed to fall so often.
_PROGRESS = 0.9
_FEW = 3
_FIRST_SHIFT, _SHRINK, _LAST_SHIFT = 0.1, 0.3, 1e-3

Solver = Callable[[Start, float], tuple[Array, Array]]
"""z and w of a basis, with a relative shift on the diagonal."""


def dense_guess(mixed: Mixed, start: Start | None) -> tuple[Start, Array | None]:
    """With w, if that is at hand. Raises `NumericalTrouble` unless all signs come out right."""
    if len(mixed.q) == mixed.n:
        solve = partial(_solved, dense(mixed.data.C), mixed.q)
        if start is None:
            start = mixed.start_at(np.zeros(mixed.n))
            w = mixed.w(start.z) if start.z.any() else mixed.q
            start, _ = exchanged(mixed.lower, mixed.upper, start, w)
        return _settled(solve, mixed.lower, mixed.upper, start, 0)
    rows, dual = mixed.rows, _Multipliers(mixed)
    lower = np.where(np.arange(rows.count) < rows.first_A, -np.inf, 0)
    y = np.zeros(rows.count) if start is None else mixed.point(start.z)[1]
    inside = (y > lower) | (start is None and dual.slacks(y) < 0)
    shift = 0 if start else _FIRST_SHIFT
    found, _ = _settled(dual.solved, lower, y + np.inf, Start(y, inside), shift)
    x, bounds = dual.x, found.inside[rows.bounds]
    x[rows.bound_variable[bounds]] = (rows.bound_sign * rows.g[rows.bounds])[bounds]
    return mixed.start_at(np.concatenate([x, found.z[: rows.first_bound]])), None


def _settled(
    solve: Solver, lower: Array, upper: Array, start: Start, shift: float
) -> tuple[Start, Array]:
    """`shift`, which shrinks to zero, keeps the early bases from being singular."""
    fewest, setbacks = len(lower) + 1, 0
    for _ in range(_MOST_SOLVES):
        checkpoint()
        z, w = solve(start, shift)
        start, wrong = exchanged(lower, upper, Start(z, start.inside), w)
        if not wrong and not shift:
            return start, w
        setbacks += wrong >= _PROGRESS * fewest and wrong > _FEW
        if setbacks > _SETBACKS:
            break
        fewest = min(fewest, wrong)
        shift *= _SHRINK * (wrong > _FEW and shift > _LAST_SHIFT)
    raise NumericalTrouble("the guess did not settle")


def _solved(C: Array, c: Array, start: Start, _shift: float) -> tuple[Array, Array]:
    inside, z = start.inside.nonzero()[0], start.z.copy()
    z[inside] = 0
    rows = C.take(inside, axis=0)
    right = c[inside] + rows.dot(z) if z.any() else c[inside]
    z[inside] = solve_linear(rows.take(inside, axis=1), -right)
    return z, C.dot(z) + c


class _Multipliers:
    """x = -C^-1 (c + G'y) leaves an LCP in y, whose matrix W = G C^-1 G' is formed only for the
    rows that have been tight."""

    def __init__(self, mixed: Mixed) -> None:
        self._rows, self._c, count = mixed.rows, mixed.data.c, mixed.rows.count
        self._inverse = solve_linear(dense(mixed.data.C), np.eye(mixed.n))
        self._G, self._moved = np.empty((2, count, mixed.n))
        self._W = np.empty((count, count))
        self._slot, self._formed = np.full(count, -1), 0
        self._q = self.slacks(np.zeros(count))

    def slacks(self, y: Array) -> Array:
        rows = self._rows
        self.x: Array = -self._inverse.dot(self._c + rows.transposed_times(y))
        return np.asarray(rows.g - rows.times(self.x))

    def _form(self, wanted: Indices) -> None:
        old, new = self._formed, self._formed + len(wanted)
        G, moved, W = self._G, self._moved, self._W
        G[old:new] = dense(self._rows.take(wanted))
        np.matmul(G[old:new], self._inverse, out=moved[old:new])
        W[old:new, :new] = moved[old:new] @ G[:new].T
        W[:old, old:new] = moved[:old] @ G[old:new].T
        self._slot[wanted], self._formed = np.arange(old, new), new

    def solved(self, start: Start, shift: float) -> tuple[Array, Array]:
        inside = start.inside.nonzero()[0]
        if len(wanted := inside[self._slot[inside] < 0]):
            self._form(wanted)
        inside = inside[self._slot[inside].argsort()]
        slots = self._slot[inside]
        block = self._W[slots, : self._formed].take(slots, axis=1)
        if shift or len(inside) > len(self._c):
            block.ravel()[:: len(inside) + 1] *= 1 + (shift or _LAST_SHIFT)
        y = np.zeros(len(self._q))
        y[inside] = solve_linear(block, -self._q[inside])
        return y, self.slacks(y)
