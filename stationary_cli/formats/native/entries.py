"""The entries under the keys that hold expressions, in each of the ways in which they are typed."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError, quoted
from ...expressions.tokens import NAME
from ...model.formulas import Relation
from .yaml_tree import Node

_FOR_EACH = re.compile(
    rf"\s*((?:(?:{NAME.pattern}) *, *)+(?:{NAME.pattern}))\s*([<>=≤≥⩽⩾]+[^<>=≤≥⩽⩾]+)"
)
_NEXT_RELATION = re.compile(rf",\s+(?=(?:{NAME.pattern})\s*[<>=≤≥⩽⩾])")
_RANGE_START = re.compile(rf"\s*[-+]?[\d.]+ *(?:<=|[≤⩽]) *(?!\d)(?:{NAME.pattern})\s*")
_RANGE_END = re.compile(rf"\s*(?!\d)(?:{NAME.pattern}) *(?:<=|[≤⩽]) *[-+]?[\d.]+\s*")
_TWO_RANGES = (
    "this comma may part two bounds, or two variables within one range; put each constraint on its "
    "own line"
)


@contextmanager
def within(what: str, node: Node | Relation) -> Iterator[None]:
    """Says in any error which entry it is about."""
    try:
        yield
    except InputError as error:
        place = error.place or f"line {node.line}"
        raise InputError(f"{what}: {error.cause}", place=place) from None


def text_of(node: Node) -> str:
    if node.kind != "text":
        raise InputError(
            "expected an expression, not a list or a mapping; if it is one, put it in quotation "
            "marks"
        )
    return node.text


def all_texts(node: Node) -> Iterator[str]:
    """Yields all texts under a key."""
    yield node.text
    for item in node.items:
        yield from all_texts(item)


def items_of(node: Node) -> list[Node]:
    if node.kind == "row":
        return [Node("text", node.line, cell) for cell in node.text.split(",")]
    return list(node.items) if node.kind == "list" else [node]


def entries_of(key: str, node: Node) -> Iterator[tuple[str, Node]]:
    """Yields the names and values of a mapping. Raises if it is none, or has a name twice."""
    if node.kind != "mapping":
        raise InputError(
            f"{key} needs a line NAME: VALUE for each entry", place=f"line {node.line}"
        )
    lines: dict[str, int] = {}
    for name, value in zip(node.items[::2], node.items[1::2], strict=True):
        if (text := name.text.strip()) in lines:
            cause = f"{key} has {quoted(text)} twice; it first stands on line {lines[text]}"
            raise InputError(cause, place=f"line {name.line}")
        lines[text] = name.line
        yield text, value


def relations_of(key: str, node: Node) -> Iterator[tuple[str, Node]]:
    """Yields each relation with its name or "". They stand by name, in a list of either kind, or in
    a block with one on each line."""
    items = items_of(node)
    if node.kind == "text" and node.style == "|":
        lines = enumerate(node.text.split("\n"), node.line + 1)
        items = [Node("text", number, line) for number, line in lines if line.strip()]
    waiting = ""  # In [x, y >= 0], YAML has parted the names.
    for item, following in zip(items, [*items[1:], None], strict=True):
        if following and following.line == item.line and NAME.fullmatch(item.text):
            waiting += f"{item.text}, "
            continue
        is_range = following and _RANGE_START.fullmatch(item.text) and following.line == item.line
        if is_range and following and _RANGE_END.fullmatch(following.text) and not item.style:
            raise InputError(_TWO_RANGES, place=f"line {item.line}")
        if waiting:
            item, waiting = item._replace(kind="text", text=waiting + item.text), ""
        for name, entry in entries_of(key, item) if item.kind == "mapping" else [("", item)]:
            yield from _one_by_one(name, entry)


def _one_by_one(name: str, node: Node) -> list[tuple[str, Node]]:
    """Parts `x, y >= 0` and `x >= 0, y >= 1`, and refuses `0 <= x, y <= 1`."""
    if "," not in node.text:
        return [(name, node)]
    first, _, second = node.text.partition(",")
    if _RANGE_START.fullmatch(first) and _RANGE_END.fullmatch(second):
        raise InputError(_TWO_RANGES, place=f"line {node.line}")
    if match := _FOR_EACH.fullmatch(node.text):
        texts = [f"{variable} {match[2]}" for variable in NAME.findall(match[1])]
    else:
        texts = _NEXT_RELATION.split(node.text)
        if len(texts) == 1 or not re.match(
            rf"\s*(?!\d)(?:{NAME.pattern})\s*[<>=≤≥⩽⩾]+ *[-\d.]", texts[0]
        ):
            return [(name, node)]
    return [
        (name and f"{name} ({k})", Node("text", node.line, text)) for k, text in enumerate(texts, 1)
    ]
