"""Tells comments from labels such as `% fat`, `# trucks` and `Line #2`, by the rows about them."""

from collections.abc import Callable
from typing import NamedTuple, cast

from ...errors import quoted
from ..cells import looks_like_data
from ..keys import key_named
from .grid import Row

KeyedRow = tuple[str, Row]
"""The key that starts a line, or "", and the line's other cells."""
Warn = Callable[[str], None]


class Marked(NamedTuple):
    """A line with a comment mark: as it stands, and without the comment, if anything is left."""

    whole: KeyedRow
    bare: KeyedRow | None
    is_typed: bool
    """Whether it stands in a text without quotation marks, where a row may be commented out."""


def resolved(lines: list[KeyedRow | Marked], warn: Warn | None) -> list[KeyedRow]:
    """Returns the rows, with each marked line taken as data if it looks like its neighbours."""
    if not any(isinstance(line, Marked) for line in lines):
        return cast(list[KeyedRow], lines)
    nearest = _nearest_rows(lines), _nearest_rows(lines[::-1])[::-1]
    rows = []
    for line, above, below in zip(lines, *nearest, strict=True):
        if isinstance(line, Marked):
            beside = [] if line.whole[0] or not above or not above[1].content else [above[1]]
            beside += [below[1]] if below and below[0] in ("", line.whole[0]) else []
            is_data = _is_header(line, below) or _is_labelled_row(line, beside, warn)
            rows += [line.whole] if is_data else [line.bare] if line.bare else []
        else:
            rows.append(line)
    return rows


def _nearest_rows(lines: list[KeyedRow | Marked]) -> list[KeyedRow | None]:
    """Returns, for each line, the last one before it that surely is a key or has numbers."""
    found: list[KeyedRow | None] = [None]
    for line in lines:
        row = line.bare if isinstance(line, Marked) else line
        found.append(row if row and (row[0] or _ends_in_data(row[1])) else found[-1])
    return found[:-1]


def _ends_in_data(row: Row) -> bool:
    return isinstance(row.content, str) or any(map(looks_like_data, row.content[-1:]))


def _label_width(row: Row) -> int:
    """Returns how many cells stand before the numbers at a row's end."""
    cells = [] if isinstance(row.content, str) else row.content
    return next((i for i in range(len(cells), 0, -1) if not looks_like_data(cells[i - 1])), 0)


def _is_header(line: Marked, below: KeyedRow | None) -> bool:
    """Whether the line has a word above each number of the next row, and no mark at its start."""
    row = line.whole[1]
    if below is None or below[0] or not row.content or any(map(looks_like_data, row.cells)):
        return False
    is_above = row.start + row.width == below[1].start + below[1].width
    has_corner = row.start > below[1].start or line.bare is not None
    return is_above and has_corner and (row.width > 1 or _label_width(below[1]) == 1)


def _is_labelled_row(line: Marked, beside: list[Row], warn: Warn | None) -> bool:
    """Whether the line is a label and then numbers. Among rows that have no labels it is not.

    A typed row that begins with # or // may also have been commented out. It is left out, as is
    one whose label has fallen into several cells, and both get a warning.
    """
    row = line.whole[1]
    count = _label_width(row)
    label = " ".join(row.cells[:count])
    before, word = label.partition("#")[0].strip(), label.lstrip("#%/ ")
    if not 0 < count < row.width or key_named(word.removesuffix(":")):
        return False
    if line.bare and line.bare[1].content:  # The mark is inside the line.
        shapes = [(_label_width(other), other.width) for other in beside]
        return (count == 1 or (count, row.width) in shapes) and not looks_like_data(before)
    fits = [other for other in beside if _label_width(other) == 1]
    fits = [other for other in fits if other.width - 1 == row.width - count]
    if not word or not (fits or (not beside and count == 1 and not looks_like_data(word))):
        return False
    if count == 1 and (label.startswith("%") or not line.is_typed):
        return True
    if warn and fits:
        remedy = "if it labels a row, put it in quotation marks"
        warn(f"line {row.line}: {quoted(label)} is taken to start a comment; {remedy}")
    return False
