"""A game as textbooks write it: one table with a pair of payoffs in each cell."""

import re

from ...errors import InputError, quoted
from .comments import Warn
from .grid import Row
from .table import Reading

_NUMBER = r"[-+−]?[0-9.]+(?:/[0-9]+)?"
_PAIR = re.compile(rf"\(? *({_NUMBER}) *(?:[,;]|//) *({_NUMBER}) *\)?")
_IN_BRACKETS = re.compile(rf"\( *({_NUMBER}) *[,;] *({_NUMBER}) *\)")
_TIGHT_PAIRS = re.compile(rf"\[ *({_NUMBER},{_NUMBER})(?:, +{_NUMBER},{_NUMBER})+ *\]")
_ALSO_DECIMAL = re.compile(r"[-+−]?[0-9]+,[0-9]+")
_REMEDY = "write each pair as in (3, 2), or each number with a decimal point"


def game_tables(table: Reading, warn: Warn) -> dict[str, Reading]:
    """Returns both players' tables if this one holds pairs, and otherwise the row player's."""
    rows = [_cells(row) for row in table.rows]
    if not all(_PAIR.fullmatch(cell) for cells in rows for cell in cells):
        return {"row": table}
    cells = [cell for row in rows for cell in row]
    if all(map(_ALSO_DECIMAL.fullmatch, cells)):
        doubt = f"{quoted(cells[0])} may be a pair of payoffs, or have a decimal comma"
        if not table.suits_decimal_commas and any(cell.endswith(",0") for cell in cells):
            raise InputError(f"{doubt}; {_REMEDY}", "row")
        warn(f"row: {doubt}, and is read as one number of a zero-sum game; {_REMEDY}")
        return {"row": table}
    pairs = [[_PAIR.findall(cell)[0] for cell in cells] for cells in rows]
    return {
        key: table._replace(
            rows=[
                Row(row.line, row.start, [pair[k] for pair in own])
                for row, own in zip(table.rows, pairs, strict=True)
            ]
        )
        for k, key in enumerate(("row", "column"))
    }


def with_pairs_joined(key: str, text: str) -> str:
    """Returns a game's table with each pair in brackets as one word, which no separator parts."""
    return _IN_BRACKETS.sub(r"\1//\2", text) if key == "row" else text


def refuse_parted_pairs(text: str) -> None:
    """Raises if the blanks in a list of YAML show pairs, which YAML takes for single numbers."""
    if found := _TIGHT_PAIRS.search(text):
        cause = f"{quoted(found[1])} may be a pair of payoffs, or two entries"
        raise InputError(f"{cause}; write a pair as in (3, 2), or a blank after each comma", "row")


def _cells(row: Row) -> list[str]:
    """Returns a row's cells, with any pairs joined again that their commas have parted."""
    text = (row.content if isinstance(row.content, str) else ", ".join(row.content)).strip()
    if "(" in text and not _IN_BRACKETS.sub("", text).strip(", "):
        return [found[0] for found in _IN_BRACKETS.finditer(text)]
    return [cell.strip() for cell in row.cells]
