"""Writes expressions as text that the parser reads back."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from itertools import count

from ..numerics.arithmetic import Scalar
from .graph import ONE, Graph, Terms
from .operators import FUNCTIONS, SHARED

_DEEPEST = 12  # Operators inside one another. A deeper part gets a name.
_UNROUNDED = Context(MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX)


def exact_text(value: Scalar, may_have_exponent: bool = True) -> str:
    """Returns a number as a decimal if it has a finite one, and otherwise as p/q."""
    if isinstance(value, float):
        return str(value)
    top, bottom = value.numerator, value.denominator
    if pow(10, places := bottom.bit_length(), bottom):
        return f"{Decimal(top)}/{Decimal(bottom)}"
    number = Decimal(top * 10**places // bottom).scaleb(-places, _UNROUNDED).normalize(_UNROUNDED)
    return f"{number:e}" if may_have_exponent and not -7 < number.adjusted() < 16 else f"{number:f}"


def sum_text(terms: Iterable[tuple[Scalar, str]], may_have_exponent: bool = True) -> str:
    """Returns the text of a sum of coefficients times factors. A constant has the factor ""."""
    parts = []
    for value, factor in terms:
        number = exact_text(abs(value), may_have_exponent)
        term = factor if number == "1" and factor else f"{number}*{factor}" if factor else number
        parts.append(f"{'-' if value < 0 else '+'} {term}")
    text = " ".join(parts) or "+ 0"
    return text[0].strip("+") + text[2:]


class Printer:
    """A node that is used twice, or lies deep, becomes one of the `definitions`."""

    def __init__(self, graph: Graph, roots: Sequence[Terms], variables: Mapping[int, str]) -> None:
        taken, reached = set(variables.values()), graph.reached(roots)
        self._texts, self._has_exponents = {ONE: "", **variables}, allows_exponents(taken)
        self.definitions: dict[str, str] = {}
        operands = (terms for key in reached for terms in graph[key].operands)
        uses, depths = (
            Counter(key for terms in (*roots, *operands) for key in terms),
            Counter[int](),
        )
        names = (name for k in count(1) if (name := f"part{k}") not in taken)
        for key in reached:
            operator, inputs, _ = graph[key]
            depths[key] = 1 + max((depths[other] for terms in inputs for other in terms), default=0)
            text = self._node_text(operator, inputs)
            if uses[key] > 1 or operator == SHARED or depths[key] > _DEEPEST:
                name, depths[key] = next(names), 0
                self.definitions[name], text = text, name
            self._texts[key] = text

    def text(self, terms: Terms) -> str:
        pairs = ((value, self._texts[key]) for key, value in terms.items())
        return sum_text(pairs, self._has_exponents)

    def _node_text(self, operator: str, operands: tuple[Terms, ...]) -> str:
        texts = [self.text(terms) for terms in operands]
        if operator in FUNCTIONS:
            return f"{operator}({', '.join(texts)})"
        if operator == SHARED:
            return texts[0]
        return operator.join(
            text if re.fullmatch(r"[\w.]+", text) else f"({text})" for text in texts
        )


def allows_exponents(names: Iterable[str]) -> bool:
    """Whether 1e-9 is sure to be read as a number beside these names."""
    return "e" not in names
