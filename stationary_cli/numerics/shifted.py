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
from .factors import Factor
from .lapack import dense_factor, plus_gram, times
from .low_rank import LowRankFactor
from .matrices import part, sparse
from .pattern_factors import ordered_pattern
from .sparse import Sparse

_LEAF_DEGREE = 20  # A leaf with d neighbours leaves d^2 terms in the core.
_LEAF_ROUNDS = 2  # A later round finds few further leaves.


Factoriser = Callable[[Array, Array], Factor]
"""Takes D's diagonal and a mask, and factorises the rows and columns of M + D that the mask keeps.
A solve gives zeros in the others."""


def dense_factoriser(
    C: Array, Aeq: Array, A: Array, is_symmetric: bool, V: Array | None = None
) -> Factoriser:
    """Returns the factoriser for the M of a mixed LCP with these blocks. If V is given, VV' stands
    for C."""
    return partial(_DenseBlocks, C, Aeq, A, is_symmetric, V)


class _DenseBlocks(Factor):
    """Eliminates the multipliers y of A, then x, and solves for the multipliers v of Aeq:

    K = C + D_x + A' D_y^-1 A,    S = D_v + Aeq K^-1 Aeq'.
    """

    def __init__(
        self,
        C: Array,
        Aeq: Array,
        A: Array,
        is_symmetric: bool,
        V: Array | None,
        shift: Array,
        kept: Array,
    ) -> None:
        n, first_A = len(C), len(C) + len(Aeq)
        self._parts = x, v, y = np.split(
            chosen := kept.nonzero()[0], chosen.searchsorted([n, first_A])
        )
        self._Aeq, self._A = _block(Aeq, v - n, x), _block(A, y - first_A, x)
        self._weights, self._is_symmetric = 1 / shift[y], is_symmetric
        rows = self._A * np.sqrt(self._weights)[:, None]
        if V is None or len(x) <= 2 * V.shape[1]:
            K = plus_gram(_block(C, x, x), rows, is_symmetric)
            K.ravel()[:: len(x) + 1] += shift[x]
            self._K = dense_factor(K, is_symmetric)
        else:
            self._K = LowRankFactor(np.c_[V[x], rows.T], shift[x])
        if len(v):
            self._moves = self._K.solve(self._Aeq.T)
            self._S = dense_factor(self._Aeq @ self._moves + np.diag(shift[v]), False)

    def solve(self, right: Array) -> Array:
        """Solves by the eliminations that the class describes, and then substitutes back."""
        (x, v, y), solution = self._parts, np.zeros(len(right))
        on_x = self._K.solve(
            right[x] - times(self._A.T, self._weights * right[y], self._is_symmetric)
        )
        if len(v):
            solution[v] = self._S.solve(right[v] + self._Aeq @ on_x)
            on_x -= self._moves @ solution[v]
        solution[x], solution[y] = (
            on_x,
            self._weights * (right[y] + times(self._A, on_x, self._is_symmetric)),
        )
        return solution


def _block(matrix: Array, rows: Indices, columns: Indices) -> Array:
    """Returns a submatrix, without a copy if that is the whole matrix."""
    matrix = matrix if len(rows) == len(matrix) else matrix[rows]
    return matrix if len(columns) == matrix.shape[1] else matrix.take(columns, axis=1)


class Condensed:
    """The `Factoriser` of a sparse M. It eliminates first the rows that touch few others, and not
    one another (static condensation).

    With these leaves l and the core k, that leaves the Schur complement

        S = (M + D)_kk - M_kl (M + D)_ll^-1 M_lk,

    where (M + D)_ll is diagonal. For a QP with a diagonal Hessian, S is the matrix of the normal
    equations.
    """

    def __init__(self, matrix: Sparse, variables: int) -> None:
        """Takes the M of a mixed LCP, whose first rows are those of so many variables."""
        self._diagonal, off = matrix.diagonal(), matrix.only(matrix.rows != matrix.columns)
        is_leaf = _leaves(off)
        self.leaves, core = is_leaf.nonzero()[0], (~is_leaf).nonzero()[0]
        down, across = (sparse(part(side, self.leaves, core)) for side in (off.T, off))
        self._schur = schur = _SchurEntries(sparse(part(off, core, core)), down, across)
        sample = schur.values(scatter(len(self.leaves), 0))
        sample[schur.on_diagonal] = 1
        pattern = Sparse((len(core),) * 2, schur.rows, schur.columns, sample)
        self._pattern, self.is_costly = ordered_pattern(
            pattern, np.where(core < variables, 1.0, -1.0)
        )
        order = self._pattern.order
        self.core, self._on_diagonal = core[order], schur.on_diagonal[order]
        self._ends = core[schur.rows], core[schur.columns]
        self.M_kl, self.M_lk = part(down.T, order), part(across, None, order)

    def __call__(self, shift: Array, kept: Array) -> Factor:
        checkpoint()
        diagonal = self._diagonal + shift
        inverse, in_core = kept[self.leaves] / diagonal[self.leaves], kept[self.core]
        values = self._schur.values(inverse)
        if not everywhere(in_core):
            values *= kept[self._ends[0]] & kept[self._ends[1]]
        values[self._on_diagonal] += np.where(in_core, diagonal[self.core], 1)
        return _CondensedFactor(self, inverse, in_core, self._pattern.factorise(values))


class _SchurEntries:
    """The entries of `core` - down' diag(p) across, which are a fixed linear map of p.

    They are listed by `rows` and `columns`, with a place for every diagonal entry.
    """

    def __init__(self, core: Sparse, down: Sparse, across: Sparse) -> None:
        from scipy.sparse import csc_array

        size, (starts, first, second) = len(core), _pairs(down, across)
        diagonal = np.arange(size, dtype=np.intp)
        rows = np.concatenate([diagonal, core.rows, down.columns[first]])
        columns = np.concatenate([diagonal, core.columns, across.columns[second]])
        keys, places = _distinct(rows * size + columns, size * size)
        self.rows, self.columns = np.divmod(keys, size)
        self.on_diagonal, on_core, on_terms = np.split(places, [size, size + len(core.values)])
        terms = -down.values[first] * across.values[second]
        self._map = csc_array((terms, on_terms, starts), shape=(len(keys), len(down)))
        self._core = np.bincount(on_core, core.values, len(keys))

    def values(self, p: Array) -> Array:
        return np.asarray(self._core + self._map @ p)


@dataclass
class _CondensedFactor(Factor):
    split: Condensed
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
    """Pairs each entry of one matrix with each entry in the same row of the other. Returns where
    each row's pairs start, and the numbers of the two entries of each pair.
    """
    in_row, others = (np.bincount(matrix.rows, minlength=len(one)) for matrix in (one, other))
    entries = one.rows.argsort(kind="stable")
    counts, beginnings = others[one.rows[entries]], (others.cumsum() - others)[one.rows[entries]]
    places = np.arange(counts.sum()) + np.repeat(beginnings - (counts.cumsum() - counts), counts)
    starts = np.append(0, (in_row * others).cumsum())
    return starts, np.repeat(entries, counts), other.rows.argsort(kind="stable")[places]


def _distinct(keys: Indices, bound: int) -> tuple[Indices, Indices]:
    """Returns the distinct keys in order, and where each key is among them."""
    if bound > 4 * len(keys):
        return np.unique(keys, return_inverse=True)
    present = np.bincount(keys, minlength=bound) > 0
    return present.nonzero()[0], (present.cumsum() - 1)[keys]
