"""The ways to read a table: with its title, its header and its index told from its numbers."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Literal, NamedTuple

from ...errors import InputError
from ..cells import could_be_label, looks_like_data
from ..text import filled_lines
from .comments import Warn
from .delimited import aligned, is_title, whole_rows
from .grid import Row
from .notation import bracketed_rows, matlab_rows

_INDEX_TITLE = re.compile(r"|unnamed: 0|\.\.\.1", re.IGNORECASE)
_OCTAVE_PACKED = re.compile(r"# type: (.{0,20}(?:sparse|diagonal|permutation|range).{0,20})")
_RELATIONS = {"<=", ">=", "=", "==", "≤", "≥", "<", ">"}
_LONG_HEADER = re.compile(r"(?i)(?:i,j|row,col(?:umn)?|from,to),[^,]+|[^,]+,[^,]+,val(?:ue)?")
_QUOTED_INDEX = re.compile(r'\s*"[^"]*"[^"]+')


class Reading(NamedTuple):
    """The first of a table's readings is the plain one. The others say how they differ from it,
    and what is to be done if the problem's shapes allow both."""

    rows: list[Row]
    row_labels: tuple[str, ...] = ()
    column_labels: tuple[str, ...] = ()
    other: str = ""
    if_both: Literal["warn", "refuse", "ignore"] = "ignore"
    has_ids: bool = False
    """Whether it takes whole numbers for labels, which another table must then confirm."""
    suits_decimal_commas: bool = True
    """False if something else than semicolons or tabs parts its cells."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), self.rows[0].width if self.rows else 0


def readings(
    text: str, is_matrix: bool, first_line: int = 1, titled: bool = True, warn: Warn | None = None
) -> list[Reading]:
    """Returns the ways to read a text as a table. Without `titled`, a line of words is an error
    unless it is a header."""
    if packed := _OCTAVE_PACKED.search(text, 0, 1000):
        cause = f"Octave saved a {packed[1]}, which does not list its rows; save full(...) of it"
        raise InputError(cause, place=f"line {first_line + text.count(chr(10), 0, packed.start())}")
    if (rows := bracketed_rows(text, is_matrix, first_line)) is not None:
        return [Reading(rows)]
    matlab, surely = matlab_rows(text, first_line)
    if surely:
        return [Reading(matlab)]
    found = labelled(whole_rows(text, first_line, warn), titled, lambda: _first_cells_quoted(text))
    if is_matrix:
        _refuse_long(found[0])
    if not re.search("[;\t]", text[:10_000]):
        found = [reading._replace(suits_decimal_commas=False) for reading in found]
    if matlab:
        other = "a comma may be a decimal comma, or part two entries of a row that ends at ;"
        found.append(Reading(matlab, other=other, if_both="refuse"))
    return found


def _first_cells_quoted(text: str) -> bool:
    """Whether each row begins with a cell in quotation marks, as R's write.table marks the rows'
    names.
    """
    return all(_QUOTED_INDEX.fullmatch(line) for _, line in islice(filled_lines(text), 1, 20))


def labelled(rows: list[Row], titled: bool, quoted_index: Callable[[], bool]) -> list[Reading]:
    """Returns the readings of rows that may have a header above them and labels before them."""
    first = next((i for i, row in enumerate(rows) if not is_title(row)), len(rows))
    if first == len(rows):
        if titled or not rows:
            raise InputError("there are no numbers")
        return [Reading(aligned(rows))]
    above, body = rows[:first], rows[first:]
    if _heads_an_index(body):
        above, body = rows[: first + 1], body[1:]
    body = aligned(body)
    width, header = body[0].width, above[-1] if above else None
    if header and header.width == 1 < width - 1 and first > 1:  # The line of the index's own name.
        header = above[-2] if above[-2].start > body[0].start else header
    labels = [""] * (header.start - body[0].start) + header.cells if header else []
    index = _first_cells(body) if width > 1 else []
    short = bool(index) and len(labels) == width - 1 > 0
    if short and (_are_words(index) or quoted_index()):
        labels = ["", *labels]
    if len(labels) != width:
        labels = []
    if not titled and len(above) > bool(labels):
        return [Reading(aligned(rows))]
    if len(above) > 1 and len(set(labels)) < len(labels) and above[-2].width > 1:
        raise _multi_index(above[-1], "rows")
    for row in body[:1] if not isinstance(body[0].content, str) else ():
        if _RELATIONS & {cell.strip() for cell in row.cells}:
            raise InputError(
                "a table holds no column of signs: the rows of A are all <=. Negate each row with "
                ">=, and put those with = into Aeq; or write the constraints under subject_to",
                place=f"line {row.line}",
            )
    second = _first_cells(rest := _without_index(body)) if width > 2 else []
    if _are_words(second) and (labels or len(set(second)) > 1):
        if not _are_ids(index) and width == 3:
            raise _long_table(body[0])
        if not _are_ids(index):
            raise _multi_index(body[0], "columns")
        # A count and then the labels, as pandas writes them after reset_index.
        return [Reading(_without_index(rest), _cells(rest), tuple(labels[2:]))]
    is_titled_index = bool(index and labels and _INDEX_TITLE.fullmatch(labels[0]))
    is_square = len(index) > 1 and sorted(index) == sorted(labels[1:])
    if (
        is_titled_index
        or is_square
        or (_are_words(index) and (labels or len(body) > 1 or width > 2))
    ):
        found = [Reading(_without_index(body), tuple(index), tuple(labels[1:]))]
    else:
        found = [Reading(body, (), tuple(labels)), *_counted(body, labels, short)]
    return [*found, *_with_ids(found[0])]


def _refuse_long(table: Reading) -> None:
    """Raises if the header says that each row is one entry, with its two indices."""
    if _LONG_HEADER.fullmatch(",".join(table.column_labels)) and not table.row_labels:
        places = [tuple(row.cells[:2]) for row in table.rows]
        if len(set(places)) == len(places) and all("".join(at).isdecimal() for at in places):
            raise _long_table(table.rows[0])


def _long_table(row: Row) -> InputError:
    return InputError(
        "this is a long table, with one entry in each row; a matrix needs a wide one, as a pivot "
        "table gives it. A model with sets takes long tables under data",
        place=f"line {row.line}",
    )


def _multi_index(row: Row, what: str) -> InputError:
    return InputError(
        f"there are several {what} of labels; remove any that hold units or remarks, and join "
        "those of a MultiIndex of pandas, as with index.map(' '.join)",
        place=f"line {row.line}",
    )


def _counted(body: list[Row], labels: list[str], short: bool) -> Iterator[Reading]:
    """Yields the readings in which a first row or column that counts 0, 1, 2 is no data."""
    if len(body) < 2:
        return
    if not labels and _counts(body[0].cells, (0,)):
        other = f"line {body[0].line} may be the header that pandas writes (header=False omits it)"
        yield Reading(body[1:], (), tuple(body[0].cells), other, "warn")
    if body[0].width > 1 and _counts(_first_cells(body), (0, 1) if labels or short else (0,)):
        other = "the first column may be an index, as pandas and R write it"
        yield Reading(_without_index(body), _cells(body), tuple(labels[1:]), other, "warn")


def _with_ids(plain: Reading) -> Iterator[Reading]:
    """Yields the readings in which the first row, the first column or both are labels that look
    like data, such as ids or dates.
    """
    rows, down, across = plain[:3]
    if len(rows) < 2:
        return
    other, head = "numbers or dates as labels", rows[0].cells
    if not down and len(head) > 1 and _are_labels(_first_cells(rows)):
        yield Reading(_without_index(rows), _cells(rows), across[1:], other)
    if not across and _are_ids(head):
        yield Reading(rows[1:], down[1:], tuple(head), other, has_ids=True)
    if len(head) > 1 and _are_ids(_first_cells(rows)):
        yield Reading(_without_index(rows), _cells(rows), across[1:], other, has_ids=True)
    is_corner = len(head) > 1 and not across and not _are_ids(head[:1])
    if is_corner and _are_ids(head[1:]) and _are_ids(_first_cells(rows[1:])):
        yield Reading(
            _without_index(rows[1:]), _cells(rows[1:]), tuple(head[1:]), other, has_ids=True
        )


def _are_words(cells: list[str]) -> bool:
    """Whether the cells are labels beyond doubt: words, perhaps with dates or codes among them."""
    if all(cell and not looks_like_data(cell) for cell in cells):
        return bool(cells)
    return _are_labels(cells) and not all(map(looks_like_data, cells))


def _are_labels(cells: list[str]) -> bool:
    return all(map(could_be_label, cells)) and len(set(cells)) == len(cells)


def _are_ids(cells: list[str]) -> bool:
    """Whether the cells are different numbers without signs, such as ids, years or levels."""
    are_plain = all(cell.strip().replace(".", "", 1).isdecimal() for cell in cells)
    return are_plain and len(set(cells)) == len(cells)


def _cells(rows: list[Row]) -> tuple[str, ...]:
    return tuple(_first_cells(rows))


def _heads_an_index(rows: list[Row]) -> bool:
    """Whether the first row has numbers for labels, over an index, rather than a hole."""
    if len(rows) < 2:
        return False
    head, below = rows[:2]
    has_corner = head.start == below.start and not looks_like_data(_first_cells([head])[0])
    ids = head.cells[has_corner:] if has_corner or head.start == below.start + 1 else []
    if (
        len(ids) == below.width - 1 > 1
        and _are_ids(ids)
        and sorted(ids) == sorted(_first_cells(rows[1:]))
    ):
        return True
    if head.start == below.start + 1 and head.width + 1 == below.width:
        index = _first_cells(rows[1:])
        labels = not all(map(looks_like_data, head.cells)) or not any(map(looks_like_data, index))
        return (
            labels
            or _counts(sorted(head.cells, key=lambda cell: (len(cell), cell)), (0,))
            or (head.width > 1 and _counts(head.cells, (1,)))
        )
    if head.width + 1 == below.width and _counts(head.cells, (0,)):  # As pandas prints it.
        return _counts(_first_cells(rows[1:]), (0,))
    if head.start != below.start or looks_like_data(_first_cells([head])[0]):
        return False
    # Under the index's own name, other rows begin with numbers, or the labels count from 0.
    return looks_like_data(_first_cells([below])[0]) and _counts(head.cells[1:], (0,))


def _first_cells(rows: list[Row]) -> list[str]:
    return [
        row.content.partition(",")[0] if isinstance(row.content, str) else "".join(row.content[:1])
        for row in rows
    ]


def _without_index(rows: list[Row]) -> list[Row]:
    return [
        Row(
            row.line,
            row.start + 1,
            row.content.partition(",")[2] if isinstance(row.content, str) else row.content[1:],
        )
        for row in rows
    ]


def _counts(cells: list[str], starts: tuple[int, ...]) -> bool:
    return bool(cells) and any(
        all(cell.strip() == str(number) for number, cell in enumerate(cells, start))
        for start in starts
    )
