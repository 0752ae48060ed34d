"""Predicts from a sparse matrix's graph whether its factors would be nearly dense."""

import numpy as np

from .factors import compressed, is_crowded
from .matrices import Matrix, row_counts
from .sparse import Sparse, has_scipy

_LEAST_ORDER = 1_000  # Smaller factors are quick however dense.
_FILL_PER_ENTRY = 10  # Factors with more entries for each of the matrix count as filled in.


def fills_in(matrix: Matrix) -> bool:
    """Whether a sparse matrix's factors are likely to have many times its entries.

    A level of a breadth-first search separates the graph, and becomes a dense block of the factors.
    In the Cuthill-McKee order, the typical reach of a row is about a level's size.
    """
    if not isinstance(matrix, Sparse) or len(matrix) < _LEAST_ORDER or not has_scipy():
        return False
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    is_hub = is_crowded(np.maximum(row_counts(matrix), row_counts(matrix.T)))
    matrix = matrix.only(~(is_hub[matrix.rows] | is_hub[matrix.columns]))
    least = (_FILL_PER_ENTRY * max(len(matrix.values), len(matrix))) ** 0.5
    if abs(matrix.rows - matrix.columns).max(initial=0) < least:
        return False
    rank = reverse_cuthill_mckee(compressed(matrix)).argsort()
    reaches = np.zeros(len(matrix), dtype=np.intp)
    np.maximum.at(reaches, matrix.rows, abs(rank[matrix.rows] - rank[matrix.columns]))
    return bool(np.median(reaches) > least)
