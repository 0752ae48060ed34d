"""Checks that a problem's arrays are finite and fit one another."""

from functools import lru_cache, partial

import numpy as np

from ..errors import InputError, counted
from ..numerics.arithmetic import Array, everywhere
from ..numerics.matrices import entries
from ..numerics.sparse import Sparse
from .limits import MAX_EXPONENT
from .numbers import Numbers, as_numbers, combine, entry_name

_HUGE = 10.0**MAX_EXPONENT


def _finite(key: str, value: object, infinity: float | None = None) -> Numbers:
    """Returns an array of at most two dimensions, whose entries are all finite or equal to
    `infinity`.
    """
    if value is None:
        raise InputError(f"{key} is missing", key)
    numbers = as_numbers(value, key, infinity)
    if numbers.floats.ndim > 2:
        raise InputError(f"{key} has {numbers.floats.ndim} dimensions; a matrix has two", key)
    if infinity is not None:
        numbers = _absent_where_huge(key, numbers, infinity)
    floats = entries(numbers.floats)
    good = np.isfinite(floats)
    if infinity is not None:
        good |= floats == infinity
    if not everywhere(good):
        index = tuple(int(i) for i in np.argwhere(~good)[0]) if floats.ndim else ()
        bad = floats[index]
        if isinstance(numbers.floats, Sparse):
            index = int(numbers.floats.rows[index]), int(numbers.floats.columns[index])
        remedy = "" if infinity is None else f"; for no bound write null or {infinity}"
        raise InputError(f"{entry_name(key, index)}: {bad} is not a finite number{remedy}", key)
    return numbers


def _absent_where_huge(key: str, numbers: Numbers, infinity: float) -> Numbers:
    """Returns the numbers with infinity in place of 1e308 and the like, which other tools write for
    no bound.
    """
    if isinstance(numbers.floats, Sparse):
        numbers = _flat(key, numbers)
    huge = numbers.floats > _HUGE if infinity > 0 else numbers.floats < -_HUGE
    return (
        combine(partial(np.where, huge, infinity), numbers) if np.count_nonzero(huge) else numbers
    )


def _flat(key: str, numbers: Numbers) -> Numbers:
    shape = numbers.floats.shape
    if len(shape) == 2 and min(shape) > 1:
        raise InputError(f"{key} must be a row or a column, not {shape[0]} by {shape[1]}", key)
    return numbers if len(shape) == 1 else numbers.reshaped(-1)


def _of_length(key: str, numbers: Numbers, length: int, each: str) -> Numbers:
    if len(numbers.floats) != length:
        found = counted(len(numbers.floats), "entry", "entries")
        raise InputError(f"{key} has {found} but needs {length}: one for each {each}", key)
    return numbers


def vector(key: str, value: object, length: int | None = None, each: str = "") -> Numbers:
    numbers = _flat(key, _finite(key, value))
    return numbers if length is None else _of_length(key, numbers, length, each)


def matrix(key: str, value: object) -> Numbers:
    """Returns a matrix that is not empty. A flat list is one row."""
    numbers = _finite(key, value)
    if not numbers.floats.size:
        raise InputError(f"{key} is empty", key)
    return numbers if numbers.floats.ndim == 2 else numbers.reshaped(1, -1)


def square_system(
    matrix_key: str, square: object, vector_key: str, constant: object
) -> tuple[Numbers, Numbers]:
    numbers = matrix(matrix_key, square)
    height, width = numbers.floats.shape
    if height != width:
        found = f"{counted(height, 'row')} and {counted(width, 'column')}"
        raise InputError(f"{matrix_key} must be square, but has {found}", matrix_key)
    return numbers, vector(vector_key, constant, height, f"row of {matrix_key}")


def rows(
    matrix_key: str, left: object, vector_key: str, right: object, variables: int
) -> tuple[Numbers, Numbers]:
    """Returns the two sides of a group of constraints, which may be absent."""
    if left is None and right is None:
        return _no_rows(variables)
    if left is None or right is None:
        given, missing = (vector_key, matrix_key) if left is None else (matrix_key, vector_key)
        raise InputError(f"{given} is given but {missing} is missing; they go together", given)
    numbers = _finite(matrix_key, left)
    if not numbers.floats.size:
        numbers = numbers.reshaped(0, variables)
    elif numbers.floats.ndim < 2:
        numbers = numbers.reshaped(-1, 1) if variables == 1 else numbers.reshaped(1, -1)
    height, width = numbers.floats.shape
    if width != variables:
        raise InputError(
            f"{matrix_key} has {counted(width, 'column')} but needs {variables}: "
            "one for each variable",
            matrix_key,
        )
    sides = _flat(vector_key, _finite(vector_key, right, np.inf if vector_key == "a" else None))
    return numbers, _of_length(vector_key, sides, height, f"row of {matrix_key}")


def rates(key: str, value: object, moved: str, length: int) -> Numbers:
    numbers = _finite(key, value)
    if numbers.floats.size == 1 and length:
        return combine(partial(_repeated, length), numbers.reshaped())
    return _of_length(key, _flat(key, numbers), length, f"entry of {moved}, or one number for all")


def one_for_all(key: str, value: object, length: int) -> Numbers:
    """Returns a bare number as a vector of this length, and anything else as it is."""
    numbers = _finite(key, value)
    return combine(partial(_repeated, length), numbers) if numbers.floats.ndim == 0 else numbers


def bounds(key: str, value: object, variables: int, infinity: float) -> Numbers:
    if value is None:
        return Numbers.from_floats(np.full(variables, infinity))
    numbers = _finite(key, value, infinity)
    if numbers.floats.ndim == 0:
        return combine(partial(_repeated, variables), numbers)
    return _of_length(key, _flat(key, numbers), variables, "variable, or one number for all")


def moved(key: str, value: object, length: int) -> Numbers:
    """Returns a new c, a, aeq, lower or upper for a problem that has one of this length."""
    if key in ("lower", "upper"):
        return bounds(key, value, length, np.inf if key == "upper" else -np.inf)
    numbers = _flat(key, _finite(key, value, np.inf if key == "a" else None))
    return _of_length(key, numbers, length, "variable" if key == "c" else "row")


def _repeated(count: int, value: Array) -> Array:
    return value.repeat(count)


@lru_cache(maxsize=8)
def _no_rows(variables: int) -> tuple[Numbers, Numbers]:
    return Numbers.from_floats(np.zeros((0, variables))), Numbers.from_floats(np.zeros(0))
