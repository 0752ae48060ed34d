"""Writes a problem as a YAML file that reads back as the same problem, to the last digit."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...expressions.printing import Printer, allows_exponents, exact_text, sum_text
from ...inputs.numbers import Numbers
from ...model.definition import RATES
from ...model.functions import Expressions
from ...model.kinds import LCP, QP, Feasibility, Game, Smooth
from ...model.names import Names
from ...model.problem import Problem
from ...numerics.arithmetic import Array, Scalar, quotient
from ...numerics.matrices import Matrix, dense, is_sparse, sparse
from .words import words_for

_MOST_ZEROS = 1_000_000  # A sparse problem with more entries than this is written in equations.
_PLAIN = re.compile(r"(?!(?i:null|true|false|yes|no|on|off)$)[^\W\d][\w .'()/-]*(?<! )")


def problem_lines(problem: Problem, as_equations: bool) -> Iterator[str]:
    """Yields the lines of a problem's file: in matrices, unless equations are asked for or
    needed."""
    definition, data = problem.definition, problem.definition.exact
    is_large = is_sparse(data.C) and len(data.c) * data.order > _MOST_ZEROS
    sign = -1 if isinstance(definition.kind, QP) and definition.kind.maximise else 1
    if problem.name:
        yield f"name: {_text(problem.name)}"
    needs_equations = is_large or definition.function or definition.equations
    if (as_equations or needs_equations) and not isinstance(definition.kind, Game):
        yield from _Equations(problem, sign).lines()
    else:
        yield from _matrices(problem, sign)
    for key in (*RATES.values(), "x0", "B", "b"):
        if key in definition.numbers and len(values := definition.numbers[key].exact()):
            yield from _array(key, dense(values) * (sign if key == "dc" else 1))
    if definition.beta is not None:
        yield f"beta: {list(definition.beta)}"
    if definition.start is not None:
        yield from _array("start", Numbers.from_floats(definition.start).exact())


def _text(text: str) -> str:
    """Returns a name in quotation marks, unless every reader of YAML takes it for the same text
    without them.
    """
    if _PLAIN.fullmatch(text):
        return text
    parts = (
        letter if letter.isprintable() and letter not in '"\\' else f"\\U{ord(letter):08x}"
        for letter in text
    )
    return '"' + "".join(parts).replace("\\U00000022", '\\"').replace("\\U0000005c", "\\\\") + '"'


def _list(texts: Iterable[str]) -> str:
    return f"[{', '.join(texts)}]"


def _array(key: str, values: Array) -> Iterator[str]:
    if values.ndim == 1:
        yield f"{key}: {_list(map(exact_text, values))}"
    else:
        yield f"{key}:"
        yield from (f"  - {_list(map(exact_text, row))}" for row in values)


def _bounds(problem: Problem) -> Iterator[str]:
    for key in ("lower", "upper"):
        values = getattr(problem.definition.exact, key).tolist()
        texts = ["null" if isinstance(value, float) else exact_text(value) for value in values]
        if set(texts) != {"null"}:
            yield f"{key}: {texts[0] if len(set(texts)) == 1 else _list(texts)}"


def _matrices(problem: Problem, sign: int) -> Iterator[str]:
    """Yields the keys of a problem in matrices. `sign` is -1 for an objective that is maximised."""
    kind, numbers = problem.definition.kind, problem.definition.numbers
    C, c = (dense(numbers[key].exact()) * sign for key in "Cc")
    yield from [f"kind: {kind.name}"] * (kind.name != "avi") + ["sense: max"] * (sign < 0)
    if problem.variables:
        yield f"variables: {_list(map(_text, problem.variables))}"
    if isinstance(kind, LCP):
        yield from (*_array("M", C), *_array("q", c))
        return
    if isinstance(kind, Game):
        row, column = kind.payoffs(C, c)
        yield from (*_array("row", row), *_array("column", column))
        return
    yield from _array("C", C) if not isinstance(kind, QP) or C.any() else ()
    yield from _array("c", c)
    if isinstance(kind, QP) and kind.constant:
        yield f"constant: {exact_text(kind.constant)}"
    if problem.constraints:
        yield f"constraints: {_list(map(_text, problem.constraints))}"
    for key in ("A", "a", "Aeq", "aeq"):
        yield from _array(key, dense(values)) if len(values := numbers[key].exact()) else ()
    yield from _bounds(problem)


class _Equations:
    """Writes a problem in equations."""

    def __init__(self, problem: Problem, sign: int) -> None:
        self._problem, self._sign, self._data = problem, sign, problem.definition.exact
        self._labels = list(problem.variables) or Names(problem).variables
        self._words = words_for(self._labels)
        self._has_exponents = allows_exponents(self._words)

    def lines(self) -> Iterator[str]:
        """Yields the variables, the objective or F, the constraints and the bounds."""
        definition, labels = self._problem.definition, self._labels
        kind = definition.kind
        yield from ["kind: lcp"] * (isinstance(kind, LCP))
        if labels != self._words or isinstance(kind, QP | Smooth | Feasibility):
            yield f"variables: {_list(map(_text, labels))}"
        for label, word in zip(labels, self._words, strict=True):
            yield from [f"# In the equations, {word} stands for {_text(label)}."] * (label != word)
        if isinstance(kind, QP):
            yield f"{'maximize' if kind.maximise else 'minimize'}: {self._objective(kind.constant)}"
        elif isinstance(kind, Smooth):
            lines, (text,) = self._printed(kind.objective)
            yield from (*lines, f"{'maximize' if kind.maximise else 'minimize'}: {text}")
        elif not isinstance(kind, Feasibility) or self._data.order == len(labels):
            yield from self._components()
        if not isinstance(kind, LCP):
            yield from (*self._relations(), *_bounds(self._problem))

    def _sum(self, terms: Iterable[tuple[Scalar, str]]) -> str:
        return sum_text(((value, factor) for value, factor in terms if value), self._has_exponents)

    def _rows(self, matrix: Matrix) -> list[list[tuple[Scalar, str]]]:
        rows: list[list[tuple[Scalar, str]]] = [[] for _ in range(len(matrix))]
        for i, j, value in _in_order(matrix):
            rows[i].append((value, self._words[j]))
        return rows

    def _printed(self, function: Expressions) -> tuple[list[str], list[str]]:
        """Returns the lines of `define` that some expressions need, and their texts."""
        words = dict(zip(function.variables, self._words, strict=True))
        printer = Printer(function.graph, function.components, words)
        lines = [f"  {name}: {text}" for name, text in printer.definitions.items()]
        return ["define:"] * bool(lines) + lines, [*map(printer.text, function.components)]

    def _components(self) -> Iterator[str]:
        """Yields the key F with a line for each variable, after any definitions that those need."""
        definition = self._problem.definition
        texts, function = [], definition.expressions()
        if not definition.function:
            pairs = zip(self._rows(self._data.C), self._data.c, strict=True)
            texts = [self._sum([*row, (constant, "")]) for row, constant in pairs]
        if function:
            further = [definition.equations.listed[k].terms for k in definition.equations.surplus]
            lines, printed = self._printed(
                replace(function, components=[*function.components, *further])
            )
            texts += printed
            yield from lines
        equations = definition.equations
        for j in equations.variables:
            texts[j] += " = 0"
        yield "F:"
        yield from (
            f"  {_text(word)}: {text}" for word, text in zip(self._words, texts, strict=False)
        )
        if surplus := texts[len(self._words) :]:
            yield from ("equations:", *(f"  - {_text(text + ' = 0')}" for text in surplus))

    def _objective(self, constant: Scalar) -> str:
        words, sign = self._words, self._sign
        squares = [
            (sign * quotient(value, 2), f"{words[i]}^2")
            if i == j
            else (sign * value, f"{words[i]}*{words[j]}")
            for i, j, value in _in_order(self._data.C)
            if i <= j
        ]
        return self._sum([*squares, *zip(sign * self._data.c, words, strict=True), (constant, "")])

    def _relations(self) -> Iterator[str]:
        """Yields the key subject_to with a line for each row, turned as the user had it."""
        data, definition = self._data, self._problem.definition
        rows, sides = self._rows(data.A) + self._rows(data.Aeq), [*data.a, *data.aeq]
        yield from ["subject_to:"] * bool(rows)
        for i, (row, side) in enumerate(zip(rows, sides, strict=True)):
            sign = -1 if i in definition.negated else 1
            relation = "=" if i >= len(data.a) else "<=" if sign > 0 else ">="
            left, right = (
                self._sum((sign * v, word) for v, word in row),
                self._sum([(sign * side, "")]),
            )
            name = "".join(definition.constraints[i : i + 1])
            yield f"  - {name and _text(name) + ': '}{left} {relation} {right}"


def _in_order(matrix: Matrix) -> list[tuple[int, int, Scalar]]:
    stored = sparse(matrix)
    return sorted(zip(stored.rows.tolist(), stored.columns.tolist(), stored.values, strict=True))
