"""Matrices in the Matrix Market format."""

import re
from functools import partial
from itertools import islice

import numpy as np

from ...errors import InputError, counted, quoted
from ...model.limits import check_sparse_size
from ...model.numbers import Numbers, combine
from ...numerics.arithmetic import Array, Indices
from ...numerics.sparse import Sparse
from ..source import Source
from ..tables.grid import Row, grid_numbers, is_plain
from ..text import filled_lines

_BANNER = re.compile(
    r"\s*%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+"
    r"(general|symmetric|skew-symmetric)\s*",
    re.IGNORECASE,
)
_MIRROR = {"general": 0, "symmetric": 1, "skew-symmetric": -1}


def read_market(key: str, text: str, source: Source) -> Numbers:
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
    check_sparse_size(max(height, width), 0, count)
    body = [_row(number, line) for number, line in islice(data, count + 1)]
    if len(body) != count:
        found = "more" if len(body) > count else counted(len(body), "entry", "entries")
        raise InputError(
            f"it declares {counted(count, 'entry', 'entries')}, but has {found}",
            place=f"line {number}",
        )
    words = 2 * listed + (field != "pattern" or not listed)
    if bad := next((row for row in body if row.width != words), None):
        raise InputError(f"expected {counted(words, 'number')}", place=f"line {bad.line}")
    table = grid_numbers(key, body, "unknown").reshaped(count, words)
    if listed:
        rows, columns = _places(table.floats[:, :2], (height, width), mirror, body, source)
    elif mirror:
        columns, rows = np.triu_indices(height, int(mirror < 0))
    else:
        columns, rows = np.divmod(np.arange(count), max(height, 1))
    if words == 2:
        table = Numbers.from_floats(np.ones((count, 1)))
    return combine(partial(_matrix, (height, width), rows, columns, mirror), table)


def _row(number: int, line: str) -> Row:
    joined = ",".join(words := line.split())
    return Row(number, 0, joined if "," not in line and is_plain(joined) else words)


def _places(
    given: Array, shape: tuple[int, int], mirror: int, body: list[Row], source: Source
) -> tuple[Indices, Indices]:
    def refuse(marks: Array, cause: str) -> None:
        if marks.any():
            raise InputError(cause, place=f"line {body[int(marks.argmax())].line}")

    outside = ((given < 1) | (given > shape) | (given % 1 != 0)).any(axis=1)
    refuse(outside, f"the row and the column count from 1, up to {shape[0]} and {shape[1]}")
    rows, columns = given.T.astype(np.intp) - 1
    if mirror:
        twice = np.isin(columns * shape[1] + rows, rows * shape[1] + columns) & (rows < columns)
        refuse(twice, "a symmetric file lists one triangle, but this entry is in both")
        refuse((rows == columns) & (mirror < 0), "a skew-symmetric matrix has no diagonal entries")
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
