"""Values and exact sparse derivatives of expressions, in floats.

Nodes of one level and one operator are evaluated together. The Jacobian comes by reverse mode, for
all expressions at once, along index arrays that are worked out in advance.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..numerics.arithmetic import Array, Indices, to_float
from ..numerics.sparse import Sparse
from ..numerics.tolerances import FAINT, PROMISE
from .graph import ONE, Graph, Node, Terms
from .operators import OPERATORS, SHARED, faint_part


class _Group(NamedTuple):
    """Nodes with one operator. Their operands have a row of `slots` for each position."""

    operator: str
    nodes: slice
    slots: slice
    edges: slice


class _Sweep(NamedTuple):
    """One level of reverse mode: the adjoints `targets` gather source adjoint times edge weight."""

    targets: Indices
    sources: Indices
    edges: Indices
    size: int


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
        self._n, self._count = len(variables), len(roots)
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
        self._levels = np.array([0] * (self._n + 1) + [level for level, _ in listed])
        self._record(listed, {key: k for k, key in enumerate([*variables, ONE, *self.keys])})

    def _record(self, listed: list[tuple[int, Node]], place: dict[int, int]) -> None:
        """Builds the index arrays for nodes that are listed with their levels. `place` gives the
        number of each key's value.
        """
        self._groups: list[_Group] = []
        operands: list[Terms] = []
        owners: list[int] = []
        first, edge = self._n + 1, 0
        for (_, operator), members in groupby(listed, lambda pair: (pair[0], pair[1].operator)):
            by_node = [node.operands for _, node in members]
            by_position = [terms for position in zip(*by_node, strict=True) for terms in position]
            last, edges = first + len(by_node), sum(map(len, by_position))
            slots = slice(len(operands), len(operands) + len(by_position))
            self._groups.append(
                _Group(operator, slice(first, last), slots, slice(edge, edge + edges))
            )
            operands += by_position
            owners += [*range(first, last)] * len(by_node[0])
            first, edge = last, edge + edges
        self._slot_count = len(operands)
        self._slots = np.arange(len(operands)).repeat([len(terms) for terms in operands])
        self._parents = np.array(owners, dtype=np.intp)[self._slots]
        self._children = np.array([place[k] for terms in operands for k in terms], dtype=np.intp)
        self._coefficients = np.array([to_float(v) for terms in operands for v in terms.values()])

    def _forward(self, x: Array) -> tuple[Array, list[Array]]:
        values, operands = np.empty(len(self._levels)), []
        values[: self._n], values[self._n] = x, 1
        for operator, nodes, slots, edges in self._groups:
            terms = self._coefficients[edges] * values[self._children[edges]]
            sums = np.bincount(self._slots[edges] - slots.start, terms, slots.stop - slots.start)
            operands.append(sums.astype(float, copy=False).reshape(-1, nodes.stop - nodes.start))
            values[nodes] = OPERATORS[operator].value(*operands[-1])
        return values, operands

    def values(self, x: Array) -> Array:
        return self._forward(x)[0][len(self._levels) - self._count :]

    def first_undefined(self, x: Array, root: int) -> int | None:
        """Returns the graph's node from which an expression has its NaN or its infinity."""
        is_bad, node = ~np.isfinite(self._forward(x)[0]), len(self._levels) - self._count + root
        while len(bad := self._children[(self._parents == node) & is_bad[self._children]]):
            node = int(bad[0])
        k = node - self._n - 1
        return self.keys[k] if 0 <= k < len(self.keys) else None

    def rounding(self, x: Array) -> Rounding:
        """Returns what rounding can do to each expression at x, by a running error analysis.

        A value's terms are its own size, plus the terms of each operand times the slope by that
        operand. What is faint in an operand is passed on by the same slopes.
        """
        values, operands = self._forward(x)
        terms, faint = abs(values), np.zeros(len(values))
        for (operator, nodes, slots, edges), given in zip(self._groups, operands, strict=True):
            children, weights = self._children[edges], self._coefficients[edges]
            slot, count = self._slots[edges] - slots.start, slots.stop - slots.start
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
        first = len(values) - self._count
        return Rounding(terms[first:], faint[first:])

    def jacobian(self, x: Array) -> Sparse:
        """Returns the derivative of each expression by each variable at x."""
        values, operands = self._forward(x)
        partials = np.empty(self._slot_count)
        for group, given in zip(self._groups, operands, strict=True):
            found = OPERATORS[group.operator].partials(values[group.nodes], *given)
            for row, slopes in zip(partials[group.slots].reshape(given.shape), found, strict=True):
                row[:] = slopes
        weights, (sweeps, rows, columns) = partials[self._slots] * self._coefficients, self._reverse
        adjoints, end = np.ones(self._count + sum(sweep.size for sweep in sweeps)), self._count
        for targets, sources, edges, count in sweeps:
            one, other = adjoints[sources], weights[edges]
            # A branch that is not taken may have no derivative.
            shares = np.where((one == 0) | (other == 0), 0, one * other)
            adjoints[end : (end := end + count)] = np.bincount(targets, shares, count)
        return Sparse((self._count, self._n), rows, columns, adjoints[end - len(rows) : end])

    @cached_property
    def _reverse(self) -> tuple[list[_Sweep], Indices, Indices]:
        """The sweeps of reverse mode, and the rows and columns of the Jacobian's entries.

        There is an adjoint for each pair of an expression and a value that it depends on. Those of
        the variables come last, and they are the Jacobian.
        """
        size, used = len(self._levels), (self._children != self._n).nonzero()[0]
        by_parent = used[self._parents[used].argsort(kind="stable")]
        starts = self._parents[by_parent].searchsorted(np.arange(size + 1))
        roots, nodes = np.arange(self._count), np.arange(size - self._count, size)
        waiting, sweeps, first = defaultdict[int, list[Array]](list), [], 0
        for level in range(int(self._levels[-1]) - 1, -1, -1):
            counts = starts[nodes + 1] - starts[nodes]
            pairs = np.arange(len(nodes)).repeat(counts)
            edges = by_parent[
                np.arange(len(pairs)) + (starts[nodes] - counts.cumsum() + counts)[pairs]
            ]
            table, below = (
                np.stack([roots[pairs], first + pairs, edges]),
                self._levels[self._children[edges]],
            )
            for lower_level in np.unique(below).tolist():
                waiting[lower_level].append(table[:, below == lower_level])
            first += len(nodes)
            owners, sources, edges = np.hstack([table[:, :0], *waiting.pop(level, [])])
            keys, targets = np.unique(owners * size + self._children[edges], return_inverse=True)
            sweeps.append(_Sweep(targets, sources, edges, len(keys)))
            roots, nodes = np.divmod(keys, size)
        return sweeps, roots, nodes
