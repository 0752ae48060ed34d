"""Evaluates syntax trees into the graph.

A part that depends on no index is worked out at once. Any other becomes a function, which is called
for each value of the indices.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import zip_longest
from typing import Any

from ..errors import InputError, quoted
from ..numerics.arithmetic import fraction
from .advice import unknown_name
from .graph import ONE, Graph, Terms, add_to, checked, constant, is_constant, times
from .loops import Compiled, Loops, getter
from .scope import Indices, Scope, Value
from .syntax import Key, Located, Statement, Tree, located


def as_terms(value: Value) -> Terms:
    if isinstance(value, str):
        if value in ("inf", "-inf"):
            raise InputError("only a bound, or a whole side of an inequality, may be infinite")
        raise InputError(f"{quoted(value)} is a label, not a number")
    return value if isinstance(value, dict) else constant(value)


def simplest(terms: Terms) -> Value:
    """Returns a constant expression as its number."""
    return terms.get(ONE, 0) if is_constant(terms) else terms


class Evaluator:
    """Gives the statements of one file their values, as the `scope` has its names."""

    def __init__(self, graph: Graph, scope: Scope, check_count: Callable[[float], object]) -> None:
        """`check_count` is told how many terms there will be, before they are made."""
        self.graph, self.scope, self._text = graph, scope, ""
        self._loops = Loops(scope, self.compiled, check_count)

    def value(self, statement: Statement) -> Terms:
        """Returns the value of an expression, which is the caller's to change."""
        ((_, (value,)),) = self.rows(Key("", ""), statement)
        return dict(as_terms(value))

    def rows(self, key: Key, statement: Statement | None) -> Iterator[tuple[Indices, list[Value]]]:
        """Yields each entry of a key, with the sides of the statement at its indices."""
        self._text = key.text
        with self._loops.bound(key.loops, self._error) as steps:
            family = self.scope.families.get(key.name)
            pairs = zip_longest(key.indices, family.sets[: len(key.indices)] if family else ())
            indices = [
                getter(self._loops.index(tree, of or "", self._error, True)) for tree, of in pairs
            ]
            self._text = statement.text if statement else ""
            sides = [getter(self.compiled(side)) for side in statement.sides] if statement else []
            for _ in steps():
                yield tuple([index() for index in indices]), [side() for side in sides]

    def _error(self, cause: str, place: tuple[int, int]) -> Located:
        return located(cause, self._text, place)

    def compiled(self, tree: Tree) -> Compiled:
        """Returns the value of a tree, or a function that gives it at the present indices."""
        kind = tree.kind
        if kind in ("number", "label"):
            return tree.value
        if kind == "name":
            return self._name(tree)
        if kind == "entry":
            return self._entry(tree)
        if kind in ("sum", "prod"):
            return self._over_sets(tree)
        rule = _total if kind == "+" else self._product if kind == "*" else self._call
        return self._applied(partial(rule, tree.value), tree, [*map(self.compiled, tree.parts)])

    def _applied(
        self, rule: Callable[..., Value], tree: Tree, operands: list[Compiled]
    ) -> Compiled:
        """Applies a rule now if it can, and otherwise returns a function that does."""
        text, is_open = self._text, any(map(callable, operands))
        getters = [*map(getter, operands)] if is_open else []

        def value() -> Value:
            try:
                return rule(*[get() for get in getters]) if is_open else rule(*operands)
            except Located:
                raise
            except InputError as error:
                raise located(error.cause, text, tree.place) from None

        return value if is_open else value()

    def _name(self, tree: Tree) -> Compiled:
        name, scope = tree.value, self.scope
        if (value := scope.names.get(name)) is not None:
            return value
        if name in self._loops.indices:
            return self._loops.indices[name].value
        if name in scope.families:
            cause = f"{name} needs its indices, as in {scope.declaration(name)}"
        elif name in scope.later:
            cause = f"{quoted(name)} is used before it is defined, or in itself"
        elif name in ("pi", "π"):
            return simplest(self.graph.pi())
        else:
            cause = unknown_name(name, [*scope.names, *scope.families, *self._loops.indices])
        raise self._error(cause, tree.place)

    def _entry(self, tree: Tree) -> Compiled:
        name, loops = tree.value, self._loops
        family = self._applied(self.scope.family, tree, [name, len(tree.parts)])
        self._applied(loops.refuse_other_sets, tree, [tree])
        pairs = zip(tree.parts, family.sets, strict=True)
        indices = [loops.index(part, members, self._error) for part, members in pairs]
        slow = self._applied(lambda *labels: self.scope.entry(name, labels), tree, indices)
        if not callable(slow):
            return slow
        at, columns, values = loops.tuple_of(tree.parts, indices), family.columns, family.values

        def variable() -> Value:
            return slow() if (j := columns.get(at())) is None else {j: 1}

        def datum() -> Value:
            return slow() if (value := values.get(at())) is None else value

        return variable if columns else datum

    def _over_sets(self, tree: Tree) -> Compiled:
        with self._loops.bound(tree.value, self._error) as steps:
            body = getter(self.compiled(tree.parts[0]))

        def total(*_: Any) -> Value:
            terms: Terms = {}
            for _step in steps():
                add_to(terms, part if type(part := body()) is dict else as_terms(part))
            return simplest(terms)

        def product(*_: Any) -> Value:
            factors = [body() for _step in steps()] or [1]
            while len(factors) > 2:  # In pairs, so that the graph stays shallow.
                pairs = (factors[k : k + 2] for k in range(0, len(factors), 2))
                factors = [self._product("**", *pair) for pair in pairs]
            return self._product("**", *factors)

        indices = self._loops.indices
        outer = [indices[name].value for name in indices.keys() & set(tree.names())]
        return self._applied(total if tree.kind == "sum" else product, tree, outer)

    def _product(self, signs: Sequence[str], *factors: Value) -> Value:
        """Multiplies and divides from the left, but keeps the numbers apart as one coefficient."""
        number: Any = 1
        rest: Terms | None = None
        for sign, factor in zip(signs, factors, strict=False):
            if isinstance(factor, dict | str):
                terms = as_terms(factor)
                if sign == "/":
                    rest = self.graph.quotient({ONE: 1} if rest is None else rest, terms)
                else:
                    rest = terms if rest is None else self.graph.product(rest, terms)
            elif sign == "*":
                number = factor if type(number) is int and number == 1 else checked(number * factor)
            elif factor:
                number = checked(fraction(number, factor))
            else:
                raise InputError("it divides by zero")
        return number if rest is None else times(rest, number) or 0

    def _call(self, name: str, *values: Value) -> Value:
        operands = [*map(as_terms, values)]
        if name == "^":
            return simplest(self.graph.power(*operands))
        if name in ("min", "max"):
            return simplest(reduce(partial(self.graph.function, name), operands))
        return simplest(self.graph.function(name, *operands))


def _total(signs: Sequence[int], *parts: Value) -> Value:
    total: Terms = {}
    for sign, part in zip(signs, parts, strict=True):
        add_to(total, as_terms(part), sign)
    return simplest(total)
