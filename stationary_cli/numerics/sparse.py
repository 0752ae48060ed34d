"""A sparse matrix in either arithmetic. Only large products and factors need SciPy."""

from functools import cache, cached_property
from importlib.util import find_spec
from typing import Any

import numpy as np

from .arithmetic import Array, Indices, is_exact, over_common_denominator, quotient
from .budget import checkpoint, product_work

_NUMPY_ENTRIES = 2_000  # Entries up to which NumPy's own product is quick enough.
_SORTED_AFTER = 8  # Products that cost about as much as sorting the entries.


@cache
def has_scipy() -> bool:
    return find_spec("scipy") is not None


class Sparse:
    """The entries in any order, each place at most once. They are never changed.

    It has those of an array's methods that mean the same for both; `matrices` has the rest.
    """

    ndim = 2
    _products = 0

    def __init__(self, shape: tuple[int, ...], rows: Indices, columns: Indices, values: Array):
        # Indices get multiplied, and NumPy 1's default integers have only 32 bits on Windows.
        self.rows, self.columns = (
            rows.astype(np.intp, copy=False),
            columns.astype(np.intp, copy=False),
        )
        self.shape, self.values = shape, values
        self.dtype, self.size = values.dtype, shape[0] * shape[1]

    @staticmethod
    def summed(shape: tuple[int, ...], rows: Any, columns: Any, values: Array) -> "Sparse":
        """Adds up the entries that share a place, and leaves out zeros."""
        places = np.asarray(rows, dtype=np.intp) * shape[1] + np.asarray(columns, dtype=np.intp)
        order = places.argsort(kind="stable")
        places, values = places[order], values[order]
        first = np.diff(places, prepend=-1).nonzero()[0]
        if len(first) < len(places):
            places, values = places[first], np.add.reduceat(values, first)
        kept = values != 0
        rows, columns = np.divmod(places[kept], shape[1] or 1)
        return Sparse(shape, rows, columns, values[kept])

    @staticmethod
    def zeros(height: int, width: int, dtype: Any = float) -> "Sparse":
        nowhere = np.zeros(0, dtype=np.intp)
        return Sparse((height, width), nowhere, nowhere, np.zeros(0, dtype=dtype))

    def __len__(self) -> int:
        return self.shape[0]

    def __neg__(self) -> "Sparse":
        return self.with_values(-self.values)

    def __add__(self, other: "Sparse") -> "Sparse":
        parts = ((m.rows, m.columns, m.values) for m in (self, other))
        return Sparse.summed(self.shape, *map(np.concatenate, zip(*parts, strict=True)))

    def __matmul__(self, right: Array) -> Array:
        return self.dot(right)

    def with_values(self, values: Array) -> "Sparse":
        return Sparse(self.shape, self.rows, self.columns, values)

    def only(self, kept: Array) -> "Sparse":
        return Sparse(self.shape, self.rows[kept], self.columns[kept], self.values[kept])

    @cached_property
    def T(self) -> "Sparse":
        return Sparse(self.shape[::-1], self.columns, self.rows, self.values)

    @cached_property
    def sizes(self) -> "Sparse":
        return self.with_values(abs(self.values))

    def diagonal(self) -> Array:
        diagonal, on = np.zeros(min(self.shape), dtype=self.dtype), self.rows == self.columns
        diagonal[self.rows[on]] = self.values[on]
        return diagonal

    def row(self, i: int) -> Array:
        order, starts = self._by_rows
        stored, row = order[starts[i] : starts[i + 1]], np.zeros(self.shape[1], dtype=self.dtype)
        row[self.columns[stored]] = self.values[stored]
        return row

    def dot(self, right: Array) -> Array:
        if right.ndim == 2:
            columns = np.array([self.dot(column) for column in right.T], dtype=right.dtype)
            return columns.reshape(right.shape[1], len(self)).T
        if is_exact(self.values):
            return self._exact_dot(right)
        if len(self.values) > _NUMPY_ENTRIES and has_scipy():
            return self._compiled_dot(right)
        terms = self.values * right[self.columns]
        return np.bincount(self.rows, terms, len(self)).astype(float, copy=False)

    @cached_property
    def longest_row(self) -> int:
        return int(np.bincount(self.rows, minlength=1).max())

    def pairwise(self, right: Array) -> Array:
        """Returns the product in floats, with the terms of each row summed pairwise."""
        (order, starts), sums = self._by_rows, np.zeros((*right.shape[1:], len(self)))
        used = np.diff(starts).nonzero()[0]
        terms = self.values[order] * right.T.take(self.columns[order], axis=-1)
        sums[..., used] = np.add.reduceat(terms, starts[used], axis=-1)
        return sums.T

    def _exact_dot(self, right: Array) -> Array:
        """Returns the exact product. It is taken in integers, which spares a gcd for each term."""
        (entries, common), (factors, other) = self._integers, over_common_denominator(right)
        checkpoint(len(entries) * product_work(other.bit_length(), common.bit_length()))
        sums, used = np.zeros(len(self), dtype=object), (factors != 0)[self.columns]
        np.add.at(sums, self.rows[used], entries[used] * factors[self.columns[used]])
        return sums if common * other == 1 else np.asarray(quotient(sums, common * other))

    @cached_property
    def _integers(self) -> tuple[Array, int]:
        return over_common_denominator(self.values)

    @cached_property
    def _by_rows(self) -> tuple[Indices, Indices]:
        order = self.rows.argsort(kind="stable")
        return order, self.rows[order].searchsorted(np.arange(len(self) + 1))

    def _compiled_dot(self, right: Array) -> Array:
        """Returns the product by SciPy. Sorted by rows, a matrix multiplies twice as fast, but
        sorting costs as much as several products, so it waits until there have been that many.
        """
        if not self._products:
            from scipy.sparse import coo_array

            places, shape = (self.rows, self.columns), (len(self), self.shape[1])
            self._compiled: Any = coo_array((self.values, places), shape=shape)
        elif self._products == _SORTED_AFTER:
            self._compiled = self._compiled.tocsr()
        self._products += 1
        return np.asarray(self._compiled @ right).reshape(len(self))
