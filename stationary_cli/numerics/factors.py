"""Factors of square matrices in floats: NumPy's for dense ones, SuperLU's for sparse ones."""

from abc import ABC, abstractmethod
from typing import Any, Literal

import numpy as np

from .arithmetic import Array, Indices, NumericalTrouble, everywhere, largest, scatter
from .budget import checkpoint
from .matrices import (
    Matrix,
    absolute_times,
    dense,
    diagonal_matrix,
    entries,
    joined,
    natural_units,
    part,
    plus_diagonal,
    row_counts,
    row_lengths,
    row_sizes,
    scaled,
    stored_like,
)
from .sparse import Sparse, has_scipy

_DENSE_ORDER = 60  # Up to here LAPACK is quicker than SuperLU on any matrix.
_DIAGONAL_SHIFT = 1e-13
"""With this added, a singular matrix has factors whose pivots can be read."""
_DEPENDENT = 1e-9  # A smaller pivot, in a scaled matrix, shows a column that depends on others.
ACCURATE_SOLVE = 1e-7  # The error of a trial solve up to which a matrix counts as nonsingular.
_RANK_NOISE = 1e-11  # A smaller singular value of rows of length 1 counts as zero.
_THIN_FACTORS = 0.04  # With more fill, matrix products invert a matrix more quickly.
_CROWDED = 10  # Times the root of the order, as in the orderings AMD and COLAMD.
_SMALL_PIVOT = 2.0**-20  # It costs a crowded row six digits at most, which refinement wins back.
_PIVOT_THRESHOLD = 0.1  # The usual compromise between stability and fill.


class Factor(ABC):
    """A factorised square matrix. This is the one interface to every kind of factors."""

    fill: int = 0
    """The entries that a solve goes through."""

    @abstractmethod
    def solve(self, right: Array, /) -> Array: ...

    def solve_transposed(self, right: Array, /) -> Array:
        """Solves with the transpose. Only the factors of Phase I's bases are asked for this."""
        raise NotImplementedError


def factorise(matrix: Matrix, small_pivot: float = _SMALL_PIVOT) -> Factor:
    """Returns LU factors. Raises `NumericalTrouble` if the matrix is singular, now or at a solve.

    A pivot in a crowded row would fill sparse factors in. So such a row waits as long as another
    offers a pivot of at least `small_pivot` times its own.
    """
    checkpoint(100 + entries(matrix).size / 10)
    return _sparse_lu(matrix, small_pivot) if _stays_sparse(matrix) else DenseFactor(dense(matrix))


def _stays_sparse(matrix: Matrix) -> bool:
    return isinstance(matrix, Sparse) and len(matrix) > _DENSE_ORDER and has_scipy()


def solve_linear(matrix: Array, right: Array) -> Array:
    try:
        return _finite(np.linalg.solve(matrix, right))
    except np.linalg.LinAlgError:
        raise _singular() from None


def inverse_of(matrix: Array) -> Array:
    return solve_linear(matrix, np.eye(len(matrix)))


def scaled_inverse(matrix: Matrix, sizes: Array) -> Array:
    """Returns the inverse of a matrix whose unknowns have these sizes, in whatever units."""
    if not len(matrix):
        return dense(matrix)
    rows, columns = natural_units(matrix, absolute_times(matrix, sizes), sizes)
    factor = factorise(matrix := scaled(matrix, 1 / rows, columns))
    is_cheap = factor.fill < _THIN_FACTORS * len(matrix) ** 2
    inverse = factor.solve(np.eye(len(matrix))) if is_cheap else inverse_of(dense(matrix))
    return dense(scaled(inverse, columns, 1 / rows))


def independent_rows(matrix: Matrix) -> Indices:
    """Returns as many rows of a tall matrix as it has columns, and as independent as may be. It
    drops one by one the row that weighs most in what the rows have in common."""
    (height, width), kept = matrix.shape, np.ones(len(matrix), dtype=bool)
    if height == width or not width:
        return np.arange(width)
    if height < width or not everywhere(np.isfinite(entries(matrix))):
        raise _singular()
    rows, columns = natural_units(matrix, row_sizes(matrix), np.zeros(width))
    null = np.linalg.qr(dense(scaled(matrix, 1 / rows, columns)), mode="complete")[0][:, width:]
    for _ in range(height - width):
        kept[i := np.einsum("ij,ij->i", null, null).argmax()] = False
        null = null - np.outer(null @ null[i], null[i] / (null[i] @ null[i]))
    return kept.nonzero()[0]


def null_space(G: Array) -> Array:
    """Returns an orthonormal basis, by columns, of the directions along which no row changes."""
    G = G[(lengths := row_lengths(G)) > 0] / lengths[lengths > 0, None]
    if not len(G):
        return np.eye(G.shape[1])
    _, sizes, vectors = np.linalg.svd(np.linalg.qr(G, mode="r"))
    return np.asarray(vectors[np.count_nonzero(sizes > _RANK_NOISE) :].T)


def _finite(solution: Array) -> Array:
    if not everywhere(np.isfinite(solution)):
        raise _singular()
    return solution


def _singular() -> NumericalTrouble:
    return NumericalTrouble("a basis is singular")


