"""A matrix or a vector in a file of its own: a table, or one of the binary or sparse formats."""

import re
from pathlib import Path

from ...errors import InputError
from ...inputs.numbers import Numbers, as_numbers
from ..keys import MATRICES
from ..source import Source, extension, split_part
from ..tables.grid import comma_of, grid_numbers
from ..tables.pairs import with_pairs_joined
from ..tables.table import Reading, readings
from ..text import read_bytes, read_text
from .npy import read_array

_EXTENSIONS = ("csv", "tsv", "txt", "xlsx", "npy", "npz", "mat", "mtx")


def names_a_file(text: str) -> bool:
    text = text.strip()
    return "\n" not in text and len(text) < 4096 and extension(text) in _EXTENSIONS


def read_table(key: str, source: Source) -> Numbers | list[Reading]:
    """Returns the numbers in a binary file, or for a table in text or a workbook, the ways to read
    it.
    """
    try:
        found = Path(
            split_part(source.path)[0]
        ).is_file()  # Opening a named pipe could wait for ever.
    except (OSError, ValueError):
        found = False
    if not found:
        raise InputError("no such file; the path is relative to the problem file")
    match extension(source.path):
        case "npy":
            return as_numbers(read_array(read_bytes(source.path), "iufb"), key)
        case "npz" | "mat":
            from .bundle import read_matrix

            return read_matrix(key, source)
        case "mtx":
            from .matrix_market import read_market

            return read_market(key, read_text(source), source)
        case "xlsx":
            from ..tables.workbook import sheet_text

            text = sheet_text(source, holds_problem=False)
        case _:
            text = read_text(source)
    return readings(with_pairs_joined(key, text), key in MATRICES, warn=source.warn)


def read_list(key: str, text: str, length: int | None = None, titled: bool = False) -> Numbers:
    """Returns a vector from a text as people type it and programs print it, with or without
    brackets.
    """
    if bracketed := re.fullmatch(r"(?:array)?[\[(]+([^\[\]()]*)[\])]+", text.strip()):
        text = bracketed[1].replace("\n", " ").replace('"', "")
    found = readings(text, False, titled=titled)
    rows = next((r for r in found if sorted(r.shape) == [1, length]), found[0]).rows
    return grid_numbers(key, rows, comma_of(rows))
