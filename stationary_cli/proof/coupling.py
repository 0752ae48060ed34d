"""The connected components of a problem. Rounding in one of them cannot reach another."""

import numpy as np

from ..model.coefficients import Coefficients, learnt
from ..model.data import Data
from ..numerics.arithmetic import Array, Indices, Scalar, everywhere, inner, peaks
from ..numerics.matrices import Matrix, is_sparse, sparse
from ..numerics.sparse import Sparse, has_scipy


class Coupling:
    """A problem that is all one component.

    Each method takes values by variable, or by row in the verifier's stack, and returns a value for
    each component. `at_variables` and `at_rows` hand those back out.
    """

    def peak_of_variables(self, values: Array) -> Scalar:
        return peaks(values)

    def peak_of_rows(self, values: Array) -> Scalar:
        return peaks(values)

    def inner_of_variables(self, left: Array, right: Array) -> Scalar:
        return inner(left, right)

    def inner_of_rows(self, left: Array, right: Array) -> Scalar:
        return inner(left, right)

    def at_variables(self, values: Scalar) -> Scalar:
        return values

    def at_rows(self, values: Scalar) -> Scalar:
        return values


class _Components(Coupling):
    def __init__(self, labels: Indices, n: int) -> None:
        """`labels` numbers the components, for the variables and then the rows of A and Aeq."""
        self._count, self._variables = int(labels.max()) + 1, labels[:n]
        self._rows = np.concatenate([labels[n:], labels[:n], labels[:n]])

    def _gathered(self, operation: np.ufunc, labels: Indices, values: Array) -> Array:
        result = np.zeros((self._count, *values.shape[1:]))
        operation.at(result, labels, values)
        return result

    def peak_of_variables(self, values: Array) -> Array:
        return self._gathered(np.maximum, self._variables, abs(values))

    def peak_of_rows(self, values: Array) -> Array:
        return self._gathered(np.maximum, self._rows, abs(values))

    def inner_of_variables(self, left: Array, right: Array) -> Array:
        return self._gathered(np.add, self._variables, left * right)

    def inner_of_rows(self, left: Array, right: Array) -> Array:
        return self._gathered(np.add, self._rows, left * right)

    def at_variables(self, values: Array) -> Array:
        return np.asarray(values[self._variables])

    def at_rows(self, values: Array) -> Array:
        return np.asarray(values[self._rows])


def coupling_of(data: Data) -> Coupling:
    return _coupling(data.matrices)


@learnt
def _coupling(data: Coefficients) -> Coupling:
    """The graph has a node for each variable and each row, and an edge for each entry."""
    n, blocks = len(data.C), (data.C, data.A, data.Aeq)
    if any(map(_has_a_full_row, blocks)):
        return Coupling()
    # A few of a dense problem's edges mostly show that it is connected.
    for edges_of in (sparse,) if is_sparse(data.C) else (_first_entries, sparse):
        edges, starts = [*map(edges_of, blocks)], (0, n, n + len(data.A))
        ones = [(m.rows + k)[m.values != 0] for m, k in zip(edges, starts, strict=True)]
        others = [m.columns[m.values != 0] for m in edges]
        by_scipy = is_sparse(data.C) and has_scipy()
        labels = _labels(
            n + len(data.A) + len(data.Aeq), np.concatenate(ones), np.concatenate(others), by_scipy
        )
        if not labels.any():
            return Coupling()
    return _Components(labels, n)


def _first_entries(matrix: Matrix) -> Sparse:
    """Returns the first entry of each row and of each column, as edges."""
    if not isinstance(matrix, np.ndarray) or not matrix.size:
        return sparse(matrix)
    is_entry, (height, width) = matrix != 0, matrix.shape
    rows = np.append(np.arange(height), is_entry.argmax(axis=0))
    columns = np.append(is_entry.argmax(axis=1), np.arange(width))
    return Sparse(matrix.shape, rows, columns, matrix[rows, columns])


def _has_a_full_row(matrix: Matrix) -> bool:
    return isinstance(matrix, np.ndarray) and len(matrix) > 0 and everywhere(matrix[0] != 0)


def _labels(size: int, ones: Indices, others: Indices, by_scipy: bool) -> Indices:
    """Without SciPy, each root hooks onto a lower neighbour, and the paths are then compressed
    (Shiloach and Vishkin)."""
    if by_scipy:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        graph = coo_array((np.ones(len(ones), dtype=bool), (ones, others)), shape=(size, size))
        return np.asarray(connected_components(graph, directed=False)[1], dtype=np.intp)
    roots = np.arange(size)
    while len(apart := (ones != others).nonzero()[0]):
        ones, others = ones[apart], others[apart]
        np.minimum.at(roots, np.maximum(ones, others), np.minimum(ones, others))
        while not everywhere((further := roots[roots]) == roots):
            roots = further
        ones, others = roots[ones], roots[others]
    return np.asarray(((roots == np.arange(size)).cumsum() - 1)[roots])
