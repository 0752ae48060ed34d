"""Interval arithmetic on arrays. Each result holds every true value, whatever the rounding.

An end is widened by one unit in its last place after arithmetic, and by `ULPS` after an elementary
function, which NumPy does not round correctly. An end that is exactly zero stays so.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from ..numerics.arithmetic import ROUNDING, Array
from ..numerics.tolerances import UNDERFLOW

ULPS = 8
"""Twice the largest error that NumPy's vector routines are known to make."""
WHOLE, JUMPS, PARTLY_DEFINED, UNDEFINED = range(4)
"""What may be wrong with a function on a box, from nothing to having no value anywhere."""
_LARGEST = float(np.finfo(float).max)


@dataclass(slots=True)
class Interval:
    """`low` and `high` hold the values wherever there are any. `fault` is the worst of `WHOLE` to
    `UNDEFINED` that went into them."""

    low: Any
    high: Any
    fault: Any = WHOLE

    def __getitem__(self, index: Any) -> "Interval":
        return Interval(self.low[index], self.high[index], self.fault[index])

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low, self.fault)

    def __abs__(self) -> "Interval":
        least = np.maximum(np.maximum(self.low, -self.high), 0)
        return Interval(least, np.maximum(-self.low, self.high), self.fault)

    def __add__(self, other: "Interval") -> "Interval":
        return _widened(self.low + other.low, self.high + other.high, _worst(self, other))

    def __sub__(self, other: "Interval") -> "Interval":
        return self + -other

    def __mul__(self, other: "Interval") -> "Interval":
        return _hull(product, self, other, 1, _worst(self, other))

    def __truediv__(self, other: "Interval") -> "Interval":
        return self * reciprocal(other)


def point(value: float) -> Interval:
    return Interval(np.float64(value), np.float64(value))


def _worst(*parts: Interval) -> Any:
    return reduce(np.maximum, (part.fault for part in parts))


def _widened(low: Any, high: Any, fault: Any, ulps: int = 1) -> Interval:
    def lowered(end: Any) -> Any:
        end = np.minimum(end, _LARGEST)
        return np.fmax(end - (ulps * ROUNDING * abs(end) + UNDERFLOW * (end != 0)), -np.inf)

    return Interval(lowered(low), -lowered(-high), fault)


def _not_lost(value: Any, is_zero: Any) -> Any:
    """Returns 0 where that is exact, and a trace in place of a value that has underflowed."""
    return np.where(is_zero, 0, np.where(value == 0, np.copysign(5e-324, value), value))


def product(a: Any, b: Any) -> Any:
    """Multiplies floats, so that the result is 0 just where a factor is."""
    return _not_lost(a * b, (a == 0) | (b == 0))


def _hull(rule: Callable[..., Any], a: Interval, b: Interval, ulps: int, fault: Any) -> Interval:
    """Encloses a function that is monotone in each of two operands, by its four corners."""
    corners = [rule(one, other) for one in (a.low, a.high) for other in (b.low, b.high)]
    return _widened(reduce(np.minimum, corners), reduce(np.maximum, corners), fault, ulps)


def choice(marks: Any, one: Interval, other: Interval) -> Interval:
    pairs = (one.low, other.low), (one.high, other.high), (one.fault, other.fault)
    return Interval(*(np.where(marks, *pair) for pair in pairs))


def _unless(is_unknown: Any, found: Interval, fault: int = PARTLY_DEFINED) -> Interval:
    return choice(is_unknown, Interval(-np.inf, np.inf, np.maximum(found.fault, fault)), found)


def reciprocal(a: Interval) -> Interval:
    low, high = np.where(a.high == 0, -np.inf, 1 / a.high), np.where(a.low == 0, np.inf, 1 / a.low)
    has_zero = (a.low <= 0) & (a.high >= 0)
    found = _widened(low, high, np.maximum(a.fault, PARTLY_DEFINED * has_zero))
    return _unless((a.low < 0) & (a.high > 0), found)


def is_whole(a: Interval) -> Any:
    """Marks the intervals that are one whole number."""
    return (a.low == a.high) & (a.low % 1 == 0) & (abs(a.low) < 2**52)


