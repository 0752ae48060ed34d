"""The expression graph that files of equations and .nl files both build.

An expression is a sum of terms, each an exact coefficient times 1, a variable or a node. A node is
an operator on such sums. So all that is linear is multiplied out as it is read.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..numerics.arithmetic import Scalar, fraction, to_float
from .operators import OPERATORS, SHARED

Terms = dict[int, Scalar]
"""Coefficients, none of them zero, by `ONE`, by a variable's index or by a node's, which follow.
A key below `ONE` is a further variable, such as a multiplier."""

ONE = -1
MAX_BITS = 330_000
"""Of a number's numerator and denominator together: about 100,000 digits."""
_LARGEST_CONSTANT = 10**300
_COPIED = 8  # Terms up to which a named expression is copied wherever it is used.


class Node(NamedTuple):
    operator: str
    operands: tuple[Terms, ...]
    degree: float
    """As a polynomial, if nothing cancels; infinite if it is none."""


def constant(value: Scalar) -> Terms:
    return {ONE: value} if value else {}


def is_constant(terms: Terms) -> bool:
    return len(terms) == (ONE in terms)


def add_to(total: Terms, terms: Terms, factor: Scalar = 1) -> Terms:
    """Changes `total`, and returns it."""
    is_scaled = type(factor) is not int or factor != 1
    for key, value in terms.items():
        if is_scaled:  # Arithmetic on fractions is slow, so the trivial products are spared.
            is_one = type(value) is int and value == 1
            value = factor if is_one else -value if factor == -1 else checked(value * factor)
        if key in total and not (value := checked(value + total[key])):
            del total[key]
        else:
            total[key] = value
    return total


def added(parts: Iterable[Terms]) -> Terms:
    """Adds into the longest part, so that a chain of sums takes linear time."""
    total, *others = sorted(parts, key=len, reverse=True)
    for other in others:
        add_to(total, other)
    return total


def times(terms: Terms, factor: Scalar) -> Terms:
    if type(factor) is int and factor == 1:
        return dict(terms)
    return add_to({}, terms, factor) if factor else {}


def checked(value: Scalar) -> Scalar:
    top, bottom = value.numerator, value.denominator
    if (bits := top.bit_length() + bottom.bit_length()) > 990:
        if bits > MAX_BITS:
            raise InputError("a number has more digits than the limit of 100,000")
        if abs(top) > _LARGEST_CONSTANT * bottom:
            raise _out_of_range()
    return top if bottom == 1 else value


def _out_of_range() -> InputError:
    return InputError("a number is out of range: the limit is 1e300 in size")


def _is_plainly_whole(function: str, operands: list[Scalar]) -> bool:
    """Whether floats give a function of constants exactly, as they do log(1) and sqrt(4)."""
    first = operands[0]
    if function == "sqrt":
        return bool(0 <= first < 2**52 and math.isqrt(int(first)) ** 2 == first)
    if function == "^":
        return first in (0, 1)
    if function in ("log", "log10"):
        return bool(first == 1)
    return first == 0 and function not in ("acos", "acosh", "atan2")


