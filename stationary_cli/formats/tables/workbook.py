"""The first sheet of an .xlsx workbook, as text that the readers of CSV take."""

import datetime
import io
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

from ...errors import InputError, needs_extra
from ...model.limits import check_stream
from ..archive import opened
from .delimited import CELL_BREAK

_DATES = (datetime.date, datetime.time, datetime.timedelta)


def sheet_text(data: bytes) -> str:
    """Each row is a line, so that errors name the sheet's own rows and cells."""
    if find_spec("openpyxl") is None:
        raise InputError(needs_extra("an .xlsx file", "openpyxl", "xlsx"))
    with opened(data, "an .xlsx workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which hold no numbers.
        try:
            return "\n".join(_lines(data))
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl lets through whatever its parsers raise.
            raise InputError(f"the workbook is damaged ({error})") from None


def _lines(data: bytes) -> Iterator[str]:
    size = 0
    rows = zip(_rows(data, values=True), _rows(data, values=False), strict=True)
    for number, (values, formulas) in enumerate(rows, 1):
        cells = [
            _text(value, formula, number, column)
            for column, (value, formula) in enumerate(zip(values, formulas, strict=True), 1)
        ]
        line = CELL_BREAK.join(cells) + CELL_BREAK if any(cells) else ""
        check_stream(size := size + 100 + len(cells) + len(line))
        yield line


def _rows(data: bytes, values: bool) -> Iterator[tuple[Any, ...]]:
    from openpyxl import load_workbook

    book: Any = load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    sheet = book.worksheets[0]
    sheet.reset_dimensions()  # What a file declares may be wrong either way.
    yield from sheet.iter_rows(values_only=True)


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
