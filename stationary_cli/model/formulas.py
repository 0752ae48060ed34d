"""A problem's expressions as its file has them, before they are multiplied out."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..expressions.graph import Graph, Terms, add_to
from ..numerics.arithmetic import Scalar


class Relation(NamedTuple):
    """A typed constraint or equation. A constant side has been put on the right."""

    name: str
    text: str
    left: Terms
    sign: str
    right: Terms
    line: int

    @property
    def terms(self) -> Terms:
        """Returns what is at most 0, or for "=" exactly 0."""
        smaller, larger = (self.right, self.left) if self.sign == ">=" else (self.left, self.right)
        return add_to(dict(smaller), larger, -1)


@dataclass
class Formulas:
    """The graph's variables are the problem's, and then any numbers that are kept as parameters."""

    graph: Graph
    labels: list[str]
    defined: dict[str, Terms] = field(default_factory=dict)
    numbers: dict[str, Scalar] = field(default_factory=dict)
    """The entries of `define` that are typed as plain numbers."""
    objective: Terms = field(default_factory=dict)
    components: dict[int, Terms] = field(default_factory=dict)
    equations: list[Relation] = field(default_factory=list)
    constraints: list[Relation] = field(default_factory=list)
    vectors: dict[str, list[Terms]] = field(default_factory=dict)
    """Those of `lower`, `upper` and `start` that are written as expressions."""
