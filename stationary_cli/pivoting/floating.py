"""The float tableaus: a plain one, one with delayed updates, and one with lazy columns too.

Each stores T by columns, one to a slot, so that a column is contiguous. Slot 0 holds the values.
"""

import math
from collections.abc import Callable
from typing import Self

import numpy as np

from ..numerics.arithmetic import Array, Indices
from .tableau import RowTableau, Tableau

_PLAIN_ENTRIES = 5_000  # Up to here a rank-one update costs less than the calls that delay it.
_BLOCKS = ((250, 32), (1500, 64), (2500, 96), (math.inf, 128))
"""Pivots held back, by the most rows. More speed up the product but slow each row and column."""
_PANEL = 256  # Slots updated at a time, so that the product is subtracted while it is in cache.


def float_tableau(matrix: Array, values: Array, basic: Indices, nonbasic: Indices) -> RowTableau:
    plain = len(basic) * (len(nonbasic) + 1) <= _PLAIN_ENTRIES
    return (PlainTableau if plain else DelayedTableau)(matrix, values, basic, nonbasic)


class PlainTableau(RowTableau):
    """A rank-one update for each pivot."""

    def __init__(self, matrix: Array, values: Array, basic: Indices, nonbasic: Indices) -> None:
        super().__init__(basic, nonbasic)
        self._slots = np.empty((len(nonbasic) + 1, len(basic)))
        self._slots[0], self._slots[1:] = values, matrix.T

    def values(self) -> Array:
        return self.column(-1)

    def column(self, j: int) -> Array:
        column: Array = self._slots[j + 1].copy()
        return column

    def row(self, i: int) -> Array:
        return self._slots[1:, i].copy()

    def rows(self, chosen: Indices) -> Array:
        return self._slots[1:, chosen].T

    def matrix(self) -> Array:
        return self._slots[1:].T

    def _eliminate(self, i: int, j: int, column: Array) -> None:
        slots, factor = self._slots, -1 / column[i]
        row = slots[:, i] * factor
        row[j + 1] = -factor
        slots[j + 1] = 0
        slots += row[:, None].dot(column[None])
        slots[:, i] = row

    def copy(self) -> Self:
        return type(self)(self.matrix(), self.values(), self.basic, self.nonbasic)


class _DelayedColumns(Tableau):
    """Holds back a block of pivots as slots + V'U, and applies them in one matrix product.

    A rank-one update is bound by memory; this is bound by arithmetic. A pivot forms only its own
    row and column.
    """

    def __init__(self, basic: Indices, nonbasic: Indices) -> None:
        height, slots = len(basic), len(nonbasic) + 1
        block = next(block for most, block in _BLOCKS if height <= most)
        tall = block + min(_PANEL, slots)
        super().__init__(basic, nonbasic)
        # The system gives one large allocation huge pages; touching the pages of several smaller
        # ones adds a sixth or so to a solve.
        memory = np.empty(block * slots + (tall + slots) * height)
        self._V = memory[: block * slots].reshape(block, slots)
        rest = memory[block * slots :].reshape(tall + slots, height)
        self._U, self._scratch, self._slots = rest[:block], rest[block:tall], rest[tall:]
        self._live, self._pending = slots, 0
        self._last_row: tuple[int, Array] = (-1, memory[:0])

    def _slot(self, j: int) -> int:
        return j + 1

    def values(self) -> Array:
        return self._in_slot(0)

    def column(self, j: int) -> Array:
        return self._in_slot(self._slot(j))

    def _in_slot(self, slot: int) -> Array:
        k = self._pending
        column: Array = self._V[:k, slot].dot(self._U[:k])
        column += self._slots[slot]
        return column

    def _across_slots(self, i: int) -> Array:
        k, live = self._pending, self._live
        row: Array = self._U[:k, i] @ self._V[:k, :live]
        row += self._slots[:live, i]
        return row

    def _eliminate(self, i: int, j: int, column: Array) -> None:
        """Holds the pivot back as one more column of U and row of V, and applies them all once
        those are full.
        """
        k, live, slot = self._pending, self._live, self._slot(j)
        U, V, factor = self._U, self._V, -1 / column.item(i)
        cached, row = self._last_row
        np.multiply(row if cached == i else self._across_slots(i), factor, out=V[k, :live])
        self._last_row = -1, row
        U[k] = column
        # The pivot's row and column are cleared and written anew. Adding a correction to the old
        # ones would be quicker, but would lose digits to cancellation when the pivot is large.
        V[k, slot], U[k, i] = -factor, 1
        self._slots[slot] = self._slots[:live, i] = U[:k, i] = V[:k, slot] = 0
        self._pending = k + 1
        if k + 1 == len(U):
            self._flush()

    def _flush(self) -> None:
        k, live = self._pending, self._live
        if not k:
            return
        scratch = self._scratch
        for start in range(0, live, _PANEL):
            stop = min(start + _PANEL, live)
            update = np.matmul(self._V[:k, start:stop].T, self._U[:k], out=scratch[: stop - start])
            self._slots[start:stop] += update
        self._pending = 0