def power(a: Interval, b: Interval) -> Interval:
    """Encloses a^b. A negative base has only whole powers."""

    def raised(base: Any, exponent: Any) -> Any:
        return _not_lost(base**exponent, (base == 0) & (exponent > 0))

    is_integer = is_whole(b)
    base = choice(b.low % 2 == 0, abs(a), a)
    by_integer = _hull(raised, base, abs(b), ULPS, _worst(a, b))
    by_integer = choice(b.low < 0, reciprocal(by_integer), by_integer)
    if np.all(is_integer):
        return by_integer
    is_partial = (a.low < 0) | ((a.low == 0) & (b.low <= 0))
    has_integer = np.ceil(b.low) <= b.high
    fault = np.where((a.high < 0) & ~has_integer, UNDEFINED, PARTLY_DEFINED * is_partial)
    positive = Interval(abs(np.maximum(a.low, 0)), abs(np.maximum(a.high, 0)))
    found = _hull(raised, positive, b, ULPS, np.maximum(fault, _worst(a, b)))
    return choice(is_integer, by_integer, _unless((a.low < 0) & has_integer, found))


def _rising(
    function: Callable[[Any], Any],
    first: float = -np.inf,
    last: float = np.inf,
    is_open: bool = False,
) -> Callable[[Interval], Interval]:
    """Returns the enclosure of a rising function whose domain reaches from `first` to `last`."""

    def enclosed(a: Interval) -> Interval:
        low, high = np.clip(a.low, first, last), np.clip(a.high, first, last)
        is_partial = (low != a.low) | (high != a.high) | is_open & ((low == first) | (high == last))
        fault = np.where((a.high < first) | (a.low > last), UNDEFINED, PARTLY_DEFINED * is_partial)
        return _widened(function(low), function(high), np.maximum(a.fault, fault), ULPS)

    return enclosed


def _exp(a: Interval) -> Interval:
    found = _widened(np.exp(a.low), _not_lost(np.exp(a.high), False), a.fault, ULPS)
    return Interval(np.maximum(found.low, 0), found.high, a.fault)


def _meets(a: Interval, phase: float, period: float) -> Any:
    """Marks the intervals that may hold the phase plus a multiple of the period."""
    margin = ULPS * ROUNDING * (1 + abs(a).high)
    return ~(np.ceil((a.low - phase) / period - margin) > (a.high - phase) / period + margin)


def _wave(function: Callable[[Any], Any], crest: float) -> Callable[[Interval], Interval]:
    def enclosed(a: Interval) -> Interval:
        ends = function(a.low), function(a.high)
        found = _widened(np.minimum(*ends), np.maximum(*ends), a.fault, ULPS)
        low = np.where(_meets(a, crest + np.pi, 2 * np.pi), -1, np.maximum(found.low, -1))
        high = np.where(_meets(a, crest, 2 * np.pi), 1, np.minimum(found.high, 1))
        return Interval(low, high, a.fault)

    return enclosed


def _atan2(a: Interval, b: Interval) -> Interval:
    def angle(y: Any, x: Any) -> Any:
        return _not_lost(np.arctan2(y, x), (y == 0) & (x > 0))

    meets_cut = (b.low <= 0) & (a.low <= 0) & (a.high >= 0)
    whole_turn = Interval(-3.1416, 3.1416, np.maximum(_worst(a, b), JUMPS))
    return choice(meets_cut, whole_turn, _hull(angle, a, b, ULPS, _worst(a, b)))


def _if_positive(test: Interval, a: Interval, b: Interval) -> Interval:
    fault = np.clip(_worst(a, b), JUMPS, PARTLY_DEFINED)
    either = Interval(np.minimum(a.low, b.low), np.maximum(a.high, b.high), fault)
    found = choice(test.low > 0, a, choice(test.high <= 0, b, either))
    return Interval(found.low, found.high, _worst(found, test))


def _picking(pick: np.ufunc) -> Callable[[Interval, Interval], Interval]:
    return lambda a, b: Interval(pick(a.low, b.low), pick(a.high, b.high), _worst(a, b))


