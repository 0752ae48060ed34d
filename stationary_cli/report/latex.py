"""The pivots, the tableaus and the iterates as a LaTeX document."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from ..model.problem import Problem, kind_of
from ..numerics.arithmetic import Scalar
from ..solving.trace import Trace
from .iterates import iterate_rows, without_noise
from .page import Page, blocks
from .text import printable, shortened

_LINE_CHARACTERS, _PAGE_ROWS = 100, 50  # What fits on an A4 or letter page with the margins below.
_PREAMBLE = r"""\documentclass{article}
\setlength{\textheight}{24cm}
\setlength{\topmargin}{-2cm}
\setlength{\tabcolsep}{3pt}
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
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "…": r"\dots{}",
    "°": r"$^\circ$",
    "×": r"$\times$",
    "−": "$-$",
    **{low: f"$_{digit}$" for digit, low in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{high: f"$^{digit}$" for digit, high in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}
_MARKUP = re.compile(r"\\[a-z]+(?=[a-z])|[$_^{}]")  # All but one letter of a command.
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_ESCAPES |= {chr(0x3B1 + i): f"$\\{name}$" for i, name in enumerate(_GREEK.split()) if name != "-"}


def document(problem: Problem, tables: Iterable[Iterator[str]]) -> Iterator[str]:
    """Needs only LaTeX's own packages."""
    yield _PREAMBLE
    if problem.name:
        yield rf"\begin{{center}}\textbf{{{_escaped(problem.name)}}}\end{{center}}"
    for table in tables:
        yield from table
    yield r"\end{document}"


def iterates(page: Page, problem: Problem, trace: Trace) -> Iterator[str]:
    series = iterate_rows(problem, trace)
    header = [f"${k}{'^*' * (k == trace.stationary_at)}$" for k in range(len(trace.iterates))]
    rows: list[list[str]] = []
    for i, row in enumerate(series):
        rows += [[]] * bool(i and row.letter != series[i - 1].letter)
        symbol = _symbol(row.letter.replace("x", kind_of(problem).letter) + row.number)
        name = _escaped(shortened(row.name))
        label = f"{{}}{name}" if row.letter == "x" and name else f"{symbol} {name}".rstrip()
        rows.append([label, *(_number(page, v) for v in row.values)])
    yield from _table(["$k$", *header, *["ray"] * bool(trace.direction)], rows)


def pivots(page: Page, trace: Trace) -> Iterator[str]:
    """Yields the table of the pivots."""
    rows = [
        [
            f"${pivot.k}{'^*' * (pivot.k == trace.stationary_at)}$",
            *map(_symbol, (pivot.entering, pivot.leaving)),
            f"$({pivot.row}, {pivot.column})$",
            _number(page, pivot.theta),
        ]
        for pivot in trace.pivots
    ]
    rows += [["ray", _symbol(trace.last_driving), "none", "", ""]] if trace.last_driving else []
    yield from _table(["$k$", "driving", "blocking", "position", r"$\theta$"], rows)


def tableaus(page: Page, trace: Trace) -> Iterator[str]:
    """Yields each tableau, with a box around the pivot that leads to the next."""
    shown = [
        (f"Tableau {k}", taken, trace.pivots[k : k + 1]) for k, taken in trace.snapshots.items()
    ]
    if 0 in trace.snapshots and (unsolved := trace.figure_two()):
        shown.insert(0, ("System (4)", unsolved, []))
    for title, snapshot, marked in shown:
        columns = range(1, snapshot.matrix.shape[1])
        rows = [["col.", *map(str, columns), ""], []]
        for i, line in enumerate(without_noise(snapshot.matrix), 1):
            label = " ".join([str(i), *map(_symbol, snapshot.basic[i - 1 : i])])
            rows.append([label, *(_number(page, entry) for entry in line)])
        for pivot in marked:
            rows[pivot.row + 1][pivot.column] = rf"\fbox{{{rows[pivot.row + 1][pivot.column]}}}"
        yield rf"\subsection*{{{title}}}"
        yield from _table(["row", *(_symbol(trace.variable(j)) for j in columns), "rhs"], rows)


def _table(header: list[str], rows: list[list[str]]) -> Iterator[str]:
    """Yields a table in pieces that each fit a page. An empty row is a rule.

    They are plain tabulars, since a longtable has its columns right only after a second pass.
    """
    columns = zip(header, *filter(None, rows), strict=True)
    widths = [max(map(_width, column)) + 1 for column in columns]
    for block in blocks(widths, 1, _LINE_CHARACTERS):
        for first in range(0, max(len(rows), 1), _PAGE_ROWS):
            yield rf"\begin{{center}}\begin{{tabular}}{{l{'r' * (len(block) - 1)}}}"
            yield " & ".join(header[j] for j in block) + r" \\ \hline"
            for row in rows[first : first + _PAGE_ROWS]:
                yield " & ".join(row[j] for j in block) + r" \\" if row else r"\hline"
            yield r"\end{tabular}\end{center}"


def _width(cell: str) -> int:
    """Returns about how many digits are as wide as a cell. Minus signs and capitals are wider."""
    text = _MARKUP.sub("", cell)
    return len(text) + (sum(mark in "-mw" or mark.isupper() for mark in text) + 1) // 2


def _symbol(variable: str) -> str:
    letter = variable.rstrip("0123456789")
    number, command = variable[len(letter) :], "\\" * (len(letter) > 1) + letter
    return f"${command}{f'_{{{number}}}' * bool(number)}$"


def _number(page: Page, value: Scalar) -> str:
    mantissa, _, exponent = page.number(value).partition("e")
    return rf"${mantissa} \cdot 10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"


def _escaped(text: str) -> str:
    """Returns a text as LaTeX must have it. A character that plain LaTeX cannot set appears as its
    code point.
    """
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
