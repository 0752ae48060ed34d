"""Splits an MPS file into sections and fields, in fixed format or free."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError, quoted
from ..source import Source
from ..text import filled_lines

_SECTIONS = {
    *("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS"),
    *("QUADOBJ", "QMATRIX", "QSECTION", "LAZYCONS", "USERCUTS", "ENDATA"),
}
_UNSUPPORTED = {
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "cones",
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise linear objectives",
}
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (36, 39), (47, 49), (61, 72))
_PULP_SENSE = re.compile(r"\*\s*SENSE\s*:\s*(\w+)\s*", re.IGNORECASE)
_NAME_FIELD = {
    **dict.fromkeys(("COLUMNS", "RHS", "RANGES"), 0),
    **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS", "BOUNDS"), 1),
}
_ONE_WORD = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")


class Line(NamedTuple):
    number: int
    section: str
    text: str


def data_lines(text: str, source: Source) -> Iterator[Line]:
    """Yields every line of data, with its section. A value on the line of NAME, OBJSENSE or OBJNAME
    counts as one.
    """
    section, lines = "", filled_lines(text)
    dollar_names: set[str] = set()
    for number, line in lines:
        if line.lstrip().startswith("*") and (line[0] == "*" or section in ("", "NAME")):
            if section in ("", "NAME") and (sense := _PULP_SENSE.fullmatch(line.strip())):
                yield Line(number, "OBJSENSE", sense[1])  # PuLP records it nowhere else.
            continue
        words, place = line.split(), f"line {number}"
        head = words[0].upper()
        if not line[0].isspace() or _is_indented_heading(words, section):
            if head in _UNSUPPORTED:
                raise InputError(f"{_UNSUPPORTED[head]} ({head}) are not supported", place=place)
            if head == "ENDATA":
                if more := next((n for n, rest in lines if rest.lstrip()[0] != "*"), None):
                    source.warn(f"line {more}: the text after ENDATA is not read")
                return
            if head in _SECTIONS and (head in _ONE_WORD or len(words) <= 2):
                section = head
                if (head in _ONE_WORD or head == "QSECTION") and len(words) > 1:
                    yield Line(number, head, line.lstrip()[len(head) :])
                continue
            if len(words) == 1 and section not in _ONE_WORD[1:]:
                raise InputError(f"unknown section {quoted(words[0])}", place=place)
        if section in ("", "NAME"):
            raise InputError("expected a section such as NAME or ROWS in column 1", place=place)
        if "$" in line:
            line = _without_comment(line, section, dollar_names)
        yield Line(number, section, line)
    raise InputError("ENDATA is missing; the file may be cut short", place="at the end")


def _is_indented_heading(words: list[str], section: str) -> bool:
    head = words[0].upper()
    if section == "OBJNAME" or (head not in _SECTIONS and head not in _UNSUPPORTED):
        return False
    return len(words) == 1 or section in ("", "NAME")


def _without_comment(line: str, section: str, names: set[str]) -> str:
    """Returns a line without its comment, which begins at a field that starts with $ and is not the
    name of a row or a column.
    """
    for position, word in enumerate(re.finditer(r"\S+", line)):
        if word[0] != "$" and position == _NAME_FIELD.get(section):
            names.add(word[0])
        elif word[0].startswith("$") and word[0] not in names:
            return line[: word.start()]
    return line


def fits_fixed_format(lines: list[Line]) -> bool:
    return not any(
        "\t" in line.text or line.text[start:stop].strip()
        for line in lines
        if _has_fields(line)
        for start, stop in _GAPS
    )


def _has_fields(line: Line) -> bool:
    return line.section not in _ONE_WORD and "'MARKER'" not in line.text


def split_lines(lines: list[Line], fixed: bool) -> Iterator[tuple[Line, list[str]]]:
    """Yields each line with its fields that are not empty. In fixed format, a blank name repeats
    the one before.
    """
    names: dict[str, str] = {}
    for line in lines:
        if not (fixed and _has_fields(line) and line.text.strip()):
            yield line, line.text.split()
            continue
        fields = [line.text[start:stop].strip() for start, stop in _FIELDS]
        if line.section in ("COLUMNS", "RHS", "RANGES", "BOUNDS"):
            fields[1] = names[line.section] = fields[1] or names.get(line.section, "")
        yield line, [field for field in fields if field]
