"""Files of named arrays, .npz and .mat: one array of them, or a whole problem."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError, listed, quoted
from ...inputs.numbers import Numbers, as_numbers
from ...model.problem import Problem
from .. import keys
from ..source import Source, extension, part_named, split_part
from ..text import read_bytes
from .npy import read_array
from .npz import npz_members, sparse_matrix

_SPARSE = ""  # The name of the one matrix that scipy.sparse.save_npz has saved in several arrays.


def _arrays(source: Source, format: str) -> dict[str, Callable[[], Any]]:
    """Returns, by name, a function that reads each array of the file when it is needed."""
    data = read_bytes(source.path)
    if format == "mat":
        from .mat import mat_arrays

        return mat_arrays(data)
    members = npz_members(data)
    if {"format", "shape"} <= members.keys():
        return {_SPARSE: partial(sparse_matrix, "the matrix", members)}
    return {name: partial(read_array, content, "iufbSU") for name, content in members.items()}


def _numbers(key: str, array: Any) -> Numbers:
    if isinstance(array, np.ndarray) and array.dtype.kind in "SU":
        raise InputError(f"{key} holds text, not real numbers", key)
    return as_numbers(array, key)


def read_matrix(key: str, source: Source) -> Numbers:
    """Returns the array that the path names after #, or the file's only one."""
    arrays, wanted = _arrays(source, extension(source.path)), split_part(source.path)[1]
    if not wanted and len(arrays) != 1:
        names = listed(map(quoted, arrays), 4)
        raise InputError(
            f"it holds several arrays ({names}); name one, as in FILE#NAME"
            if arrays
            else "it holds no array"
        )
    return _numbers(
        key, arrays[part_named(wanted, [*arrays], "array") if wanted else next(iter(arrays))]()
    )


def read_problem(source: Source, format: str) -> Problem:
    """Returns the problem whose keys are the names of the file's arrays."""
    arrays, fields = _arrays(source, format), dict[str, Any]()
    if split_part(source.path)[1] or (len(arrays) == 1 and not keys.key_named(next(iter(arrays)))):
        raise InputError(
            f"this is one array, not a problem; name it in a YAML file, as in C: matrix.{format}"
        )
    for name, read in arrays.items():
        place = f"array {quoted(name)}"
        if not (key := keys.key_named(name)):
            raise keys.unknown_key(name, place)
        if key in source.places:
            raise keys.repeated_key(key, place, source.places[key])
        source.places[key] = place
        try:
            array = read()
        except InputError as error:
            raise error.at(place) from None
        if key in keys.WORDS + keys.LABELS:
            texts = [_text(item) for item in np.ravel(array).tolist()]
            fields[key] = texts if key in keys.LABELS else " ".join(texts)
        elif (numbers := _numbers(key, array)).floats.size:  # MATLAB's [] stands for nothing.
            fields[key] = numbers.reshaped() if numbers.floats.size == 1 else numbers
    return keys.build(fields)


def _text(item: object) -> str:
    return (item.decode(errors="replace") if isinstance(item, bytes) else str(item)).strip()
