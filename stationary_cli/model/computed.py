"""Tells numbers that were computed in floats, and so carry rounding, from those that are meant."""

from functools import partial

import numpy as np

from ..inputs.numbers import Numbers, combine
from ..numerics.arithmetic import Array, usual_size
from ..numerics.matrices import Matrix, entries, entrywise
from ..numerics.sparse import Sparse
from ..numerics.tolerances import DUST
from .data import MATRICES
from .definition import RATES, Definition

_MEANT_DIGITS = 14  # A typed decimal has no more digits, and a computed float nearly always has.
_DUST_DIGITS = 10  # One computed float in a hundred has only 14, and dust comes in hundreds.
_MOST_CONSULTED = 20_000  # Entries up to which exact values are consulted, to tell fractions.


def computed(numbers: Numbers, digits: int = _MEANT_DIGITS) -> Matrix:
    """Marks the decimals with more significant digits than anybody would have typed. Whole numbers
    and fractions, such as 1/3, are meant as they stand."""
    marks = entrywise(partial(_is_long, digits), numbers.floats)
    if not entries(marks).any() or entries(marks).size > _MOST_CONSULTED:
        return marks
    exact, flat = numbers.exact(), entries(marks).reshape(-1)
    if isinstance(marks, Sparse):
        by_place = dict(
            zip((exact.rows * len(exact.T) + exact.columns).tolist(), exact.values, strict=True)
        )
        values = [
            by_place.get(k, 0) for k in (marks.rows * len(marks.T) + marks.columns)[flat].tolist()
        ]
    else:
        values = exact.reshape(-1)[flat].tolist()
    flat[flat] = [pow(10, v.denominator.bit_length(), v.denominator) == 0 for v in values]
    return entrywise(lambda stored: flat.reshape(stored.shape), marks)


def _is_long(most: int, values: Array) -> Array:
    """Marks the decimals with more than this many significant digits."""
    with np.errstate(all="ignore"):
        sizes = np.where(np.isfinite(values) & (values != 0), abs(values), 1)
        digits = sizes / 10.0 ** np.floor(np.log10(sizes)) * 10.0 ** (most - 1)
        is_long = sizes % 1 != 0
    # Scaling has rounded too, so it decides only the clear cases.
    unclear = is_long & (abs(digits - np.rint(digits)) < 0.1)
    if np.count_nonzero(unclear):
        distinct, places = np.unique(sizes[unclear], return_inverse=True)
        cut = [float(f"{value:.{most}g}") for value in distinct.tolist()]
        is_long[unclear] = (distinct != cut)[places]
    return np.asarray(is_long)


def has_computed(definition: Definition, *keys: str) -> bool:
    """Whether any number in the arrays named, or in any array if none is named, looks computed."""
    arrays = (definition.numbers[key] for key in keys or definition.numbers)
    return any(entries(computed(numbers)).any() for numbers in arrays)


def without_dust(definition: Definition) -> Definition:
    """Returns the problem with zeros for what may be only the rounding of a zero: numbers that are
    computed themselves, and tiny beside the rest of their array. If there are none, that is
    `definition` itself."""
    cleaned = {}
    for key in (*MATRICES, *RATES):
        numbers = definition.numbers[key]
        sizes = abs(entries(numbers.floats))
        dust = (sizes > 0) & (sizes < DUST * usual_size(sizes))
        if dust.any() and (dust := dust & entries(computed(numbers, _DUST_DIGITS))).any():
            cleaned[key] = combine(partial(_zeroed, dust), _in_the_places_of_floats(numbers))
    return definition.changed(**cleaned) if cleaned else definition


def _in_the_places_of_floats(numbers: Numbers) -> Numbers:
    """Returns an array's exact entries in the order of its floats, which a sparse matrix need not
    keep.
    """
    return Numbers.from_floats(numbers.floats) if isinstance(numbers.floats, Sparse) else numbers


def _zeroed(marks: Array, array: Matrix) -> Matrix:
    return array.only(~marks) if isinstance(array, Sparse) else np.where(marks, 0, array)
