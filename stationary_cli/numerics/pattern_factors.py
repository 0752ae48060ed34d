"""Factors without row exchanges, of one sparse pattern with one set of values after another."""

from contextlib import suppress
from copy import copy
from typing import Protocol

import numpy as np

from .arithmetic import Array, Indices, largest
from .band import BandCholesky, BandLU
from .factors import Factor, SuperLUFactor, compressed, is_crowded, unpivoted
from .lapack import dense_factor
from .matrices import dense, part
from .sparse import Sparse
from .tolerances import SYMMETRY

_THIN = 12  # Entries of the factors for each row, below which supernodes only cost time.
_NARROW = 20  # A band up to this wide beats SuperLU on any pattern.
_NARROW_LU = 8  # The same without symmetry, where a band is three times as wide.
_FULL_SHARE = 0.25  # Of all entries. With more fill, LAPACK beats SuperLU.
_COSTLY = 1e8  # Operations of one factorisation. Some twenty such repay loading MKL.
_BAND_ENTRIES = 5  # What a band may hold for each entry of SuperLU's factors, and be quicker.


class Pattern(Protocol):
    """A sparse pattern, prepared for factorising. The factors take and give vectors in `order`."""

    order: Indices

    def factorise(self, values: Array) -> Factor:
        """Takes values in the places of the pattern's entries."""


def ordered_pattern(pattern: Sparse, signs: Array) -> tuple[Pattern, bool]:
    """Returns the pattern in the order and the storage that are cheapest to factorise, and whether
    its factors are costly.

    The pattern has its whole diagonal. If its values are symmetric, or become so when each row is
    multiplied by its sign, the same holds for all later ones.
    """
    is_symmetric = _is_symmetric(pattern)
    band = _Band(pattern, is_symmetric)
    if band.width <= (_NARROW if is_symmetric else _NARROW_LU):
        return band, False
    if len(pattern) * band.width**2 >= 10 * _COSTLY:  # A band overstates the cost.
        from .pardiso import Pardiso, PardisoError, library

        if library():
            signed = pattern.with_values(pattern.values * signs[pattern.rows])
            with suppress(PardisoError):
                found = Pardiso(pattern, signs if _is_symmetric(signed) else None)
                return found, found.fill**2 >= _COSTLY * len(pattern)
    scattered = _Scattered(pattern)
    is_costly = (scattered.fill / 2) ** 2 >= _COSTLY * len(pattern)
    if scattered.fill > _FULL_SHARE * pattern.size:
        return _Full(pattern, is_symmetric), is_costly
    is_band_cheap = is_symmetric and band.width * len(pattern) <= _BAND_ENTRIES * scattered.fill
    return band if is_band_cheap else scattered, is_costly


def _is_symmetric(matrix: Sparse) -> bool:
    columns = compressed(matrix)
    return bool(largest((columns - columns.T).data) <= SYMMETRY * largest(matrix.values))


class _Band:
    """LAPACK's band factors, in the reverse Cuthill-McKee order."""

    def __init__(self, pattern: Sparse, is_symmetric: bool) -> None:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        found = reverse_cuthill_mckee(compressed(pattern), is_symmetric).astype(np.intp)
        orders = [np.arange(len(pattern), dtype=np.intp), found]
        self.order = min(orders, key=lambda order: largest(np.subtract(*_places(pattern, order))))
        rows, columns = _places(pattern, self.order)
        self.width, self._is_symmetric = int(largest(rows - columns)) + 1, is_symmetric
        self._stored = (rows >= columns).nonzero()[0] if is_symmetric else slice(None)
        # LU keeps the upper band too, and room for its row exchanges above that.
        self._above = 0 if is_symmetric else 2 * (self.width - 1)
        self._places = (columns * (self._above + self.width) + self._above + rows - columns)[
            self._stored
        ]

    def factorise(self, values: Array) -> Factor:
        band = np.zeros((len(self.order), self._above + self.width))
        band.ravel()[self._places] = values[self._stored]
        return BandCholesky(band) if self._is_symmetric else BandLU(band, self.width - 1)


class _Full:
    """Dense factors, for a pattern that fills in whatever the order."""

    def __init__(self, pattern: Sparse, is_symmetric: bool) -> None:
        self.order, self._pattern, self._is_symmetric = (
            np.arange(len(pattern)),
            pattern,
            is_symmetric,
        )

    def factorise(self, values: Array) -> Factor:
        return dense_factor(dense(self._pattern.with_values(values)), self._is_symmetric)


class _Scattered:
    """SuperLU's factors, in the order of minimum degree."""

    def __init__(self, pattern: Sparse) -> None:
        self.order, self.fill = _minimum_degree(pattern)
        size, numbers = len(pattern), np.arange(len(pattern.values))
        self._columns = compressed(Sparse(pattern.shape, *_places(pattern, self.order), numbers))
        self._sources = self._columns.data
        self._panel = 1 if self.fill < _THIN * size else 4 if self.fill < 100 * size else 16

    def factorise(self, values: Array) -> Factor:
        columns = copy(self._columns)  # Other threads may share the pattern.
        columns.data = values[self._sources]
        if np.count_nonzero(values) < 0.8 * len(values):
            columns = columns.copy()
            columns.eliminate_zeros()
        return SuperLUFactor(unpivoted(columns, "NATURAL", self._panel))


def _places(pattern: Sparse, order: Indices) -> tuple[Indices, Indices]:
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    return rank[pattern.rows], rank[pattern.columns]


def _minimum_degree(pattern: Sparse) -> tuple[Indices, int]:
    """Returns the minimum degree ordering, with dense rows last, and its fill. SciPy gives the
    order only with factors, so a matrix of the same pattern that needs no pivoting is factorised.
    """
    size, rows, columns = len(pattern), pattern.rows, pattern.columns
    counts = np.bincount(rows, minlength=size) + np.bincount(columns, minlength=size)
    crowded = is_crowded(counts / 2)
    rest = (~crowded).nonzero()[0]
    if not len(rest):
        return np.arange(size), size**2
    dominant = part(pattern.with_values(np.where(rows == columns, counts[rows], 1.0)), rest, rest)
    lu = unpivoted(compressed(dominant), "MMD_AT_PLUS_A")
    order = np.concatenate([rest[lu.perm_c.argsort()], crowded.nonzero()[0]])
    return order, lu.nnz + (size - len(rest)) * size
