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
from ...inputs.limits import check_stream
from ..archive import opened
from ..keys import key_named
from ..source import Source, part_named, split_part
from ..text import read_bytes
from .delimited import CELL_BREAK

_EMPTY_CELL = re.compile(rb"<(\w*:?)c r=[^<>]*?(?:/>|></\1c>)")
_EMPTY_ROW = re.compile(rb"<(\w*:?)row r=[^<>]*?(?:/>|></\1row>)")
_EMPTY_TEXT = re.compile(
    rb'(<\w*:?c [^<>]*t="str"[^<>]*)>'
    rb"<[^<>]*f\b[^<>]*(?:/>|>[^<]*<[^<>]*>)(?:<\w*:?v ?/>|<\w*:?v></\w*:?v>)?</\w*:?c>"
)
"""A formula whose value is the empty text."""
_NOT_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_UNPLACED = re.compile(rb"<\w*:?(?:c|row)(?:>| (?!r=))")
_MAIN_KEYS = {"kind", "C", "c", "M", "q", "row"}
_RECALCULATE = "open it in a spreadsheet, recalculate all (Ctrl+Shift+F9 in LibreOffice), and save"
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
            books = (archive.read(part) for part in archive.namelist() if "workbook.xml" in part)
            is_stale = any(map(_NOT_CALCULATED.search, books))
            return "\n".join(_lines(values[name], formulas[name], is_stale, source))
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl lets through whatever its parsers raise.
            raise InputError(f"the workbook is damaged ({error})") from None


def _without_empty_cells(archive: zipfile.ZipFile) -> bytes:
    """Returns the workbook without its empty cells. Formatting leaves such cells far out, and
    openpyxl would fill each row up to them.
    """
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            if "worksheets/" in name:
                content = _EMPTY_TEXT.sub(rb"\1/>", content)
            if "worksheets/" in name and not _UNPLACED.search(content):
                content = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", content))
            copy.writestr(name, content)
    return packed.getvalue()


def _chosen(sheets: list[Any], source: Source, holds_problem: bool) -> str:
    """Returns the name of the sheet to read, and warns of any other that could have been meant."""
    if wanted := split_part(source.path)[1]:
        return part_named(wanted, [sheet.title for sheet in sheets], "sheet")
    if len(sheets) == 1:
        return str(sheets[0].title)
    marks = {sheet.title: _marks(sheet, holds_problem) for sheet in sheets}
    visible = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"] or [*marks]
    name: str = max(
        visible, key=lambda title: (bool(marks[title] & _MAIN_KEYS), bool(marks[title]))
    )
    if others := [title for title in marks if marks[title] and title != name]:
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


def _lines(values: Any, formulas: Any, is_stale: bool, source: Source) -> Iterator[str]:
    """Yields each row as a line. `is_stale` says that the workbook asks to be calculated when it is
    opened. XlsxWriter's do, and it saves 0 for every formula, which LibreOffice then keeps."""
    from openpyxl.utils import get_column_letter

    size, results = 0, {}
    for number, rows in enumerate(zip(_rows(values), _rows(formulas), strict=True), 1):
        for j, (value, formula) in enumerate(zip(*rows, strict=True), 1):
            if value != formula:
                results[place := f"cell {get_column_letter(j)}{number}"] = value
                if value is None or (is_stale and value == 0):
                    raise InputError(f"its formula has no saved value; {_RECALCULATE}", place=place)
        cells = [*map(_text, rows[0])]
        line = CELL_BREAK.join(cells) + CELL_BREAK if any(cells) else ""
        check_stream(size := size + len(line))
        yield line
    if set(results.values()) == {0}:
        doubt = f"every formula has the saved value 0, as in {next(iter(results))}"
        source.warn(f"{doubt}; if that is not meant, {_RECALCULATE}")


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # What a file declares may be wrong either way.
    size = 0
    for row in sheet.iter_rows(values_only=True):
        check_stream(size := size + 100 + _CELL_BYTES * len(row))
        yield row


def _text(value: Any) -> str:
    text = "" if value is None else " ".join(str(value).replace(CELL_BREAK, " ").split())
    return text.removesuffix(" 00:00:00") if isinstance(value, datetime.datetime) else text
