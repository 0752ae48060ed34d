"""The keys `sets` and `data`, with the tables that they name."""

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from operator import call
from pathlib import Path
from typing import Any

from ...errors import InputError, counted, listed, nearest, quoted
from ...expressions.entries import as_label, entry_name, split_entry
from ...expressions.scope import Family, Indices, Members, Scope, Value
from ...expressions.tokens import CALLED, KEYWORDS
from ...inputs.limits import check_expansion
from ...numerics.arithmetic import fraction
from ..cells import Comma, has_inner_comma, read_number
from ..source import Source, beside, split_part
from ..tables.data_table import Axis, Cell, DataTable, folded
from ..text import read_text
from .entries import entries_of, items_of, within
from .yaml_tree import Node

REFERENCE = re.compile(r"(?i)([^\n#]*?\.(?:csv|tsv|txt|xlsx)(?:\.(?:gz|bz2|xz))?)(?:#(.*))?")
"""A table, perhaps with its sheet or its column."""

_RANGE = re.compile(r"(-?[0-9]{1,17}) *\.\. *(-?[0-9]{1,17})")
_DECIMAL = re.compile(r"(-?(?:0|[1-9][0-9]{0,17}))(?:\.([0-9]{1,20}))?")
_UNBOUNDED = ("inf", "-inf", "+inf", "infinity", "-infinity", "∞", "-∞")


class SetsAndData:
    """Reads them once. Each evaluation of the model then gets a scope of its own."""

    def __init__(self, nodes: Mapping[str, Node], source: Source) -> None:
        self._source, self._tables = source, dict[str, DataTable]()
        self._scope = scope = Scope()
        for name, node in entries_of("sets", nodes["sets"]) if "sets" in nodes else ():
            with within(f"the set {name}", node):
                scope.sets[_word(name)] = self._members(name, node)
        self._axes = {name: Axis(name, members) for name, members in scope.sets.items()}
        for key, node in entries_of("data", nodes["data"]) if "data" in nodes else ():
            name, sets = split_entry(key)
            with within(key, node):
                if _word(name) in scope.families or name in scope.names:
                    raise InputError(f"data has {quoted(name)} twice")
                self._read(scope, name, sets, node, source)
        self._tables.clear()

    def has(self, name: str) -> bool:
        return split_entry(name)[0] in self._scope.families or name in self._scope.names

    def scope(self, changes: Mapping[str, str], source: Source) -> Scope:
        """Returns a new scope, with those of the changes that are to data."""
        old = self._scope
        scope = Scope(old.sets, dict(old.names), dict(old.families))
        for key in sorted(filter(self.has, changes), key=lambda key: "[" in key):
            (name, labels), text = split_entry(key), changes[key].strip()
            try:
                if labels:
                    self._set_entry(scope, name, labels, text)
                    continue
                is_here = (found := REFERENCE.fullmatch(text)) and os.path.isfile(found[1])
                node = Node("text", 0, os.path.abspath(text) if is_here else text)
                sets = scope.families[name].sets if name in scope.families else ()
                self._read(scope, name, sets, node, source)
            except InputError as error:
                raise InputError(f"the value set for {key}: {error}") from None
        return scope

    def _set_entry(self, scope: Scope, name: str, texts: tuple[str, ...], value: str) -> None:
        family = scope.family(name, len(texts))
        labels = [
            self._axes[of].label(t.strip("'")) for of, t in zip(family.sets, texts, strict=True)
        ]
        if None in labels:
            scope.entry(name, tuple(map(as_label, texts)))  # It says which label is unknown.
        at = tuple(label for label in labels if label is not None)
        scope.families[name] = replace(family, values=family.values | {at: self._value(value)})

    @contextmanager
    def _table(self, node: Node, source: Source) -> Iterator[tuple[DataTable, str, str]]:
        """Gives the table that a node names or holds, the column that it names, and its file."""
        if not (found := REFERENCE.fullmatch(node.text.strip())):
            yield DataTable(node.text, node.line + 1, source.warn), "", ""
            return
        name, column = found[1], found[2] or ""
        if ".xlsx" in name.lower() and column:
            sheet, _, column = column.partition("#")
            name += f"#{sheet}"
        file = Source(str(beside(self._source.path, name)))
        try:
            if file.path not in self._tables:
                self._tables[file.path] = DataTable(text_of_table(file), 1, file.warn)
            yield self._tables[file.path], column, name
        except InputError as error:
            raise InputError(str(error.at(file=file.name))) from None
        finally:
            for warning in file.warnings:
                source.warn(warning)

    def _members(self, name: str, node: Node) -> Members:
        """Returns a set from a list, a range or a table. Only a table may repeat a label."""
        text = node.text.strip() if node.kind == "text" else ""
        labels: Iterable[str | int]
        if ends := _RANGE.fullmatch(text):
            check_expansion(int(ends[2]) - int(ends[1]) + 1)
            labels = range(int(ends[1]), int(ends[2]) + 1)
        elif REFERENCE.fullmatch(text):
            with self._table(node, self._source) as (table, column, file):
                labels = dict.fromkeys(map(as_label, table.members(name, column)))
            if re.fullmatch(
                r"(?i)(grand )?(totals?|sum)", str(last := [*labels, ""][-2 if labels else 0])
            ):
                self._source.warn(
                    f"{quoted(last)} in {file} looks like a total, but is read as one of {name}"
                )
        elif node.kind in ("list", "row") and all(item.kind == "text" for item in items_of(node)):
            labels = [as_label(item.text) for item in items_of(node)]
        else:
            raise InputError(
                "expected a list such as [north, south], a range such as 1..24, or a table"
            )
        members: Members = {}
        for label in labels:
            if label in members or label == "":
                raise InputError(
                    f"it has {quoted(label)} twice" if label != "" else "a label is missing"
                )
            if isinstance(label, str) and (_RANGE.fullmatch(label) or label in ("...", "…")):
                raise InputError("write a range without brackets, as in 1..24")
            members[label] = len(members)
        if not members:
            raise InputError("it is empty")
        return members

    def _read(
        self, scope: Scope, name: str, sets: Sequence[str], node: Node, source: Source
    ) -> None:
        """Puts a datum into the scope."""
        for members in sets:
            scope.members(members)
        axes, is_text = [self._axes[members] for members in sets], node.kind == "text"
        is_table = is_text and (REFERENCE.fullmatch(node.text.strip()) or "\n" in node.text)
        if not sets and (is_table or not is_text):
            raise InputError(f"name the sets that it goes by, as in {name}[SET]")
        if not sets:
            scope.names[name] = self._value(node.text)
        elif is_table:
            with self._table(node, source) as (table, column, file):
                cells = table.cells(name, axes, column)
                values = self._values(name, axes, cells, table.comma, source, file)
            scope.families[name] = Family(tuple(sets), values=values, origin=file or "its table")
        elif is_text:
            scope.families[name] = Family(tuple(sets), default=self._value(node.text))
        else:
            values = self._values(name, axes, _typed_cells(axes, node, ()), "unknown", source, "")
            scope.families[name] = Family(tuple(sets), values=values, origin=f"line {node.line}")

    def _value(self, text: str) -> Value:
        """Returns one value that stands alone, which is a number unless a set has it as a label."""
        value = _cell_value(text := text.strip(), "unknown")
        is_label = not isinstance(value, str) or value in self._scope.labels or value in _UNBOUNDED
        return value if is_label else read_number(text)

    def _values(
        self,
        name: str,
        axes: list[Axis],
        cells: Iterable[Cell],
        comma: Comma,
        source: Source,
        file: str,
    ) -> dict[Indices, Value]:
        """Returns the entries whose labels are in the sets, and warns of the others."""
        finders, value_of = [cache(axis.label) for axis in axes], cache(_cell_value)
        values, odd, known = dict[Indices, Value](), list[Cell](), self._scope.labels
        strangers: dict[tuple[str, int], int] = {}
        for labels, text, line in cells:
            at: Any = tuple(map(call, finders, labels))
            if None in at:
                if text:
                    strangers.setdefault((labels[k := at.index(None)], k), line)
            elif at in values:
                raise InputError(f"{entry_name(name, at)} is given twice", place=f"line {line}")
            elif text:
                value = values[at] = value_of(text, comma)
                if type(value) is str and value not in known and value not in _UNBOUNDED:
                    odd.append((labels, text, line))
        for labels, text, line in odd:  # Among numbers, or with a comma, it is a number gone wrong.
            if 2 * len(odd) <= len(values) or has_inner_comma(text):
                try:
                    read_number(text, comma)
                except InputError as error:
                    cause = f"{entry_name(name, labels)}: {error.cause}"
                    raise InputError(cause, place=f"line {line}") from None
        if strangers:
            ((label, k), line), *_ = strangers.items()
            others = listed((quoted(text) for text, axis in strangers if axis == k), 4)
            near = nearest(label, map(str, axes[k].members))
            source.warn(
                f"{file and file + ': '}line {line}: {name} leaves out what is not in "
                f"{axes[k].name}: {others}{near and '; ' + near}"
            )
        return values


