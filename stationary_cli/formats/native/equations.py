"""The keys of a problem in equations, multiplied out into those of a problem in matrices."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import pairwise, takewhile
from typing import Any, cast

import numpy as np

from ...errors import InputError, counted, nearest, quoted
from ...expressions.expansion import affine, polynomial
from ...expressions.graph import ONE, Graph, Terms, add_to, is_constant
from ...expressions.parser import Parser
from ...model import shapes
from ...model.constructors import of_function
from ...model.definition import RATES, Definition
from ...model.kinds import QP
from ...model.limits import check_sparse_size
from ...model.names import Names
from ...model.numbers import Numbers, combine, parse_number
from ...model.problem import Problem, defined_by
from ...numerics.arithmetic import Array, Scalar, to_floats
from ...numerics.matrices import Matrix, joined, sparse
from ...numerics.sparse import Sparse
from .. import keys
from ..cells import NO_BOUND
from ..program import by_rows, exact_vector, quadratic_form
from ..source import Source
from .lines import refuse_folded_relations, refuse_list_dashes
from .words import is_word, misread_labels, words_for
from .yaml_tree import Node

_FORMS = ("F", "minimize", "maximize")
_INFINITY = re.compile(r"(?i)[-+]?\.?(?:inf|infinity|∞)")


class Equations:
    """With `parameter`, that defined number is one more variable, whose coefficients become the
    rates of a sweep."""

    def __init__(
        self, fields: dict[str, Any], nodes: dict[str, Node], source: Source, parameter: str = ""
    ) -> None:
        self._again = partial(_in_parameter, fields, nodes, source)
        self._fields, self._nodes, self._source = dict(fields), nodes, source
        self._parameter, self._form = parameter, self._chosen_form()
        self._labels = self._declared()
        self._n, words = len(self._labels), words_for(self._labels)
        self._index = {name: j for names in (self._labels, words) for j, name in enumerate(names)}
        self._graph = Graph(self._n + bool(parameter))
        self._parser = Parser(self._graph, parse_number)
        self._parser.names = {name: {j: 1} for name, j in self._index.items() if is_word(name)}
        self._constant_rates: tuple[Scalar, Scalar] = (0, 0)
        written = (text for node in nodes.values() for text in _all_texts(node))
        if self._form or "subject_to" in nodes:
            self._parser.misread = misread_labels(
                self._labels, words, written, self._defined_names()
            )

    def _defined_names(self) -> list[str]:
        return (
            [name for name, _ in _entries("define", self._nodes["define"])]
            if "define" in self._nodes
            else []
        )

    def _chosen_form(self) -> str:
        forms = [key for key in _FORMS if key in self._nodes]
        rivals = [
            *forms,
            *(
                key
                for key in ("C", "c", "M", "q", "row", "sense", "constant")
                if key in self._fields
            ),
        ]
        if forms and len(rivals) > 1:
            raise InputError(
                f"{forms[0]} stands in place of {rivals[1]}; give either, not both", rivals[1]
            )
        kind = self._fields.get("kind", "").lower()
        if forms and kind not in (
            ("", "avi", "lcp", "nonlinear") if forms == ["F"] else ("", "qp", "lp")
        ):
            raise InputError(
                f"{forms[0]} does not go with kind: {kind}; leave the kind out", "kind"
            )
        return "".join(forms)

    def _declared(self) -> list[str]:
        if labels := self._fields.get("variables"):
            return list(labels)
        if self._form:
            raise InputError(f"{self._form} needs variables, as in variables: [x, y]", self._form)
        plain = keys.build(self._fields)
        return list(plain.variables) or Names(plain).variables

    def problem(self) -> Problem:
        self._define()
        negated, components = self._add_relations(), None
        for key, absent in (("lower", -math.inf), ("upper", math.inf)):
            if key in self._nodes:
                self._set_vector(key, self._by_variable(key, absent))
        start = self._start()
        if self._form == "F":
            components = self._set_F()
        elif self._form:
            self._set_objective()
        problem = (
            keys.build(self._fields) if components is None else self._nonlinear(components, start)
        )
        definition = problem.definition
        if isinstance(kind := definition.asked, QP):
            kind = replace(kind, constant_rates=self._constant_rates)
        start = definition.start if start is None else start
        return defined_by(
            replace(definition, asked=kind, negated=negated, start=start, in_parameter=self._again)
        )

    @contextmanager
    def _within(self, what: str, node: Node) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(
                f"{what}: {error.cause}", place=error.place or f"line {node.line}"
            ) from None

    def _read(self, what: str, node: Node) -> Terms:
        with self._within(what, node):
            return self._parser.expression(_text(node))

    def _define(self) -> None:
        entries = dict(_entries("define", self._nodes["define"])) if "define" in self._nodes else {}
        self._source.check_defined([*entries])
        self._parser.later = entries
        for name, node in entries.items():
            if name in self._parser.names or not is_word(name):
                fault = (
                    "is a variable already"
                    if name in self._index
                    else "is no word of letters, digits and _"
                )
                raise InputError(f"define: {quoted(name)} {fault}", place=f"line {node.line}")
            if name in self._source.defined:
                node = Node("text", node.line, self._source.defined[name])
            value = self._read(
                f"the value set for {name}" if name in self._source.defined else name, node
            )
            if name == self._parameter:
                if not is_constant(value):
                    raise InputError(f"{name} depends on the variables, so it cannot be varied")
                value = {self._n: 1}
            self._parser.names[name] = self._graph.shared(value)

    def _affine(self, terms: Terms, fault: str) -> Terms:
        if (found := affine(self._graph, terms)) is None:
            raise InputError(self._not_linear() if self._parameter else fault)
        return found

    def _not_linear(self) -> str:
        return f"{self._parameter} can be varied only if it enters just the constants, and linearly"

    def _split(self, key: str, rows: list[Terms], sign: int) -> Sparse:
        """Sets a vector to `sign` times the rows' constants, and returns their matrix."""
        self._set_vector(
            key, [{k: sign * row.pop(k) for k in (ONE, self._n) if k in row} for row in rows]
        )
        return by_rows(rows, self._n)

    def _set_vector(self, key: str, entries: list[Terms]) -> None:
        self._fields[key] = exact_vector(terms.get(ONE, 0) for terms in entries)
        if self._parameter:
            self._fields[RATES[key]] = exact_vector(terms.get(self._n, 0) for terms in entries)

    def _set_F(self) -> list[Terms] | None:
        """Sets C and c; or returns F's components, if it is not affine."""
        given = self._for_each("F")
        if missing := [label for j, label in enumerate(self._labels) if j not in given]:
            raise InputError(f"F has no component for the variable {quoted(missing[0])}", "F")
        components = [self._read(f"F of {label}", given[j]) for j, label in enumerate(self._labels)]
        check_sparse_size(self._n, 0, self._graph.count_entries(components))
        rows = list(
            takewhile(lambda row: row is not None, (affine(self._graph, own) for own in components))
        )
        if len(rows) < self._n:
            if self._parameter:
                raise InputError(self._not_linear())
            return components
        self._fields["C"] = self._split("c", cast(list[Terms], rows), 1)
        if self._fields.pop("kind", "").lower() == "lcp":
            self._fields |= {"kind": "lcp", "M": self._fields.pop("C"), "q": self._fields.pop("c")}
        return None

    def _nonlinear(self, components: list[Terms], start: Array | None) -> Problem:
        from ...model.functions import Expressions

        if self._fields.pop("kind", "").lower() == "lcp":
            self._fields.setdefault("lower", 0)
        if odd := self._fields.keys() - {*RATES, "A", "Aeq", "name", "x0", *keys.LABELS}:
            raise InputError(f"{min(odd)} needs an affine F, and this one is nonlinear", min(odd))
        function = Expressions(self._graph, components, range(self._n))
        return of_function(function, np.zeros(self._n) if start is None else start, **self._fields)

    def _set_objective(self) -> None:
        node, t = self._nodes[self._form], self._n
        terms = self._read(self._form, node)
        with self._within(self._form, node):
            if (found := polynomial(self._graph, terms, 2)) is None:
                remedy = "it must be linear or quadratic; for any other, give its gradient as F"
                raise InputError(self._not_linear() if self._parameter else remedy)
        self._constant_rates = found.pop((t,), 0), found.pop((t, t), 0)
        costs = [{ONE: found.pop((j,), 0), t: found.pop((j, t), 0)} for j in range(self._n)]
        self._set_vector("c", costs)
        self._fields |= {"kind": "qp", "sense": self._form, "constant": found.pop((), 0)}
        self._fields["C"] = quadratic_form({(i, j): 2 * v for (i, j), v in found.items()}, self._n)

    def _add_relations(self) -> frozenset[int]:
        """Puts their rows below those of A and Aeq. Returns the rows of A that had >=."""
        if "subject_to" not in self._nodes:
            return frozenset()
        refuse_list_dashes("subject_to", self._nodes["subject_to"], self._source)
        entries = list(_relations(self._nodes["subject_to"]))
        found = [self._rows(*entry) for entry in entries]
        sides = [terms for rows in found for _, terms, _ in rows]
        check_sparse_size(self._n, len(sides), self._graph.count_entries(sides))
        rows = []
        for (name, node), of_entry in zip(entries, found, strict=True):
            with self._within(name or "subject_to", node):
                fault = "a constraint must be linear"
                rows += [
                    (label, self._affine(terms, fault), sign) for label, terms, sign in of_entry
                ]
        labels, names, negated = self._fields.get("constraints", []), [], list[int]()
        for matrix, vector in (("A", "a"), ("Aeq", "aeq")):
            above, given = shapes.rows(
                matrix, self._fields.get(matrix), vector, self._fields.get(vector), self._n
            )
            own, count = (
                [row for row in rows if (row[2] == "=") == (matrix == "Aeq")],
                len(given.floats),
            )
            names += [*labels[:count], *[""] * (count - len(labels)), *(name for name, _, _ in own)]
            labels = labels[count:]
            negated += [count + i for i, row in enumerate(own) if row[2] == ">="]
            if own:
                below = Numbers.from_exact(self._split(vector, [terms for _, terms, _ in own], -1))
                self._fields[matrix] = combine(_stacked, above, below)
                self._fields[vector] = combine(np.append, given, self._fields[vector])
                if self._parameter:
                    self._fields[RATES[vector]] = combine(
                        partial(np.append, [0] * count), self._fields[RATES[vector]]
                    )
        if labels:
            raise InputError(
                "constraints names only the rows of A and Aeq; under subject_to, write NAME: "
                "RELATION",
                "constraints",
            )
        if any(names):
            self._fields["constraints"] = names
        return frozenset(negated)

    def _rows(self, name: str, node: Node) -> list[tuple[str, Terms, str]]:
        """Returns each row's name, its terms, which are at most or exactly 0, and its relation."""
        rows = []
        with self._within(name or "subject_to", node):
            refuse_folded_relations(node)
            sides, relations = self._parser.relation(_text(node))
            if relations not in (["<="], [">="], ["="], ["<="] * 2, [">="] * 2):
                raise InputError("expected one <=, >= or =, or a range such as 1 <= x + y <= 3")
            for (left, right), relation in zip(pairwise(sides), relations, strict=True):
                if all(key in (ONE, self._n) for key in left) and not is_constant(right):
                    left, right, relation = right, left, {"<=": ">=", ">=": "<="}.get(relation, "=")
                if relation == ">=":
                    left, right = right, left
                terms = add_to(dict(left), right, -1)
                side = " (lower)" if relation == ">=" else " (upper)"
                rows.append((name and name + side * (len(relations) > 1), terms, relation))
        return sorted(rows, key=lambda row: row[2])

    def _for_each(self, key: str) -> dict[int, Node]:
        """A key's entries by variable: given by name, as a list, or as one for all."""
        node = self._nodes[key]
        if node.kind != "mapping":
            items = (
                [node] * self._n
                if node.kind == "text" and (key != "F" or self._n == 1)
                else _items(node)
            )
            if len(items) != self._n:
                found = counted(len(items), "entry", "entries")
                raise InputError(
                    f"{key} has {found} but needs {self._n}: one for each variable", key
                )
            return dict(enumerate(items))
        entries = list(_entries(key, node))
        for name, own in entries:
            if name not in self._index:
                near = nearest(name, self._labels) or "it is not among the variables"
                raise InputError(
                    f"{key}: unknown variable {quoted(name)}; {near}", place=f"line {own.line}"
                )
        by_index = {self._index[name]: own for name, own in entries}
        if len(by_index) < len(entries):
            raise InputError(f"{key} has a variable twice: by its label, and by its word", key)
        return by_index

    def _by_variable(self, key: str, absent: Scalar) -> list[Terms]:
        values: list[Terms] = [{ONE: absent}] * self._n
        for j, node in self._for_each(key).items():
            text, what = node.text.strip(), f"{key} of {self._labels[j]}"
            if (
                absent
                and node.kind == "text"
                and (text.lower() in ("", *NO_BOUND) or _is_infinite(text, absent))
            ):
                continue
            fault = "it may not depend on the variables"
            with self._within(what, node):
                values[j] = self._affine(self._parser.number(_text(node)), fault)
                if values[j].keys() - {ONE, self._n}:
                    raise InputError(fault)
        return values

    def _start(self) -> Array | None:
        if "start" not in self._nodes or self._parameter:
            return None
        values = [terms.get(ONE, 0) for terms in self._by_variable("start", 0)]
        return to_floats(np.array(values, dtype=object))


