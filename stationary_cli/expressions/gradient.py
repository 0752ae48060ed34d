"""The gradient of an expression, as further expressions on its graph.

The tape of these then gives the Hessian, with no second set of rules for it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache

from ..numerics.arithmetic import Scalar
from .evaluation import Evaluator, as_terms, simplest
from .graph import ONE, Graph, Terms, add_to, added, checked, constant, is_constant, times
from .operators import SHARED
from .parser import Parser
from .scope import Scope, Value
from .syntax import Tree

_SLOPES = {
    SHARED: ["1"],
    "*": ["b", "a"],
    "/": ["1/b", "-v/b"],
    "^": ["b*a^(b - 1)", "v*log(a)"],
    "exp": ["v"],
    "log": ["1/a"],
    "log10": ["1/(a*log(10))"],
    "sqrt": ["0.5/v"],
    "abs": ["if_positive(-a, -1, 1)"],
    "sin": ["cos(a)"],
    "cos": ["-sin(a)"],
    "tan": ["1 + v^2"],
    "asin": ["1/sqrt(1 - a^2)"],
    "acos": ["-1/sqrt(1 - a^2)"],
    "atan": ["1/(1 + a^2)"],
    "sinh": ["cosh(a)"],
    "cosh": ["sinh(a)"],
    "tanh": ["1/cosh(a)^2"],
    "asinh": ["1/sqrt(a^2 + 1)"],
    "acosh": ["1/sqrt(a^2 - 1)"],
    "atanh": ["1/(1 - a^2)"],
    "erf": ["2/sqrt(pi)*exp(-a^2)"],
    "atan2": ["b/(a^2 + b^2)", "-a/(a^2 + b^2)"],
    "min": ["if_positive(a - b, 0, 1)", "if_positive(a - b, 1, 0)"],
    "max": ["if_positive(b - a, 0, 1)", "if_positive(b - a, 1, 0)"],
    "if_positive": ["0", "if_positive(a, 1, 0)", "if_positive(a, 0, 1)"],
}
"""Each operator's derivative by its operands a, b and c, where v is its value."""


def gradient(graph: Graph, root: Terms) -> defaultdict[int, Terms]:
    """Returns the derivative of an expression by each variable, found by reverse mode."""
    adjoints = defaultdict[int, Terms](dict, {key: {ONE: value} for key, value in root.items()})
    for key in reversed(graph.reached([root])):
        if adjoint := graph.shared(adjoints.pop(key, {})):
            for operand, slope in _slopes(graph, key):
                share = graph.shared(graph.product(adjoint, slope))
                for child, weight in operand.items() if share else ():
                    add_to(adjoints[child], share, weight)
    adjoints.pop(ONE, None)
    return adjoints


def derivatives(graph: Graph, roots: Sequence[Terms], moves: Mapping[int, Scalar]) -> list[Terms]:
    """Returns how fast some expressions change if the variables move at these rates."""
    rates = {key: constant(move) for key, move in moves.items()}

    def rate(terms: Terms) -> Terms:
        return added([{}, *(times(rates[key], v) for key, v in terms.items() if key in rates)])

    for key in graph.reached(roots):
        if any(child in rates for operand in graph[key].operands for child in operand):
            shares = (graph.product(rate(operand), slope) for operand, slope in _slopes(graph, key))
            rates[key] = graph.shared(added([{}, *shares]))
    return [*map(rate, roots)]


def _slopes(graph: Graph, key: int) -> list[tuple[Terms, Terms]]:
    """Returns each operand of a node that is not constant, with the node's derivative by it. No
    constant in those is rounded."""
    operator, operands, _ = graph[key]
    names: dict[str, Value] = {"v": {key: 1}}
    for name, operand in zip("abc", operands, strict=False):
        if name in _used(operator):
            names[name] = simplest(graph.shared(operand))
    evaluator = Evaluator(graph, Scope(names=names), bool)
    before, graph.keeps_constants = graph.keeps_constants, True
    pairs = zip(operands, _rules(operator), strict=True)
    slopes = [(a, as_terms(evaluator.compiled(rule))) for a, rule in pairs if not is_constant(a)]
    graph.keeps_constants = before
    return slopes


@cache
def _rules(operator: str) -> list[Tree]:
    return [Parser(_exactly).expression(rule).sides[0] for rule in _SLOPES[operator]]


@cache
def _used(operator: str) -> set[str]:
    return {name for rule in _rules(operator) for name in rule.names()}


def _exactly(text: str) -> Scalar:
    return checked(Fraction(text))
