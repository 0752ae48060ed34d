"""Solves with M + D, for one monotone M and one positive diagonal D after another.

Such a matrix has LU factors in any symmetric order, without row exchanges. So the order is chosen
once, for the least fill, and serves every D and every principal submatrix.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .arithmetic import Array, Indices, everywhere, scatter
from .budget import checkpoint
from .factors import DenseFactor, Factor
from .matrices import Matrix, dense, part, plus_diagonal, scaled, sparse
from .pattern_factors import ordered_pattern
from .sparse import Sparse, has_scipy

_LEAF_DEGREE = 20  # A leaf with d neighbours leaves d^2 terms in the core.
_LEAF_ROUNDS = 2


Factoriser = Callable[[Array, Array], Factor]
"""Takes D's diagonal and a mask, and factorises the rows and columns of M + D that the mask keeps.
A solve gives zeros in the others."""


def shifted_factoriser(matrix: Matrix) -> Factoriser:
    if isinstance(matrix, Sparse) and has_scipy():
        return _Condensed(matrix).factorise
    return partial(_DenseSubmatrix, matrix)


class _DenseSubmatrix(Factor):
    def __init__(self, matrix: Matrix, shift: Array, kept: Array) -> None:
        checkpoint()
        self._chosen = chosen = kept.nonzero()[0]
        self._units = units = 1 / np.sqrt(np.maximum(shift[chosen], 1))
        block = plus_diagonal(dense(part(matrix, chosen, chosen)), shift[chosen])
        self._factor = DenseFactor(dense(scaled(block, units, units)), 0)

    def solve(self, right: Array) -> Array:
        solution, units = np.zeros(len(right)), self._units
        solution[self._chosen] = units * self._factor.solve(units * right[self._chosen])
        return solution


class _Condensed:
    """Static condensation: rows that touch few others, and not one another, are eliminated first.

    With these leaves l and the core k, that leaves the Schur complement

        S = (M + D)_kk - M_kl (M + D)_ll^-1 M_lk,

    where (M + D)_ll is diagonal. For a QP with a diagonal Hessian, S is the matrix of the normal
    equations.
    """

    def __init__(self, matrix: Sparse) -> None:
        self._diagonal, off = matrix.diagonal(), matrix.only(matrix.rows != matrix.columns)
        is_leaf = _leaves(off)
        self.leaves, core = is_leaf.nonzero()[0], (~is_leaf).nonzero()[0]
        down, across = (sparse(part(side, self.leaves, core)) for side in (off.T, off))
        self._schur = schur = _SchurEntries(sparse(part(off, core, core)), down, across)
        sample = schur.values(scatter(len(self.leaves), 0))
        sample[schur.on_diagonal] = 1
        self._pattern = ordered_pattern(Sparse((len(core),) * 2, schur.rows, schur.columns, sample))
        order = self._pattern.order
        self.core, self._on_diagonal = core[order], schur.on_diagonal[order]
        self._ends = core[schur.rows], core[schur.columns]
        self.M_kl, self.M_lk = part(down.T, order), part(across, None, order)

    def factorise(self, shift: Array, kept: Array) -> Factor:
        checkpoint()
        diagonal = self._diagonal + shift
        inverse, in_core = kept[self.leaves] / diagonal[self.leaves], kept[self.core]
        values = self._schur.values(inverse)
        if not everywhere(in_core):
            values *= kept[self._ends[0]] & kept[self._ends[1]]
        values[self._on_diagonal] += np.where(in_core, diagonal[self.core], 1)
        return _CondensedFactor(self, inverse, in_core, self._pattern.factorise(values))


class _SchurEntries:
    """The entries of `own` - down' diag(p) across, which are a fixed linear map of p.

    They are listed by `rows` and `columns`, with a place for every diagonal entry.
    """

    def __init__(self, own: Sparse, down: Sparse, across: Sparse) -> None:
        from scipy.sparse import csc_array

        size, (starts, first, second) = len(own), _pairs(down, across)
        diagonal = np.arange(size, dtype=np.intp)
        rows = np.concatenate([diagonal, own.rows, down.columns[first]])
        columns = np.concatenate([diagonal, own.columns, across.columns[second]])
        keys, places = _distinct(rows * size + columns, size * size)
        self.rows, self.columns = np.divmod(keys, size)
        self.on_diagonal, on_own, on_terms = np.split(places, [size, size + len(own.values)])
        terms = -down.values[first] * across.values[second]
        self._map = csc_array((terms, on_terms, starts), shape=(len(keys), len(down)))
        self._own = np.bincount(on_own, own.values, len(keys))

    def values(self, p: Array) -> Array:
        return np.asarray(self._own + self._map @ p)


@dataclass
class _CondensedFactor(Factor):
    split: _Condensed
    inverse_pivots: Array
    in_core: Array
    schur: Factor

    def solve(self, right: Array) -> Array:
        split, inverse = self.split, self.inverse_pivots
        solution, on_leaves = np.empty(len(right)), inverse * right[split.leaves]
        on_core = self.schur.solve((right[split.core] - split.M_kl @ on_leaves) * self.in_core)
        solution[split.core] = on_core
        solution[split.leaves] = on_leaves - inverse * (split.M_lk @ on_core)
        return solution


def _leaves(off: Sparse) -> Array:
    """Marks an independent set of rows of low degree, chosen greedily from the front or from the
    back. In a KKT matrix that is most of one block. At least one row is left for the core."""
    size = len(off)
    low, high = np.minimum(off.rows, off.columns), np.maximum(off.rows, off.columns)
    degrees = np.maximum(
        np.bincount(off.rows, minlength=size), np.bincount(off.columns, None, size)
    )

    def chosen(winners: Indices, losers: Indices) -> Array:
        free, taken = degrees <= _LEAF_DEGREE, np.zeros(size, dtype=bool)
        for _ in range(_LEAF_ROUNDS):
            wins = free.copy()
            wins[losers[free[winners]]] = False
            taken |= wins
            free &= ~wins
            free[losers[wins[winners]]] = free[winners[wins[losers]]] = False
        return taken

    marks = max(chosen(low, high), chosen(high, low), key=np.count_nonzero)
    marks[0] &= not everywhere(marks)
    return marks


def _pairs(one: Sparse, other: Sparse) -> tuple[Indices, Indices, Indices]:
    """Each entry of one with each entry in the same row of the other: where each row's pairs
    start, and the numbers of their two entries."""
    own, others = (np.bincount(matrix.rows, minlength=len(one)) for matrix in (one, other))
    entries = one.rows.argsort(kind="stable")
    counts, beginnings = others[one.rows[entries]], (others.cumsum() - others)[one.rows[entries]]
    places = np.arange(counts.sum()) + np.repeat(beginnings - (counts.cumsum() - counts), counts)
    starts = np.append(0, (own * others).cumsum())
    return starts, np.repeat(entries, counts), other.rows.argsort(kind="stable")[places]


def _distinct(keys: Indices, bound: int) -> tuple[Indices, Indices]:
    """The distinct keys in order, and where each key is among them."""
    if bound > 4 * len(keys):
        return np.unique(keys, return_inverse=True)
    present = np.bincount(keys, minlength=bound) > 0
    return present.nonzero()[0], (present.cumsum() - 1)[keys]
