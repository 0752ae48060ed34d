"""Numbers as users give them, kept so that either arithmetic can have them."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError, quoted
from ..numerics.arithmetic import Array, Scalar, fraction, largest, to_floats
from ..numerics.budget import checkpoint
from ..numerics.matrices import Matrix, dense, entrywise
from ..numerics.sparse import Sparse
from .limits import MAX_DIGITS, MAX_EXPONENT, check_sparse_size

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_INFINITY = re.compile(r"([+-]?)\.?inf(?:inity)?", re.IGNORECASE)
HUGE = re.compile(r"[+-]?[1-9](?:[.,][0-9]*)?[eEdD]\+?30[1-8]")
_SHORT = 2**32  # A numerator below this is one that somebody may have chosen.
_LARGEST = 10**MAX_EXPONENT
_BELOW_FLOATS = 2**1075  # The reciprocal of a number that rounds to zero.


@dataclass(frozen=True, eq=False)
class Numbers:
    """An array in floats, and a recipe for its exact values, which large problems never need."""

    floats: Any
    """An array, or for a matrix perhaps a `Sparse`."""
    exact: Callable[[], Any]

    @staticmethod
    def from_floats(floats: Matrix) -> "Numbers":
        """Returns numbers in which each float stands for the shortest decimal that rounds to it, so
        0.1 is 1/10. A float that is short only in binary stands for itself.
        """
        return Numbers(floats, partial(entrywise, _shortest_decimals, floats))

    @staticmethod
    def from_exact(exact: Matrix) -> "Numbers":
        return Numbers(entrywise(to_floats, exact), partial(entrywise, np.copy, exact))

    def reshaped(self, *shape: int) -> "Numbers":
        return combine(partial(_reshape, shape), self)


def combine(function: Callable[..., Any], *operands: Numbers) -> Numbers:
    """Applies one function in both arithmetics."""
    floats = function(*(operand.floats for operand in operands))
    return Numbers(floats, partial(_combine_exact, function, [o.exact for o in operands]))


def _combine_exact(function: Callable[..., Any], recipes: list[Callable[[], Any]]) -> Any:
    return function(*(recipe() for recipe in recipes))


def _reshape(shape: tuple[int, ...], array: Matrix) -> Array:
    return dense(array).reshape(shape)


def _shortest_decimals(floats: Array) -> Array:
    exact, used = np.zeros(floats.size, dtype=object), floats.ravel().nonzero()[0]
    for start in range(0, len(used), 20_000):
        places = used[start : start + 20_000]
        checkpoint(4 * len(places))
        values, repeats = np.unique(floats.ravel()[places], return_inverse=True)
        exact[places] = np.array([*map(_shortest_decimal, values.tolist())], dtype=object)[repeats]
    return exact.reshape(floats.shape)


def _shortest_decimal(value: float) -> Scalar:
    if not math.isfinite(value):
        return value
    if value.is_integer() and abs(value) < 1e21:  # Such as 2.0**60, which is meant as it is.
        return int(value)
    decimal, binary = Decimal(repr(value)).as_integer_ratio(), value.as_integer_ratio()
    # So is 3 * 2.0**-40, which no short decimal matches.
    return fraction(*(binary if abs(binary[0]) < _SHORT and abs(decimal[0]) > _SHORT else decimal))


def parse_number(text: str, any_size: bool = False) -> Scalar:
    """Returns the exact value of an integer, a decimal, `1e-3`, `3/4` or `inf`."""
    if len(text) > MAX_DIGITS:
        raise InputError(f"{quoted(text)} is longer than the limit of {MAX_DIGITS:,} digits")
    if infinite := _INFINITY.fullmatch(text):
        return -math.inf if infinite[1] == "-" else math.inf
    top, slash, bottom = text.partition("/")
    value = _parse_decimal(top, text)
    if slash:
        divisor = _parse_decimal(bottom, text)
        if not divisor:
            raise InputError(f"{quoted(text)} divides by zero")
        value = fraction(value, divisor)
    return value if any_size else _in_range(value, text)


def _parse_decimal(part: str, text: str) -> int | Fraction:
    match = _DECIMAL.fullmatch(part.strip())
    if not match:
        raise InputError(f"{quoted(text)} is not a number; write 2, 0.5, 1e-3 or 3/4")
    if len((match[1] or "").lstrip("+-0")) > 4:  # Refused before 10 is raised to that power.
        raise _out_of_range(quoted(text))
    return fraction(*Decimal(match[0]).as_integer_ratio())


def _in_range(value: Scalar, text: str = "") -> Scalar:
    top, bottom = abs(value.numerator), value.denominator
    if top > _LARGEST * bottom or 0 < top * _BELOW_FLOATS < bottom:
        raise _out_of_range(quoted(text) if text else "the number")
    return value


def _out_of_range(what: str) -> InputError:
    return InputError(
        f"{what} is out of range: the exponent limit is 5e-324 to 1e{MAX_EXPONENT}; "
        "rescale the problem"
    )


def entry_name(key: str, index: tuple[int, ...]) -> str:
    """Returns the name of an entry, such as 'A, row 2, column 3', counted from 1."""
    words = ("row", "column") if len(index) == 2 else ("entry",)
    return ", ".join([key, *(f"{word} {i + 1}" for word, i in zip(words, index, strict=False))])


def as_numbers(value: object, key: str, absent: float | None = None) -> Numbers:
    """Returns a number, nested lists or an array as `Numbers`. Entries that are None mean `absent`,
    if that is given.
    """
    if isinstance(value, Numbers):
        return value
    if isinstance(value, Sparse):
        return Numbers.from_exact(value) if value.dtype == object else Numbers.from_floats(value)
    if hasattr(value, "tocoo"):
        return _from_scipy(value.tocoo(), key)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"the rows of {key} differ in length", key) from None
    if array.dtype.kind == "f" and (isinstance(value, np.ndarray) or _holds_integers(array)):
        return Numbers.from_floats(np.array(array, dtype=float, order="C"))
    if array.dtype.kind in "iu" and _holds_integers(array):
        return Numbers.from_floats(array.astype(float, order="C"))
    entries = np.array(value, dtype=object)
    for index in np.ndindex(entries.shape):
        try:
            entries[index] = _exact_entry(entries[index], absent)
        except InputError as error:
            raise InputError(f"{entry_name(key, index)}: {error.cause}", key) from None
    return Numbers.from_exact(entries)


def _from_scipy(matrix: Any, key: str) -> Numbers:
    if matrix.ndim != 2:
        return as_numbers(matrix.toarray(), key)
    check_sparse_size(max(matrix.shape), 0, matrix.nnz)
    shape = int(matrix.shape[0]), int(matrix.shape[1])
    return from_entries(shape, matrix.row, matrix.col, matrix.data, key)


def from_entries(
    shape: tuple[int, int], rows: Any, columns: Any, given: Array, key: str
) -> Numbers:
    """Returns the sparse matrix with these entries. Those that share a place are added up."""
    values = as_numbers(given.astype(int) if given.dtype == bool else given, key)
    short = given.dtype.kind == "f" or _holds_integers(values.floats)
    summed = Sparse.summed(shape, rows, columns, values.floats if short else values.exact())
    return as_numbers(summed, key)


def _holds_integers(array: Array) -> bool:
    """Whether floats hold any integers among these numbers without rounding."""
    return bool(largest(array.astype(float, copy=False)) < 2**53)


def _exact_entry(entry: object, absent: float | None) -> Scalar:
    """Returns the exact value of one entry of any type."""
    if entry is None:
        if absent is None:
            raise InputError("a number is missing")
        return absent
    if isinstance(entry, float | np.floating):
        return _shortest_decimal(float(entry))
    if isinstance(entry, int | np.integer) and not isinstance(entry, bool):
        return int(entry) if absent else _in_range(int(entry))
    if isinstance(entry, Fraction):
        return _in_range(fraction(int(entry.numerator), int(entry.denominator)))
    return parse_number(str(entry).strip(), any_size=absent is not None and _is_huge(entry))


def _is_huge(entry: object) -> bool:
    """Whether an entry is one such as 1e308, which stands for an absent bound."""
    return bool(HUGE.fullmatch(str(entry).strip()))
