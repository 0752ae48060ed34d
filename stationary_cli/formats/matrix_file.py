"""A matrix or a vector in a file of its own: delimited text, or NumPy's .npy."""

import io
import math
import re
import tokenize
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..model.limits import check_entries
from ..model.numbers import Numbers, as_numbers
from .delimited import matrix_rows
from .grid import comma_of, grid_numbers
from .source import Source, extension
from .text import read_bytes, read_text


def names_a_file(text: str) -> bool:
    text = text.strip()
    return "\n" not in text and len(text) < 4096 and extension(text) in ("csv", "tsv", "txt", "npy")


def read_matrix(key: str, source: Source) -> Numbers:
    try:
        found = Path(source.path).is_file()  # Opening a named pipe could wait for ever.
    except (OSError, ValueError):
        found = False
    if not found:
        raise InputError("no such file; the path is relative to the problem file")
    if extension(source.path) == "npy":
        return _read_npy(key, read_bytes(source.path))
    return _read_grid(key, read_text(source), titled=True)


def read_list(key: str, text: str, titled: bool = False) -> Numbers:
    """A vector as people type it and programs print it, with or without brackets."""
    if bracketed := re.fullmatch(r"(?:array)?[\[(]+([^\[\]()]*)[\])]+", text.strip()):
        text = bracketed[1].replace("\n", " ").replace('"', "")
    return _read_grid(key, text, titled)


def _read_grid(key: str, text: str, titled: bool) -> Numbers:
    rows = matrix_rows(text, titled=titled)
    if not rows:
        raise InputError("there are no numbers", key)
    return grid_numbers(key, rows, comma_of(rows))


def _read_npy(key: str, data: bytes) -> Numbers:
    """The header is checked before anything is allocated."""
    stream, npy = io.BytesIO(data), np.lib.format
    try:
        old = npy.read_magic(stream) == (1, 0)
        header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        shape, by_columns, dtype = header(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise InputError("this is not a .npy file, or its header is damaged") from None
    if dtype.kind not in "iuf":
        raise InputError(f"the array holds {dtype}, not real numbers; objects are never unpickled")
    count = math.prod(shape)
    check_entries(2 * count, f"an array of shape {shape}")
    if min(shape, default=0) < 0 or count * dtype.itemsize > len(data) - stream.tell():
        raise InputError(f"the file is too short for an array of shape {shape}")
    flat = np.frombuffer(data, dtype, count, stream.tell())
    return as_numbers(flat.reshape(shape, order="F" if by_columns else "C"), key)
