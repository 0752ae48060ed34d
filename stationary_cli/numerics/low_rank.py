"""Factors for a dense matrix of low numerical rank, as kernels and covariances are.

With C close to VV', Woodbury's identity makes a solve with C + D cost n r^2 (Fine and Scheinberg).
"""

import numpy as np

from .arithmetic import Array
from .budget import checkpoint
from .factors import DenseFactor, Factor

LOW_RANK_FROM = 400
"""The order below which whole factors cost little."""

_LEFT_OVER = 1e-13  # Of the largest diagonal entry. The interior point shifts by far more.
_MOST_RANK = 1 / 3  # Of the order. Beyond it, whole factors are as quick.
_FIRST_COLUMNS = 8  # After these, the trace must fall quickly enough to reach zero in time.
_SMALL_SHIFT = 1e-6  # Of its row of VV'. Dividing by a smaller one would lose too many digits.


def low_rank(C: Array) -> Array | None:
    """Returns V by Cholesky's method with pivoting, or None if the rank is not low. It reads only
    a few rows of C, and takes the rest to be symmetric and semidefinite."""
    left, most = C.diagonal().copy(), int(_MOST_RANK * len(C))
    trace, least, rows = left.sum(), _LEFT_OVER * left.max(), np.empty((most, len(C)))
    for k in range(most):
        if not left[j := left.argmax()] > least:
            return rows[:k].T.copy() if k and left.min() >= -100 * least else None
        if k >= _FIRST_COLUMNS and left.sum() > trace * (1 - k / most):
            return None
        rows[k] = (C[j] - rows[:k, j] @ rows[:k]) / np.sqrt(left[j])
        left -= rows[k] ** 2
    return None


class LowRankFactor(Factor):
    """Solves with VV' + diag(shift). It eliminates the entries with a large shift, then V'x, and
    solves for the few others."""

    def __init__(self, V: Array, shift: Array) -> None:
        checkpoint()
        self._is_large = shift > _SMALL_SHIFT * np.einsum("ij,ij->i", V, V)
        self._V, self._weights = V, np.where(self._is_large, 1 / shift, 0)
        scaled, self._rest = V * np.sqrt(self._weights)[:, None], V[~self._is_large]
        self._core = DenseFactor(np.eye(V.shape[1]) + scaled.T @ scaled, 0)
        self._moves = self._core.solve(self._rest.T)
        self._schur = DenseFactor(np.diag(shift[~self._is_large]) + self._rest @ self._moves, 0)

    def solve(self, right: Array) -> Array:
        V, weights = self._V, self._weights
        inner = self._core.solve(V.T @ (right.T * weights).T)
        on_rest = self._schur.solve(right[~self._is_large] - self._rest @ inner)
        solution: Array = ((right - V @ (inner + self._moves @ on_rest)).T * weights).T
        solution[~self._is_large] = on_rest
        return solution
