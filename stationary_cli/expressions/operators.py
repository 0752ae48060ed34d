"""The operators of the graph, each with its value and its partial derivatives on arrays."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..numerics.arithmetic import Array
from ..numerics.tolerances import FAINT, UNDERFLOW

_TRACE = 1e-150
"""Stands for a value that has underflowed. Later factors cannot make it do so again."""


class Operator(NamedTuple):
    """`partials` takes the value and then the operands."""

    operands: int
    value: Callable[..., Any]
    partials: Callable[..., tuple[Any, ...]]


def _unary(value: Callable[..., Any], slope: Callable[[Any, Any], Any]) -> Operator:
    return Operator(1, value, lambda result, a: (slope(result, a),))


_LEVELLING = ("tanh", "erf", "atan", "atan2")  # These approach a limit that they never reach.
SELECTING = ("abs", "min", "max", "if_positive")
"""The operators that only choose among their operands, and so may be exactly flat."""

_erf = np.vectorize(math.erf, otypes=[float])

FUNCTIONS = {
    "exp": _unary(np.exp, lambda v, _: v),
    "log": _unary(np.log, lambda _, a: 1 / a),
    "log10": _unary(np.log10, lambda _, a: 1 / (a * np.log(10))),
    "sqrt": _unary(np.sqrt, lambda v, _: 0.5 / v),
    "abs": _unary(np.abs, lambda _, a: np.where(a < 0, -1.0, 1.0)),
    "sin": _unary(np.sin, lambda _, a: np.cos(a)),
    "cos": _unary(np.cos, lambda _, a: -np.sin(a)),
    "tan": _unary(np.tan, lambda v, _: 1 + v * v),
    "asin": _unary(np.arcsin, lambda _, a: 1 / np.sqrt(1 - a * a)),
    "acos": _unary(np.arccos, lambda _, a: -1 / np.sqrt(1 - a * a)),
    "atan": _unary(np.arctan, lambda _, a: 1 / (1 + a * a)),
    "sinh": _unary(np.sinh, lambda _, a: np.cosh(a)),
    "cosh": _unary(np.cosh, lambda _, a: np.sinh(a)),
    "tanh": _unary(np.tanh, lambda _, a: np.cosh(a) ** -2.0),
    "asinh": _unary(np.arcsinh, lambda _, a: 1 / np.sqrt(a * a + 1)),
    "acosh": _unary(np.arccosh, lambda _, a: 1 / np.sqrt(a * a - 1)),
    "atanh": _unary(np.arctanh, lambda _, a: 1 / (1 - a * a)),
    "erf": _unary(_erf, lambda _, a: 2 / math.sqrt(math.pi) * np.exp(-a * a)),
    "atan2": Operator(2, np.arctan2, lambda _, a, b: (b / (a * a + b * b), -a / (a * a + b * b))),
    "min": Operator(2, np.minimum, lambda _, a, b: (a <= b, a > b)),
    "max": Operator(2, np.maximum, lambda _, a, b: (a >= b, a < b)),
    "if_positive": Operator(
        3,
        lambda test, a, b: np.where(np.isnan(test), np.nan, np.where(test > 0, a, b)),
        lambda _, test, a, b: (0, test > 0, test <= 0),
    ),
}
"""Those that are written by name. At a kink, the derivative is that of one side."""

SHARED = "()"
OPERATORS = FUNCTIONS | {
    SHARED: _unary(lambda a: a, lambda *_: 1),
    "*": Operator(2, np.multiply, lambda _, a, b: (b, a)),
    "/": Operator(2, np.divide, lambda v, _, b: (1 / b, -v / b)),
    "^": Operator(2, np.power, lambda v, a, b: (b * a ** (b - 1), np.where(v, v * np.log(a), 0))),
}


def faint_part(operator: str, values: Array, operands: Array, slopes: Array) -> Array:
    """Returns the part of each value that the operator has all but lost, as exp(a) loses a tiny a
    beside 1, tanh(a) its distance from 1, and any product a result that underflows."""
    effects = slopes * operands
    is_faint = abs(effects) < FAINT * abs(values)
    if operator not in _LEVELLING:
        is_faint &= operands**2 < FAINT  # Elsewhere, a small slope is only a crest.
    has_underflowed: Any = False
    if operator in ("*", "/", "^", "exp"):
        has_underflowed = (abs(values) < UNDERFLOW) & operands.all(axis=0)
    elif operator in _LEVELLING:
        has_underflowed = ~(abs(slopes) >= UNDERFLOW).any(axis=0)
    return np.asarray(np.where(is_faint, effects, 0).sum(axis=0) + _TRACE * has_underflowed)