VALUES: dict[str, Callable[..., Interval]] = {
    "()": lambda a: a,
    "*": Interval.__mul__,
    "/": Interval.__truediv__,
    "^": power,
    "exp": _exp,
    "log": _rising(np.log, 0, is_open=True),
    "log10": _rising(np.log10, 0, is_open=True),
    "sqrt": _rising(np.sqrt, 0),
    "abs": abs,
    "sin": _wave(np.sin, np.pi / 2),
    "cos": _wave(np.cos, 0),
    "tan": lambda a: _unless(_meets(a, np.pi / 2, np.pi), _rising(np.tan)(a)),
    "asin": _rising(np.arcsin, -1, 1),
    "acos": lambda a: _rising(lambda negated: np.arccos(-negated), -1, 1)(-a),
    "atan": _rising(np.arctan),
    "sinh": _rising(np.sinh),
    "cosh": lambda a: _rising(np.cosh)(abs(a)),
    "tanh": _rising(np.tanh),
    "asinh": _rising(np.arcsinh),
    "acosh": _rising(np.arccosh, 1),
    "atanh": _rising(np.arctanh, -1, 1, is_open=True),
    "erf": _rising(np.vectorize(math.erf, otypes=[float])),
    "atan2": _atan2,
    "min": _picking(np.minimum),
    "max": _picking(np.maximum),
    "if_positive": _if_positive,
}
"""The enclosure of each operator of the graph."""

_ZERO, _ONE, _TWO = map(point, (0, 1, 2))
_LOG_10, _TWO_BY_ROOT_PI = (_widened(v, v, WHOLE, ULPS) for v in (np.log(10), 2 / np.sqrt(np.pi)))


def _root_of(a: Interval) -> Interval:
    return VALUES["sqrt"](a)


def _square(a: Interval) -> Interval:
    return abs(a) * abs(a)


def _step(is_one: Array, is_zero: Array) -> Interval:
    return Interval(1.0 * is_one, 1.0 * ~is_zero)


def _slopes_of_max(a: Interval, b: Interval) -> tuple[Interval, Interval]:
    above, below = a.low > b.high, a.high < b.low
    return _step(above, below), _step(below, above)


def _slopes_of_power(v: Interval, a: Interval, b: Interval) -> tuple[Interval, Interval]:
    less = choice(is_whole(b), Interval(b.low - 1, b.high - 1), b - _ONE)
    return b * power(a, less), v * VALUES["log"](a)


SLOPES: dict[str, Callable[..., tuple[Interval, ...]]] = {
    "()": lambda v, a: (_ONE,),
    "*": lambda v, a, b: (b, a),
    "/": lambda v, a, b: (reciprocal(b), -v / b),
    "^": _slopes_of_power,
    "exp": lambda v, a: (v,),
    "log": lambda v, a: (reciprocal(a),),
    "log10": lambda v, a: (reciprocal(a * _LOG_10),),
    "sqrt": lambda v, a: (reciprocal(_TWO * v),),
    "abs": lambda v, a: (Interval(2.0 * (a.low >= 0) - 1, 1 - 2.0 * (a.high < 0)),),
    "sin": lambda v, a: (VALUES["cos"](a),),
    "cos": lambda v, a: (-VALUES["sin"](a),),
    "tan": lambda v, a: (_ONE + _square(v),),
    "asin": lambda v, a: (reciprocal(_root_of(_ONE - _square(a))),),
    "acos": lambda v, a: (-reciprocal(_root_of(_ONE - _square(a))),),
    "atan": lambda v, a: (reciprocal(_ONE + _square(a)),),
    "sinh": lambda v, a: (VALUES["cosh"](a),),
    "cosh": lambda v, a: (VALUES["sinh"](a),),
    "tanh": lambda v, a: (_square(reciprocal(VALUES["cosh"](a))),),
    "asinh": lambda v, a: (reciprocal(_root_of(_square(a) + _ONE)),),
    "acosh": lambda v, a: (reciprocal(_root_of(_square(a) - _ONE)),),
    "atanh": lambda v, a: (reciprocal(_ONE - _square(a)),),
    "erf": lambda v, a: (_TWO_BY_ROOT_PI * _exp(-_square(a)),),
    "atan2": lambda v, a, b: (b / (size := _square(a) + _square(b)), -a / size),
    "min": lambda v, a, b: _slopes_of_max(b, a),
    "max": lambda v, a, b: _slopes_of_max(a, b),
    "if_positive": lambda v, t, a, b: (
        _ZERO,
        _step(t.low > 0, t.high <= 0),
        _step(t.high <= 0, t.low > 0),
    ),
}
"""For each operator, with its value first: enclosures of its slope by each operand, between any
two points of the box. They mean something only where the value is `WHOLE`."""
