"""Sums of products to about twice the precision of floats, for values whose terms cancel."""

import math

import numpy as np

from .arithmetic import Array, is_exact
from .matrices import Matrix, part, product
from .sparse import Sparse

_LONGEST_SUM = 256
"""Terms that may be added in one run, with their rounding still within the promise."""
_SPLITTER = 2.0**27 + 1  # Dekker's, which cuts a float into two halves.
_PRODUCTS_AT_ONCE = 1 << 14  # Products at a time, so that they stay in the cache.


def _halves(values: Array) -> tuple[Array, Array]:
    spread = _SPLITTER * values
    high = spread - (spread - values)
    return high, values - high


def product_terms(left: Array, right: Array) -> tuple[Array, Array]:
    """Returns the rounded products and their rounding errors, which are exact unless they overflow
    (Dekker).
    """
    rounded, (a, b), (c, d) = left * right, _halves(left), _halves(right)
    return rounded, ((a * c - rounded) + a * d + b * c) + b * d


def form_terms(left: Array, matrix: Matrix, right: Array) -> list[Array]:
    """Returns arrays of terms, whose rows k together add up to left[k]' matrix right[k]."""
    if isinstance(matrix, Sparse):
        high, low = product_terms(matrix.values, right[:, matrix.columns])
        weights = left[:, matrix.rows]
    else:
        rows, columns = (np.flatnonzero(side.any(axis=0)) for side in (left, right))
        weights, (high, low) = left[:, rows], np.zeros((2, len(left), len(rows)))
        factors, height = (
            right[:, None, columns],
            1 + _PRODUCTS_AT_ONCE // (len(left) * len(columns) or 1),
        )
        for panel in (slice(start, start + height) for start in range(0, len(rows), height)):
            block = np.asarray(part(matrix, rows[panel], columns))
            high[:, panel], low[:, panel] = _row_sums(*product_terms(block, factors))
    return [*product_terms(weights, high), weights * low]


def _row_sums(rounded: Array, errors: Array) -> tuple[Array, Array]:
    """Returns each row's sum as a leading and a trailing part, by Rump's error-free extraction:
    terms that are cut off at one binary place add up exactly."""
    reach = abs(rounded).sum(axis=-1, keepdims=True)
    pivot = np.ldexp(2.0, np.frexp(reach)[1])
    coarse = (rounded + pivot) - pivot
    return coarse.sum(axis=-1), ((rounded - coarse) + errors).sum(axis=-1)


def total(terms: Array) -> float:
    """Returns the correctly rounded sum, or NaN after an overflow."""
    try:
        return math.fsum(terms[terms != 0].tolist())
    except (OverflowError, ValueError):
        return math.nan


def checked_product(matrix: Matrix, right: Array) -> Array:
    """Returns matrix @ right, with a rounding error below 4e-14 of each sum's terms however long
    the rows are. A plain sum of k terms can be off by k roundings, so long rows go in pieces."""
    if is_exact(right) or matrix.shape[1] <= _LONGEST_SUM:
        return product(matrix, right)
    if isinstance(matrix, Sparse):
        return matrix.dot(right) if matrix.longest_row <= _LONGEST_SUM else matrix.pairwise(right)
    pieces = (slice(start, start + _LONGEST_SUM) for start in range(0, len(right), _LONGEST_SUM))
    return np.asarray(sum(matrix[:, piece] @ right[piece] for piece in pieces))
