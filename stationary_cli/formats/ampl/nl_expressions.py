"""The expression trees of an .nl file, read into the graph."""

from collections.abc import Callable, Mapping
from functools import partial, reduce

from ...errors import InputError, quoted
from ...expressions.graph import ONE, Graph, Terms, add_to, added, constant, times
from ...numerics.arithmetic import Scalar

_FUNCTIONS = {
    **{15: "abs", 37: "tanh", 38: "tan", 39: "sqrt", 40: "sinh", 41: "sin", 42: "log10", 43: "log"},
    **{44: "exp", 45: "cosh", 46: "cos", 47: "atanh", 49: "atan", 50: "asinh", 51: "asin"},
    **{52: "acosh", 53: "acos"},
}
LISTS = (11, 12, 54, 70, 71)
"""The operators whose number of operands follows them: min, max, sum, and, or."""
_OPERANDS = {
    **dict.fromkeys((*_FUNCTIONS, 16, 34, 77, 79), 1),
    **dict.fromkeys((0, 1, 2, 3, 5, 6, 20, 21, 22, 23, 24, 28, 29, 30, 48, 76, 78, 80), 2),
    **dict.fromkeys(LISTS, 0),
    35: 3,
}
_LAZY = (20, 21, 35, 70, 71)  # Or, and, if: they need their later operands only in some cases.
_JUMPING = {
    4: "mod",
    13: "floor",
    14: "ceil",
    55: "div",
    57: "round",
    58: "trunc",
    64: "a piecewise-linear term",
}


class TreeReader:
    """Reads the expression trees of a file, word by word."""

    def __init__(
        self,
        take: Callable[[], str],
        number: Callable[[str], Scalar],
        graph: Graph,
        known: Mapping[int, Terms],
    ) -> None:
        """`known` holds the V segments, and any variables that are to be taken as constants."""
        self._take, self._number, self._graph, self._known = take, number, graph, known

    def next(self) -> Terms:
        """Reads one expression, whose operators come before their operands. A stack stands in for
        recursion, since a long sum may be nested thousands deep.
        """
        waiting: list[tuple[int, int, list[Terms]]] = []
        while True:
            word = self._take()
            if word[0] == "o":
                if (code := whole(word[1:])) not in _OPERANDS:
                    raise InputError(
                        f"{_JUMPING.get(code, f'the operator {word}')} is not supported"
                    )
                waiting.append((code, _OPERANDS[code] or self._count(), []))
                continue
            value = self._leaf(word)
            while waiting:
                code, count, operands = waiting[-1]
                operands.append(value)
                if len(operands) < count:
                    break
                try:
                    value = self._applied(code, waiting.pop()[2])
                except InputError:
                    if not any(outer in _LAZY and earlier for outer, _, earlier in waiting):
                        raise
                    value = self._graph.undefined()  # This side may never be taken.
            else:
                return value

    def _count(self) -> int:
        if not (count := whole(self._take())):
            raise InputError("a sum has no terms")
        return count

    def _leaf(self, word: str) -> Terms:
        if word[0] in "nls":
            return constant(self._number(word[1:]))
        if word[0] != "v":
            raise InputError(f"expected a part of an expression, not {quoted(word)}")
        if (j := whole(word[1:])) in self._known:
            return dict(self._known[j])
        if j >= self._graph.variables:
            raise InputError(f"the expression {quoted(word)} is not defined above")
        return {j: 1}

    def _applied(self, code: int, operands: list[Terms]) -> Terms:
        """Returns the value of an operator. That of a comparison is 1 or 0."""
        graph, first, last = self._graph, operands[0], operands[-1]
        match code:
            case 0 | 54:
                return added(operands)
            case 1:
                return add_to(first, last, -1)
            case 2:
                return graph.product(graph.shared(first), graph.shared(last))
            case 3:
                return graph.quotient(graph.shared(first), last)
            case 5 | 76 | 78:
                return graph.power(first, last)
            case 6:
                return graph.function("max", add_to(first, last, -1), {})
            case 16:
                return times(graph.shared(first), -1)
            case 77:
                return graph.power(first, constant(2))
            case 79:  # The logistic function.
                rest = graph.function("exp", times(first, -1))
                return graph.quotient(constant(1), add_to(rest, constant(1)))
            case 80:  # A power that keeps the sign of its base.
                size = graph.power(graph.function("abs", first := graph.shared(first)), last)
                return graph.function("if_positive", first, size, times(size, -1))
            case 11 | 12:
                return reduce(partial(graph.function, "min" if code == 11 else "max"), operands)
            case 20 | 71:
                return reduce(lambda rest, test: self._if(test, {ONE: 1}, rest), operands[::-1], {})
            case 21 | 70:
                return reduce(lambda rest, test: self._if(test, rest, {}), operands[::-1], {ONE: 1})
            case 22 | 23 | 24 | 28 | 29 | 30:  # <, <=, =, >=, > and !=
                lead = add_to(last, first, -1) if code in (22, 28) else add_to(first, last, -1)
                lead = graph.function("abs", lead) if code in (24, 30) else lead
                holds = int(code in (22, 29, 30))
                return graph.function("if_positive", lead, constant(holds), constant(1 - holds))
            case 34:
                return self._if(first, {}, constant(1))
            case 35:
                return self._if(*operands)
        return graph.function("atan2" if code == 48 else _FUNCTIONS[code], *operands)

    def _if(self, test: Terms, chosen: Terms, otherwise: Terms) -> Terms:
        """Returns `chosen` where the test is true, which any number but 0 is, and `otherwise`
        elsewhere.
        """
        return self._graph.function(
            "if_positive", self._graph.function("abs", test), chosen, otherwise
        )


def whole(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 16):
        raise InputError(f"expected a count or an index, not {quoted(text)}")
    return int(text)
