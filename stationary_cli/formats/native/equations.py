"""The keys of a problem in equations, multiplied out into those of a problem in matrices."""

import math
import re
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Any, cast

import numpy as np

from ...errors import InputError, counted, listed, nearest, quoted
from ...expressions.expansion import affine, polynomial
from ...expressions.graph import ONE, Graph, Terms, is_constant, times
from ...expressions.parser import Parser
from ...expressions.tokens import plain_name
from ...inputs import shapes
from ...inputs.limits import check_sparse_size
from ...inputs.numbers import Numbers, combine, parse_number
from ...model.constructors import of_function, with_objective_of
from ...model.defined import Defined
from ...model.definition import RATES, Definition
from ...model.kinds import QP, Feasibility
from ...model.names import Names
from ...model.problem import Problem, defined_by
from ...numerics.arithmetic import Array, Scalar, to_floats
from ...numerics.matrices import Matrix, joined, sparse
from ...numerics.sparse import Sparse
from .. import keys
from ..cells import NO_BOUND
from ..matching import matched
from ..program import by_rows, exact_vector, quadratic_form
from ..source import Source
from .declaring import declared_by_use
from .entries import all_texts, entries_of, items_of, relations_of, text_of, within
from .lines import refuse_list_dashes
from .relations import Relation, read_component, read_relation
from .words import is_name, misread_labels, words_for
from .yaml_tree import Node

_FORMS = ("F", "equations", "minimize", "maximize")
_KINDS = {"F": ("avi", "lcp"), "equations": ("avi",)}
_IN_MATRICES = ("C", "c", "M", "q", "row", "sense", "constant")
_CURVED = (
    "a constraint must be linear. For a curved one, g <= 0, add a variable m for its multiplier, "
    "with the lower bound 0. Under F, write 'm: g <= 0', and add m times the derivative of g to "
    "each other component. For an objective, those are the derivatives of what is minimised"
)
_INFINITY = re.compile(r"(?i)[-+]?\.?(?:inf|infinity|∞)")