class DenseFactor(Factor):
    """Solves with a dense matrix, by NumPy alone.

    NumPy keeps no LU factors. So the first solves each factorise anew, and once they have cost as
    much as the inverse would, that takes over, with a step of refinement.
    """

    def __init__(self, matrix: Array, direct_solves: int = 3) -> None:
        self._matrix, self._direct_solves = matrix, direct_solves
        self._inverse: Array | None = None
        self.fill = 3 * matrix.size

    def solve(self, right: Array) -> Array:
        return self._solved(right, transposed=False)

    def solve_transposed(self, right: Array) -> Array:
        return self._solved(right, transposed=True)

    def _solved(self, right: Array, transposed: bool) -> Array:
        matrix = self._matrix.T if transposed else self._matrix
        if self._direct_solves:
            self._direct_solves -= 1
            return solve_linear(matrix, right)
        if self._inverse is None:
            self._inverse = inverse_of(self._matrix)
        inverse = self._inverse.T if transposed else self._inverse
        solution: Array = inverse.dot(right)
        solution += inverse.dot(right - matrix.dot(solution))
        return solution


def compressed(matrix: Any) -> Any:
    """Returns a `Sparse` as the CSC matrix that SuperLU takes."""
    from scipy.sparse import csc_array

    places = matrix.rows.astype(np.int32), matrix.columns.astype(np.int32)
    return csc_array((matrix.values, places), shape=matrix.shape)


Ordering = Literal["COLAMD", "NATURAL", "MMD_AT_PLUS_A"]


def unpivoted(matrix: Any, ordering: Ordering, panel: int = 4) -> Any:
    """Returns SuperLU's factors with the pivots on the diagonal, unless one there is zero."""
    return _superlu(matrix, ordering, 0.0, panel, SymmetricMode=True)


def _superlu(
    matrix: Any, ordering: Ordering, threshold: float, panel: int = 4, **options: Any
) -> Any:
    from scipy.sparse.linalg import splu

    try:
        return splu(matrix, ordering, threshold, relax=1, panel_size=panel, options=options)
    except (RuntimeError, SystemError) as error:
        if "singular" in str(error) or "failed to factorize" in str(error):
            raise _singular() from None
        raise MemoryError from None  # Its other errors are all allocations that failed.


def _sparse_lu(matrix: Matrix, small_pivot: float) -> Factor:
    """Returns SuperLU's factors with row exchanges, which serve any matrix."""
    from scipy.sparse.csgraph import structural_rank

    weights = np.where(is_crowded(row_counts(matrix)), small_pivot, 1)
    columns = compressed(scaled(matrix, weights, np.ones(len(matrix))))
    if structural_rank(columns.T) < len(matrix):  # SuperLU may crash on such a matrix.
        raise _singular()
    return SuperLUFactor(_superlu(columns, "COLAMD", _PIVOT_THRESHOLD), weights)


def is_crowded(counts: Array) -> Array:
    """Marks the rows with so many entries that elimination should leave them to the end."""
    return np.asarray(counts > _CROWDED * len(counts) ** 0.5)


class SuperLUFactor(Factor):
    def __init__(self, lu: Any, weights: Array | None = None) -> None:
        """`weights` are those by which the rows were multiplied before they were factorised."""
        self.lu, self.fill, self._weights = lu, lu.nnz, 1 if weights is None else weights

    def solve(self, right: Array) -> Array:
        return _finite(self.lu.solve((right.T * self._weights).T))

    def solve_transposed(self, right: Array) -> Array:
        return _finite((self.lu.solve(right, "T").T * self._weights).T)


def trial_error(matrix: Matrix, factor: Factor) -> float:
    """Returns the relative error of a solve whose answer is known."""
    known = scatter(len(matrix), 0) - 1.5
    return float(largest(factor.solve(matrix @ known) - known))


def nonsingular_subset(matrix: Matrix) -> Array:
    """Basis repair: returns the mask of a nonsingular principal submatrix of a scaled matrix.

    In a monotone matrix, any largest set of independent columns marks one. In others it may take
    several rounds, and at worst nothing is left.
    """
    kept, threshold = np.arange(len(matrix)), _DEPENDENT
    while True:
        block = part(matrix, kept, kept)
        try:
            error = trial_error(block, factorise(block))
        except NumericalTrouble:
            error = np.inf
        if error <= ACCURATE_SOLVE:
            break
        pivots = _pivot_sizes(block)
        if pivots.min() > threshold and error < 1e-2:  # Ill-conditioned, but no column is at fault.
            break
        kept = kept[pivots > max(threshold, pivots.min() * 2)]
        threshold *= 3
    marks = np.zeros(len(matrix), dtype=bool)
    marks[kept] = True
    return marks


def _pivot_sizes(matrix: Matrix) -> Array:
    """Returns, for each column, about how far it is from those that are eliminated before it."""
    shifted = plus_diagonal(matrix, _DIAGONAL_SHIFT * scatter(len(matrix), 1))
    if not _stays_sparse(matrix):
        pivots = np.asarray(np.linalg.qr(dense(shifted), mode="r")).diagonal()
    else:
        lu = _superlu(compressed(shifted), "COLAMD", 0.5)
        pivots = lu.U.diagonal()[lu.perm_c]
    return np.asarray(np.nan_to_num(abs(pivots)))


def damped_least_squares(matrix: Matrix, right: Array, damping: float) -> Array:
    """Returns the x that minimises |matrix x - right|^2 + damping^2 |x|^2, or 0 if that fails.

    It solves the augmented system, since the normal equations would square the condition number,
    and one full row would fill them in.
    """
    height, width = matrix.shape
    above, below = (
        stored_like(matrix, diagonal_matrix(np.full(size, value)))
        for size, value in ((height, damping), (width, -damping))
    )
    try:
        factor = factorise(
            joined([[above, matrix], [matrix.T, below]]), min(damping / 100, _SMALL_PIVOT)
        )
        return factor.solve(np.concatenate([right, np.zeros(width)]))[height:]
    except NumericalTrouble:
        return np.zeros(width)
