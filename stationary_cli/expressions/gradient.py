"""The gradient of an expression, as further expressions on its graph.

The tape of these then gives the Hessian, with no second set of rules for it.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from .graph import ONE, Graph, Terms, add_to, is_constant
from .operators import SHARED
from .parser import Parser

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


def gradient(graph: Graph, root: Terms, variables: Sequence[int]) -> list[Terms]:
    """Returns the derivative of an expression by each of the variables, found by reverse mode."""
    parser = Parser(graph, Fraction)
    adjoints = defaultdict[int, Terms](dict, {key: {ONE: value} for key, value in root.items()})
    for key in reversed(graph.reached([root])):
        operator, operands, _ = graph[key]
        adjoint = graph.shared(adjoints.pop(key, {}))
        parser.names = {
            "v": {key: 1},
            **dict(zip("abc", map(graph.shared, operands), strict=False)),
        }
        for operand, rule in zip(operands, _SLOPES[operator], strict=True):
            if adjoint and not is_constant(operand):
                share = graph.shared(graph.product(adjoint, parser.expression(rule)))
                for child in operand.keys() - {ONE}:
                    add_to(adjoints[child], share, operand[child])
    return [adjoints[j] for j in variables]