class DelayedTableau(_DelayedColumns, RowTableau):
    """A whole tableau in floats, whose pivots are held back and applied in blocks."""

    def __init__(self, matrix: Array, values: Array, basic: Indices, nonbasic: Indices) -> None:
        super().__init__(basic, nonbasic)
        self._slots[0], self._slots[1:] = values, matrix.T

    def row(self, i: int) -> Array:
        self._last_row = i, self._across_slots(i)
        return self._last_row[1][1:]

    def rows(self, chosen: Indices) -> Array:
        k = self._pending
        rows: Array = self._U[:k, chosen].T @ self._V[:k]
        rows += self._slots[:, chosen].T
        return rows[:, 1:]

    def matrix(self) -> Array:
        self._flush()
        return self._slots[1:].T

    def copy(self) -> Self:
        return type(self)(self.matrix(), self.values(), self.basic, self.nonbasic)


class LazyTableau(_DelayedColumns):
    """Keeps up to date only the columns that have been asked for.

    Most columns, such as those of far-off constraints, never enter, or enter late. Any of them
    follows from its first form and the columns of the variables that have left the first basis.
    That takes a matrix product too, provided that columns are loaded in batches, ahead of need.
    """

    def __init__(
        self,
        first_columns: Callable[[Indices], Array],
        values: Array,
        basic: Indices,
        nonbasic: Indices,
    ) -> None:
        super().__init__(basic, nonbasic)
        self._slots[0], self._live = values, 1
        self._first_columns = first_columns
        self._slot_of = np.zeros(len(nonbasic), dtype=np.intp)
        """Each column's slot; 0 until it is loaded."""
        self._column_in = np.zeros(len(nonbasic) + 1, dtype=np.intp)
        self._first_row = np.full(max(basic.max(), nonbasic.max()) + 1, -1)
        self._first_row[basic] = np.arange(len(basic))

    def _slot(self, j: int) -> int:
        if not self._slot_of.item(j):
            self._load(np.array([j]))
        return self._slot_of.item(j)

    def _carry(self, first: Array, out: Array) -> Array:
        """Takes columns of the first tableau through all pivots, into `out`. The pivots that are
        held back are left out, and their share is returned.
        """
        live = self._live
        left = self._first_row[self.nonbasic[self._column_in[1:live]]]
        weights = first.take(left, axis=1)
        weights *= np.where(left < 0, 0.0, -1.0)
        np.matmul(weights, self._slots[1:live], out=out)
        stayed = self._first_row[self.basic]
        moved = (stayed != np.arange(len(stayed))).nonzero()[0]
        first[:, moved] = first.take(stayed[moved], axis=1) * (stayed[moved] >= 0)
        out += first
        return np.asarray(self._V[: self._pending, 1:live] @ weights.T)

    def refined_values(self, shortfall: Callable[[], Array]) -> Array:
        """Returns the values after a step of refinement. The loaded columns hold the basis's
        inverse, so this costs next to nothing.
        """
        out = np.empty((1, len(self.basic)))
        held_back = self._carry(shortfall()[None], out)[:, 0]
        return np.asarray(self.values() + out[0] + held_back @ self._U[: self._pending])

    def anticipate(self, j: int, likely: Callable[[Array], Indices]) -> None:
        if not self._slot_of.item(j):
            waiting = self._slot_of == 0
            waiting[j] = False
            self._load(np.append(likely(waiting), j))

    def _load(self, columns: Indices) -> None:
        new = slice(self._live, self._live + len(columns))
        self._V[: self._pending, new] = self._carry(self._first_columns(columns), self._slots[new])
        self._slot_of[columns] = np.arange(new.start, new.stop)
        self._column_in[new] = columns
        self._live = new.stop

    def matrix(self) -> Array:
        self._load((self._slot_of == 0).nonzero()[0])
        self._flush()
        return self._slots[self._slot_of].T
