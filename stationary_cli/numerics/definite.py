"""Whether a matrix is monotone: d'Cd >= 0 for all d. For a Hessian, that is convexity."""

import numpy as np

from .arithmetic import ROUNDING, Array, NumericalTrouble, largest
from .factors import compressed, unpivoted
from .matrices import (
    Matrix,
    absolute_times,
    dense,
    entries,
    entrywise,
    largest_entry,
    part,
    plus_diagonal,
    row_sizes,
    scaled,
    symmetric_part,
)
from .sparse import Sparse, has_scipy

_MARGIN = 8  # Times the rounding of a sum of as many terms as a row has.


def is_monotone(C: Matrix) -> bool:
    """Whether C is monotone to within rounding.

    Each variable is judged by its own diagonal entry, so units do not matter. But a row that is
    all rounding beside the largest entry of C has no size of its own, and is judged by that. A
    negative entry alone in its row is never taken for rounding.
    """
    S = symmetric_part(C)
    diagonal, sizes = S.diagonal(), row_sizes(S)
    counts = absolute_times(entrywise(np.sign, S), np.ones(len(S)))
    if ((diagonal < 0) & (counts == 1)).any():
        return False
    rounding = _MARGIN * ROUNDING * counts.max(initial=1)
    noise = rounding * largest_entry(C)
    own = np.where(sizes <= noise, np.maximum(diagonal, largest_entry(C)), diagonal)
    used = (sizes > 0).nonzero()[0]
    return _is_definite(part(S, used, used), own[used], rounding)


def is_strongly_monotone(C: Matrix) -> bool:
    """d'Cd > 0 for all d but 0, by more than rounding could explain."""
    S = symmetric_part(C)
    diagonal = S.diagonal()
    if (diagonal <= 0).any():
        return False
    units = 1 / np.sqrt(diagonal)
    skew = largest(entries(scaled(C, units, units)))
    return _is_definite(S, diagonal, -_MARGIN * ROUNDING * len(S) * skew)


def _is_definite(S: Matrix, sizes: Array, shift: float) -> bool:
    """Whether S + shift diag(sizes) is positive definite."""
    if (sizes <= 0).any():
        return False
    diagonal = S.diagonal()
    if (2 * diagonal + shift * sizes > absolute_times(S, np.ones(len(S)))).all():
        return True  # Its diagonal dominates.
    units = 1 / np.sqrt(sizes)
    return _has_positive_pivots(plus_diagonal(scaled(S, units, units), np.full(len(S), shift)))


def _has_positive_pivots(symmetric: Matrix) -> bool:
    """In elimination without row exchanges."""
    if isinstance(symmetric, Sparse) and len(symmetric) > 100 and has_scipy():
        if (symmetric.diagonal() <= 0).any():
            return False
        try:
            lu = unpivoted(compressed(symmetric), "MMD_AT_PLUS_A")
        except NumericalTrouble:
            return False
        return bool((lu.perm_r == lu.perm_c).all() and (lu.U.diagonal() > 0).all())
    try:
        np.linalg.cholesky(dense(symmetric))
    except np.linalg.LinAlgError:
        return False
    return True
