"""A problem in YAML or JSON. A matrix is a list of rows, a block of text, or a path."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...errors import InputError, quoted
from ...inputs.labels import match_labels
from ...inputs.numbers import Numbers
from ...model.problem import Problem, defined_by
from .. import keys
from ..arrays.matrix_file import names_a_file, read_table
from ..cells import NO_BOUND, ambiguous, has_inner_comma
from ..source import Source, beside
from ..tables.comments import Warn
from ..tables.fitting import chosen_readings, labels_of
from ..tables.grid import Row, comma_of, grid_numbers
from ..tables.pairs import refuse_parted_pairs, with_pairs_joined
from ..tables.table import Reading, readings
from ..text import read_text
from .entries import all_texts
from .lines import refuse_list_dashes
from .yaml_tree import Node, parse

_ARITHMETIC = re.compile(r"[*^(]|[\d)] *\+ +[\d(.]|\d\+\d|[\d)] +[-−/] +[\d(.]")
"""What shows a text to be a sum or a product of numbers, and not a list of them."""
_NAME = re.compile(r"(?i)(?<![\w.])(?!inf|null|none)[^\W\d]|\d[^\W\ded]")


def read(text: str, source: Source) -> Problem:
    """Returns the problem in a text. Tables are read first, since their shapes and labels must be
    fitted to one another, and expressions after them.
    """
    nodes = _by_key(parse(text), source)
    if "row" in nodes and "column" not in nodes:
        refuse_parted_pairs(text)
    fields: dict[str, Any] = {}
    tables: dict[str, list[Reading]] = {}
    files: dict[str, Source] = {}
    written = {key: node for key, node in nodes.items() if _is_written_out(key, node, nodes)}
    for key in written.keys() & {"minimize", "maximize"}:
        written[key] = _without_title(written[key], nodes)
    for key, node in nodes.items():
        if key in written:
            continue
        if key in keys.WORDS:
            fields[key] = _text(key, node).strip()
        elif key in keys.LABELS:
            fields[key] = _labels(key, node)
        elif node.kind == "text" and names_a_file(node.text):
            files[key] = Source(str(beside(source.path, node.text)))
            with _within(key, files[key]):
                found = read_table(key, files[key])
            if isinstance(found, Numbers):
                fields[key] = found
            else:
                tables[key] = found
            for warning in files[key].warnings:
                source.warn(warning)
        else:
            tables[key] = _readings(key, node, source)
    if (has_sets := bool(written.keys() & {"sets", "data"})) and (tables or files):
        key = next(iter(tables | files))
        raise InputError(f"{key} does not go with sets; put its numbers under data", key)
    if "F" in written and written["F"].kind == "mapping" and "variables" not in fields:
        from .declaring import declared_by_use

        fields["variables"] = (
            [item.text.strip() for item in written["F"].items[::2]]
            if has_sets
            else declared_by_use(written, bool(tables or files), source)
        )
    relations = [name for name in fields.get("constraints", ()) if re.search("[<>=≤≥]", name)]
    if relations and not nodes.keys() & {"A", "Aeq"}:
        cause = f"constraints holds names; put {quoted(relations[0])} under subject_to"
        raise InputError(cause, "constraints")
    chosen = chosen_readings(tables, fields, source)
    if "column" in chosen.keys() - tables.keys():  # It came from a table of pairs.
        nodes["column"], files = (
            nodes["row"],
            files | {"column": files["row"]} if "row" in files else files,
        )
    comma = comma_of(row for key in chosen if key not in files for row in chosen[key].rows)
    for key, (rows, *_) in chosen.items():
        if key in files:
            with _within(key, files[key]):
                fields[key] = grid_numbers(key, rows, comma_of(rows))
            continue
        numbers, node = grid_numbers(key, rows, comma), nodes[key]
        if node.kind == "text" and numbers.floats.size == 1:
            numbers = numbers.reshaped()
        elif node.kind == "row" or (len(rows) == 1 and node.items and node.items[0].kind == "text"):
            numbers = numbers.reshaped(-1)
        fields[key] = numbers
    names = match_labels(fields, labels_of(chosen), source.warn)
    if written:
        from .declaring import warn_of_order
        from .written import WrittenFile

        lists = (nodes[key].kind for key in nodes.keys() & {"lower", "upper", "start", "x0"})
        if "variables" in names.keys() - fields.keys() and {"list", "row"} & {*lists}:
            warn_of_order(names["variables"], written, source)
        return defined_by(WrittenFile(names | fields, written, source).definition())
    source.check_defined([])
    return keys.build(fields, names)


def _is_written_out(key: str, node: Node, nodes: dict[str, Node]) -> bool:
    """Whether a key holds expressions, or values by name."""
    if key not in ("lower", "upper"):
        return key in keys.EQUATIONS
    if nodes.keys() & {"sets", "data"}:
        return True
    texts = [item.text.strip() for item in node.items or [node]]
    texts = [text for text in texts if not names_a_file(text) and not re.match(r"array|np\.", text)]
    has_names = bool(nodes.keys() & keys.EQUATIONS) and any(map(_NAME.search, texts))
    return node.kind == "mapping" or has_names or any(map(_ARITHMETIC.search, texts))


def _without_title(objective: Node, nodes: dict[str, Node]) -> Node:
    """Returns an objective without the `z =` or `U(x, y) =` that textbooks put before it, if that
    name stands nowhere else in the file."""
    if not (title := re.match(r"\s*([^\W\d]\w*)(?:\([\w ,]*\))? *=(?!=)", objective.text)):
        return objective
    words = re.findall(
        r"\w+", " ".join(text for node in nodes.values() for text in all_texts(node))
    )
    blanked = " " * title.end() + objective.text[title.end() :]
    return objective._replace(text=blanked) if words.count(title[1]) == 1 else objective


def matrix_paths(path: str) -> list[Path]:
    """Returns the files that a problem refers to, as far as it can be read."""
    try:
        text = read_text(Source(path))
    except (InputError, MemoryError):
        return []
    if not re.search(r"\.(?:[ct]sv|xlsx)", text, re.IGNORECASE):
        return []
    try:
        names = [*all_texts(parse(text))]
    except (InputError, MemoryError):
        names = re.findall(r"[^\s:'\"]+", text[:100_000])
    files = (name.partition("#")[0] for name in names if "." in name)
    return [beside(path, name) for name in (*names, *files) if names_a_file(name)]


def _by_key(root: Node, source: Source) -> dict[str, Node]:
    """Returns the value of each key that has one, and notes in the source where the key stands."""
    if root.kind != "mapping":
        raise InputError(
            "expected keys with values, such as 'C: [[1, 0], [0, 1]]'; for another format than "
            "YAML or JSON, give --format",
            place=f"line {root.line}",
        )
    nodes: dict[str, Node] = {}
    for name, value in zip(root.items[::2], root.items[1::2], strict=True):
        key, place = keys.yaml_key(name.text.strip()), f"line {name.line}"
        if not key:
            raise keys.unknown_key(name.text, place)
        if key in source.places:
            raise keys.repeated_key(key, place, source.places[key])
        source.places[key] = place
        is_bare = value.kind == "text" and not value.style
        if is_bare and not value.text and key not in ("lower", "upper", "name"):
            raise InputError(f"{key} has no value; give one, or remove the key", key)
        if not (is_bare and value.text.lower() in ("", "null", "~")):
            nodes[key] = value
    return nodes


def _text(key: str, node: Node) -> str:
    if node.kind != "text":
        cause = f"{key} has a list or a mapping where a single value belongs"
        raise InputError(cause, key, f"line {node.line}")
    return node.text


def _labels(key: str, node: Node) -> list[str]:
    if node.kind == "list":
        return [_text(key, item) for item in node.items]
    text = node.text if node.kind == "row" else _text(key, node)
    return [label.strip() for label in re.split(r"\n|,(?![\w ,]*\])", text.strip())]


@contextmanager
def _within(key: str, file: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error.at(file=file.name)), key) from None


def _readings(key: str, node: Node, source: Source) -> list[Reading]:
    refuse_list_dashes(key, node, source)
    return (
        _text_readings(key, node, source.warn)
        if node.kind == "text"
        else [Reading(_rows(key, node))]
    )


def _rows(key: str, node: Node) -> list[Row]:
    if node.kind == "list" and any(item.kind != "text" for item in node.items):
        return [_row(key, item) for item in node.items]
    if node.kind == "list" and key in keys.MATRICES and all(map(_holds_a_row, node.items)):
        return [row for item in node.items for row in _text_readings(key, item)[0].rows]
    return [_row(key, node)]


def _holds_a_row(node: Node) -> bool:
    return bool(re.search(r"[0-9][,;]?\s+[^\s/]", node.text))


def _text_readings(key: str, node: Node, warn: Warn | None = None) -> list[Reading]:
    """Returns the ways to read a scalar or a block of text as a table."""
    node = node._replace(text=with_pairs_joined(key, node.text))
    text = node.text.strip()
    if has_inner_comma(text) and key in ("lower", "upper"):
        error = ambiguous(text, text.replace(",", "."), f"[{text.replace(',', ', ')}]")
        raise error.at(f"line {node.line}")
    if has_inner_comma(text) or text.lower() in NO_BOUND:
        return [Reading([Row(node.line, 0, [text])])]
    if re.fullmatch(r"[^\s,;]+\.[A-Za-z]{3,4}", text) and not text.lower().endswith(
        (".inf", ".nan")
    ):
        raise InputError(f"{quoted(text)} is not a .csv, .xlsx, .npy, .npz, .mat or .mtx file", key)
    is_matrix = key in keys.MATRICES
    if node.style in ("|", ">"):
        found = readings(node.text, is_matrix, node.line + 1, titled=False, warn=warn)
    elif "\n" in node.text:
        found = readings(node.text, is_matrix, node.line, titled=False)
    else:
        found = [
            reading._replace(rows=[row._replace(line=node.line, start=0) for row in reading.rows])
            for reading in readings(node.text or "?", is_matrix, node.line, titled=False)
        ]
    if not (node.unfolded and is_matrix):
        return found
    # YAML folds the lines into one, but whoever typed them most likely meant rows.
    by_lines = readings(node.unfolded, is_matrix, node.line + (node.style == ">"), titled=False)
    one_row = [r._replace(other="one row") for r in found[:1] if key not in ("row", "column")]
    return by_lines + one_row


def _row(key: str, node: Node) -> Row:
    if node.kind == "row":
        return Row(node.line, 0, node.text)
    if node.kind != "list":
        cause = f"{key} has {'a mapping' if node.items else quoted(node.text)} where a list belongs"
        raise InputError(cause, key, f"line {node.line}")
    cells = [_text(key, item) for item in node.items]
    return Row(node.line, 0, cells, [item.line for item in node.items])
