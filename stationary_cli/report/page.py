"""Lays out paragraphs and tables as lines of rich text. No user's text is ever read as markup."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rich.cells import cell_len
from rich.text import Text

from ..numerics.arithmetic import Scalar
from .text import DIGITS, number_text, printable

Lines = Iterator[Text]

GLUE = "\xa0"
"""A space at which a paragraph does not break."""

_IN_ASCII = str.maketrans(
    {"θ": "theta", "λ": "lambda", "μ": "mu", "ν": "nu", "β": "beta", "⁰": "0", "≤": "<="}
    | {"≥": ">=", "─": "-", "…": "...", "·": "."}
)
_GAP = 2
_WHOLE_PART = re.compile(r"\[?-?[0-9]+")


class Cell(NamedTuple):
    text: str
    style: str = ""


Row = Sequence[Cell | str]
"""A row of a table. An empty one is a blank line."""


@dataclass(frozen=True)
class Page:
    """Lays out text, numbers and tables for one terminal's width and encoding."""

    width: int = 80
    encoding: str = "utf-8"
    digits: int = DIGITS
    fractions: bool = False

    def number(self, value: Scalar, least_digits: int = 0) -> str:
        return number_text(value, max(self.digits, least_digits), self.fractions)

    def cell(self, value: Scalar) -> Cell:
        return Cell(self.number(value), "" if value else "dim")

    def plain(self, text: str) -> str:
        """Returns a text in characters that the console has."""
        text = printable(text)
        if text.isascii() or self.encoding.lower().startswith("utf"):
            return text
        text = text.translate(_IN_ASCII).replace(GLUE, "\0")
        text = text.encode(self.encoding, "backslashreplace").decode(self.encoding)
        return text.replace("\0", GLUE)

    def paragraph(self, text: str, style: str = "", lead: str = "") -> Lines:
        """Yields a wrapped text. `lead` starts the first line, in bold, and indents the others."""
        lead = self.plain(lead)
        width = max(self.width - len(lead), 20)
        lines = textwrap.wrap(
            self.plain(text), width, break_long_words=False, break_on_hyphens=False
        )
        for line in lines:
            yield Text.assemble((lead, "bold"), (line.replace(GLUE, " "), style))
            lead = " " * len(lead)

    def heading(self, text: str) -> Lines:
        yield Text()
        yield from self.paragraph(text, "bold")

    def table(self, header: Row, rows: Sequence[Row], align: str, labels: int = 1) -> Lines:
        """Yields a table. `align` has l for each column of words and n for each of numbers, and its
        last letter repeats. A wide table wraps into blocks, each with the first `labels` columns.
        """
        body = [row for row in rows if row]
        columns = [
            self._column(title, [row[j] for row in body], align[min(j, len(align) - 1)])
            for j, title in enumerate(header)
        ]
        widths = [cell_len(column[0].text) + _GAP for column in columns]
        for count, block in enumerate(blocks(widths, labels, self.width + _GAP)):
            lines = map(_joined, zip(*(columns[j] for j in block), strict=True))
            if count:
                yield Text()
            yield next(lines)
            rule = min(sum(widths[j] for j in block) - _GAP, self.width)
            yield Text(self.plain("─" * rule), "dim")
            for row in rows:
                yield next(lines) if row else Text()

    def _column(self, title: Cell | str, entries: list[Cell | str], align: str) -> list[Cell]:
        """Cells of one width. Numbers line up at the end of their whole parts."""
        cells = [Cell(entry) if isinstance(entry, str) else entry for entry in (title, *entries)]
        texts = [self.plain(cell.text) for cell in cells]
        if align == "n":
            wholes = [m.end() if (m := _WHOLE_PART.match(text)) else len(text) for text in texts]
            point = max(wholes[1:], default=0)
            texts = [
                " " * (point - whole) + text for text, whole in zip(texts, wholes, strict=True)
            ]
            if not _WHOLE_PART.match(texts[0].lstrip()):  # A word stands over the whole column.
                body = max(map(cell_len, texts[1:]), default=0)
                texts[0] = (
                    texts[0].strip().rjust(min(body, point + cell_len(texts[0].strip()) // 2))
                )
                texts[1:] = [" " * (cell_len(texts[0]) - body) + text for text in texts[1:]]
        width = max(map(cell_len, texts))
        styles = [cells[0].style or "bold", *(cell.style for cell in cells[1:])]
        return [
            Cell(text + " " * (width - cell_len(text)), style)
            for text, style in zip(texts, styles, strict=True)
        ]


def blocks(widths: Sequence[int], labels: int, room: int) -> Iterator[list[int]]:
    """Yields the columns of each block of a wrapped table. Each has the labels and at least one
    further column.
    """
    fixed = list(range(labels))
    room -= sum(widths[:labels])
    block: list[int] = []
    for j in range(labels, len(widths)):
        if block and sum(widths[k] for k in block) + widths[j] > room:
            yield fixed + block
            block = []
        block.append(j)
    yield fixed + block


def _joined(cells: Sequence[Cell]) -> Text:
    line = Text.assemble(*((cell.text + " " * _GAP, cell.style) for cell in cells))
    line.rstrip()
    return line
