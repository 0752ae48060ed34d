"""Whether a matrix is monotone: d'Cd >= 0 for all d. For a Hessian, that is convexity."""

from collections import defaultdict
from fractions import Fraction
from heapq import heappop, heappush

import numpy as np

from .arithmetic import ROUNDING, Array, NumericalTrouble, Scalar
from .budget import checkpoint, product_work
from .factors import compressed, unpivoted
from .fill import fills_in
from .matrices import (
    Matrix,
    absolute_times,
    dense,
    entrywise,
    largest_entry,
    part,
    plus_diagonal,
    row_counts,
    row_sizes,
    scaled,
    sparse,
    symmetric_part,
)
from .sparse import Sparse, has_scipy

_MARGIN = 8  # Times the rounding of a sum of as many terms as a row has.
_PENALTY = 1e3  # On Aeq'Aeq: enough to outweigh C, and little enough to keep its digits.
_MOST_MADE_DENSE = 10_000  # Up to here a matrix that fills in is factorised as a dense one.


def is_monotone(C: Matrix, forgives_dust: bool = True) -> bool:
    """Whether C is monotone to within rounding, by a Cholesky factor of its equilibrated form.

    Each variable is judged by its own diagonal entry, so units do not matter. With `forgives_dust`,
    a row that is all rounding beside the largest entry of C is judged by that. A negative entry
    alone in its row is never taken for rounding.
    """
    S = symmetric_part(C)
    diagonal, sizes = S.diagonal(), row_sizes(S)
    counts = row_counts(S)
    if ((diagonal < 0) & (counts == 1)).any():
        return False
    rounding = _MARGIN * ROUNDING * counts.max(initial=1)
    if forgives_dust:
        top = largest_entry(C)
        diagonal = np.where(sizes <= rounding * top, np.maximum(diagonal, top), diagonal)
    used = (sizes > 0).nonzero()[0]
    return _is_definite(S if len(used) == len(S) else part(S, used, used), diagonal[used], rounding)


def has_faint_rows(S: Matrix) -> bool:
    """Whether `forgives_dust` could make a difference to a symmetric matrix."""
    sizes = row_sizes(S)
    return bool(((sizes > 0) & (sizes <= _MARGIN * ROUNDING * len(S) * sizes.max())).any())


def is_strongly_monotone(C: Matrix, Aeq: Array | None = None) -> bool:
    """Proves that d'Cd > 0 for all d but 0, or for all with Aeq d = 0.

    A Cholesky factor in floats is proof of that if it still exists after a shift that outweighs all
    rounding (Rump). For Aeq, a large multiple of Aeq'Aeq is added first, which is zero on those d.
    """
    terms, count = entrywise(np.abs, C), len(C)
    if Aeq is not None:
        Aeq = Aeq / np.maximum(row_sizes(Aeq), np.finfo(float).tiny)[:, None]
        weight = _PENALTY * (largest_entry(C) or 1)
        C, terms = dense(C) + weight * Aeq.T @ Aeq, dense(terms) + weight * abs(Aeq.T) @ abs(Aeq)
        count += len(Aeq)
    S = symmetric_part(C)
    diagonal = S.diagonal()
    if (diagonal <= 0).any():
        return False
    units = 1 / np.sqrt(diagonal)
    spread = absolute_times(symmetric_part(terms), units) * units
    return _is_definite(S, diagonal, -_MARGIN * ROUNDING * count * spread.max(initial=1))


def is_semidefinite(S: Matrix) -> bool:
    """Decides it for an exact symmetric matrix, by an LDL' factorisation with the sparsest row as
    each pivot."""
    stored, rows = sparse(S), defaultdict[int, dict[int, Scalar]](dict)
    for i, j, value in zip(
        stored.rows.tolist(), stored.columns.tolist(), stored.values, strict=True
    ):
        if value:
            rows[i][j] = Fraction(value)
    waiting = sorted((len(row), i) for i, row in rows.items())
    while waiting:
        length, k = heappop(waiting)
        if k not in rows or length != len(rows[k]):
            continue
        row = rows.pop(k)
        pivot = row.pop(k, 0)
        if pivot < 0 or (not pivot and row):
            return False
        for i, entry in row.items():
            checkpoint(len(row) * (3 + 8 * product_work(entry.numerator.bit_length())))
            other, factor = rows[i], entry / pivot
            del other[k]
            for j, value in row.items():
                other[j] = other.get(j, 0) - factor * value
                if not other[j]:
                    del other[j]
            heappush(waiting, (len(other), i))
    return True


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
    """Whether elimination without row exchanges meets only positive pivots."""
    if (
        isinstance(symmetric, Sparse)
        and len(symmetric) > 100
        and has_scipy()
        and not (len(symmetric) <= _MOST_MADE_DENSE and fills_in(symmetric))
    ):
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
