"""Matrices in the Matrix Market format."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...errors import InputError, counted, quoted
from ...inputs.limits import MAX_EXPONENT, check_entries, check_sparse_size
from ...inputs.numbers import Numbers, combine
from ...numerics.arithmetic import Array, Indices, largest
from ...numerics.sparse import Sparse
from ..source import Source
from ..tables.grid import Row, grid_numbers, has_lost_number, is_plain
from ..text import filled_lines

_BANNER = re.compile(
    r"\s*%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|(?:unsigned-)?integer|pattern)\s+"
    r"(general|symmetric|skew-symmetric)\s*",
    re.IGNORECASE,
)
_MIRROR = {"general": 0, "symmetric": 1, "skew-symmetric": -1}


def read_market(key: str, text: str, source: Source) -> Numbers:
    """Returns the matrix in a file: a sparse one for the layout `coordinate`, and a dense one for
    `array`.
    """
    lines = filled_lines(text)
    number, line = next(lines)
    if not (banner := _BANNER.fullmatch(line)):
        example = "%%MatrixMarket matrix coordinate real general"
        cause = f"expected a banner for a real matrix, such as {example!r}, not {quoted(line)}"
        raise InputError(cause, place=f"line {number}")
    layout, field, symmetry = (word.lower() for word in banner.groups())
    data = ((number, line) for number, line in lines if not line.lstrip().startswith("%"))
    number, line = next(data, (number, ""))
    listed, mirror = layout == "coordinate", _MIRROR[symmetry]
    if not re.fullmatch(
        r"[0-9]{1,15}(?: [0-9]{1,15})" + f"{{{1 + listed}}}", " ".join(line.split())
    ):
        what = "rows, columns and entries" if listed else "rows and columns"
        raise InputError(f"expected the numbers of {what}", place=f"line {number}")
    height, width, *rest = map(int, line.split())
    if mirror and height != width:
        raise InputError(f"a {symmetry} matrix must be square", place=f"line {number}")
    count = rest[0] if listed else height * (height + mirror) // 2 if mirror else height * width
    if listed and 2 * count < height * width // (1 + abs(mirror)):
        check_sparse_size(max(height, width), 0, count)
    else:
        check_entries(3 * height * width, f"a matrix of shape {height, width}")
    body = _Body(key, "".join(text.split("\n", number)[number:]), number)
    table = body.numbers(count, 2 * listed + (field != "pattern" or not listed))
    if not listed:
        return combine(partial(_dense_matrix, (height, width), mirror), table)
    rows, columns = _places(table.floats, (height, width), mirror, body, source)
    if field == "pattern":
        table = Numbers.from_floats(np.ones((count, 1)))
    return combine(partial(_matrix, (height, width), rows, columns, mirror), table)


class _Body(NamedTuple):
    """The text below the line of sizes, whose number is `above`."""

    key: str
    text: str
    above: int

    def rows(self) -> Iterator[Row]:
        lines = filled_lines(self.text, self.above + 1)
        return (_row(number, line) for number, line in lines if not line.lstrip().startswith("%"))

    def numbers(self, count: int, words: int) -> Numbers:
        """Returns the table of `count` lines, in bulk if there is nothing odd about it."""
        with suppress(ValueError), warnings.catch_warnings(action="ignore"):
            floats = np.loadtxt(io.BytesIO(self.text.encode()), ndmin=2, comments=None)
            is_sound = largest(floats) <= 10.0**MAX_EXPONENT and not has_lost_number(self.text)
            if floats.shape == (count, words) and is_sound:
                return Numbers(floats, partial(self._exactly, count, words))
        return self._by_rows(count, words)

    def _exactly(self, count: int, words: int) -> Array:
        return np.asarray(self._by_rows(count, words).exact())

    def _by_rows(self, count: int, words: int) -> Numbers:
        body = list(islice(self.rows(), count + 1))
        if len(body) != count:
            found = "more" if len(body) > count else counted(len(body), "entry", "entries")
            cause = f"it declares {counted(count, 'entry', 'entries')}, but has {found}"
            raise InputError(cause, place=f"line {self.above}")
        if bad := next((row for row in body if row.width != words), None):
            raise InputError(f"expected {counted(words, 'number')}", place=f"line {bad.line}")
        return grid_numbers(self.key, body, "unknown").reshaped(count, words)


def _dense_matrix(shape: tuple[int, int], mirror: int, table: Array) -> Array:
    """Returns the matrix whose columns are listed, or with `mirror` their lower parts."""
    if not mirror:
        return np.ascontiguousarray(table.reshape(shape[::-1]).T)
    upper = np.zeros(shape, dtype=table.dtype)
    upper[~np.tri(*shape, k=-(mirror > 0), dtype=bool)] = table.ravel()
    return np.asarray(upper.T + mirror * np.triu(upper, 1))


def _row(number: int, line: str) -> Row:
    joined = ",".join(words := line.split())
    return Row(number, 0, joined if "," not in line and is_plain(joined) else words)


def _places(
    table: Array, shape: tuple[int, int], mirror: int, body: _Body, source: Source
) -> tuple[Indices, Indices]:
    """Returns the row and the column of each listed entry, counted from 0."""

    def refuse(marks: Array, cause: str) -> None:
        if marks.any():
            row = next(islice(body.rows(), int(marks.argmax()), None))
            raise InputError(cause, place=f"line {row.line}")

    given = table[:, :2]
    outside = ((given < 1) | (given > shape) | (given % 1 != 0)).any(axis=1)
    refuse(outside, f"the row and the column count from 1, up to {shape[0]} and {shape[1]}")
    rows, columns = given.T.astype(np.intp) - 1
    if mirror:
        twice = np.isin(columns * shape[1] + rows, rows * shape[1] + columns) & (rows < columns)
        refuse(twice, "a symmetric file lists one triangle, but this entry is in both")
        on_diagonal = (rows == columns) & (table[:, -1] != 0)
        refuse(on_diagonal & (mirror < 0), "a skew-symmetric matrix has only zeros on its diagonal")
    if len(np.unique(rows * shape[1] + columns)) < len(rows):
        source.warn("repeated entries are added up")
    return rows, columns


def _matrix(
    shape: tuple[int, int], rows: Indices, columns: Indices, mirror: int, table: Array
) -> Sparse:
    matrix = Sparse.summed(shape, rows, columns, table[:, -1])
    if not mirror:
        return matrix
    across = matrix.only(matrix.rows != matrix.columns).T
    return matrix + (across if mirror > 0 else -across)
