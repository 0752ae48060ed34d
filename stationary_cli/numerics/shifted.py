"""Solves with M + D, for one monotone M and one positive diagonal D after another.

Such a matrix has LU factors in any symmetric order, without row exchanges. So the order is chosen
once, for the least fill, and serves every D and every principal submatrix.
"""

from abc import ABC, abstractmethod

import numpy as np

from .arithmetic import Array, Indices, everywhere, scatter
from .budget import checkpoint
from .factors import DenseFactor
from .matrices import Matrix, dense, part, plus_diagonal, scaled, sparse
from .pattern_factors import Solver, elimination_for
from .sparse import Sparse, has_scipy

_LEAF_DEGREE = 20  # A leaf with d neighbours leaves d^2 terms in the core.
_LEAF_ROUNDS = 2


class Shifted(ABC):
    @abstractmethod
    def solver(self, shift: Array, kept: Array) -> Solver:
        """For the rows and columns that `kept` marks; the others get zeros."""


def shifted(matrix: Matrix) -> Shifted:
    return _Condensed(matrix) if isinstance(matrix, Sparse) and has_scipy() else _Dense(matrix)


class _Dense(Shifted):
    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix

    def solver(self, shift: Array, kept: Array) -> Solver:
        checkpoint()
        chosen = kept.nonzero()[0]
        units = 1 / np.sqrt(np.maximum(shift[chosen], 1))
        block = plus_diagonal(dense(part(self._matrix, chosen, chosen)), shift[chosen])
        factor = DenseFactor(dense(scaled(block, units, units)), 0)

        def solved(right: Array) -> Array:
            solution = np.zeros(len(right))
            solution[chosen] = units * factor.solve(units * right[chosen])
            return solution

        return solved


class _Condensed(Shifted):
    """Rows that touch few others, and not one another, are eliminated first, all at once.

    With these leaves l and the core k, that leaves S = (M + D)_kk - M_kl (M + D)_ll^-1 M_lk, whose
    entries are a fixed linear map of the leaves' inverse pivots. For a QP with a diagonal Hessian,
    S is the matrix of the normal equations.
    """

    def __init__(self, matrix: Sparse) -> None:
        from scipy.sparse import csc_array

        self._diagonal, off = matrix.diagonal(), matrix.only(matrix.rows != matrix.columns)
        is_leaf = _leaves(off)
        self._leaves, core = is_leaf.nonzero()[0], (~is_leaf).nonzero()[0]
        size, own = len(core), sparse(part(off, core, core))
        down, across = (
            sparse(part(off.T, self._leaves, core)),
            sparse(part(off, self._leaves, core)),
        )
        starts, first, second = _pairs(down, across)
        rows = np.concatenate([np.arange(size, dtype=np.intp), own.rows, down.columns[first]])
        columns = np.concatenate(
            [np.arange(size, dtype=np.intp), own.columns, across.columns[second]]
        )
        keys, places = _distinct(rows * size + columns, size * size)
        self._on_diagonal, on_own, on_terms = np.split(places, [size, size + len(own.values)])
        terms = -down.values[first] * across.values[second]
        self._terms = csc_array((terms, on_terms, starts), shape=(len(keys), len(self._leaves)))
        self._own = np.bincount(on_own, own.values, len(keys))
        rows, columns = np.divmod(keys, size)
        sample = self._own + self._terms @ scatter(len(self._leaves), 0)
        sample[self._on_diagonal] = 1
        self._elimination = elimination_for(Sparse((size, size), rows, columns, sample))
        order = self._elimination.order
        self._core, self._on_diagonal = core[order], self._on_diagonal[order]
        self._ends = core[rows], core[columns]
        self._down, self._across = part(down.T, order), part(across, None, order)

    def solver(self, shift: Array, kept: Array) -> Solver:
        checkpoint()
        leaves, core, diagonal = self._leaves, self._core, self._diagonal + shift
        inverse, in_core = kept[leaves] / diagonal[leaves], kept[core]
        values = self._own + self._terms @ inverse
        if not everywhere(in_core):
            values *= kept[self._ends[0]] & kept[self._ends[1]]
        values[self._on_diagonal] += np.where(in_core, diagonal[core], 1)
        solve = self._elimination.solver(values)

        def solved(right: Array) -> Array:
            solution, on_leaves = np.empty(len(right)), inverse * right[leaves]
            solution[core] = on_core = solve((right[core] - self._down @ on_leaves) * in_core)
            solution[leaves] = on_leaves - inverse * (self._across @ on_core)
            return solution

        return solved


def _leaves(off: Sparse) -> Array:
    """Marks rows of which no two are neighbours: the first that may be, or else the last. In a
    matrix of two blocks, that is most of one block. At least one row is left for the core."""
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
