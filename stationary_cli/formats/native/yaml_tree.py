"""YAML and JSON as a tree of text with line numbers.

PyYAML's own loaders would read 010 as 8 and a name `no` as false, round decimals, and keep only
the last of two equal keys. So this takes the parser's events, and constructs no objects.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import yaml

from ...errors import InputError, quoted
from ...inputs.limits import MAX_ALIASED, MAX_DEPTH
from ..keys import LABELS, WORDS
from ..tables.grid import refuse_split_thousand

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_CORE_TAG = re.compile(r"!|tag:yaml\.org,2002:(?:str|int|float|null|seq|map)")
_LONG_ROW = re.compile(r"\[([-+0-9.eE, \n]{40,}+)\]")
_LONG_COLUMN = re.compile(r"(?m)^( *)- - ([-+0-9.eE]++(?:\n\1  - [-+0-9.eE]++$){7,}+)")
"""A row with an entry on each line, as yaml.dump writes it."""
_BRACKETS = re.compile(
    r"(?m)^(\w+:\s++)((?:(?:np\.|numpy\.)?(?:array|matrix)\()?"
    r"\[(?:[-+0-9.eE,;/ \t\[\]]++|[iI]nf|[nN]a[nN]|\n(?![A-Za-z]|---|\.\.\.))*+(?:dtype=\w+)?\)?;?)"
)
_NO_COMMA = re.compile(r"[0-9.f]\s+[-+]?[0-9.iI]|\]\s*\[|\]\s*\.\.\.")
_STAND_IN = "\ue000"
_HIDE, _REVEAL = (
    str.maketrans("[],", "\ue002\ue003\ue004"),
    str.maketrans("\ue002\ue003\ue004", "[],"),
)
_SURROGATES = re.compile(r"\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})", re.IGNORECASE)


class Node(NamedTuple):
    """`kind` is "text", "list", "mapping" (keys and values in turn), or "row": a long list of plain
    decimals, kept as one text."""

    kind: str
    line: int
    text: str = ""
    items: tuple["Node", ...] = ()
    style: str = ""
    size: int = 1
    unfolded: str = ""
    """A text as it stands in the file, if YAML has folded its lines into one."""


class _StandInMisplaced(Exception):
    """What looked like a row of numbers may have been a part of something else."""


def parse(text: str) -> Node:
    """Returns the tree of a text. YAML allows no x[1] within brackets or braces, so a text that is
    refused is tried again with the brackets of such names hidden."""
    try:
        return _parsed(text)
    except InputError as error:
        hidden = re.sub(r"(?<=\w)\[[\w ,]+\]", lambda index: index[0].translate(_HIDE), text)
        if hidden == text or not error.cause.startswith("not valid"):
            raise
    return _revealed(_parsed(hidden))


def _revealed(node: Node) -> Node:
    text, unfolded = node.text.translate(_REVEAL), node.unfolded.translate(_REVEAL)
    return node._replace(text=text, unfolded=unfolded, items=tuple(map(_revealed, node.items)))


def _parsed(text: str) -> Node:
    """Returns the tree of a text. An event for each number would be slow, so long rows are cut out
    first and put back afterwards.
    """
    if "\t" in text:  # YAML forbids tabs in indentation; editors do not.
        text = re.sub(r"(?m)^[ \t]*\t", lambda indent: indent[0].expandtabs(4), text)
    if text.lstrip(" \n")[:1] == "{":
        text = _SURROGATES.sub(_one_escape, text)
    elif "[" in text:
        text = _BRACKETS.sub(_as_text, text)
    rows: list[str] = []

    def for_row(match: re.Match[str]) -> str:
        rows.append(match[1])
        return f"[{_STAND_IN}{len(rows) - 1}" + "\n    " * match[1].count("\n") + "]"

    def for_column(match: re.Match[str]) -> str:
        rows.append(match[2].replace(f"\n{match[1]}  -", ","))
        return f"{match[1]}- [{_STAND_IN}{len(rows) - 1}]" + "\n" * match[2].count("\n")

    if _STAND_IN not in text:
        shortened = _LONG_ROW.sub(for_row, text)
        if "- - " in text:
            shortened = _LONG_COLUMN.sub(for_column, shortened)
        with suppress(_StandInMisplaced):
            return _Builder(rows).document(shortened)
    return _Builder([]).document(text)


def _as_text(match: re.Match[str]) -> str:
    """Returns a key with its matrix in quotation marks, if that is in MATLAB's or NumPy's notation,
    which is no YAML list.
    """
    key, value = match.groups()
    listed = value[0] == "[" and ";" not in value and not _NO_COMMA.search(value, 0, 2_000)
    if listed or key.partition(":")[0].lower() in (*WORDS, *LABELS):
        return match[0]
    escaped = value.replace("\n", "\\n")
    return f'{key}"{escaped}"' + "\n" * value.count("\n")


def _one_escape(pair: re.Match[str]) -> str:
    """Returns YAML's escape for a character beyond 16 bits, which JSON writes as two halves."""
    return f"\\U{0x10000 + (int(pair[1], 16) - 0xD800) * 0x400 + int(pair[2], 16) - 0xDC00:08x}"


