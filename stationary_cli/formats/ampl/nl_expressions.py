"""The expression trees of an .nl file, multiplied out, as far as they are quadratic."""

from collections.abc import Callable, Mapping

from ...errors import InputError, quoted
from ...model.limits import MAX_DIGITS, check_entries
from ...numerics.arithmetic import Scalar, fraction

Polynomial = dict[tuple[int, ...], Scalar]
"""By the sorted indices of a term's variables."""

_OPERANDS = {"o0": 2, "o1": 2, "o2": 2, "o3": 2, "o5": 2, "o16": 1, "o76": 2, "o77": 1, "o54": 0}
_FLOATS_IN_A_TERM = 50  # What its dictionary entry takes in memory.
_HIGHEST_POWER = 64


class NotQuadratic(Exception):
    pass


class Expressions:
    def __init__(
        self,
        take: Callable[[], str],
        number: Callable[[str], Scalar],
        variables: int,
        named: Mapping[int, Polynomial | None],
    ) -> None:
        """`named` holds the V segments, with None for one that is not quadratic."""
        self._take, self._number, self._variables, self._named = take, number, variables, named
        self._terms = 0

    def next(self) -> Polynomial:
        """Operators come before their operands. A stack stands in for recursion."""
        waiting: list[tuple[str, int, list[Polynomial]]] = []
        while True:
            word = self._take()
            if word[0] == "o" or word[0] in "fh":
                if word not in _OPERANDS:
                    raise NotQuadratic
                waiting.append((word, _OPERANDS[word] or self._count(), []))
                continue
            value = self._leaf(word)
            while waiting:
                operator, count, operands = waiting[-1]
                operands.append(value)
                if len(operands) < count:
                    break
                value = self._applied(operator, waiting.pop()[2])
            else:
                return value

    def _count(self) -> int:
        if not (count := whole(self._take())):
            raise InputError("a sum has no terms")
        return count

    def _leaf(self, word: str) -> Polynomial:
        if word[0] in "nls":
            return {(): value} if (value := self._number(word[1:])) else {}
        if word[0] != "v":
            raise InputError(f"expected a part of an expression, not {quoted(word)}")
        if (j := whole(word[1:])) < self._variables:
            return {(j,): 1}
        if j not in self._named:
            raise InputError(f"the expression {quoted(word)} is not defined above")
        if (named := self._named[j]) is None:
            raise NotQuadratic
        self._spend(len(named))
        return dict(named)

    def _applied(self, operator: str, operands: list[Polynomial]) -> Polynomial:
        first, last = operands[0], operands[-1]
        if operator in ("o0", "o54"):
            return added(operands)
        if operator == "o1":
            return added([first, self._times(last, {(): -1})])
        if operator in ("o2", "o77"):
            return self._times(first, last)
        if operator == "o16":
            return self._times(first, {(): -1})
        if set(last) - {()}:
            raise NotQuadratic
        constant = last.get((), 0)
        if operator == "o3":
            if not constant:
                raise InputError("an expression divides by zero")
            return self._times(first, {(): fraction(1, constant)})
        if constant not in range(_HIGHEST_POWER):
            raise NotQuadratic
        power: Polynomial = {(): 1}
        for _ in range(int(constant)):
            power = self._times(power, first)
        return power

    def _times(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if max(map(len, left), default=0) + max(map(len, right), default=0) > 2:
            raise NotQuadratic
        self._spend(len(left) * len(right))
        result: Polynomial = {}
        for one, factor in left.items():
            for other, value in right.items():
                key = tuple(sorted(one + other))
                result[key] = total = result.get(key, 0) + factor * value
                if total.numerator.bit_length() + total.denominator.bit_length() > MAX_DIGITS:
                    raise InputError("a product has more digits than the limit allows")
        return {key: value for key, value in result.items() if value}

    def _spend(self, terms: int) -> None:
        before, self._terms = self._terms, self._terms + terms
        if before >> 16 != self._terms >> 16:
            check_entries(_FLOATS_IN_A_TERM * self._terms, "multiplying out its expressions")


def added(parts: list[Polynomial]) -> Polynomial:
    """Into the longest of them, so that a chain of sums takes linear time."""
    total, *others = sorted(parts, key=len, reverse=True)
    for other in others:
        for key, value in other.items():
            total[key] = total[key] + value if key in total else value
            if not total[key]:
                del total[key]
    return total


def whole(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 16):
        raise InputError(f"expected a count or an index, not {quoted(text)}")
    return int(text)
