"""The exact tableau: integers only."""

import math
from typing import Self

import numpy as np

from ..numerics.arithmetic import Array, Indices, fraction, over_common_denominator
from ..numerics.budget import checkpoint, product_work
from .tableau import RowTableau

_ENTRY_WORK = 0.8  # Of the loops and common divisors around each entry's products.
_MANY_BITS = 2_000  # In a row. Shorter ones are quicker to update than the clock is to read.


class ExactTableau(RowTableau):
    """A tableau in exact arithmetic.

    Each row is a list of integers over its own denominator, in lowest terms.

    A row holds T's entries, then the value, then the denominator. Beside one denominator for the
    whole tableau, this keeps the integers short for decimal data and leaves alone every row with
    a zero in the pivot column. Rows are replaced, never changed, so copies can share them.
    """

    def __init__(self, matrix: Array, values: Array, basic: Indices, nonbasic: Indices) -> None:
        super().__init__(basic, nonbasic)
        self._rows: list[list[int]] = []
        for row in np.column_stack([matrix, values]):
            checkpoint(len(row) / 3)
            integers, denominator = over_common_denominator(row)
            self._rows.append([*integers.tolist(), denominator])

    @property
    def integers(self) -> list[list[int]]:
        """The rows as they are stored, which must not be changed."""
        return self._rows

    @classmethod
    def of_integers(cls, rows: list[list[int]], basic: Indices, nonbasic: Indices) -> Self:
        tableau = cls.__new__(cls)
        tableau.basic, tableau.nonbasic, tableau._rows = basic, nonbasic, rows
        return tableau

    def values(self) -> Array:
        return self.column(-2)

    def column(self, j: int) -> Array:
        entries = [row[j] if row[-1] == 1 else fraction(row[j], row[-1]) for row in self._rows]
        return np.array(entries, dtype=object)

    def numerators(self, j: int | None = None) -> list[int]:
        """Returns column j, or the values, with each row multiplied by a positive number. That is
        enough for ratios.
        """
        return [row[-2 if j is None else j] for row in self._rows]

    def row(self, i: int) -> Array:
        *entries, _, denominator = self._rows[i]
        if denominator != 1:
            return np.array([fraction(entry, denominator) for entry in entries], dtype=object)
        return np.array(entries, dtype=object)

    def matrix(self) -> Array:
        return self.rows(np.arange(len(self.basic)))

    def pivot(self, i: int, j: int, column: Array | None = None) -> None:
        super().pivot(i, j, _UNUSED)

    def _eliminate(self, i: int, j: int, column: Array) -> None:
        """Solves row i for the variable of column j, and puts that into the other rows. Each row is
        integers over a denominator of its own, which is its last entry.
        """
        old = self._rows[i]
        sign = 1 if old[j] > 0 else -1
        solved = [-sign * entry for entry in old]
        solved[j], solved[-1] = sign * old[-1], sign * old[j]
        pivot, terms = solved[-1], [*solved[:-1], 0]
        rows = self._rows.copy()  # A time limit must not leave the pivot half made.
        row_work = len(terms) * (_ENTRY_WORK + 2 * product_work(pivot.bit_length()))
        if not (is_slow := len(terms) * pivot.bit_length() > _MANY_BITS):
            checkpoint(sum(1 for row in rows if row[j]) * row_work)
        for k, row in enumerate(rows):
            if row[j] and k != i:
                if is_slow:
                    checkpoint(row_work)
                shared = math.gcd(pivot, row[j])
                keep, add = pivot // shared, row[j] // shared
                new = [keep * entry + add * term for entry, term in zip(row, terms, strict=True)]
                new[j] = add * terms[j]
                shared = math.gcd(*new)
                rows[k] = new if shared == 1 else [entry // shared for entry in new]
        rows[i], self._rows = solved, rows

    def copy(self) -> Self:
        return self.of_integers(self._rows, self.basic.copy(), self.nonbasic.copy())


_UNUSED = np.empty(0)  # The integers of the pivot column are in the rows already.
