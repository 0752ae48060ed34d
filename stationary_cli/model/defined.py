"""The entries of a file's `define`, and their values at a point."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..expressions.exact import exact_values
from ..expressions.graph import ONE, Graph, Terms, is_constant
from ..expressions.tape import Tape
from ..numerics.arithmetic import Array, Scalar, is_exact


@dataclass(frozen=True, eq=False)
class Defined:
    """The defined names with their expressions. In a sweep of a defined number, that number is the
    graph's last variable.
    """

    graph: Graph
    entries: Mapping[str, Terms]
    t: Scalar = 0
    """The value of that number."""

    def values(self, x: Array | None, t: Scalar = None) -> dict[str, Scalar]:
        """Returns each entry's value, which is exact if x is and the entry is rational. Without a
        point, it returns the entries that are plain numbers."""
        if x is None:
            return {name: t.get(ONE, 0) for name, t in self.entries.items() if is_constant(t)}
        if len(x) < self.graph.variables:
            x = np.append(x, np.array([self.t if t is None else t], dtype=x.dtype))
        with np.errstate(all="ignore"):
            rough = self._tape.values(x.astype(float)).tolist()
        values: dict[str, Scalar] = dict(zip(self.entries, rough, strict=True))
        if not is_exact(x):
            return values
        exact = exact_values(self.graph, [*self.entries.values()], dict(enumerate(x)))
        return values | {name: v for name, v in zip(values, exact, strict=True) if v is not None}

    @cached_property
    def _tape(self) -> Tape:
        return Tape(self.graph, [*self.entries.values()], range(self.graph.variables))
