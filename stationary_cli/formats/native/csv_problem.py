"""A whole problem in one CSV file: a key in the first cell starts each block."""

import math
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError
from ...inputs.labels import match_labels
from ...model.problem import Problem
from .. import keys
from ..cells import could_be_label, looks_like_data
from ..source import Source
from ..tables.delimited import CELL_BREAK, aligned, is_title, split_rows
from ..tables.fitting import chosen_readings, labels_of
from ..tables.grid import Row, comma_of, grid_numbers
from ..tables.table import Reading, labelled
from ..text import filled_lines


@dataclass
class _Block:
    key_cell: int
    rows: list[Row] = field(default_factory=list)


def read(text: str, source: Source) -> Problem:
    """Returns the problem in the text of a CSV file or of a sheet."""
    fields: dict[str, Any] = {}
    tables: dict[str, list[Reading]] = {}
    for key, block in _blocks(text, source).items():
        if not block.rows:
            raise InputError(f"{key} has no value", key)
        if key not in keys.WORDS + keys.LABELS:
            has_labels = any(map(_has_label, block.rows))
            tables[key] = (
                labelled(block.rows, False, bool) if has_labels else [Reading(_lined_up(block))]
            )
            continue
        cells = [cell for row in block.rows for cell in row.cells]
        if key in keys.WORDS and len(block.rows) > 1:
            raise keys.repeated_key(key, f"line {block.rows[1].line}", source.places[key])
        fields[key] = cells if key in keys.LABELS else ", ".join(cells)
    chosen = chosen_readings(tables, fields, source)
    comma = comma_of(row for reading in chosen.values() for row in reading.rows)
    fields |= {key: grid_numbers(key, reading.rows, comma) for key, reading in chosen.items()}
    names = match_labels(fields, labels_of(chosen), source.warn)
    lone = [key for key in ("lower", "upper") if key in fields and fields[key].floats.size == 1]
    problem = keys.build(fields | {key: fields[key].reshaped() for key in lone}, names)
    for key in lone if len(problem.c) > 1 else ():
        row, value = chosen[key].rows[0], fields[key].floats.item()
        _, line = next(line for line in filled_lines(text) if line[0] == row.line)
        if 0 < abs(value) < math.inf and line.rstrip(" ").endswith((",", ";", "\t", CELL_BREAK)):
            source.warn(
                f"line {row.line}: {key} has one number and then blank cells, so it bounds every "
                "variable; to bound only the first, write null under the others"
            )
    return problem


def _has_label(row: Row) -> bool:
    """Whether a row begins with a label. In the first column that may begin with anything, as "2nd
    shift" does.
    """
    first = "" if isinstance(row.content, str) else row.content[0]
    lead = first if row.start == 1 else first[:1]
    if row.start == 1 and row.width > 1 and could_be_label(first):
        return True
    return any(map(str.isalpha, lead)) and not looks_like_data(first)


def _blocks(text: str, source: Source) -> dict[str, _Block]:
    """Returns the rows under each key, and notes in the source where each key stands."""
    blocks: dict[str, _Block] = {}
    current, title = "", None
    for key, row in split_rows(text, warn=source.warn):
        block = blocks.get(current)
        if block and key and _continues_labels(current, block, row):
            key, row = "", Row(row.line, row.start - 1, [key, *row.cells])
        if key and key != current:
            if key in blocks:
                raise keys.repeated_key(key, f"line {row.line}", source.places[key])
            current, source.places[key] = key, f"line {row.line}"
            block = blocks[key] = _Block(row.start - 1)
        elif key and not row.content:
            raise keys.repeated_key(key, f"line {row.line}", source.places[key])
        elif not key and block is None:
            title = _title(row, title)
        elif not key and block and _is_unknown_key(current, block, row):
            raise keys.unknown_key(row.cells[0], row.place(0))
        if block and row.content:
            block.rows.append(row)
    if not blocks:
        raise InputError("no key found; start each block with one, as in: C,1,0")
    return blocks


def _continues_labels(current: str, block: _Block, row: Row) -> bool:
    """Whether a word that spells a key is a name in a list of labels. A variable may be called a or
    q, so right of the keys' column such a word is a name.
    """
    return current in keys.LABELS and row.start - 1 > block.key_cell


def _is_unknown_key(current: str, block: _Block, row: Row) -> bool:
    if row.start > block.key_cell or isinstance(row.content, str):
        return False
    rest = row.cells[1:]
    if current in keys.WORDS:
        return bool(block.rows)
    if current in keys.LABELS:
        return bool(rest and block.rows) or bool(block.rows and block.rows[0].width > 1)
    # A word under the key labels its row, unless rows without one have come before.
    return _has_label(row) and (not rest or not all(map(_has_label, block.rows[:1])))


def _title(row: Row, previous: Row | None) -> Row:
    """Returns a row that stands before the first key. Raises if it looks like a misspelt key or a
    part of a matrix, and not like a title.
    """
    first, *rest = row.cells
    if looks_like_data(first) and (rest or previous):
        if previous and previous.width == 1 and " " not in previous.cells[0]:
            raise keys.unknown_key(previous.cells[0], previous.place(0))
        raise InputError(
            "these numbers have no key; start each block with one, as in: C,1,0", place=row.place(0)
        )
    values = rest and all(map(looks_like_data, rest)) and " " not in first
    if values or any(map(keys.names_a_kind_or_sense, rest[:1])):
        raise keys.unknown_key(first, row.place(0))
    if (
        rest
        and is_title(row)
        and keys.near_keys(first) in (["name"], ["variables"], ["constraints"])
    ):
        raise keys.unknown_key(first, row.place(0))
    return row


def _lined_up(block: _Block) -> list[Row]:
    """Returns a block's rows with their columns aligned. Numbers stand under the key or just right
    of it, and a row that starts further right begins with a hole.
    """
    under = block.key_cell
    beside = [row for row in block.rows if row.start > under]
    if len(beside) == len(block.rows) or beside == block.rows[:1]:
        return [
            row if row.start <= under + 1 else aligned([row, Row(0, under + 1, [])])[0]
            for row in block.rows
        ]
    return aligned(block.rows)
