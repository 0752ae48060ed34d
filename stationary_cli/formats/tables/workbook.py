"""A sheet of an .xlsx workbook, as text that the readers of CSV take."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

from ...errors import InputError, listed, needs_extra, quoted
from ...model.limits import check_stream
from ..archive import opened
from ..keys import key_named
from ..source import Source, part_named, split_part
from ..text import read_bytes
from .delimited import CELL_BREAK

_DATES = (datetime.date, datetime.time, datetime.timedelta)
_EMPTY_CELL = re.compile(rb"<(\w*:?)c r=[^<>]*?(?:/>|></\1c>)")
_EMPTY_ROW = re.compile(rb"<(\w*:?)row r=[^<>]*?(?:/>|></\1row>)")
_UNPLACED = re.compile(rb"<\w*:?(?:c|row)(?:>| (?!r=))")
_MAIN_KEYS = {"kind", "C", "c", "M", "q", "row"}
_CELL_BYTES = 8


def sheet_text(source: Source, holds_problem: bool) -> str:
    """Returns the sheet that the path names, or else the first visible one that holds a problem or
    a table. Each row is a line, so that errors name the sheet's own rows and cells."""
    if find_spec("openpyxl") is None:
        raise InputError(needs_extra("an .xlsx file", "openpyxl", "xlsx"))
    from openpyxl import load_workbook

    with opened(read_bytes(source.path), "an .xlsx workbook") as archive, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which hold no numbers.
        data = _without_empty_cells(archive)
        try:
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=saved, keep_links=False)
                for saved in (True, False)
            )
            name = _chosen(values.worksheets, source, holds_problem)
            return "\n".join(_lines(values[name], formulas[name]))
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl lets through whatever its parsers raise.
            raise InputError(f"the workbook is damaged ({error})") from None


def _without_empty_cells(archive: zipfile.ZipFile) -> bytes:
    """Formatting leaves empty cells far out, and openpyxl would fill each row up to them."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            if "worksheets/" in name and not _UNPLACED.search(content):
                content = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", content))
            copy.writestr(name, content)
    return packed.getvalue()


def _chosen(sheets: list[Any], source: Source, holds_problem: bool) -> str:
    if wanted := split_part(source.path)[1]:
        return part_named(wanted, [sheet.title for sheet in sheets], "sheet")
    if len(sheets) == 1:
        return str(sheets[0].title)
    marks = {sheet.title: _marks(sheet, holds_problem) for sheet in sheets}
    visible = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"] or [*marks]
    name: str = max(visible, key=lambda own: (bool(marks[own] & _MAIN_KEYS), bool(marks[own])))
    if others := [own for own in marks if marks[own] and own != name]:
        what = "keys" if holds_problem else "numbers"
        source.warn(
            f"only the sheet {quoted(name)} is read, but there are {what} on "
            f"{listed(map(quoted, others), 4)} too; to choose a sheet, write FILE#SHEET"
        )
    return name


def _marks(sheet: Any, holds_problem: bool) -> set[str]:
    """Returns the keys on a sheet; or for a table, a mark if it has any number."""
    if not holds_problem:
        return (
            {"#"} if any(isinstance(v, int | float) for row in _rows(sheet) for v in row) else set()
        )
    firsts = (next((value for value in row if value is not None), "") for row in _rows(sheet))
    return {key_named(str(first).strip().removesuffix(":")) for first in firsts} - {"", "name"}


def _lines(values: Any, formulas: Any) -> Iterator[str]:
    size = 0
    for number, rows in enumerate(zip(_rows(values), _rows(formulas), strict=True), 1):
        cells = [_text(*pair, number, j) for j, pair in enumerate(zip(*rows, strict=True), 1)]
        line = CELL_BREAK.join(cells) + CELL_BREAK if any(cells) else ""
        check_stream(size := size + len(line))
        yield line


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # What a file declares may be wrong either way.
    size = 0
    for row in sheet.iter_rows(values_only=True):
        check_stream(size := size + 100 + _CELL_BYTES * len(row))
        yield row


def _text(value: Any, formula: Any, row: int, column: int) -> str:
    if isinstance(value, _DATES) or (value is None and formula is not None):
        from openpyxl.utils import get_column_letter

        cause = (
            "it holds a formula without a saved value; open it in a spreadsheet and save it"
            if value is None
            else "it holds a date, which a spreadsheet may have made of a fraction; format the "
            "cell as text and type it again"
        )
        raise InputError(cause, place=f"cell {get_column_letter(column)}{row}")
    return "" if value is None else " ".join(str(value).replace(CELL_BREAK, " ").split())
