"""Arrays in the two arithmetics.

A float array has dtype float64. An exact array has dtype object and holds `int` and `Fraction`
(and float infinities, for absent bounds). Whole numbers stay `int`, which is ten times as fast,
so code that serves both arithmetics divides with `quotient`, never with `/`.
"""

import math
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .budget import checkpoint, product_work

Array: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.intp]
Scalar: TypeAlias = Any
"""A float, or an `int` or `Fraction`, as the arithmetic has it."""

_SMALL_ARRAY = 10_000  # Entries below which a temporary costs less than a second call.
_LONG = 2_000  # Bits from which a gcd takes longer than a look at the clock.
ROUNDING = float(np.finfo(float).eps)


class NumericalTrouble(Exception):
    """Rounding has led an attempt in floats astray; another attempt may do better."""


def is_exact(array: Array) -> bool:
    return array.dtype.kind == "O"


def fraction(numerator: Scalar, denominator: Scalar) -> int | Fraction:
    if not numerator:
        return 0
    whole, rest = divmod(numerator, denominator)
    if rest and type(rest) is int and rest.bit_length() > _LONG:
        checkpoint(3 * product_work(rest.bit_length()))
    return Fraction(numerator, denominator) if rest else int(whole)


_fractions = np.frompyfunc(fraction, 2, 1)


def quotient(numerator: Any, denominator: Any) -> Any:
    """Divides scalars or arrays, and keeps exact numbers exact."""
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
    denominators, common = {entry.denominator for entry in entries}, 1
    for denominator in denominators:
        if common % denominator:
            common = math.lcm(common, denominator)
    factors = {denominator: common // denominator for denominator in denominators}
    integers = [entry.numerator * factors[entry.denominator] for entry in entries]
    return np.array(integers, dtype=object).reshape(array.shape), common


def to_float(value: Scalar) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def to_floats(array: Array) -> Array:
    if not is_exact(array):
        return array
    return floats_of(array.ravel().tolist()).reshape(array.shape)


def floats_of(values: list[Scalar]) -> Array:
    """Rounds exact numbers. Dividing is twice as quick as asking a fraction for its float."""
    try:
        return np.array(
            [v.numerator / v.denominator if type(v) is Fraction else v for v in values], dtype=float
        )
    except OverflowError:
        return np.array([*map(to_float, values)])


def to_exact(floats: Array) -> Array:
    """Returns finite floats as the fractions that they are in binary."""
    exact = [fraction(*entry.as_integer_ratio()) for entry in floats.tolist()]
    return np.array(exact, dtype=object)


def largest(array: Array) -> Scalar:
    """Returns the largest magnitude, or 0 for an empty array, without a large temporary."""
    if not array.size:
        return 0
    if array.size < 5 * _SMALL_ARRAY and array.dtype.kind != "O":
        sizes = abs(array).ravel()
        return sizes[sizes.argmax()]  # A third of the cost of max() and min().
    return max(array.max(), -array.min())


def usual_size(array: Array) -> float:
    """Returns the size beside which an entry can be negligible: that of the largest finite one, but
    a few huge entries, such as penalties, do not take it above 1.
    """
    sizes = abs(array[(array != 0) & np.isfinite(array)])
    return min(float(sizes.max()), max(1.0, float(np.median(sizes)))) if sizes.size else 0.0


def peaks(array: Array) -> Scalar:
    """Returns the largest magnitude of a vector, or of each column."""
    return largest(array) if array.ndim == 1 else abs(array).max(axis=0, initial=0)


def inner(left: Array, right: Array) -> Scalar:
    """Returns the inner product of two vectors, or of each column with its counterpart.

    On long vectors, BLAS would wake NumPy's threads, which then spin and starve SciPy's.
    """
    if left.ndim == 1 and len(left) < _SMALL_ARRAY:
        return left.dot(right)
    return np.einsum("i...,i...->...", left, right)


def everywhere(marks: Array) -> bool:
    """Returns `marks.all()`, at a quarter of its cost on small arrays."""
    return bool(np.count_nonzero(marks) == marks.size)


def scatter(count: int, seed: int) -> Array:
    """Returns floats between 1 and 2 that have no pattern. Importing numpy.random would slow the
    start-up.
    """
    numbers: Array = np.sin(np.arange(1.0, count + 1) + 0.618 * seed) * 43758.5453 % 1 + 1
    return numbers


def reciprocal(value: Scalar) -> Scalar:
    return 1 / value if isinstance(value, float) else fraction(1, value)
