"""Splits delimited text into rows: finds the separator, and drops comments and padding."""

import csv
import re
from itertools import islice

from ...errors import InputError
from ..cells import SPREADSHEET_ERROR, could_be_label, looks_like_data
from ..keys import key_named
from ..text import filled_lines
from .comments import KeyedRow, Marked, Warn, resolved
from .grid import Row, is_plain, refuse_split_thousand

_BULK_LENGTH = 200  # Shorter lines gain nothing from being read in bulk.
_TEXT_KEYS = ("name", "variables", "constraints")  # After these, # is part of the text.
_SAMPLE = 60  # Lines from which the separator is told.
CELL_BREAK = "\ue001"
"""Separates the cells of a workbook's sheet, whose text may hold any usual separator."""
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_FOOTNOTE = re.compile(r"(?:sources?|notes?) ?:", re.IGNORECASE)
_RULE = re.compile(r":?-{3,}:?|:-+:?|-+:")
_SPECIAL = re.compile('["#]|,000')  # A line without these needs only to be split.
_COMMENT = ("#", "%", "//")
_AFTER_A_LABEL = re.compile(r"(?<![,;|\s])(?:[,;|\s]++[-+]?[0-9.][-+0-9.eE/]*+){1,3}+(?=[,;|\s]|$)")
_LEADING_WORD = re.compile(r'[\s,;|]*"?([A-Za-z]\w*)"?:? *([,;\t|]?)')


def split_rows(
    text: str, first_line: int = 1, warn: Warn | None = None, separator: str = ""
) -> list[KeyedRow]:
    """Returns, for each line that holds anything, the key that starts it or "", and its other
    cells. `warn` is told of each comment that could have been data."""
    lines = filled_lines(text, first_line)
    declared = _DECLARED.fullmatch(next(filled_lines(text), (0, ""))[1])
    if declared:
        next(lines)
    separator = declared[1] if declared else separator or _separator(text)
    rows: list[KeyedRow | Marked] = []
    for number, line in lines:
        if line[0].isalnum() and len(line) <= _BULK_LENGTH and not _SPECIAL.search(line):
            cells = [*map(str.strip, line.split(None if separator == " " else separator))]
            if cells[0] and cells[-1] and not key_named(cells[0].removesuffix(":")):
                rows.append(("", Row(number, 1, cells)))
            elif keyed := _keyed(number, cells):
                rows.append(keyed)
            continue
        is_comment = _is_comment(line.lstrip(' \t"'))
        if len(line) > _BULK_LENGTH and (bulk := _bulk_row(number, line, separator)):
            rows.append(bulk)
            continue
        while not is_comment and _has_open_quote(line, separator):
            following = next(lines, None)
            if following is None:
                raise InputError("a quotation mark is never closed", place=f"line {number}")
            line += " " + following[1]
        cells = _cells(number, line, separator)
        bare = None if is_comment else _without_comment(number, cells)
        if separator == "," and '"' not in line and bare and bare[0] not in _TEXT_KEYS:
            refuse_split_thousand(line.partition("#")[0], number)
        whole = _keyed(number, cells) if is_comment or "#" in line or not bare else bare
        if whole and whole != bare:
            is_typed = separator != CELL_BREAK and not line.lstrip().startswith('"')
            rows.append(Marked(whole, bare, is_typed))
        elif bare:
            rows.append(bare)
    return resolved(rows, warn)


def _is_comment(cell: str) -> bool:
    return cell.startswith(_COMMENT) and not (SPREADSHEET_ERROR.match(cell) and cell.strip("#"))


def _separator(text: str) -> str:
    """Titles, comments and names may hold any character, so only keys and numbers are evidence."""
    if CELL_BREAK in text:
        return CELL_BREAK
    samples, labelled, words = [], [], []
    for _, line in islice(filled_lines(text), _SAMPLE):
        line = re.sub(r"(?<=[^\W\d]) #(?=\w)", "", line[:2000]).partition("#")[0]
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
            words.append(line[: numbers.start()])
    if _labels_end_in_numbers(words, labelled):
        return ","
    sample = "\n".join(labelled[1:] if len(labelled) > len(samples) + 1 else samples or labelled)
    for separator in ";|":
        if separator in sample:
            return separator
    if re.search(r",\s|\s,|,,|,[-+]", sample + "\n"):
        return ","
    if "\t" in sample:
        return "\t"
    return " " if " " in sample else ","


