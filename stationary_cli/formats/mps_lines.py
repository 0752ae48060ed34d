"""Splits an MPS file into sections and fields, in fixed format or free."""

from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError, quoted
from .text import filled_lines

_SECTIONS = {
    *("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS"),
    *("QUADOBJ", "QMATRIX", "QSECTION", "ENDATA"),
}
_UNSUPPORTED = {
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "cones",
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
}
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (36, 39), (47, 49), (61, 72))
_ONE_WORD = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")


class Line(NamedTuple):
    number: int
    section: str
    text: str


def data_lines(text: str) -> Iterator[Line]:
    """Every line of data. A value on the line of NAME, OBJSENSE or OBJNAME counts as one."""
    section = ""
    for number, line in filled_lines(text):
        if line.lstrip().startswith("*") and (line[0] == "*" or not section):
            continue
        words, place = line.split(), f"line {number}"
        head = words[0].upper()
        if not line[0].isspace():
            if head in _UNSUPPORTED:
                raise InputError(f"{_UNSUPPORTED[head]} ({head}) are not supported", place=place)
            if head == "ENDATA":
                return
            if head in _SECTIONS and (head in _ONE_WORD or len(words) <= 2):
                section = head
                if (head in _ONE_WORD or head == "QSECTION") and len(words) > 1:
                    yield Line(number, head, line[len(head) :])
                continue
            if len(words) == 1 and section not in _ONE_WORD[1:]:
                raise InputError(f"unknown section {quoted(words[0])}", place=place)
        if not section:
            raise InputError("expected a section such as NAME or ROWS in column 1", place=place)
        yield Line(number, section, line)
    raise InputError("ENDATA is missing; the file may be cut short", place="at the end")


def fits_fixed_format(lines: list[Line]) -> bool:
    return not any(
        "\t" in line.text or line.text[start:stop].strip()
        for line in lines
        if line.section not in _ONE_WORD and "'MARKER'" not in line.text
        for start, stop in _GAPS
    )


def fields(line: Line, fixed: bool) -> list[str]:
    """The fields that are not empty, up to a comment that starts with $."""
    found = line.text.split()
    if fixed and line.section not in _ONE_WORD and "'MARKER'" not in line.text:
        found = [field for start, stop in _FIELDS if (field := line.text[start:stop].strip())]
    return found[: found.index("$")] if "$" in found else found
