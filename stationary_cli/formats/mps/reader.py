"""Linear and quadratic programs in MPS and QPS files."""

import math
from collections.abc import Iterator
from typing import Any

from ...errors import InputError, quoted
from ...model.problem import Problem
from ...numerics.arithmetic import Scalar
from ..cells import read_number
from ..program import INFINITE, TwoSided, program
from ..source import Source
from .lines import Line, data_lines, fits_fixed_format, split_lines

_INTEGER_BOUNDS = {"BV": "binary", "LI": "integer", "UI": "integer", "SC": "semi-continuous"}
_Entries = dict[tuple[int, int], Scalar]


def read(text: str, source: Source) -> Problem:
    """Returns the program in a text. Fixed format, in which names may hold blanks, is tried first
    if every line keeps to its columns.
    """
    lines = list(data_lines(text, source))
    failures: list[tuple[int, InputError]] = []
    for fixed in (True, False) if fits_fixed_format(lines) else (False,):
        model = _Model()
        for line, words in split_lines(lines, fixed):
            try:
                model.take(line, words)
            except InputError as error:
                failures.append((line.number, error.at(f"line {line.number}")))
                break
        else:
            return model.problem(source)
    raise max(failures, key=lambda failure: failure[0])[1]


class _Model:
    """Gathers the lines of a file into a program."""

    def __init__(self) -> None:
        self._name, self._sense, self._objective = "", "min", ""
        self._row_types: dict[str, str] = {}
        self._columns: dict[str, int] = {}
        self._coefficients: dict[str, dict[int, Scalar]] = {}
        self._sides: dict[str, dict[str, Scalar]] = {"RHS": {}, "RANGES": {}}
        self._lower: dict[int, Scalar] = {}
        self._upper: dict[int, Scalar] = {}
        self._quadratic: _Entries = {}
        self._sets: dict[str, str] = {}
        self._warnings: dict[str, str] = {}
        """The first of each kind."""
        self._known: dict[str, Scalar] = {}
        self._integer = False

    def take(self, line: Line, words: list[str]) -> None:
        """Adds one line, of any section, to the model."""
        match line.section, words:
            case _, []:
                pass
            case "NAME", _:
                self._name = " ".join(words)
            case "OBJSENSE" | "OBJSENS", [sense] if sense[:3].upper() in ("MIN", "MAX"):
                self._sense = sense[:3].lower()
            case "OBJNAME", _:
                self._objective = " ".join(words)
            case "ROWS", [kind, name] if kind.upper() in ("N", "L", "G", "E"):
                _put(self._row_types, name, kind.upper(), f"the row {quoted(name)}")
                self._coefficients[name] = {}
                self._objective = self._objective or (name if kind.upper() == "N" else "")
            case "LAZYCONS" | "USERCUTS", [kind, name, *_] if kind.upper() in ("L", "G", "E"):
                kind = kind.upper() if line.section == "LAZYCONS" else "N"  # Cuts change no answer.
                _put(self._row_types, name, kind, f"the row {quoted(name)}")
                self._coefficients[name] = {}
            case "COLUMNS", [*_, "'MARKER'" | "MARKER", marker] if "INT" in marker:
                self._integer = "INTORG" in marker
            case "COLUMNS", [name, *pairs] if len(pairs) in (2, 4):
                self._take_column(name, pairs)
            case "RHS" | "RANGES", _ if 2 <= len(words) <= 5:
                if self._in_first_set(line.section, words[0] if len(words) % 2 else ""):
                    sides = self._sides[line.section]
                    for row, value in self._pairs(words[len(words) % 2 :]):
                        _put(sides, row, value, f"{line.section} of {quoted(row)}")
            case "BOUNDS", [kind, *rest] if 1 <= len(rest) <= 3:
                self._take_bound(kind.upper(), rest)
            case "QSECTION", [row]:
                if row != self._objective:
                    raise InputError(f"quadratic constraints (on {quoted(row)}) are not supported")
            case "QUADOBJ" | "QMATRIX" | "QSECTION", [name, *pairs] if len(pairs) in (2, 4):
                for other, value in zip(pairs[::2], pairs[1::2], strict=True):
                    i, j = self._column(name), self._column(other)
                    for index in {(i, j)} if line.section == "QMATRIX" else {(i, j), (j, i)}:
                        self._add(self._quadratic, index, value, name, other)
            case _:
                raise InputError(
                    f"{quoted(line.text.strip())} is not a valid line of {line.section}"
                )

    def _take_column(self, name: str, pairs: list[str]) -> None:
        if self._integer:
            raise _not_continuous(name, "integer (MARKER INTORG)")
        j = self._columns.setdefault(name, len(self._columns))
        for row, text in zip(pairs[::2], pairs[1::2], strict=True):
            self._add(self._coefficients[self._row(row)], j, text, name, row)

    def _add(self, table: dict[Any, Scalar], key: object, text: str, *names: str) -> None:
        if (value := self._known.get(text)) is None:
            value = self._known[text] = _finite(text)
        if key in table:
            value += table[key]
            where = " and ".join(map(quoted, names))
            self._warnings.setdefault("repeated", f"repeated entries are added up, as for {where}")
        table[key] = value

    def _take_bound(self, kind: str, rest: list[str]) -> None:
        """Adds a line of BOUNDS, whose words are an optional set, a column and perhaps a value."""
        if kind in _INTEGER_BOUNDS:
            name = rest[0] if len(rest) == 1 or (len(rest) == 2 and kind != "BV") else rest[1]
            raise _not_continuous(name, f"{_INTEGER_BOUNDS[kind]} ({kind} bound)")
        if kind not in ("UP", "LO", "FX", "FR", "MI", "PL"):
            raise InputError(f"unknown bound type {quoted(kind)}")
        valued = kind in ("UP", "LO", "FX")
        if valued and len(rest) < 2:
            raise InputError(f"the {kind} bound needs a column and a value")
        *set_name, name = rest[:-1] if valued else rest[:2]
        if name not in self._columns:  # OR-Tools bounds variables that it does not use.
            self._columns[name] = len(self._columns)
            cause = "has bounds but is not listed under COLUMNS; it is taken as an unused variable"
            self._warnings.setdefault("unused", f"{quoted(name)} {cause}")
        j, value = self._column(name), _extended(rest[-1]) if valued else None
        if self._in_first_set("BOUNDS", "".join(set_name)):
            if kind in ("LO", "FX", "FR", "MI"):
                self._lower[j] = value if valued else -math.inf
            if kind in ("UP", "FX", "FR", "PL"):
                self._upper[j] = value if valued else math.inf

    def _in_first_set(self, section: str, name: str) -> bool:
        if name and self._sets.setdefault(section, name) != name:
            cause = f"only the first {section} set is used, not {quoted(name)}"
            self._warnings.setdefault(section, cause)
            return False
        return True

    def _pairs(self, words: list[str]) -> Iterator[tuple[str, Scalar]]:
        for row, value in zip(words[::2], words[1::2], strict=True):
            yield self._row(row), _extended(value)

    def _row(self, name: str) -> str:
        if name not in self._row_types:
            raise InputError(f"the row {quoted(name)} is not listed under ROWS")
        return name

    def _column(self, name: str) -> int:
        if name not in self._columns:
            raise InputError(f"the column {quoted(name)} is not listed under COLUMNS")
        return self._columns[name]

    def _interval(self, row: str) -> tuple[Scalar, Scalar]:
        kind, side = self._row_types[row], self._sides["RHS"].get(row, 0)
        span = self._sides["RANGES"].get(row, 0 if kind == "E" else math.inf)
        upward = kind == "G" or (kind == "E" and span > 0)
        other = math.inf if abs(span) == math.inf else (side if upward else -side) + abs(span)
        low, high = (side, other) if upward else (-other, side)
        if low == math.inf or high == -math.inf:
            raise InputError(f"the row {quoted(row)} has an infinite side that nothing can meet")
        return low, high

    def problem(self, source: Source) -> Problem:
        """Returns the program, once all lines have been taken, and gives the source its
        warnings."""
        n = len(self._columns)
        if not n:
            raise InputError("there are no COLUMNS")
        if self._objective and self._objective not in self._row_types:
            raise InputError(f"OBJNAME {quoted(self._objective)} is not listed under ROWS")
        self._refuse_one_triangle()
        rows = [
            TwoSided(row, self._coefficients[row], *self._interval(row))
            for row, kind in self._row_types.items()
            if kind != "N"
        ]
        for name, j in self._columns.items():
            if self._upper.get(j, 0) < 0 and j not in self._lower:
                self._lower[j] = -math.inf
                cause = "has a negative upper bound and no lower one, which is taken as -inf"
                self._warnings[f"bound {j}"] = f"{quoted(name)} {cause}"
        for warning in self._warnings.values():
            source.warn(warning)
        cost = self._coefficients.get(self._objective, {})
        return program(
            rows,
            self._quadratic,
            c=[cost.get(j, 0) for j in range(n)],
            constant=-self._sides["RHS"].get(self._objective, 0),
            sense=self._sense,
            lower=[self._lower.get(j, 0) for j in range(n)],
            upper=[self._upper.get(j, math.inf) for j in range(n)],
            name=self._name,
            variables=list(self._columns),
        )

    def _refuse_one_triangle(self) -> None:
        for (i, j), value in self._quadratic.items():
            if self._quadratic.get((j, i), 0) != value:
                one, other = (quoted(list(self._columns)[k]) for k in (i, j))
                raise InputError(
                    f"QMATRIX must be symmetric, but its two entries for {one} and {other} differ; "
                    "for one triangle, write QUADOBJ"
                )


def _put(table: dict[Scalar, Scalar], key: object, value: Scalar, what: str) -> None:
    if key in table:
        raise InputError(f"{what} is given twice")
    table[key] = value


def _extended(text: str) -> Scalar:
    try:
        value = read_number(text)
    except InputError:
        if not text.lower().endswith(("e+308", "e308")):  # The largest float, written for infinity.
            raise
        value = -math.inf if text.startswith("-") else math.inf
    return value if abs(value) < INFINITE else math.copysign(math.inf, value)


def _finite(text: str) -> Scalar:
    if isinstance(value := read_number(text), float):
        raise InputError(f"the coefficient {quoted(text)} is not finite")
    return value


def _not_continuous(name: str, what: str) -> InputError:
    return InputError(
        f"the variable {quoted(name)} is {what}; integer variables are not supported, "
        "and are never relaxed"
    )