def _labels_end_in_numbers(words: list[str], rests: list[str]) -> bool:
    """Whether rows such as "Plant 1,10" have the label "Plant 1", and not "Plant" and 1.10. So it
    is if the words repeat, if one is a month before its year, or if a row has a further comma."""
    if not rests or not all(re.fullmatch(r"(?: [0-9]+)?(?:,\S+)?", rest) for rest in rests):
        return False
    pairs = [
        (word, rest)
        for word, rest in zip(words, rests, strict=True)
        if rest[0] == " " and "," in rest
    ]
    is_dated = any(
        re.match(r" (?:19|20)[0-9]{2},", rest) and looks_like_data(word + rest[:5])
        for word, rest in pairs
    )
    return (
        is_dated or len(dict(pairs)) < len(pairs) or any(rest.count(",") > 1 for _, rest in pairs)
    )


def _bulk_row(number: int, line: str, separator: str) -> tuple[str, Row] | None:
    """Returns a long line of plain decimals as one string, or None if it must be split into
    cells."""
    if separator == " ":
        line = ",".join(line.split()) if "," not in line else "?"
    elif separator != ",":
        line = line.replace(separator, ",") if "," not in line else "?"
    first, _, rest = line[:40].partition(",")
    key = key_named(first.strip()) and _Key(key_named(first.strip()), first.strip())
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


def _cells(number: int, line: str, separator: str) -> list[str]:
    if '"' in line and separator != CELL_BREAK:
        try:
            line = line.strip() if separator == " " else line
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except (csv.Error, ValueError, TypeError) as error:
            raise InputError(f"bad quoting: {error}", place=f"line {number}") from None
    else:
        cells = line.split(None if separator == " " else separator)
    return list(map(str.strip, cells))


def _keyed(number: int, cells: list[str]) -> KeyedRow | None:
    """Returns a line's key and its other cells, without padding; or None if all are empty."""
    filled = [i for i, cell in enumerate(cells) if cell]
    if not filled:
        return None
    key = key_named(cells[filled[0]].removesuffix(":"))
    start = filled[0] + bool(key)
    return key and _Key(key, cells[filled[0]]), Row(
        number, start + 1, cells[start : filled[-1] + 1]
    )


def _without_comment(number: int, cells: list[str]) -> KeyedRow | None:
    """Returns the same for a line in which every comment mark starts a comment."""
    first = next((cell for cell in cells if cell), "")
    if _is_comment(first):
        return None
    if key_named(first.removesuffix(":")) not in _TEXT_KEYS and "#" in "".join(cells):
        for i, cell in enumerate(cells):
            if "#" in cell and not SPREADSHEET_ERROR.match(cell):
                return _keyed(number, [*cells[:i], cell.partition("#")[0].strip()])
    return _keyed(number, cells)


def is_title(row: Row) -> bool:
    """Whether a row is words above the data, or the columns' labels. Dates and codes such as NA
    count as labels only where there are several different ones."""
    if not any(map(looks_like_data, cells := row.cells)):
        return True
    labels = cells[row.start <= 1 :]  # The first column may hold the label of a row with holes.
    return len(set(labels)) == len(labels) > 1 and all(map(could_be_label, cells))


def aligned(rows: list[Row]) -> list[Row]:
    """Returns the rows with one first column. A row that starts further right gets empty cells in
    front, so that its hole shows.
    """
    start = min((row.start for row in rows), default=0)
    return [
        row if row.start == start else Row(row.line, start, [""] * (row.start - start) + row.cells)
        for row in rows
    ]


def whole_rows(text: str, first_line: int, warn: Warn | None, separator: str = "") -> list[Row]:
    """Returns the rows of a text that holds one table, in which no word is a key. Markdown's rule
    under the header is left out, and so is a source or a note at the foot."""
    rows = [
        Row(row.line, row.start - 1, [key.typed, *row.cells]) if isinstance(key, _Key) else row
        for key, row in split_rows(text, first_line, warn, separator)
    ]
    while rows and not isinstance(last := rows[-1].content, str) and _FOOTNOTE.match(last[0]):
        if len(last) > 1 and all(map(looks_like_data, last[1:])):
            break
        rows.pop()
    is_ruled = len(rows) > 1 and all(map(_RULE.fullmatch, rows[1].cells))
    return rows[:1] + rows[2:] if is_ruled else rows


class _Key(str):
    """A key, which remembers how it was typed, since in a table it is only a label."""

    typed: str

    def __new__(cls, key: str, typed: str = "") -> "_Key":
        made = super().__new__(cls, key)
        made.typed = typed.removesuffix(":")
        return made
