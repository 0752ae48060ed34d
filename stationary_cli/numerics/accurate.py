"""Sums of products to about twice the precision of floats, for values whose terms cancel."""

import math

import numpy as np

from .arithmetic import Array
from .matrices import Matrix, panels, part
from .sparse import Sparse

_SPLITTER = 2.0**27 + 1


def _halves(values: Array) -> tuple[Array, Array]:
    spread = _SPLITTER * values
    high = spread - (spread - values)
    return high, values - high


def product_terms(left: Array, right: Array) -> tuple[Array, Array]:
    """The rounded products and their errors, exactly (Dekker), unless they overflow."""
    rounded, (a, b), (c, d) = left * right, _halves(left), _halves(right)
    return rounded, ((a * c - rounded) + a * d + b * c) + b * d


def form_terms(left: Array, matrix: Matrix, right: Array) -> list[Array]:
    """Arrays whose entries add up to left' matrix right."""
    if isinstance(matrix, Sparse):
        high, low = product_terms(matrix.values, right[matrix.columns])
        weights = left[matrix.rows]
    else:
        rows, columns = left.nonzero()[0], right.nonzero()[0]
        weights, (high, low) = left[rows], np.zeros((2, len(rows)))
        for panel in panels(matrix):
            block = np.asarray(part(matrix, rows[panel], columns))
            high[panel], low[panel] = _row_sums(*product_terms(block, right[columns]))
    return [*product_terms(weights, high), weights * low]


def _row_sums(rounded: Array, errors: Array) -> tuple[Array, Array]:
    """Terms that are cut off at one binary place add up without error; the rest is small."""
    reach = abs(rounded).sum(axis=1, keepdims=True)
    pivot = np.ldexp(2.0, np.frexp(reach)[1])
    coarse = (rounded + pivot) - pivot
    return coarse.sum(axis=1), ((rounded - coarse) + errors).sum(axis=1)


def total(terms: list[Array]) -> float:
    """Correctly rounded; NaN after an overflow."""
    values = np.concatenate(terms)
    try:
        return math.fsum(values[values != 0].tolist())
    except (OverflowError, ValueError):
        return math.nan
