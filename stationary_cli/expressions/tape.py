"""The values of expressions in floats, with the derivative along each edge of their graph.

Nodes of one level and one operator are evaluated together, along index arrays that are worked out
in advance.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..numerics.arithmetic import Array, Indices, floats_of
from ..numerics.tolerances import FAINT, PROMISE
from .graph import ONE, Graph, Node, Terms
from .operators import OPERATORS, SHARED, faint_part

_ZERO: Terms = {ONE: 0}  # Every operand needs an edge.
_BINARY = {2**k for k in range(60)}


class Group(NamedTuple):
    """Nodes with one operator. Their operands have a row of `slots` for each position."""

    operator: str
    nodes: slice
    slots: slice
    edges: slice


class Rounding(NamedTuple):
    """How far the values of some expressions can be trusted."""

    terms: Array
    """If every number is off by a small share, an expression is off by that share of this."""
    faint: Array
    """What its faint terms add to it: those that are all but lost beside far larger ones."""


def _finite_sums(slopes: Array, by_slot: Array) -> Array:
    """Returns, for each node, the sum over its operands of slope times value. A product that is not
    finite counts as zero, so that an infinite slope excuses nothing."""
    products = slopes * by_slot.reshape(slopes.shape)
    return np.asarray(np.where(np.isfinite(products), products, 0).sum(axis=0))


class Tape:
    """The values are numbered: the variables, 1, the nodes level by level, then the expressions.
    An edge is one term of one operand."""

    def __init__(self, graph: Graph, roots: Sequence[Terms], variables: Sequence[int]) -> None:
        """`variables` has the graph's index for each entry of x."""
        self.n, self.count = len(variables), len(roots)
        levels: defaultdict[int, int] = defaultdict(int)
        nodes = {key: graph[key] for key in graph.reached(roots)}
        for key, node in nodes.items():
            levels[key] = 1 + max((levels[k] for terms in node.operands for k in terms), default=0)
        top = 1 + max(levels.values(), default=0)
        self.keys = sorted(nodes, key=lambda key: (levels[key], nodes[key].operator))
        listed = [
            *((levels[k], nodes[k]) for k in self.keys),
            *((top, Node(SHARED, (r,), 0)) for r in roots),
        ]
        self.levels = np.array([0] * (self.n + 1) + [level for level, _ in listed])
        self._record(listed, {key: k for k, key in enumerate([*variables, ONE, *self.keys])})

    def _record(self, listed: list[tuple[int, Node]], place: dict[int, int]) -> None:
        """Builds the index arrays for nodes that are listed with their levels. `place` gives the
        number of each key's value.
        """
        self.groups: list[Group] = []
        operands: list[Terms] = []
        owners: list[int] = []
        first, edge = self.n + 1, 0
        for (_, operator), members in groupby(listed, lambda pair: (pair[0], pair[1].operator)):
            by_node = [node.operands for _, node in members]
            by_position = [
                terms or _ZERO for position in zip(*by_node, strict=True) for terms in position
            ]
            last, edges = first + len(by_node), sum(map(len, by_position))
            slots = slice(len(operands), len(operands) + len(by_position))
            self.groups.append(
                Group(operator, slice(first, last), slots, slice(edge, edge + edges))
            )
            operands += by_position
            owners += [*range(first, last)] * len(by_node[0])
            first, edge = last, edge + edges
        self._slot_count, self._operands = len(operands), operands
        self.slots = np.arange(len(operands)).repeat([len(terms) for terms in operands])
        self.parents = np.array(owners, dtype=np.intp)[self.slots]
        self.children = np.array([place[k] for terms in operands for k in terms], dtype=np.intp)
        self.coefficients = floats_of([v for terms in operands for v in terms.values()])

    def _forward(self, x: Array) -> tuple[Array, list[Array]]:
        values, operands = np.empty(len(self.levels)), []
        values[: self.n], values[self.n] = x, 1
        for operator, nodes, slots, edges in self.groups:
            terms = self.coefficients[edges] * values[self.children[edges]]
            sums = np.bincount(self.slots[edges] - slots.start, terms, slots.stop - slots.start)
            operands.append(sums.astype(float, copy=False).reshape(-1, nodes.stop - nodes.start))
            values[nodes] = OPERATORS[operator].value(*operands[-1])
        return values, operands

    def values(self, x: Array) -> Array:
        return self._forward(x)[0][len(self.levels) - self.count :]

    def first_undefined(self, x: Array, root: int) -> int | None:
        """Returns the graph's node from which an expression has its NaN or its infinity."""
        is_bad, node = ~np.isfinite(self._forward(x)[0]), len(self.levels) - self.count + root
        while len(bad := self.children[(self.parents == node) & is_bad[self.children]]):
            node = int(bad[0])
        k = node - self.n - 1
        return self.keys[k] if 0 <= k < len(self.keys) else None

    def rounding(self, x: Array) -> Rounding:
        """Returns what rounding can do to each expression at x, by a running error analysis.

        A value's terms are its own size, plus the terms of each operand times the slope by that
        operand. What is faint in an operand is passed on by the same slopes.
        """
        values, operands = self._forward(x)
        terms, faint = abs(values), np.zeros(len(values))
        for (operator, nodes, slots, edges), given in zip(self.groups, operands, strict=True):
            children, weights = self.children[edges], self.coefficients[edges]
            slot, count = self.slots[edges] - slots.start, slots.stop - slots.start
            parts, of_parts = weights * values[children], abs(weights) * terms[children]
            is_faint = abs(parts) < FAINT * np.bincount(slot, abs(parts), count)[slot]
            is_faint &= abs(parts) > PROMISE * of_parts  # Anything less is only a rounded zero.
            hidden = weights * faint[children] + np.where(is_faint, parts, 0)
            slopes = np.array(
                np.broadcast_arrays(*OPERATORS[operator].partials(values[nodes], *given), given[0]),
                dtype=float,
            )[:-1]
            terms[nodes] += _finite_sums(abs(slopes), np.bincount(slot, of_parts, count))
            faint[nodes] = _finite_sums(slopes, np.bincount(slot, hidden, count))
            faint[nodes] += faint_part(operator, values[nodes], given, slopes)
        first = len(values) - self.count
        return Rounding(terms[first:], faint[first:])

    def weights(self, x: Array) -> Array:
        """Returns, for each edge, the derivative of its node by the value at its other end."""
        values, operands = self._forward(x)
        partials = np.empty(self._slot_count)
        for group, given in zip(self.groups, operands, strict=True):
            found = OPERATORS[group.operator].partials(values[group.nodes], *given)
            for row, slopes in zip(partials[group.slots].reshape(given.shape), found, strict=True):
                row[:] = slopes
        return np.asarray(partials[self.slots] * self.coefficients)

    def by_operand(self, group: Group, by_edge: Array, join: np.ufunc = np.add) -> Array:
        """Adds up, or otherwise joins, the rows of an array that has one for each edge of a group.
        The result goes by the operand's position, the node, and then any further axes."""
        sums = join.reduceat(by_edge, self._firsts[group.slots] - group.edges.start)
        return sums.reshape(-1, group.nodes.stop - group.nodes.start, *by_edge.shape[1:])

    @cached_property
    def _firsts(self) -> Indices:
        return self.slots.searchsorted(np.arange(self._slot_count))

    @cached_property
    def is_exact(self) -> Array:
        """Marks the coefficients that floats hold without rounding."""
        exact = (value for terms in self._operands for value in terms.values())
        return np.array([v.denominator in _BINARY and abs(v.numerator) < 2**53 for v in exact])
