"""The entries of a file's `define`, and their values at a point."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..expressions.graph import ONE, Graph, Terms, constant, is_constant
from ..expressions.operators import SELECTING, SHARED
from ..expressions.tape import Tape
from ..numerics.arithmetic import Array, Scalar, is_exact


@dataclass(frozen=True, eq=False)
class Defined:
    """The defined names with their expressions. In a sweep of a defined number, that number is the
    graph's last variable.
    """

    graph: Graph
    entries: Mapping[str, Terms]

    def values(self, x: Array | None) -> dict[str, Scalar]:
        """Returns each entry's value, which is exact if x is and the entry is rational. Without a
        point, it returns the entries that are plain numbers."""
        if x is None:
            return {name: t.get(ONE, 0) for name, t in self.entries.items() if is_constant(t)}
        with np.errstate(all="ignore"):
            rough = self._tape.values(x.astype(float)).tolist()
        values: dict[str, Scalar] = dict(zip(self.entries, rough, strict=True))
        return values | self._exact_values(x) if is_exact(x) else values

    @cached_property
    def _tape(self) -> Tape:
        return Tape(self.graph, [*self.entries.values()], range(self.graph.variables))

    def _exact_values(self, x: Array) -> dict[str, Scalar]:
        """Works the nodes out as the graph does on constants, but for those that need floats."""
        graph, known = self.graph, {ONE: 1, **dict(enumerate(x))}

        def total(terms: Terms) -> Scalar:
            return sum(weight * known[key] for key, weight in terms.items())

        rules: dict[str, Callable[..., Terms]] = {
            "*": graph.product,
            "/": graph.quotient,
            "^": graph.power,
            SHARED: dict,
        }
        for key in graph.reached(self.entries.values()):
            operator, operands, _ = graph[key]
            with suppress(KeyError, InputError):
                given = [constant(total(terms)) for terms in operands]
                if operator in SELECTING:
                    known[key] = graph.function(operator, *given).get(ONE, 0)
                elif operator != "^" or given[1].get(ONE, 0).denominator == 1:
                    known[key] = rules[operator](*given).get(ONE, 0)
        return {name: total(t) for name, t in self.entries.items() if t.keys() <= known.keys()}
