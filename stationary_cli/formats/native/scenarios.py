"""A table of scenarios: each row changes some defined numbers or data of one model."""

import os
from typing import NamedTuple

from ...errors import InputError, quoted
from ..cells import Comma, looks_like_data, read_number
from ..source import Source, beside
from ..tables.data_table import DataTable
from .sets_and_data import REFERENCE, text_of_table


class Scenario(NamedTuple):
    """`changes` are as --set takes them. A row that cannot be read has a `fault` instead."""

    label: str
    changes: dict[str, str]
    place: str
    fault: str = ""


def read_scenarios(source: Source) -> list[Scenario]:
    """Returns the rows. One without a label goes by its number."""
    with source.located():
        table = DataTable(text_of_table(source), 1, source.warn)
        titles, rows = table.records()
        if repeated := [title for k, title in enumerate(titles) if title in titles[:k]]:
            raise InputError(f"the column {quoted(repeated[0])} stands twice")
        if not rows or not all(titles):
            raise InputError("expected a name above each column, and then a row for each scenario")
    found = []
    for k, (line, cells) in enumerate(rows, 1):
        given, place = dict(zip(titles, cells, strict=False)), f"{source.name}: line {line}"
        label = "".join(given.pop(title) for title in titles if title.lower() == "scenario") or str(
            k
        )
        try:
            if any(cells[len(titles) :]):
                raise InputError("it has more cells than the header")
            changes = {
                name: _value(name, cell, table.comma, source) for name, cell in given.items()
            }
            found.append(Scenario(label, changes, place))
        except InputError as error:
            found.append(Scenario(label, dict.fromkeys(given, ""), place, error.cause))
    return found


def _value(name: str, cell: str, comma: Comma, source: Source) -> str:
    """Returns a cell as --set takes it. A table may lie beside the table of scenarios."""
    if not cell:
        raise InputError(f"{name} has no value; a blank is not taken for zero, nor for no change")
    if (table := REFERENCE.fullmatch(cell)) and os.path.isfile(beside(source.path, table[1])):
        return os.path.abspath(beside(source.path, cell))
    return str(read_number(cell, comma)) if looks_like_data(cell) else cell