def _in_parameter(
    fields: dict[str, Any], nodes: dict[str, Node], source: Source, name: str
) -> Definition | None:
    if "define" not in nodes or name not in dict(_entries("define", nodes["define"])):
        return None
    still = {key: value for key, value in fields.items() if key not in RATES.values()}
    return Equations(still, nodes, source, name).problem().definition


def _is_infinite(text: str, absent: float) -> bool:
    """A bare inf means no bound, on either side."""
    return bool(_INFINITY.fullmatch(text)) and (absent < 0 or not text.startswith("-"))


def _stacked(above: Matrix, below: Matrix) -> Matrix:
    return joined([[sparse(above)], [below]]) if len(above) else below


def _text(node: Node) -> str:
    if node.kind != "text":
        raise InputError(
            "expected an expression, not a list or a mapping; if it is one, put it in quotation "
            "marks"
        )
    return node.text


def _all_texts(node: Node) -> Iterator[str]:
    """Yields all texts under a key."""
    yield node.text
    for item in node.items:
        yield from _all_texts(item)


def _items(node: Node) -> list[Node]:
    if node.kind == "row":
        return [Node("text", node.line, cell) for cell in node.text.split(",")]
    return list(node.items) if node.kind == "list" else [node]


def _entries(key: str, node: Node) -> Iterator[tuple[str, Node]]:
    if node.kind != "mapping":
        raise InputError(
            f"{key} needs a line NAME: VALUE for each entry", place=f"line {node.line}"
        )
    lines: dict[str, int] = {}
    for name, value in zip(node.items[::2], node.items[1::2], strict=True):
        if (text := name.text.strip()) in lines:
            cause = f"{key} has {quoted(text)} twice; it first stands on line {lines[text]}"
            raise InputError(cause, place=f"line {name.line}")
        lines[text] = name.line
        yield text, value


def _relations(node: Node) -> Iterator[tuple[str, Node]]:
    """By name, as a list of either kind, or as a block with one on each line."""
    if node.kind == "text" and node.style == "|":
        lines = enumerate(node.text.split("\n"), node.line + 1)
        yield from (("", Node("text", number, line)) for number, line in lines if line.strip())
        return
    for item in _items(node):
        yield from _entries("subject_to", item) if item.kind == "mapping" else [("", item)]
