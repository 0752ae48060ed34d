"""Splits delimited text into rows: finds the separator, and drops comments and padding."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from ...errors import InputError
from ..cells import SPREADSHEET_ERROR, looks_like_data
from ..keys import key_named
from ..text import filled_lines
from .grid import Row, is_plain, refuse_split_thousand

_BULK_LENGTH = 200  # Shorter lines gain nothing from being read in bulk.
_SAMPLE = 60
CELL_BREAK = "\ue001"
"""Separates the cells of a workbook's sheet, whose text may hold any usual separator."""
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_COMMENT = ("#", "%", "//")
_AFTER_A_LABEL = re.compile(r"(?<![,;|\s])(?:[,;|\s]++[-+]?[0-9.][-+0-9.eE/]*+){1,3}+(?=[,;|\s]|$)")
_LEADING_WORD = re.compile(r'[\s,;|]*"?([A-Za-z]\w*)"?:? *([,;\t|]?)')


def split_rows(text: str, first_line: int = 1) -> Iterator[tuple[str, Row]]:
    """For each line that holds anything: the key that starts it, or "", and its other cells."""
    lines = filled_lines(text, first_line)
    declared = _DECLARED.fullmatch(next(filled_lines(text), (0, ""))[1])
    if declared:
        next(lines)
    separator = declared[1] if declared else _separator(text)
    for number, line in lines:
        if _is_comment(line.lstrip(' \t"')):
            continue
        if len(line) > _BULK_LENGTH and (bulk := _bulk_row(number, line, separator)):
            yield bulk
            continue
        while _has_open_quote(line, separator):
            following = next(lines, None)
            if following is None:
                raise InputError("a quotation mark is never closed", place=f"line {number}")
            line += " " + following[1]
        if found := _cell_row(number, line, separator):
            yield found


def _is_comment(cell: str) -> bool:
    return cell.startswith(_COMMENT) and not (SPREADSHEET_ERROR.match(cell) and cell.strip("#"))


def _separator(text: str) -> str:
    """Titles, comments and names may hold any character, so only keys and numbers are evidence."""
    if CELL_BREAK in text:
        return CELL_BREAK
    samples, labelled = [], []
    for _, line in islice(filled_lines(text), _SAMPLE):
        line = line[:2000].partition("#")[0]
        if (word := _LEADING_WORD.match(line)) and key_named(word[1]):
            if word[2]:
                return word[2]
            line = line[word.end() :]
        line = re.sub(r'"[^"]*"', lambda quoted: re.sub(r"[,; \t]", "", quoted[0][1:-1]), line)
        parts = [part for part in re.split(r"[,;|\s]+", line) if part]
        if parts and all(map(looks_like_data, parts[:3])):
            samples.append(line.strip())
        elif len(parts) > 1 and (numbers := _AFTER_A_LABEL.search(line)):
            labelled.append(numbers[0].rstrip())
    sample = "\n".join(labelled[1:] if len(labelled) > len(samples) + 1 else samples or labelled)
    for separator in ";|":
        if separator in sample:
            return separator
    if re.search(r",\s|\s,|,,|,[-+]", sample + "\n"):
        return ","
    if "\t" in sample:
        return "\t"
    return " " if " " in sample else ","


def _bulk_row(number: int, line: str, separator: str) -> tuple[str, Row] | None:
    if separator == " ":
        line = ",".join(line.split()) if "," not in line else "?"
    elif separator != ",":
        line = line.replace(separator, ",") if "," not in line else "?"
    first, _, rest = line[:40].partition(",")
    key = key_named(first.strip())
    start = 2 if key or not first.strip() else 1
    body = (line[len(first) + 1 :] if start == 2 else line).rstrip(", ")
    if not rest or body[:1] in ("", ",") or not is_plain(body):
        return None
    if separator == "," and "000" in body:
        refuse_split_thousand(body, number)
    return key, Row(number, start, body)


def _has_open_quote(line: str, separator: str) -> bool:
    opens = line.startswith('"') or f'{separator}"' in line
    return opens and separator != CELL_BREAK and line.count('"') % 2 == 1 and len(line) < 10_000


def _cell_row(number: int, line: str, separator: str) -> tuple[str, Row] | None:
    if '"' in line and separator != CELL_BREAK:
        try:
            line = line.strip() if separator == " " else line
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except (csv.Error, ValueError, TypeError) as error:
            raise InputError(f"bad quoting: {error}", place=f"line {number}") from None
    else:
        cells = line.split(None if separator == " " else separator)
    cells = list(map(str.strip, cells))
    start = next((i for i, cell in enumerate(cells) if cell), None)
    if start is None or _is_comment(cells[start]):
        return None
    key = key_named(cells[start].partition(" #")[0].strip().removesuffix(":"))
    if key:
        start = len(cells) if " #" in cells[start] else start + 1
    cells = cells[start:]
    if key not in ("name", "variables", "constraints"):
        cells = _without_comment(cells) if "#" in line else cells
        if separator == "," and '"' not in line:
            refuse_split_thousand(line.partition("#")[0], number)
    while cells and not cells[-1]:
        cells.pop()
    return key, Row(number, start + 1, cells)


def _without_comment(cells: list[str]) -> list[str]:
    for i, cell in enumerate(cells):
        if "#" in cell and not SPREADSHEET_ERROR.match(cell):
            return [*cells[:i], cell.partition("#")[0].strip()]
    return cells


def is_title(row: Row) -> bool:
    """Words above the data, or a row of column headings."""
    return not any(looks_like_data(cell) for cell in row.cells)


def aligned(rows: list[Row]) -> list[Row]:
    """A row that starts further right than the others begins with a hole, which must show."""
    start = min((row.start for row in rows), default=0)
    return [
        row if row.start == start else Row(row.line, start, [""] * (row.start - start) + row.cells)
        for row in rows
    ]


def whole_rows(text: str, first_line: int = 1) -> list[Row]:
    """The rows of a text that holds one table, in which no word is a key."""
    return [
        Row(row.line, row.start - 1, [key, *row.cells]) if key else row
        for key, row in split_rows(text, first_line)
    ]
