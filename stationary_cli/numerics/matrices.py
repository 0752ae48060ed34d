"""What is done to a matrix, be it dense or sparse, exact or in floats."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import TypeAlias

import numpy as np

from .arithmetic import (
    Array,
    Indices,
    Scalar,
    everywhere,
    is_exact,
    largest,
    over_common_denominator,
    quotient,
)
from .budget import checkpoint, product_work
from .sparse import Sparse
from .tolerances import UNDERFLOW

Matrix: TypeAlias = Array | Sparse

_PANEL_ENTRIES = 1 << 15  # 256 kB of floats: a temporary of this size stays in the cache.


def dense(matrix: Matrix) -> Array:
    if not isinstance(matrix, Sparse):
        return matrix
    array = np.zeros(matrix.shape, dtype=matrix.dtype)
    array[matrix.rows, matrix.columns] = matrix.values
    return array


def sparse(matrix: Matrix) -> Sparse:
    if isinstance(matrix, Sparse):
        return matrix
    rows, columns = (matrix != 0).nonzero()
    return Sparse(matrix.shape, rows, columns, matrix[rows, columns])


def is_sparse(matrix: Matrix) -> bool:
    return isinstance(matrix, Sparse)


def are_equal(one: Matrix, other: Matrix) -> bool:
    """Whether they have the same entries, stored in the same way."""
    if isinstance(one, Sparse) and isinstance(other, Sparse):
        parts = ("shape", "rows", "columns", "values")
        return all(np.array_equal(getattr(one, name), getattr(other, name)) for name in parts)
    return not is_sparse(one) and not is_sparse(other) and np.array_equal(dense(one), dense(other))


def stored_like(model: Matrix, matrix: Matrix) -> Matrix:
    return sparse(matrix) if isinstance(model, Sparse) else dense(matrix)


def entries(matrix: Matrix) -> Array:
    """Returns the stored entries: all of a dense matrix, the values of a sparse one."""
    return matrix.values if isinstance(matrix, Sparse) else matrix


def entrywise(function: Callable[[Array], Array], matrix: Matrix) -> Matrix:
    """Applies `function`, which must take 0 to 0, to each entry."""
    if isinstance(matrix, Sparse):
        return matrix.with_values(function(matrix.values))
    return function(matrix)


def finite_entries(matrix: Matrix) -> Matrix:
    """Returns the matrix with 0 for each entry that is infinite or not a number."""
    return entrywise(lambda values: np.where(np.isfinite(values), values, 0), matrix)


def diagonal_matrix(diagonal: Array) -> Sparse:
    places = np.arange(len(diagonal))
    return Sparse((len(diagonal),) * 2, places, places, diagonal)


def plus_diagonal(matrix: Matrix, diagonal: Array) -> Matrix:
    if isinstance(matrix, Sparse):
        return matrix + diagonal_matrix(diagonal)
    matrix = matrix.copy()
    matrix.ravel()[:: len(matrix) + 1] += diagonal
    return matrix


def symmetric_part(matrix: Matrix) -> Matrix:
    if not isinstance(matrix, Sparse) and not is_exact(matrix):
        total: Matrix = matrix + matrix.T
        entries(total)[:] *= 0.5
        return total
    total = matrix + matrix.T
    return entrywise(lambda values: np.asarray(quotient(values, 2)), total)


def product(left: Matrix, right: Array) -> Array:
    """Returns left @ right. Exact operands are multiplied as integers, which spares a gcd for each
    term.
    """
    if isinstance(left, Sparse) or not is_exact(left):
        return np.asarray(left.dot(right))  # Quicker than @ on thin matrices.
    used = (right != 0 if right.ndim == 1 else (right != 0).any(axis=1)).nonzero()[0]
    result = np.zeros(left.shape[:-1] + right.shape[1:], dtype=object)
    if not used.size or not left.size:
        return result
    second, denominator = over_common_denominator(right[used])
    height = max(1, _PANEL_ENTRIES // second.size)
    starts = range(0, len(left), height)
    for rows in [slice(i, i + height) for i in starts] if left.ndim == 2 else [...]:
        checkpoint(left[rows].size * (0.3 + product_work(denominator.bit_length(), 100)))
        first, of_rows = over_common_denominator(left[rows][..., used])
        sums = np.asarray(first @ second, dtype=object)
        result[rows] = sums if of_rows * denominator == 1 else quotient(sums, of_rows * denominator)
    return result


def absolute_times(matrix: Matrix, vector: Array) -> Array:
    """Returns |matrix| |vector|. A large matrix is taken a panel at a time, along whichever way it
    is stored.
    """
    sizes = abs(vector)
    if isinstance(matrix, Sparse):
        return matrix.sizes.dot(sizes)
    if matrix.size <= 2 * _PANEL_ENTRIES:
        return np.asarray(abs(matrix).dot(sizes))
    result = np.zeros((len(matrix), *sizes.shape[1:]))
    if matrix.flags.c_contiguous:
        for rows in panels(matrix):
            result[rows] = abs(matrix[rows]) @ sizes
    else:
        for columns in panels(matrix.T):
            result += abs(matrix.T[columns]).T @ sizes[columns]
    return result


def largest_entry(matrix: Matrix) -> Scalar:
    return largest(entries(matrix))


def row_sizes(matrix: Matrix) -> Array:
    """Returns the largest magnitude in each row."""
    if isinstance(matrix, Sparse):
        sizes = np.zeros(len(matrix))
        np.maximum.at(sizes, matrix.rows, matrix.sizes.values)
        return sizes
    if not matrix.size:
        return np.zeros(len(matrix))
    if matrix.size <= _PANEL_ENTRIES:
        return np.asarray(np.maximum.reduce(abs(matrix), axis=1))
    return np.asarray(np.maximum(matrix.max(axis=1), -matrix.min(axis=1)))


def row_counts(matrix: Matrix) -> Array:
    """Returns the number of entries in each row that are not zero."""
    if isinstance(matrix, Sparse):
        return np.bincount(matrix.rows[matrix.values != 0], minlength=len(matrix))
    return np.asarray((matrix != 0).sum(axis=1))


def column_sizes(matrix: Matrix, weights: Array) -> Array:
    """Returns the largest magnitude in each column, after each row is multiplied by its weight."""
    if isinstance(matrix, Sparse):
        return row_sizes(scaled(matrix.T, None, weights))
    sizes = np.zeros(matrix.shape[1])
    for rows in panels(matrix):
        np.maximum(sizes, abs(matrix[rows] * weights[rows, None]).max(axis=0), out=sizes)
    return sizes


def row_lengths(matrix: Matrix) -> Array:
    if isinstance(matrix, Sparse):
        return np.sqrt(np.bincount(matrix.rows, matrix.values**2, len(matrix)))
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", matrix, matrix)))


def scaled(matrix: Matrix, rows: Array | None, columns: Array) -> Matrix:
    """Returns the matrix with each entry multiplied by the factors of its row and of its column."""
    if isinstance(matrix, Sparse):
        values = matrix.values * columns[matrix.columns]
        return matrix.with_values(values if rows is None else values * rows[matrix.rows])
    result: Array = matrix * columns
    if rows is not None:
        result *= rows[:, None]
    return result


def part(matrix: Matrix, rows: Indices | None, columns: Indices | None = None) -> Matrix:
    """Returns the submatrix of these rows and columns. None takes all, and no index may be
    repeated.
    """
    if not isinstance(matrix, Sparse):
        matrix = matrix if rows is None else matrix[rows]
        return matrix if columns is None else matrix.take(columns, axis=1)
    shape, places = list(matrix.shape), [matrix.rows, matrix.columns]
    for axis, chosen in enumerate((rows, columns)):
        if chosen is not None:
            new = np.full(shape[axis], -1)
            new[chosen] = np.arange(len(chosen))
            shape[axis], places[axis] = len(chosen), new[places[axis]]
    whole = Sparse(tuple(shape), places[0], places[1], matrix.values)
    return whole.only(((places[0] | places[1]) >= 0).nonzero()[0])


def row_of(matrix: Matrix, i: int) -> Array:
    return matrix.row(i) if isinstance(matrix, Sparse) else np.array(matrix[i])


def joined(grid: Sequence[Sequence[Matrix | None]]) -> Matrix:
    """Returns the matrix of these blocks, stored as the first is. None is a block of zeros."""
    tops = [0, *accumulate(next(len(b) for b in row if b is not None) for row in grid)]
    by_columns = zip(*grid, strict=True)
    lefts = [0, *accumulate(next(b.shape[1] for b in c if b is not None) for c in by_columns)]
    shape = int(tops[-1]), int(lefts[-1])
    blocks = [
        (tops[i], lefts[j], block)
        for i, row in enumerate(grid)
        for j, block in enumerate(row)
        if block is not None
    ]
    if isinstance(blocks[0][2], Sparse):
        stored = [(top, left, sparse(block)) for top, left, block in blocks]
        parts = [(b.rows + top, b.columns + left, b.values) for top, left, b in stored]
        return Sparse(shape, *map(np.concatenate, zip(*parts, strict=True)))
    whole = np.zeros(shape, dtype=blocks[0][2].dtype)
    for top, left, block in blocks:
        whole[top : top + len(block), left : left + block.shape[1]] = dense(block)
    return whole


def panels(matrix: Array) -> Iterator[slice]:
    """Slices of rows, for work on a large matrix that must not copy all of it."""
    height = max(1, _PANEL_ENTRIES // max(1, matrix.shape[1]))
    return (slice(start, start + height) for start in range(0, len(matrix), height))


def natural_units(matrix: Matrix, rows: Array, columns: Array) -> tuple[Array, Array]:
    """Returns the given sizes of a matrix's equations and variables, with those that are zero
    filled in from their neighbours: each gets the size at which its largest scaled entry is 1.
    """
    for _ in range(2):
        if everywhere(rows > 0) and everywhere(columns > 0):
            break
        slopes = column_sizes(matrix, 1 / np.where(rows > 0, rows, np.inf))
        columns = np.where(columns > 0, columns, 1 / np.where(slopes > 0, slopes, np.inf))
        rows = np.where(rows > 0, rows, column_sizes(matrix.T, columns))
    rows, columns = (np.where((v > UNDERFLOW) & (v < np.inf), v, 1.0) for v in (rows, columns))
    return rows, columns
