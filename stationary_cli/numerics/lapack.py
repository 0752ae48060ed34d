"""Dense factors that are kept for many solves: LAPACK's through SciPy, or else an inverse.

NumPy and SciPy each have their own threads, which spin for a while after any work and starve the
other's. So a symmetric problem stays with NumPy, which has Cholesky's factors. Only SciPy keeps LU
factors, and the products that go with those are SciPy's too.
"""

import numpy as np

from .arithmetic import Array, NumericalTrouble
from .budget import checkpoint
from .factors import DenseFactor, Factor
from .matrices import Matrix, product
from .sparse import Sparse, has_scipy

_REPAYS_SCIPY = 300  # The order from which its factors repay its import.
_FEW_COLUMNS = 8  # Up to here, solving one column at a time is quicker than waking threads.


def _is_for_scipy(matrix: Array) -> bool:
    return matrix.size >= _REPAYS_SCIPY**2 and has_scipy()


def dense_factor(matrix: Array, is_definite: bool) -> Factor:
    """Returns factors of the matrix, which it may overwrite. `is_definite` says that the matrix is
    symmetric and positive definite.
    """
    checkpoint()
    if not _is_for_scipy(matrix):
        return DenseFactor(matrix, 0)
    return _Cholesky(matrix) if is_definite else _LU(matrix)


def plus_gram(square: Array, G: Array, is_symmetric: bool) -> Array:
    """Returns square + G'G as a new array."""
    if not len(G):
        return square.copy()
    if is_symmetric or not _is_for_scipy(square):
        return np.asarray(square + G.T @ G)
    from scipy.linalg.blas import dsyrk

    total: Array = dsyrk(1.0, G.T, lower=True).T
    total += total.T
    total.ravel()[:: len(total) + 1] /= 2
    total += square
    return total


def times(matrix: Matrix, vector: Array, is_symmetric: bool) -> Array:
    """Returns a product, by the same library that factorises a problem of this symmetry."""
    if is_symmetric or isinstance(matrix, Sparse) or not _is_for_scipy(matrix) or vector.ndim > 1:
        return product(matrix, vector)
    from scipy.linalg.blas import dgemv

    by_rows = matrix.flags.c_contiguous
    return np.asarray(dgemv(1.0, matrix.T if by_rows else matrix, vector, trans=by_rows))


class _Cholesky(Factor):
    """Cholesky's factors of a symmetric positive definite matrix."""

    def __init__(self, matrix: Array) -> None:
        try:
            self._upper = np.linalg.cholesky(matrix.T).T
        except np.linalg.LinAlgError:
            raise NumericalTrouble("a basis is singular") from None

    def solve(self, right: Array) -> Array:
        from scipy.linalg.blas import dtrsv  # It wakes no threads.
        from scipy.linalg.lapack import dpotrs

        if right.ndim == 1:
            return np.asarray(dtrsv(self._upper, dtrsv(self._upper, right, trans=1)))
        if right.shape[1] > _FEW_COLUMNS:
            return np.asarray(dpotrs(self._upper, right)[0])
        return np.array([self.solve(column) for column in right.T]).T


class _LU(Factor):
    """Of the transpose, which is how LAPACK sees an array of NumPy's."""

    def __init__(self, matrix: Array) -> None:
        from scipy.linalg.lapack import dgetrf

        self._factor, self._pivots, failed = dgetrf(matrix.T, overwrite_a=True)
        if failed:
            raise NumericalTrouble("a basis is singular")

    def solve(self, right: Array) -> Array:
        from scipy.linalg.lapack import dgetrs

        return np.asarray(dgetrs(self._factor, self._pivots, right, trans=1)[0])
