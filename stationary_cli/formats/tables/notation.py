"""Matrices as MATLAB's users type them and NumPy prints them."""

import re

from ...errors import InputError
from ..cells import ambiguous, has_inner_comma
from ..text import filled_lines
from .grid import Row, refuse_split_thousand

_BRACKETED = re.compile(
    r"\s*+(?:\w++ *=\s*+)?(?:(?:np\.|numpy\.)?(?:array|matrix)\(\s*+)?"
    r"(\[.*\])(?:,\s*dtype=\w+)?\)?;?\s*",
    re.DOTALL,
)
_INNER = re.compile(r"\[([^\[\]]*+)\][\s,;]*+")
_CONTINUED = re.compile(r"\.\.\. *\n")
_NUMBERS = re.compile(r"[-+0-9.eE/,;\s]+")


def bracketed_rows(text: str, is_matrix: bool, first_line: int) -> list[Row] | None:
    """Returns the rows of a matrix in square brackets, or None if the text is not one."""
    if not (match := _BRACKETED.fullmatch(text)):
        return None
    line, body = first_line + text.count("\n", 0, match.start(1)), match[1][1:-1]
    if "[" not in body and "]" not in body:
        body = _CONTINUED.sub(" ", body)
        if not is_matrix and ";" not in body:  # NumPy wraps a long vector.
            return [_row(line, body)]
        return _rows(body, line)
    rows, position = [], len(body) - len(body.lstrip())
    line += body.count("\n", 0, position)
    while position < len(body):
        if not (inner := _INNER.match(body, position)):
            if body.startswith("...", position):
                return [Row(line, 0, ["..."])]
            raise InputError("expected a row in square brackets", place=f"line {line}")
        rows.append(_row(line, inner[1]))
        position, line = inner.end(), line + inner[0].count("\n")
    return rows


def matlab_rows(text: str, first_line: int) -> tuple[list[Row], bool]:
    """Returns the rows that semicolons end, if the text can be read so, and whether it must be read
    so.
    """
    if ";" not in text or not _NUMBERS.fullmatch(text):
        return [], False
    lines = [line.strip() for _, line in filled_lines(text)]
    if len(lines) > 1 and any(";" in line[:-1] for line in lines):
        return [], False
    pieces = [piece.strip() for line in lines for piece in line.split(";") if piece.strip()]
    if not all(re.search(r"[0-9.][,\s]+[-+.0-9]", piece) for piece in pieces):
        return [], False
    if all(map(has_inner_comma, pieces)):
        return [Row(first_line, 0, piece.split(",")) for piece in pieces], False
    return _rows(text, first_line), True


def _rows(text: str, first_line: int) -> list[Row]:
    lines = filled_lines(text, first_line)
    return [_row(n, piece) for n, line in lines for piece in line.split(";") if piece.strip()]


def _row(line: int, text: str) -> Row:
    text = text.strip().removesuffix(",")
    refuse_split_thousand(re.sub(r" (?=000)", ",", text), line)
    if re.search(r"[0-9.]\s+[-+.0-9]", text) and (tight := re.search(r"[0-9],[0-9]", text)):
        both = tight[0].replace(",", "."), tight[0].replace(",", " ")
        raise ambiguous(tight[0], *both).at(f"line {line}")
    return Row(line, 0, [cell.strip("\"'") for cell in re.split(r"\s*+,\s*+|\s++", text)])