def _word(name: str) -> str:
    if not name.isidentifier() or name in (*KEYWORDS, *CALLED):
        raise InputError(f"{quoted(name)} cannot be a name; choose another word")
    return name


def text_of_table(file: Source) -> str:
    if not os.path.isfile(split_part(file.path)[0]):  # Opening a named pipe could wait for ever.
        raise InputError("no such file; a path in a model is relative to that model")
    if ".xlsx" not in folded(Path(file.path).name):
        return read_text(file)
    from ..tables.workbook import sheet_text

    return sheet_text(file, holds_problem=False)


def _cell_value(text: str, comma: Comma) -> Value:
    """Returns a cell's number, or else the cell as a label. An infinity is a label, which only a
    bound takes."""
    if (plain := _DECIMAL.fullmatch(text)) and (comma != "decimal" or not plain[2]):
        return fraction(int(plain[1] + plain[2]), 10 ** len(plain[2])) if plain[2] else int(text)
    if text[:1].isalpha() and text[-1].isdigit():  # A code, as most labels are.
        return as_label(text)
    try:
        value = as_label(text) if re.fullmatch(r"0[0-9]+", text) else read_number(text, comma)
    except InputError:
        return as_label(text)
    return str(value) if value in (math.inf, -math.inf) else value


def _typed_cells(axes: Sequence[Axis], node: Node, labels: tuple[str, ...]) -> Iterator[Cell]:
    """Yields the entries of mappings by label and of lists in a set's order, one within another."""
    if len(labels) == len(axes):
        if node.kind != "text":
            raise InputError(f"it goes by {counted(len(axes), 'set')}, but has more levels")
        yield labels, node.text.strip(), node.line
        return
    axis = axes[len(labels)]
    if node.kind == "mapping":
        pairs = [*entries_of("it", node)]
    else:
        items = [node] * len(axis.members) if node.kind == "text" else items_of(node)
        if len(items) != len(axis.members):
            found, place = counted(len(items), "entry", "entries"), f"line {node.line}"
            raise InputError(
                f"it has {found}, but {axis.name} has {len(axis.members):,}", place=place
            )
        pairs = [*zip(map(str, axis.members), items, strict=True)]
    for label, item in pairs:
        yield from _typed_cells(axes, item, (*labels, label))