class _Builder:
    """Builds the tree from PyYAML's events. `rows` are the long rows that were cut out."""

    def __init__(self, rows: list[str]) -> None:
        self._rows = rows
        self._anchors: dict[str, Node] = {}
        self._aliased = 0
        self._events: Iterator[Any] = iter(())

    def document(self, text: str) -> Node:
        """Returns the tree of the text's only document."""
        self._text = text
        self._events = iter(yaml.parse(text, Loader=_PARSER))
        documents: list[Node] = []
        try:
            for event in self._events:
                if isinstance(event, yaml.DocumentStartEvent):
                    node = self._node(next(self._events), 0)
                    if node.kind == "text" and not node.text:
                        continue
                    if documents:
                        cause = "a second document starts here; keep one problem to a file"
                        raise InputError(cause, place=f"line {node.line}")
                    documents.append(node)
        except yaml.MarkedYAMLError as error:
            raise (_StandInMisplaced if self._rows else _syntax_error(error)) from None
        except (yaml.YAMLError, UnicodeError) as error:
            odd = re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f]", text)
            place = f"line {1 + text.count(chr(10), 0, odd.start())}" if odd else ""
            raise InputError(f"not valid YAML: {str(error).splitlines()[0]}", place=place) from None
        if not documents:
            raise InputError("the file is empty, but for comments")
        return documents[0]

    def _node(self, event: Any, depth: int) -> Node:
        """Returns the node that begins with this event, and remembers it if it has an anchor."""
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), line)
        if event.tag and not _CORE_TAG.fullmatch(event.tag):
            tag = quoted(event.tag.removeprefix("tag:yaml.org,2002:"))
            raise InputError(f"the YAML tag {tag} is not allowed", place=f"line {line}")
        if isinstance(event, yaml.ScalarEvent):
            if self._rows and _STAND_IN in event.value and not self._is_stand_in(event):
                raise _StandInMisplaced
            node = Node("text", line, event.value, style=event.style or "")
            folded = event.end_mark and event.end_mark.line >= line and event.style != "|"
            if folded:
                node = node._replace(unfolded=self._unfolded(event))
        else:
            node = self._collection(event, line, depth)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    @cached_property
    def _lines(self) -> list[str]:
        return [*self._text.split("\n"), ""]

    def _unfolded(self, event: Any) -> str:
        start, end = event.start_mark, event.end_mark
        lines = self._lines[start.line : end.line + 1]
        lines[-1] = lines[-1][: end.column]
        lines[0] = lines[0][start.column :]
        return "\n".join(lines[event.style == ">" :]).strip("'\"")

    def _is_stand_in(self, event: Any) -> bool:
        return not event.style and event.value.startswith(_STAND_IN)

    def _collection(self, start: Any, line: int, depth: int) -> Node:
        """Returns the list or mapping that begins with this event, with any long row put back."""
        if depth >= MAX_DEPTH:
            raise InputError(
                f"nesting is deeper than the limit of {MAX_DEPTH}", place=f"line {line}"
            )
        items: list[Node] = []
        previous = start
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            item = self._node(event, depth + 1)
            if items and start.flow_style and event.start_mark.index == previous.end_mark.index + 1:
                _refuse_split_number(items[-1], item, isinstance(start, yaml.MappingStartEvent))
            items.append(item)
            previous = event
        if isinstance(start, yaml.MappingStartEvent):
            return Node("mapping", line, items=tuple(items), size=sum(i.size for i in items) + 1)
        if self._rows and items and items[0].text.startswith(_STAND_IN):
            row = self._rows[int(items[0].text[1:])].replace("\n", " ").strip().removesuffix(",")
            if not row:
                raise _StandInMisplaced
            refuse_split_thousand(row, line)
            return Node("row", line, row, size=row.count(",") + 1)
        return Node("list", line, items=tuple(items), size=sum(i.size for i in items) + 1)

    def _alias(self, anchor: str, line: int) -> Node:
        if anchor not in self._anchors:
            cause = f"the alias {quoted(anchor)} names no finished anchor above it"
            raise InputError(cause, place=f"line {line}")
        node = self._anchors[anchor]
        self._aliased += node.size + len(node.text) // 20
        if self._aliased > MAX_ALIASED:
            cause = f"YAML aliases expand to more than the limit of {MAX_ALIASED:,} entries"
            raise InputError(cause, place=f"line {line}")
        return node


def _refuse_split_number(before: Node, item: Node, is_in_braces: bool) -> None:
    """Raises if the comma between two entries may have been part of a number."""
    head, tail = re.search(r"[0-9]+$", before.text), re.match(r"[0-9]+", item.text)
    if head and tail and is_in_braces and not item.style and not before.style:
        number, plain = f"{head[0]},{tail[0]}", head[0] + "." * (len(tail[0]) != 3) + tail[0]
        cause = f"inside braces a comma ends an entry, so write {number} as {plain}"
        raise InputError(f"{cause}, or put a space after the comma", place=f"line {item.line}")
    if item.text == "000":
        refuse_split_thousand(f"{before.text},000", item.line)


def _syntax_error(error: yaml.MarkedYAMLError) -> InputError:
    mark, opened = error.problem_mark, error.context_mark
    cause = f"not valid YAML or JSON: {error.problem}"
    if "sequence entries" in str(error.problem):
        cause += '; put a value that begins with "- " in quotation marks, or drop that space'
    elif error.context and opened:
        cause += f" ({error.context} that starts on line {opened.line + 1})"
    return InputError(
        cause, place=f"line {mark.line + 1}, column {mark.column + 1}" if mark else ""
    )