class Graph:
    """The nodes of all expressions of one model, with the arithmetic that makes new ones.

    Its methods may keep the terms that they are given. The terms that they return are the caller's
    to change.
    """

    def __init__(self, variables: int, keeps_constants: bool = False) -> None:
        """With `keeps_constants`, a function of constants stays a node, and is not rounded."""
        self.variables, self.keeps_constants = variables, keeps_constants
        self.has_rounded = False
        """Whether a function of constants, or pi, has been replaced by a decimal."""
        self._nodes: list[Node] = []

    def __len__(self) -> int:
        return self.variables + len(self._nodes)

    def __getitem__(self, key: int) -> Node:
        return self._nodes[key - self.variables]

    def degree(self, terms: Terms) -> float:
        if max(terms, default=ONE) < self.variables:
            return 0 if is_constant(terms) else 1
        return max(self[key].degree for key in terms if key >= self.variables)

    def _node(self, operator: str, degree: float, *operands: Terms) -> Terms:
        self._nodes.append(Node(operator, operands, degree))
        return {len(self) - 1: 1}

    def shared(self, terms: Terms) -> Terms:
        """Returns terms of the same value that are cheap to copy."""
        return terms if len(terms) <= _COPIED else self._node(SHARED, self.degree(terms), terms)

    def product(self, left: Terms, right: Terms) -> Terms:
        if is_constant(left):
            return times(right, left.get(ONE, 0))
        if is_constant(right):
            return times(left, right.get(ONE, 0))
        return self._node("*", self.degree(left) + self.degree(right), left, right)

    def quotient(self, top: Terms, bottom: Terms) -> Terms:
        if not bottom:
            raise InputError("it divides by zero")
        if is_constant(bottom):
            return times(top, fraction(1, bottom[ONE]))
        return self._node("/", math.inf, top, bottom) if top else {}

    def power(self, base: Terms, exponent: Terms) -> Terms:
        """Returns base ^ exponent. A whole power of a constant is worked out exactly."""
        whole = exponent.get(ONE, 0)
        if not base and not is_constant(exponent):  # Its slope would need the logarithm of 0.
            return self.function("if_positive", exponent, {}, self.undefined())
        if base == constant(1) and self.degree(exponent) < math.inf:
            return base
        if not is_constant(exponent) or whole.denominator != 1:
            return self.function("^", base, exponent)
        if whole in (0, 1):
            return base if whole else constant(1)
        if not is_constant(base):
            degree = self.degree(base) * to_float(whole) if whole > 0 else math.inf
            return self._node("^", degree, base, exponent)
        value = Fraction(base.get(ONE, 0))
        if not value and whole < 0:
            raise InputError("it divides by zero")
        if abs(whole) * (max(abs(value.numerator), value.denominator).bit_length() - 1) > MAX_BITS:
            raise InputError("a power is too large: it has more digits than the limit of 100,000")
        return constant(checked(value**whole))

    def function(self, name: str, *operands: Terms) -> Terms:
        """Returns a function of the operands. If they are constants it is worked out: exactly if it
        only selects one of them, and otherwise in floats.
        """
        if name == "if_positive" and is_constant(operands[0]):
            return operands[1 if operands[0].get(ONE, 0) > 0 else 2]
        if not all(map(is_constant, operands)):
            return self._node(name, math.inf, *operands)
        values = [terms.get(ONE, 0) for terms in operands]
        if name in ("abs", "min", "max"):
            return constant(abs(values[0]) if name == "abs" else sorted(values)[name == "max"])
        if self.keeps_constants and not _is_plainly_whole(name, values):
            return self._node(name, math.inf, *operands)
        self.has_rounded |= not _is_plainly_whole(name, values)
        with np.errstate(all="ignore"):
            value = float(OPERATORS[name].value(*map(to_float, values)))
        if not math.isfinite(value):
            given = ", ".join(f"{to_float(operand):g}" for operand in values)
            raise InputError(
                f"{'the power' if name == '^' else name} is too large or not defined at {given}"
            )
        return constant(checked(Fraction(repr(value))))

    def pi(self) -> Terms:
        if self.keeps_constants:
            return self.function("acos", constant(-1))
        self.has_rounded = True
        return constant(Fraction(repr(math.pi)))

    def flattened(self, terms: Terms) -> Terms:
        """Returns the same without shared sums at its top. Each is opened once, the latest
        first."""

        def shared_keys(parts: Terms) -> list[int]:
            return [-key for key in parts if key >= self.variables and self[key].operator == SHARED]

        total, waiting = dict(terms), shared_keys(terms)
        heapify(waiting)
        while waiting:
            if factor := total.pop(key := -heappop(waiting), 0):
                add_to(total, inner := self[key].operands[0], factor)
                for other in shared_keys(inner):
                    heappush(waiting, other)
        return total

    def count_entries(self, roots: Sequence[Terms]) -> int:
        """Returns a bound on the pairs of an expression and a variable that it depends on, without
        multiplying anything out."""
        widths: dict[int, int] = {ONE: 0}

        def width(*parts: Terms) -> int:
            return min(self.variables, sum(widths.get(key, 1) for terms in parts for key in terms))

        for key in self.reached(roots):
            widths[key] = width(*self[key].operands)
        return sum(map(width, roots))

    def undefined(self) -> Terms:
        """Returns an expression that has no value anywhere."""
        return self._node("log", math.inf, constant(-1))

    def reached(self, roots: Iterable[Terms]) -> list[int]:
        """Returns the nodes that these expressions use, each after its operands."""
        found = {key for terms in roots for key in terms if key >= self.variables}
        waiting = list(found)
        while waiting:
            for terms in self[waiting.pop()].operands:
                new = [key for key in terms if key >= self.variables and key not in found]
                found.update(new)
                waiting += new
        return sorted(found)
