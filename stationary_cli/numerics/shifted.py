"""Solves with M + D, for one monotone M and one positive diagonal D after another.

Such a matrix has LU factors in any symmetric order, without row exchanges. So the order is chosen
once, for the least fill, and serves every D and every principal submatrix.
"""

from collections.abc import Callable

import numpy as np

from .arithmetic import Array, Indices, NumericalTrouble
from .budget import checkpoint
from .factors import DenseFactor, compressed, superlu
from .matrices import Matrix, dense, diagonal_matrix, joined, part, plus_diagonal, scaled, sparse
from .sparse import Sparse, has_scipy

Solver = Callable[[Array], Array]

_DIAGONAL_PIVOTS = {"options": {"SymmetricMode": True}}
_CROWDED = 10  # A row with this many times the root of the order in entries stalls the ordering.
_THIN = 12  # Entries of the factors for each row, below which supernodes only cost time.


class Shifted:
    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self._order: Indices | None = None
        if isinstance(matrix, Sparse) and len(matrix) and has_scipy():
            self._order, fill = _ordering(matrix)
            self._panel = 1 if fill < _THIN * len(matrix) else 4 if fill < 100 * len(matrix) else 16
            self._whole = _Pattern(matrix, self._order)

    def solver(self, shift: Array, kept: Array | None = None) -> Solver:
        """For the rows and columns that `kept` marks; the others get zeros."""
        checkpoint()
        if self._order is None:
            order = np.arange(len(shift)) if kept is None else kept.nonzero()[0]
            solve = _dense_solver(part(self._matrix, order, order), shift[order])
        else:
            order = self._order if kept is None else self._order[kept[self._order]]
            pattern = self._whole if kept is None else _Pattern(self._matrix, order)
            solve = pattern.solver(shift[order], self._panel) if len(order) else np.copy

        def solved(right: Array) -> Array:
            solution = np.zeros(len(right))
            solution[order] = solve(right[order])
            return solution

        return solved


def _dense_solver(matrix: Matrix, shift: Array) -> Solver:
    units = 1 / np.sqrt(np.maximum(shift, 1))
    factor = DenseFactor(dense(scaled(plus_diagonal(dense(matrix), shift), units, units)), 0)
    return lambda right: units * factor.solve(units * right)


class _Pattern:
    """A principal submatrix in the order of elimination, with room on its diagonal."""

    def __init__(self, matrix: Matrix, order: Indices) -> None:
        block = sparse(part(matrix, order, order))
        self._diagonal = block.diagonal()
        off, on = block.only(block.rows != block.columns), diagonal_matrix(np.ones(len(order)))
        stacked = sparse(joined([[off], [on]]))
        rows = stacked.rows % max(len(order), 1)
        self._columns = compressed(Sparse(block.shape, rows, stacked.columns, stacked.values))
        column = np.repeat(np.arange(len(order)), np.diff(self._columns.indptr))
        self._on_diagonal = (self._columns.indices == column).nonzero()[0]

    def solver(self, shift: Array, panel: int) -> Solver:
        self._columns.data[self._on_diagonal] = self._diagonal + shift
        lu = superlu(self._columns, "NATURAL", 0.0, relax=1, panel_size=panel, **_DIAGONAL_PIVOTS)
        solve: Solver = lu.solve
        return solve


def _ordering(matrix: Sparse) -> tuple[Indices, int]:
    """Minimum degree, with the crowded rows left out and put last. SciPy gives the order only with
    factors, so those are taken of a matrix of the same pattern that needs no pivoting."""
    size = len(matrix)
    counts = np.bincount(matrix.rows, minlength=size) + np.bincount(matrix.columns, minlength=size)
    crowded = counts > 2 * _CROWDED * size**0.5
    rest = (~crowded).nonzero()[0]
    if not len(rest):
        return np.arange(size), size**2
    pattern = part(matrix.with_values(np.ones(len(matrix.values))), rest, rest)
    dominant = compressed(plus_diagonal(pattern, counts[rest] + 1.0))
    lu = superlu(dominant, "MMD_AT_PLUS_A", 0.0, relax=1, panel_size=4, **_DIAGONAL_PIVOTS)
    return np.concatenate([rest[lu.perm_c.argsort()], crowded.nonzero()[0]]), lu.nnz


def is_definite(symmetric: Matrix) -> bool:
    """Whether elimination without row exchanges meets only positive pivots."""
    if isinstance(symmetric, Sparse) and len(symmetric) > 100 and has_scipy():
        if (symmetric.diagonal() <= 0).any():
            return False
        try:
            lu = superlu(compressed(symmetric), "MMD_AT_PLUS_A", 0.0, **_DIAGONAL_PIVOTS)
        except NumericalTrouble:
            return False
        return bool((lu.perm_r == lu.perm_c).all() and (lu.U.diagonal() > 0).all())
    try:
        np.linalg.cholesky(dense(symmetric))
    except np.linalg.LinAlgError:
        return False
    return True
