"""A table of a model's data: the members of a set in it, and its cells by their labels."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, pairwise, product

from ...errors import InputError, counted, listed, nearest, quoted
from ...expressions.entries import as_label
from ...expressions.scope import Members
from ...expressions.syntax import Label
from ..cells import looks_like_data
from ..text import filled_lines
from .comments import Warn
from .delimited import CELL_BREAK, aligned, whole_rows
from .grid import Row, comma_of

_PLAIN_TITLES = ("", "name", "label", "id", "index", "unnamed: 0")
_SAMPLE = 60  # Lines from which the separator is told.


class Axis:
    """A set that indexes some data."""

    def __init__(self, name: str, members: Members) -> None:
        self.name, self.members = name, members
        self.spelt: dict[str, Label] = {str(label): label for label in members}
        """The members by their plain texts, as most cells have them."""

    @cached_property
    def folded(self) -> dict[str, Label]:
        """The labels without letter case, as far as that tells them apart."""
        counts = Counter(map(folded, self.members))
        return {folded(label): label for label in self.members if counts[folded(label)] == 1}

    def label(self, text: str) -> Label | None:
        """Returns the member that a cell names."""
        if (label := self.spelt.get(text)) is not None:
            return label
        return (
            label if (label := as_label(text)) in self.members else self.folded.get(folded(label))
        )


Cell = tuple[tuple[str, ...], str, int]
"""The labels of an entry and its value, as they were typed, and their line."""


def folded(label: object) -> str:
    return unicodedata.normalize("NFC", str(label).casefold())


def _is_title_of(title: str, name: str) -> bool:
    return folded(title).replace(" ", "_").removesuffix("s") == folded(name).removesuffix("s")


def _separator(text: str) -> str:
    """Returns a separator that every line has, or "" to leave the choice to the numbers."""
    lines = [re.sub(r'"[^"]*"', "", line) for _, line in islice(filled_lines(text), _SAMPLE)]
    lines = [line for line in lines if not line.lstrip().startswith("#")]
    for mark in (CELL_BREAK, ";", "\t", "|", ","):
        if lines and all(mark in line for line in lines):
            return mark
    return ""


class DataTable:
    """The rows of a table, all as wide as the widest, without any titles above them."""

    def __init__(self, text: str, first_line: int, warn: Warn) -> None:
        rows = whole_rows(text, first_line, warn, _separator(text))
        if not rows:
            raise InputError("the table is empty")
        if any(row.width > 1 for row in rows[1:]):
            while rows[0].width == 1 and rows[0].start <= min(row.start for row in rows[1:]):
                if rows[1].width == 2 and any(map(looks_like_data, rows[1].cells[1:])):
                    break  # R leaves out the header's corner.
                rows.pop(0)
        rows = aligned(rows)
        self._rows = [[*map(str.strip, row.cells)] for row in rows]
        width = max(map(len, self._rows))
        self.comma, self.width = comma_of(rows), width
        self._lines = [row.line for row in rows]
        for k, cells in enumerate(self._rows):
            if len(cells) < width:
                self._rows[k] = _padded(rows[k], width, k == 0, rows)
        self._head = self._rows[0]

    def records(self) -> tuple[list[str], list[tuple[int, list[str]]]]:
        """Returns the titles, and each other row with its line. A title such as miles[a, b] is
        joined again where its comma has parted it."""
        titles: list[str] = []
        for cell in self._head:
            is_open = bool(titles) and titles[-1].count("[") > titles[-1].count("]")
            titles.append(f"{titles.pop()}, {cell}" if is_open else cell)
        return titles, [*zip(self._lines[1:], self._rows[1:], strict=True)]

    def members(self, name: str, column: str) -> list[str]:
        """Returns the labels in a column, below any header. By default that is the column
        which is called as the set is, or else the first."""
        column = column or next((t for t in self._head[1:] if _is_title_of(t, name)), "")
        j, body = self._column(column) if column else 0, self._rows
        corner, *rest = self._head
        is_header = bool(column) or folded(corner) in _PLAIN_TITLES or _is_title_of(corner, name)
        if rest:
            counts = len(rest) > 2 and all(map(str.isdigit, rest)) and _is_rising(rest)
            is_header |= counts or not any(map(looks_like_data, rest))
        elif len(body) > 1:
            is_header |= not corner.isdigit() and all(row[0].isdigit() for row in body[1:])
        for line, row in islice(zip(self._lines, body, strict=True), is_header, None):
            if not row[j]:
                raise InputError("a label is missing", place=f"line {line}")
        return [row[j] for row in body[is_header:]]

    def _column(self, title: str) -> int:
        for same in (str.__eq__, lambda one, other: folded(one) == folded(other)):
            found = [j for j, cell in enumerate(self._head) if same(cell, title.strip())]
            if len(found) > 1:
                raise InputError(f"the column {quoted(title)} stands twice")
            if found:
                return found[0]
        near = nearest(title, self._head) or f"there are {listed(map(quoted, self._head))}"
        raise InputError(f"there is no column {quoted(title)}; {near}")

    def cells(self, name: str, axes: Sequence[Axis], column: str) -> Iterator[Cell]:
        """Yields the entries of a datum. The table is long if it has a column of labels for each
        index, and wide if the labels of one index stand in its header."""
        named = [j for j, title in enumerate(self._head) if folded(title) == folded(name)]
        if column:
            return self._long(axes, self._column(column), 1)
        if self._is_bare(axes):
            return self._by_position(axes)
        across = self._axis_of_header(axes)
        if across is not None:
            return self._wide(axes, across)
        if self.width == len(axes) + 1 and not named:
            last = self._head[-1]
            labelled = self._label_columns(axes, [*range(self.width)])
            j = next(j for j in range(self.width) if j not in labelled)
            has_header = not all(map(_has, axes, (self._head[k] for k in labelled)))
            return self._long(axes, j, has_header and not (looks_like_data(last) and self._head[0]))
        if named:
            return self._long(axes, named[0], 1)
        raise InputError(
            f"its header has no label of {axes[-1].name}; for one of its columns "
            f"({listed(map(quoted, self._head))}), write FILE#COLUMN"
        )

    def _is_bare(self, axes: Sequence[Axis]) -> bool:
        """Whether it has numbers alone, and just as many as the sets need."""
        shape, sizes = [len(self._rows), self.width], [len(axis.members) for axis in axes]
        fits = shape == sizes or (shape in ([*sizes, 1], [1, *sizes]))
        return fits and all(looks_like_data(cell) for row in self._rows for cell in row)

    def _by_position(self, axes: Sequence[Axis]) -> Iterator[Cell]:
        places = [
            (line, cell) for line, row in zip(self._lines, self._rows, strict=True) for cell in row
        ]
        labels = product(*(map(str, axis.members) for axis in axes))
        return ((at, cell, line) for at, (line, cell) in zip(labels, places, strict=True))

    def _axis_of_header(self, axes: Sequence[Axis]) -> int | None:
        """Returns the index whose labels the header has, if the table is wide."""
        titles, corner = self._head[len(axes) - 1 :], self._head[0]
        if len(axes) == 1 and len(self._rows) != 2:
            return None
        if len(axes) > 1 and self.width == len(axes) + 1 and all(map(_has, axes, self._head)):
            return None  # A long table without a header.

        def fit(k: int) -> tuple[float, bool, int]:
            others = [axis for axis in axes if axis is not axes[k]]
            down = [_has(others[0], row[0]) for row in self._rows[1:]] if others else []
            share = sum(_has(axes[k], title) for title in titles) / max(len(titles), 1)
            is_named = bool(others) and _is_title_of(corner, others[0].name)
            return share and share + sum(down) / max(len(down), 1), is_named, k

        share, _, best = max(map(fit, range(len(axes))))
        is_column = len(axes) == 1 and self.width == 2 and _has(axes[0], self._rows[1][0])
        return best if share and not is_column else None

    def _wide(self, axes: Sequence[Axis], across: int) -> Iterator[Cell]:
        others = [axis for k, axis in enumerate(axes) if k != across]
        columns = self._label_columns(others, [*range(len(others))])
        for line, row in zip(self._lines[1:], self._rows[1:], strict=True):
            labels = [row[j] for j in columns]
            before, after = labels[:across], labels[across:]
            for title, cell in zip(self._head[len(others) :], row[len(others) :], strict=True):
                yield (*before, title, *after), cell, line

    def _long(self, axes: Sequence[Axis], j: int, skipped: int) -> Iterator[Cell]:
        if self.width <= len(axes):
            wanted = counted(len(axes), "column")
            raise InputError(f"it needs {wanted} of labels beside the values")
        columns = self._label_columns(axes, [k for k in range(self.width) if k != j])
        body = self._rows[skipped:]
        labels = zip(*([row[k] for row in body] for k in columns), strict=True)
        return zip(labels, [row[j] for row in body], self._lines[skipped:], strict=True)

    def _label_columns(self, axes: Sequence[Axis], candidates: list[int]) -> list[int]:
        """Returns for each index the column that is called as its set is, or else the first of
        those that hold most of its labels."""
        chosen: dict[int, int] = {}
        for k, axis in enumerate(axes):
            for j in candidates:
                if _is_title_of(self._head[j], axis.name) and j not in chosen.values():
                    chosen.setdefault(k, j)
        for k, axis in enumerate(axes):
            free = [j for j in candidates if j not in chosen.values()]
            if k not in chosen:
                counts = [sum(_has(axis, cell) for cell in self._distinct[j]) for j in free]
                chosen[k] = next(
                    j for j, n in zip(free, counts, strict=True) if 2 * n >= max(counts)
                )
        return [chosen[k] for k in range(len(axes))]

    @cached_property
    def _distinct(self) -> list[set[str]]:
        return [set(column) for column in zip(*self._rows, strict=True)]


def _has(axis: Axis, text: str) -> bool:
    return axis.label(text) is not None


def _is_rising(cells: list[str]) -> bool:
    return all(int(b) == int(a) + 1 for a, b in pairwise(cells))


def _padded(row: Row, width: int, is_first: bool, rows: list[Row]) -> list[str]:
    """Returns a row's cells, with blanks for those that it lacks. If only the header lacks one,
    that is its corner, as R writes it."""
    cells, lack = [*map(str.strip, row.cells)], [""] * (width - row.width)
    if is_first and len(lack) == 1 and cells[0] and all(other.width == width for other in rows[1:]):
        return lack + cells
    if is_first and lack:
        longer = next(other for other in rows if other.width == width)
        cause = f"this row has {width} cells, but the first has {row.width}"
        raise InputError(cause, place=f"line {longer.line}")
    return cells + lack
