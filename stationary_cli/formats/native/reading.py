"""Evaluates the keys of a file that hold expressions, into its `Formulas`."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter

from ...errors import InputError, counted, quoted
from ...expressions.evaluation import as_terms, simplest
from ...expressions.graph import ONE, Terms, add_to, is_constant
from ...expressions.scope import Value
from ...expressions.syntax import Key, Statement
from ...model.formulas import Formulas, Relation
from ...numerics.arithmetic import Scalar
from ..cells import NO_BOUND
from ..source import Source
from .entries import entries_of, items_of, relations_of, text_of, within
from .lines import refuse_folded_relations, refuse_list_dashes
from .naming import Naming
from .yaml_tree import Node

_REVERSED = {"<=": ">=", ">=": "<=", "=": "="}
_UNIT = re.compile(r"([^\W\d]\w*)\|[\d.]+ ?\1")
_INFINITY = re.compile(r"(?i)[-+]?\.?(?:inf|infinity|∞)")


class FormulaReader:
    """One evaluation of a file. `turned` says of each relation whether its sides were swapped to
    put a constant on the right. If it is given, it is followed, so that the rows stay as they are
    when a number becomes a parameter."""

    def __init__(
        self, nodes: Mapping[str, Node], source: Source, naming: Naming, turned: Sequence[bool] = ()
    ) -> None:
        self._nodes, self._source, self._naming = nodes, source, naming
        self._parser, self._evaluator = naming.parser, naming.evaluator
        self._earlier, self.turned = turned, list[bool]()
        self._found = Formulas(naming.evaluator.graph, naming.labels)

    def formulas(self, parameters: Sequence[str]) -> Formulas:
        found, nodes = self._found, self._nodes
        self._define(parameters)
        found.constraints = self._relations("subject_to")
        for key, absent in (("lower", -math.inf), ("upper", math.inf), ("start", 0)):
            if key in nodes:
                found.vectors[key] = self._vector(key, absent)
        if "F" in nodes:
            self._components()
        found.equations += self._relations("equations")
        for key in nodes.keys() & {"minimize", "maximize"}:
            with within(key, nodes[key]):
                found.objective = self._evaluator.value(
                    self._parser.expression(text_of(nodes[key]))
                )
        return found

    def _define(self, parameters: Sequence[str]) -> None:
        """Reads the entries of `define` in order, so that each can use those above it."""
        naming, found, used = self._naming, self._found, set[str]()
        changes = {naming.spelling(name): name for name in self._source.defined}
        keys = {naming.spelling(name): len(found.labels) + k for k, name in enumerate(parameters)}
        for text, node in naming.definitions.items():
            with within(text, node):
                key = naming.key(text)
                is_set = naming.spelling(key.name) in changes  # Its own text need not be valid.
                statement = None if is_set else self._parser.expression(text_of(node))
                for at, sides in self._evaluator.rows(key, statement):
                    label, typed = naming.label(key, at), statement
                    if name := changes.get(naming.spelling(label), changes.get(key.name)):
                        used.add(name)
                        with within("the value set for it", node):
                            typed = self._parser.expression(self._source.defined[name])
                            sides = [naming.fresh_evaluator().value(typed)]
                    terms = as_terms(sides[0])
                    if (
                        typed
                        and not key.loops
                        and is_constant(terms)
                        and not any(typed.sides[0].names())
                    ):
                        found.numbers[label] = terms.get(ONE, 0)
                    if (j := keys.get(naming.spelling(label))) is not None:
                        terms = {j: 1}
                    found.defined[label] = terms = found.graph.shared(terms)
                    naming.define(key, at, simplest(terms))
        self._source.check_defined([*found.defined, *naming.data], used | naming.set_data)

    def _relations(self, key: str) -> list[Relation]:
        if key not in self._nodes:
            return []
        refuse_list_dashes(key, self._nodes[key], self._source)
        found = []
        for name, node in relations_of(key, self._nodes[key]):
            with within(name or key, node):
                refuse_folded_relations(node)
                statement = self._parser.relation(text_of(node))
                _check_signs(key, statement.signs)
                if key == "subject_to" and (unit := _UNIT.fullmatch("|".join(statement.texts))):
                    self._source.warn(
                        f"line {node.line}: {unit[1]} stands on both sides, and is a variable on "
                        "both; leave units out"
                    )
                head = (
                    head
                    if (head := self._naming.key(name, is_free=True)).loops
                    else Key(name, name)
                )
                for at, sides in self._evaluator.rows(head, statement):
                    label = self._naming.label(head, at)
                    found += self._rows(label, statement, sides, node.line)
        return found

    def _rows(
        self, name: str, statement: Statement, sides: list[Value], line: int
    ) -> list[Relation]:
        """Returns one relation, or the two of a range; but none whose limit is infinite."""
        rows, signs = [], statement.signs
        for pair, texts, sign in zip(
            pairwise(sides), pairwise(statement.texts), signs, strict=True
        ):
            smaller, larger = pair[:: -1 if sign == ">=" else 1]
            if sign != "=" and (smaller == "-inf" or larger == "inf"):
                continue
            left, right = map(as_terms, pair)
            text, is_turned = f" {sign} ".join(texts), is_constant(left) and not is_constant(right)
            self.turned.append(self._earlier[len(self.turned)] if self._earlier else is_turned)
            if self.turned[-1]:
                left, right, sign = right, left, _REVERSED[sign]
            side = " (lower)" if sign == ">=" else " (upper)"
            label = name + side if name and len(signs) > 1 else name
            rows.append(Relation(label, text, left, sign, right, line))
        return sorted(rows, key=attrgetter("sign"))

    def _components(self) -> None:
        """Reads each variable's component of F, which for `a >= b` is a - b; or its equation."""
        found, equations = self._found, {}
        for text, node, key in self._entries("F"):
            with within(f"F of {text}", node):
                statement = self._parser.relation(text_of(node))
                if len(signs := statement.signs) > 1:
                    raise InputError(
                        "expected an expression, or one relation such as supply >= demand"
                    )
                for j, values in self._naming.columns(key, statement):
                    if j in found.components or j in equations:
                        raise InputError(f"F has the variable {quoted(found.labels[j])} twice")
                    first, *rest = [*map(as_terms, values)][:: -1 if signs == ["<="] else 1]
                    if signs == ["="]:
                        name = f"the equation of {found.labels[j]}" if key.loops else ""
                        typed = " = ".join(statement.texts)
                        equations[j] = Relation(name, typed, first, "=", rest[0], node.line)
                    else:
                        found.components[j] = add_to(dict(first), rest[0] if rest else {}, -1)
        found.components = dict(sorted(found.components.items()))
        found.equations = [equations[j] for j in sorted(equations)]

    def _entries(self, key: str) -> Iterator[tuple[str, Node, Key]]:
        """Yields a key's entries with the variables that they are for. They may be given by name,
        or as a list."""
        node, labels = self._nodes[key], self._found.labels
        if node.kind == "mapping":
            for text, entry in entries_of(key, node):
                with within(key, entry):
                    head = self._naming.key_of_variables(text)
                yield text, entry, head
            return
        if len(items := items_of(node)) != len(labels):
            found = counted(len(items), "entry", "entries")
            raise InputError(
                f"{key} has {found} but needs {len(labels)}: one for each variable", key
            )
        for j, (label, item) in enumerate(zip(labels, items, strict=True)):
            yield label, item, Key(label, f"#{j}")

    def _vector(self, key: str, absent: Scalar) -> list[Terms]:
        """Returns each variable's value under `lower`, `upper` or `start`, which is `absent` if it
        has none. An entry for one variable wins over a rule for several."""
        node, labels = self._nodes[key], self._found.labels
        if node.kind == "text":
            with within(key, node):
                ((_, sides),) = self._evaluator.rows(Key("", ""), self._bound(node, absent))
                return [self._checked(sides, absent)] * len(labels)
        given: list[dict[int, Terms]] = [{}, {}]
        for text, entry, head in self._entries(key):
            with within(f"{key} of {text}", entry):
                values = given[not head.loops]
                for j, sides in self._naming.columns(head, self._bound(entry, absent)):
                    if j in values:
                        raise InputError(f"{key} has the variable {quoted(labels[j])} twice")
                    values[j] = self._checked(sides, absent)
        values, none = given[0] | given[1], {ONE: absent}
        return [values.get(j, none) for j in range(len(labels))]

    def _bound(self, node: Node, absent: Scalar) -> Statement | None:
        is_absent = absent and _means_no_bound(text_of(node), absent)
        return None if is_absent else self._parser.number(text_of(node))

    def _checked(self, sides: list[Value], absent: Scalar) -> Terms:
        if not sides or (
            absent and isinstance(sides[0], str) and _means_no_bound(sides[0], absent)
        ):
            return {ONE: absent}
        terms, graph = as_terms(sides[0]), self._found.graph
        if not is_constant(terms):
            parts = [
                terms,
                *(part for key in graph.reached([terms]) for part in graph[key].operands),
            ]
            if any(0 <= key < len(self._found.labels) for part in parts for key in part):
                raise InputError("it may not depend on the variables")
        return terms


def _check_signs(key: str, signs: list[str]) -> None:
    if key == "equations" and signs != ["="]:
        raise InputError("expected one =, as in x + y = 10; an inequality belongs under subject_to")
    if signs not in (["<="], [">="], ["="], ["<="] * 2, [">="] * 2):
        raise InputError("expected one <=, >= or =, or a range such as 1 <= x + y <= 3")


def _means_no_bound(text: str, absent: float) -> bool:
    """Whether a text is null, or the infinity of this side. A bare inf serves either side."""
    is_infinite = _INFINITY.fullmatch(text := text.strip()) and (absent < 0 or text[0] != "-")
    return bool(is_infinite) or text.lower() in ("", *NO_BOUND)