class Equations:
    """Reads the keys of a file that hold expressions, and joins them with its other fields.

    With `parameter`, that defined number is one more variable, whose coefficients become the rates
    of a sweep.
    """

    def __init__(
        self, fields: dict[str, Any], nodes: dict[str, Node], source: Source, parameter: str = ""
    ) -> None:
        self._fields, self._nodes, self._source = dict(fields), nodes, source
        self._parameter, self._form = parameter, self._chosen_form()
        self._labels = self._declared()
        self._again = partial(_in_parameter, dict(self._fields), nodes, source)
        self._n, words = len(self._labels), words_for(self._labels)
        spellings = (map(plain_name, self._labels), words)
        self._index = {name: j for names in spellings for j, name in enumerate(names)}
        self._graph = Graph(self._n + bool(parameter))
        self._parser = Parser(self._graph, parse_number)
        self._parser.names = {name: {j: 1} for name, j in self._index.items() if is_name(name)}
        self._definitions = dict(entries_of("define", nodes["define"])) if "define" in nodes else {}
        if self._form:
            written = (text for node in nodes.values() for text in all_texts(node))
            self._parser.misread = misread_labels(
                self._labels, words, written, [*self._definitions]
            )
        self._extras: dict[str, Any] = {}
        """The fields of the `Definition` that no key of a problem in matrices sets."""

    def _chosen_form(self) -> str:
        """Returns the key that says what F is: F itself, which may go with equations; an objective;
        subject_to alone, for which F is zero; or "" if the matrices do."""
        forms = [key for key in _FORMS if key in self._nodes]
        forms = ["F"] if forms == ["F", "equations"] else forms
        rivals = [*forms, *(key for key in _IN_MATRICES if key in self._fields)]
        if forms and len(rivals) > 1:
            cause = f"{forms[0]} stands in place of {rivals[1]}; give either, not both"
            if "equations" in forms:
                cause = "equations do not go with an objective; put linear ones under subject_to"
            raise InputError(cause, rivals[1])
        kind = self._fields.get("kind", "").lower()
        if forms and kind not in ("", "nonlinear", *_KINDS.get(forms[0], ("qp", "lp"))):
            raise InputError(
                f"{forms[0]} does not go with kind: {kind}; leave the kind out", "kind"
            )
        return "".join(forms) or "subject_to" * (
            not rivals and not kind and "subject_to" in self._nodes
        )

    def _declared(self) -> list[str]:
        """Returns the variables' labels: as listed, as used, or as the matrices have them."""
        fields = self._fields
        if not fields.get("variables") and self._form not in ("", "F", "subject_to"):
            has_tables = any(isinstance(v, Numbers) and v.floats.size > 1 for v in fields.values())
            fields["variables"] = declared_by_use(self._nodes, has_tables, self._source)
        if labels := fields.get("variables"):
            return list(labels)
        if self._form:
            raise InputError(f"{self._form} needs variables, as in variables: [x, y]", self._form)
        plain = keys.build(fields)
        return list(plain.variables) or Names(plain).variables

    def problem(self) -> Problem:
        """Reads all expressions, and returns the problem."""
        self._define()
        constraints = self._relations("subject_to")
        for key, absent in (("lower", -math.inf), ("upper", math.inf)):
            if key in self._nodes:
                self._set_vector(key, self._by_variable(key, absent))
        if self._form in ("F", "equations", "subject_to"):
            problem = self._with_F(constraints)
        else:
            self._add_rows(constraints)
            problem = self._with_objective() if self._form else keys.build(self._fields)
        extras = {"start": self._start(), "in_parameter": self._again, **self._extras}
        return defined_by(replace(problem.definition, **extras))

    def _read(self, what: str, node: Node) -> Terms:
        with within(what, node):
            return self._parser.expression(text_of(node))

    def _define(self) -> None:
        """Reads the entries of `define` in order, so that each can use those above it."""
        changed, values = self._source.defined, {}
        self._source.check_defined([*self._definitions])
        self._parser.later = {plain_name(name): node for name, node in self._definitions.items()}
        for name, node in self._definitions.items():
            if (plain := plain_name(name)) in self._parser.names or not is_name(name):
                fault = (
                    "is a variable already"
                    if plain in self._index
                    else "is no word of letters, digits and _"
                )
                raise InputError(f"define: {quoted(name)} {fault}", place=f"line {node.line}")
            if name in changed:
                value = self._read(
                    f"the value set for {name}", Node("text", node.line, changed[name])
                )
            else:
                value = self._read(name, node)
            if name == self._parameter:
                if not is_constant(value):
                    raise InputError(f"{name} depends on the variables, so it cannot be varied")
                value = {self._n: 1}
            self._parser.names[plain] = values[name] = self._graph.shared(value)
        if values:
            self._extras["defined"] = Defined(self._graph, values)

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

    def _relations(self, key: str) -> list[Relation]:
        if key not in self._nodes:
            return []
        refuse_list_dashes(key, self._nodes[key], self._source)
        entries = relations_of(key, self._nodes[key])
        return [
            row for entry in entries for row in read_relation(self._parser, key, *entry, self._n)
        ]

    def _components(self) -> tuple[dict[int, Terms], list[Relation]]:
        """Returns the components of F that are given, and an equation for each other variable."""
        given = self._for_each("F") if "F" in self._nodes else {}
        read = {j: read_component(self._parser, self._labels[j], given[j]) for j in sorted(given)}
        functions = {j: terms for j, terms in read.items() if isinstance(terms, dict)}
        equations = [row for row in read.values() if isinstance(row, Relation)]
        further = self._relations("equations")
        others = [label for j, label in enumerate(self._labels) if j not in given]
        if further and len(further) != len(others):
            raise InputError(
                f"there are {counted(len(others), 'variable')} ({listed(others)}) but "
                f"{counted(len(further), 'equation')} for them, and there must be as many; to "
                "find any point that satisfies linear equations, put them under subject_to",
                "equations",
            )
        if others and not further and self._form != "subject_to":
            raise InputError(f"F has no component for the variable {quoted(others[0])}", self._form)
        return functions, equations + further

    def _with_F(self, constraints: list[Relation]) -> Problem:
        """Returns the problem of a file without an objective.

        Linear equations alone are rows of Aeq, with F = 0. Otherwise each equation becomes the
        component of a variable that has none.
        """
        functions, equations = self._components()
        written = [*functions.values(), *(row.terms for row in equations)]
        check_sparse_size(self._n, 0, self._graph.count_entries(written))
        found = takewhile(lambda row: row is not None, (affine(self._graph, t) for t in written))
        rows = cast(list[Terms], list(found))
        is_linear, is_lcp = len(rows) == len(written), self._fields.pop("kind", "").lower() == "lcp"
        if is_linear and not functions:
            self._add_rows(equations + constraints)
            problem = keys.build({"lower": 0 if is_lcp else None} | self._fields | self._zero_F())
            return defined_by(replace(problem.definition, asked=Feasibility()))
        self._add_rows(constraints)
        rows = rows if is_linear else written
        functions = dict(zip(functions, rows, strict=False))
        spare = tuple(j for j in range(self._n) if j not in functions)
        functions |= matched(
            functions, dict(enumerate(map(_oriented, rows[len(functions) :]))), spare
        )
        components = [functions[j] for j in range(self._n)]
        if not is_linear:
            from ...model.functions import Expressions

            fields = {"lower": 0 if is_lcp else None} | self._fields_of_X()
            function = Expressions(self._graph, components, range(self._n))
            return of_function(function, self._n, None, spare, **fields)
        self._extras |= {"equations": spare, "is_loosely_paired": bool(spare)}
        self._fields["C"] = self._split("c", components, 1)
        if is_lcp:
            self._fields |= {"kind": "lcp", "M": self._fields.pop("C"), "q": self._fields.pop("c")}
        return keys.build(self._fields)

    def _zero_F(self) -> dict[str, Any]:
        return {"C": Sparse.zeros(self._n, self._n), "c": np.zeros(self._n)}

    def _fields_of_X(self) -> dict[str, Any]:
        """Returns the fields of a nonlinear problem. Raises if any needs an affine F."""
        if self._parameter:
            raise InputError(self._not_linear())
        if odd := self._fields.keys() - {*RATES, "A", "Aeq", "name", "x0", *keys.LABELS}:
            raise InputError(f"{min(odd)} needs an affine F, and this one is nonlinear", min(odd))
        return self._fields

    def _with_objective(self) -> Problem:
        """Returns a QP if the objective multiplies out to one, and otherwise a smooth problem."""
        node, t = self._nodes[self._form], self._n
        terms = self._read(self._form, node)
        self._fields.pop("kind", "")
        with within(self._form, node):
            if (found := polynomial(self._graph, terms, 2)) is None:
                region = Problem(**self._fields_of_X(), **self._zero_F())
                return with_objective_of(region, self._graph, terms, self._form == "maximize")
        rates = found.pop((t,), 0), found.pop((t, t), 0)
        self._set_vector(
            "c", [{ONE: found.pop((j,), 0), t: found.pop((j, t), 0)} for j in range(t)]
        )
        self._fields |= {"kind": "qp", "sense": self._form, "constant": found.pop((), 0)}
        self._fields["C"] = quadratic_form({(i, j): 2 * v for (i, j), v in found.items()}, self._n)
        problem = keys.build(self._fields)
        self._extras["asked"] = replace(cast(QP, problem.definition.asked), constant_rates=rates)
        return problem

    def _add_rows(self, relations: list[Relation]) -> None:
        """Puts linear relations below the rows of A and Aeq, with their names and texts."""
        if not relations:
            return
        entries = self._graph.count_entries([row.terms for row in relations])
        check_sparse_size(self._n, len(relations), entries)
        labels, names, texts, negated = self._fields.get("constraints", []), [], [], list[int]()
        for matrix, vector in (("A", "a"), ("Aeq", "aeq")):
            rows = [row for row in relations if (row.sign == "=") == (matrix == "Aeq")]
            count = self._append(matrix, vector, rows)
            names += [*labels[:count], *[""] * (count - len(labels)), *(row.name for row in rows)]
            texts += [*[""] * count, *(row.text for row in rows)]
            negated += [count + i for i, row in enumerate(rows) if row.sign == ">="]
            labels = labels[count:]
        if labels:
            remedy = "under subject_to, write NAME: RELATION"
            raise InputError(
                f"constraints names only the rows of A and Aeq; {remedy}", "constraints"
            )
        if any(names):
            self._fields["constraints"] = names
        self._extras |= {"negated": frozenset(negated), "typed": tuple(texts)}

    def _append(self, matrix: str, vector: str, relations: list[Relation]) -> int:
        """Appends rows to a matrix and its right-hand side, and returns how many it had before."""
        fields, rows = self._fields, []
        above, sides = shapes.rows(matrix, fields.get(matrix), vector, fields.get(vector), self._n)
        for relation in relations:
            with within(relation.name or "subject_to", relation.node):
                rows.append(self._affine(relation.terms, _CURVED))
        if rows:
            fields[matrix] = combine(
                _stacked, above, Numbers.from_exact(self._split(vector, rows, -1))
            )
            fields[vector] = combine(np.append, sides, fields[vector])
            if self._parameter:
                still = partial(np.append, [0] * len(sides.floats))
                fields[RATES[vector]] = combine(still, fields[RATES[vector]])
        return len(sides.floats)

    def _for_each(self, key: str) -> dict[int, Node]:
        """Returns a key's entries by the index of their variable. They may be given by name, as a
        list, or as one for all.
        """
        node = self._nodes[key]
        if node.kind != "mapping":
            items = (
                [node] * self._n
                if node.kind == "text" and (key != "F" or self._n == 1)
                else items_of(node)
            )
            if len(items) != self._n:
                found = counted(len(items), "entry", "entries")
                raise InputError(
                    f"{key} has {found} but needs {self._n}: one for each variable", key
                )
            return dict(enumerate(items))
        entries = [(plain_name(name), entry) for name, entry in entries_of(key, node)]
        for name, entry in entries:
            if name not in self._index:
                near = nearest(name, self._labels) or "it is not among the variables"
                raise InputError(
                    f"{key}: unknown variable {quoted(name)}; {near}", place=f"line {entry.line}"
                )
        by_index = {self._index[name]: entry for name, entry in entries}
        if len(by_index) < len(entries):
            raise InputError(f"{key} has a variable twice: by its label, and by its word", key)
        return by_index

    def _by_variable(self, key: str, absent: Scalar) -> list[Terms]:
        """Returns each variable's value under `lower`, `upper` or `start`, which is `absent` if it
        has none.
        """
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
            with within(what, node):
                values[j] = self._affine(self._parser.number(text_of(node)), fault)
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
    if "define" not in nodes or name not in dict(entries_of("define", nodes["define"])):
        return None
    still = {key: value for key, value in fields.items() if key not in RATES.values()}
    return Equations(still, nodes, source, name).problem().definition


def _oriented(terms: Terms) -> Terms:
    """Returns an equation with a positive first variable, so that its sides may be swapped."""
    first = min(terms.keys() - {ONE}, default=ONE)
    return times(dict(sorted(terms.items())), -1 if terms.get(first, 0) < 0 else 1)


def _is_infinite(text: str, absent: float) -> bool:
    """Whether a text is the infinity that means no bound. A bare inf does so on either side."""
    return bool(_INFINITY.fullmatch(text)) and (absent < 0 or not text.startswith("-"))


def _stacked(above: Matrix, below: Matrix) -> Matrix:
    return joined([[sparse(above)], [below]]) if len(above) else below
