"""The table of iterates as CSV, and as a LaTeX document."""

import unicodedata
from collections.abc import Iterable, Iterator

from ..model.problem import Problem
from ..solving.trace import Trace
from .iterates import Series, iterate_rows
from .page import blocks
from .text import csv_text, number_text, printable

_LINE_CHARACTERS = 88  # What fits across an A4 or letter page with the margins below.
_PREAMBLE = r"""\documentclass{article}
\usepackage{longtable}
\setlength{\textwidth}{17cm}
\setlength{\oddsidemargin}{-0.5cm}
\begin{document}
\small"""
_ESCAPES = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": "{`}",
    "-": "{-}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "–": "--",
    "—": "---",
    "’": "'",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "→": r"$\to$",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_ESCAPES |= {chr(0x3B1 + i): f"$\\{name}$" for i, name in enumerate(_GREEK.split()) if name != "-"}


def csv_line(cells: Iterable[str]) -> str:
    return ",".join(
        '"' + cell.replace('"', '""') + '"' if any(mark in cell for mark in ',";') else cell
        for cell in cells
    )


def iterates_csv(problem: Problem, trace: Trace, digits: int, fractions: bool) -> Iterator[str]:
    yield csv_line(
        ["variable", *map(str, range(len(trace.iterates))), *["ray"] * bool(trace.direction)]
    )
    for row in iterate_rows(problem, trace):
        label = row.letter + row.number
        if row.name:
            label = row.name if row.letter == "x" else f"{label} ({row.name})"
        yield csv_line([csv_text(label), *(number_text(v, digits, fractions) for v in row.values)])


def iterates_latex(problem: Problem, trace: Trace, digits: int, fractions: bool) -> Iterator[str]:
    """Needs only LaTeX's own packages. A wide table wraps into blocks, and a long one breaks."""
    rows = iterate_rows(problem, trace)
    header = [f"${k}{'^*' * (k == trace.stationary_at)}$" for k in range(len(trace.iterates))]
    header += ["ray"] * bool(trace.direction)
    texts = [[number_text(value, digits, fractions) for value in row.values] for row in rows]
    widths = [max(len(row.name) for row in rows) + 6]
    widths += [max(map(len, column)) + 3 for column in zip(*texts, strict=True)]
    yield _PREAMBLE
    if problem.name:
        yield rf"\begin{{center}}\textbf{{{_escaped(problem.name)}}}\end{{center}}"
    for block in blocks(widths, 1, _LINE_CHARACTERS):
        shown = [j - 1 for j in block[1:]]
        yield rf"\begin{{longtable}}{{l{'r' * len(shown)}}}"
        yield " & ".join(["$k$", *(header[j] for j in shown)]) + r" \\ \hline \endhead"
        for i, row in enumerate(rows):
            if i and row.letter != rows[i - 1].letter:
                yield r"\hline"
            yield " & ".join([_label(row), *(_mathematics(texts[i][j]) for j in shown)]) + r" \\"
        yield r"\end{longtable}"
    yield r"\end{document}"


def _label(row: Series) -> str:
    letter = "\\" * (len(row.letter) > 1) + row.letter
    return f"${letter}{f'_{{{row.number}}}' * bool(row.number)}$ {_escaped(row.name)}".rstrip()


def _mathematics(number: str) -> str:
    mantissa, _, exponent = number.partition("e")
    return rf"${mantissa} \cdot 10^{{{int(exponent)}}}$" if exponent else f"${number}$"


def _escaped(text: str) -> str:
    """A character that plain LaTeX cannot set appears as its code point."""
    parts = []
    for character in unicodedata.normalize("NFC", printable(text)):
        base, *marks = list(unicodedata.normalize("NFD", character))
        if character in _ESCAPES or character.isascii():
            parts.append(_ESCAPES.get(character, character))
        elif base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            parts.append(f"\\{_ACCENTS[marks[0]]}{{{base}}}")
        else:
            parts.append(f"[U+{ord(character):04X}]")
    return "".join(parts)
