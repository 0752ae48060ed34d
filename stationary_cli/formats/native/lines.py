"""Catches the ways in which YAML silently changes what several typed lines mean."""

import re

from ...errors import InputError
from ..source import Source
from .yaml_tree import Node

_RELATION = r"[<>=≤≥⩽⩾≦≧]"
_GOES_ON = re.compile(rf"{_RELATION}|[*/^)]|[-+] ")
_IS_OPEN = re.compile(rf"(?:{_RELATION}|[-+*/^(,])$")


def refuse_list_dashes(key: str, node: Node, source: Source) -> None:
    """Raises if every line of a block under | or > begins with a dash, and warns if some do. The
    dashes of a list would be minus signs there.
    """
    text = node.unfolded if node.style == ">" else node.text if node.style == "|" else ""
    dashed = [line.lstrip().startswith("- ") for line in text.split("\n") if line.strip()]
    doubt = f"under '{key}: {node.style}', a dash at the start of a line is a minus sign"
    if dashed and all(dashed):
        remedy = f"for a list, remove the {node.style}; for a minus, write no space after it"
        raise InputError(f"{doubt}; {remedy}", key)
    if any(dashed):
        source.warn(f"line {node.line}: {doubt}, and is read so")


def refuse_folded_relations(node: Node) -> None:
    """Raises if YAML has joined two relations without dashes into one line, where they would read
    as a range.
    """
    lines = [line.strip() for line in node.unfolded.split("\n") if line.strip()]
    for k in range(1, len(lines)):
        above, below = " ".join(lines[:k]), " ".join(lines[k:])
        are_both_whole = re.search(_RELATION, above) and re.search(_RELATION, below)
        is_range = re.match(rf"[-+]?[\d.]+ *{_RELATION}", above) or re.match(_RELATION, below)
        goes_on = _IS_OPEN.search(above) or (_GOES_ON.match(below) and is_range)
        if are_both_whole and not goes_on:
            raise InputError(
                "YAML joins these lines into one; begin each line with a dash and a space, to "
                "make a list",
                place=f"line {node.line + k + (node.style == '>')}",
            )
