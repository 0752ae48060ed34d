"""Arrays in the two arithmetics.

A float array has dtype float64. An exact array has dtype object and holds `int` and `Fraction`
(and float infinities, for absent bounds). Whole numbers stay `int`, which is ten times as fast,
so code that serves both arithmetics divides with `quotient`, never with `/`.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.intp]
Scalar: TypeAlias = Any
"""A float, or an `int` or `Fraction`, as the arithmetic has it."""

_FEW = 10_000  # Entries below which a temporary costs less than a second call.
_PANEL_ENTRIES = 1 << 15  # 256 kB of floats: a temporary of this size stays in the cache.


def is_exact(array: Array) -> bool:
    return array.dtype.kind == "O"


def fraction(numerator: Scalar, denominator: Scalar) -> int | Fraction:
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else int(whole)


_fractions = np.frompyfunc(fraction, 2, 1)


def quotient(numerator: Any, denominator: Any) -> Any:
    """Division of scalars or arrays that keeps exact numbers exact."""
    if isinstance(numerator, np.ndarray):
        return (
            _fractions(numerator, denominator) if is_exact(numerator) else numerator / denominator
        )
    if isinstance(numerator, float):
        return numerator / denominator
    return _fractions(numerator, denominator)


def over_common_denominator(array: Array) -> tuple[Array, int]:
    """Integers z and the least d with array = z / d."""
    entries = array.ravel().tolist()
    common = math.lcm(*{entry.denominator for entry in entries})
    integers = [entry.numerator * (common // entry.denominator) for entry in entries]
    return np.array(integers, dtype=object).reshape(array.shape), common


def product(left: Array, right: Array) -> Array:
    """left @ right. Exact operands are multiplied as integers, which spares a gcd for each term."""
    if not is_exact(left):
        return np.asarray(left.dot(right))  # Quicker than @ on thin matrices.
    used = (right != 0 if right.ndim == 1 else (right != 0).any(axis=1)).nonzero()[0]
    if not used.size or not left.size:
        return np.zeros(left.shape[:-1] + right.shape[1:], dtype=object)
    first, first_denominator = over_common_denominator(left[..., used])
    second, second_denominator = over_common_denominator(right[used])
    result = np.asarray(first @ second, dtype=object)
    denominator = first_denominator * second_denominator
    return result if denominator == 1 else np.asarray(_fractions(result, denominator), dtype=object)


def to_float(value: Scalar) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def to_floats(array: Array) -> Array:
    if not is_exact(array):
        return array
    return np.array([to_float(entry) for entry in array.flat]).reshape(array.shape)


def largest(array: Array) -> Scalar:
    """The largest magnitude, or 0 for an empty array, without a large temporary."""
    if not array.size:
        return 0
    if array.size < _FEW and not is_exact(array):
        sizes = abs(array).ravel()
        return sizes[sizes.argmax()]  # A third of the cost of max() and min().
    return max(array.max(), -array.min())


def row_sizes(matrix: Array) -> Array:
    """The largest magnitude in each row."""
    return np.asarray(np.maximum(matrix.max(axis=1, initial=0), -matrix.min(axis=1, initial=0)))


def panels(matrix: Array) -> Iterator[slice]:
    """Slices of rows, for work on a large matrix that must not copy all of it."""
    height = max(1, _PANEL_ENTRIES // max(1, matrix.shape[1]))
    return (slice(start, start + height) for start in range(0, len(matrix), height))


def scatter(count: int, seed: int) -> Array:
    """Floats between 1 and 2 without a pattern. Importing numpy.random would slow start-up."""
    numbers: Array = np.sin(np.arange(1.0, count + 1) + 0.618 * seed) * 43758.5453 % 1 + 1
    return numbers
