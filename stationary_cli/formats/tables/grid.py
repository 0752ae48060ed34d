"""Rows of cells, as CSV files, text blocks and YAML lists all give them, and their numbers."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...errors import InputError, counted
from ...inputs.limits import MAX_DIGITS, MAX_EXPONENT
from ...inputs.numbers import HUGE, Numbers, entry_name, parse_number
from ...numerics.arithmetic import Array, Scalar
from ..cells import NO_BOUND, Comma, ambiguous, commas_in, read_number

_UNDERFLOW = re.compile(r"-0*[1-9][0-9]{2}(?<=[eE]-...)|-0*[0-9]{4}(?<=[eE]-....)")
_SPLIT_THOUSAND = re.compile(r",000(?<=[0-9],000)(?![0-9])")
_TWO_COMMAS = re.compile(",[0-9]{3},")
_ABSENT = {"lower": -math.inf, "upper": math.inf, "a": math.inf}


class Row(NamedTuple):
    """Cells from one line, the first of which is cell number `start` there (0 if not counted).

    A long row of plain decimals stays one string, joined by commas, which is read in bulk.
    """

    line: int
    start: int
    content: list[str] | str
    lines: Sequence[int] = ()
    """Each cell's own line, where a row runs over several."""

    @property
    def cells(self) -> list[str]:
        return self.content.split(",") if isinstance(self.content, str) else self.content

    @property
    def width(self) -> int:
        return self.content.count(",") + 1 if isinstance(self.content, str) else len(self.content)

    def place(self, index: int) -> str:
        line = f"line {self.lines[index] if self.lines else self.line}"
        return f"{line}, cell {self.start + index}" if self.start else line


def refuse_split_thousand(text: str, line: int) -> None:
    """Raises if a text has a number such as 1,000 where commas separate cells, since nobody writes
    a cell as 000.
    """
    if match := _SPLIT_THOUSAND.search(text):
        number = re.split(r"[^0-9]", text[max(0, match.start() - 9) : match.start()])[-1]
        if number.strip("0"):
            error = ambiguous(f"{number},000", f"{number}000", f"{number}, 0")
            raise error.at(f"line {line}")


def comma_of(rows: Iterable[Row]) -> Comma:
    seen: set[Comma] = set()
    for row in rows:
        if isinstance(row.content, str) or "," not in (line := ";".join(row.content)):
            continue
        # Once a decimal comma is seen, only a number with a second mark could tell otherwise.
        if "decimal" not in seen or "." in line or _TWO_COMMAS.search(line):
            seen |= commas_in(row.content)
    return seen.pop() if len(seen) == 1 else "unknown"


def grid_numbers(key: str, rows: Sequence[Row], comma: Comma) -> Numbers:
    """Returns the matrix that the rows make."""
    if not rows:
        return Numbers.from_floats(np.zeros((0, 0)))
    lines = [_plain_line(row, comma) for row in rows]
    if all(lines) and (floats := _in_bulk(lines)) is not None:
        return Numbers(floats, partial(_exactly, lines))
    _refuse_ragged(key, rows)
    exact = np.empty((len(rows), rows[0].width), dtype=object)
    known: dict[str, Scalar] = {}
    for i, row in enumerate(rows):
        for j, cell in enumerate(row.cells):
            try:
                if cell not in known:
                    known[cell] = _entry(key, cell, comma)
            except InputError as error:
                index = (i, j) if min(exact.shape) > 1 else (i + j,)
                cause = f"{entry_name(key, index)}: {error.cause}"
                raise InputError(cause, key, row.place(j)) from None
            exact[i, j] = known[cell]
    return Numbers.from_exact(exact)


def is_plain(line: str) -> bool:
    """Whether it holds nothing but decimals and commas."""
    return not line.encode(errors="replace").translate(None, b"0123456789.eE+-, ")


def _plain_line(row: Row, comma: Comma) -> str:
    """Returns the row with decimal points, joined by commas; or "" if it must be read cell by
    cell."""
    line = row.content if isinstance(row.content, str) else ";".join(row.content)
    if comma == "decimal" and "." in line:
        return ""
    if isinstance(row.content, str):
        return line
    if line.count(";") + 1 != row.width or ("," in line and comma != "decimal"):
        return ""
    if len(line) > MAX_DIGITS and max(map(len, row.content)) > MAX_DIGITS:
        return ""
    line = line.replace(",", ".").replace(";", ",").strip()
    return line if is_plain(line) else ""


def _entry(key: str, cell: str, comma: Comma) -> Scalar:
    """Returns the exact value of a cell under this key. Only a bound or a right-hand side may be
    absent.
    """
    absent, is_bound, text = _ABSENT.get(key), key in ("lower", "upper"), cell.strip()
    if is_bound and text.lower() in NO_BOUND:
        return absent
    if is_bound and not text:
        raise InputError("a number is missing; for no bound write null")
    if absent and HUGE.fullmatch(text) and text.startswith("-") == (absent < 0):
        return absent
    value = read_number(cell, comma)
    if isinstance(value, float) and not absent:
        raise InputError(f"{value} is not a finite number; only a, lower and upper may be infinite")
    # A bare inf means no bound, on either side.
    return absent if value == math.inf else value


def _refuse_ragged(key: str, rows: Sequence[Row]) -> None:
    """Raises at the first row whose length is not that of most rows."""
    widths = [row.width for row in rows]
    counts = np.bincount(widths)
    usual = max(dict.fromkeys(widths), key=lambda width: counts[width])
    for i, (row, width) in enumerate(zip(rows, widths, strict=True)):
        if width != usual:
            cell = f", cell {row.start + min(width, usual)}" if row.start else ""
            raise InputError(
                f"{key}, row {i + 1} has {counted(width, 'entry', 'entries')}, but row "
                f"{widths.index(usual) + 1} has {usual}; all rows need the same length",
                key,
                f"line {row.line}{cell}",
            )


def _in_bulk(lines: list[str]) -> Array | None:
    """Returns the floats of plain lines, or None if anything is amiss, which reading cell by cell
    will then pin down.
    """
    try:
        floats = np.loadtxt(lines, delimiter=",", ndmin=2, comments=None)
    except ValueError:
        return None
    sizes = np.abs(floats)
    if len(floats) != len(lines) or sizes.max() > 10.0**MAX_EXPONENT:
        return None
    with_zeros = (lines[i] for i in np.flatnonzero((sizes == 0).any(axis=1)))
    return None if any(map(has_lost_number, with_zeros)) else floats


def has_lost_number(text: str) -> bool:
    """Whether plain decimals hold one that is too small even for a float that has underflowed."""
    tiny = _UNDERFLOW.finditer(text) if "e-" in text or "E-" in text else ()
    return any(int(match[0][:7]) < -324 for match in tiny)


def _exactly(lines: list[str]) -> Array:
    return np.array(
        [[parse_number(c.strip()) for c in line.split(",")] for line in lines], dtype=object
    )
