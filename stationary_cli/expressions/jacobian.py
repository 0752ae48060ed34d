"""The chain rule: from a weight on each edge of a tape to the Jacobian of its expressions."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numerics.arithmetic import Array, Indices
from ..numerics.budget import checkpoint
from ..numerics.matrices import Matrix
from ..numerics.sparse import Sparse
from .tape import Tape

_FLOATS_FOR_A_PAIR = 12  # What reverse mode stores for an expression and an edge that it uses.
_SMALL_PLAN = 20_000  # Pairs up to which reverse mode is quick in any case.
_PANEL = 1 << 20  # Entries of a temporary.


def chain_rule(tape: Tape, check_entries: Callable[[int], object]) -> Callable[[Array], Matrix]:
    """Returns the function from the edges' weights to the Jacobian that needs less memory.
    `check_entries` is told how many floats that is, before they are allocated."""
    reach = np.zeros(len(tape.levels))
    reach[len(reach) - tape.count :] = 1
    for group in reversed(tape.groups):
        reach[group.nodes] = np.minimum(reach[group.nodes], tape.count)
        np.add.at(reach, tape.children[group.edges], reach[tape.parents[group.edges]])
    pairs, rows = int(reach[tape.parents].sum()), len(reach) * tape.n
    is_sparse = pairs <= _SMALL_PLAN or _FLOATS_FOR_A_PAIR * pairs <= rows
    check_entries(_FLOATS_FOR_A_PAIR * pairs if is_sparse else rows)
    return _Reverse(tape) if is_sparse else _Forward(tape)


class _Forward:
    """Forward mode by products of matrices, for a dense Jacobian. The Hessian of f(Gx) thus comes
    as G'DG, where reverse mode would go through each of its terms."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape

    def __call__(self, weights: Array) -> Array:
        tape, first = self._tape, self._tape.n + 1
        inner, result = np.zeros((len(tape.keys), tape.n)), np.zeros((tape.count, tape.n))
        for group in tape.groups:
            nodes, children, own = group.nodes, tape.children[group.edges], weights[group.edges]
            is_last = group is tape.groups[-1]
            sums = result if is_last else inner[nodes.start - first : nodes.stop - first]
            parents, direct = tape.parents[group.edges] - nodes.start, children < tape.n
            if (used := (children >= first) & (own != 0)).any():
                _add_products(sums, parents[used], children[used] - first, own[used], inner)
            np.add.at(sums.ravel(), parents[direct] * tape.n + children[direct], own[direct])
        return result


def _add_products(
    sums: Array, parents: Indices, children: Indices, weights: Array, rows: Array
) -> None:
    """Adds each child's row times its weight to its parent's sum."""
    is_child = np.bincount(children) > 0
    distinct, places = is_child.nonzero()[0], (is_child.cumsum() - 1)[children]
    is_full = len(sums) * len(distinct) <= 8 * len(children)
    if is_full and np.isfinite(weights).all() and np.isfinite(below := rows[distinct]).all():
        checkpoint(sums.size * len(distinct) / 10_000)
        block = np.bincount(parents * len(distinct) + places, weights, len(sums) * len(distinct))
        sums += block.reshape(len(sums), len(distinct)) @ below
        return
    order, height = parents.argsort(kind="stable"), 1 + _PANEL // sums.shape[1]
    for chosen in (order[k : k + height] for k in range(0, len(order), height)):
        checkpoint(len(chosen) * sums.shape[1] / 200)
        below, (owners, firsts) = rows[children[chosen]], np.unique(parents[chosen], True)
        shares = np.where(below == 0, 0, weights[chosen, None] * below)
        sums[owners] += np.add.reduceat(shares, firsts)


class _Sweep(NamedTuple):
    """One level of reverse mode: the adjoints `targets` gather source adjoint times edge weight."""

    targets: Indices
    sources: Indices
    edges: Indices
    size: int


class _Reverse:
    """Reverse mode for all expressions at once, for a sparse Jacobian.

    There is an adjoint for each pair of an expression and a value that it depends on. Those of the
    variables come last, and they are the Jacobian.
    """

    def __init__(self, tape: Tape) -> None:
        size, used = len(tape.levels), (tape.children != tape.n).nonzero()[0]
        by_parent = used[tape.parents[used].argsort(kind="stable")]
        starts = tape.parents[by_parent].searchsorted(np.arange(size + 1))
        roots, nodes = np.arange(tape.count), np.arange(size - tape.count, size)
        waiting, self._sweeps, first = defaultdict[int, list[Array]](list), list[_Sweep](), 0
        for level in range(int(tape.levels[-1]) - 1, -1, -1):
            counts = starts[nodes + 1] - starts[nodes]
            checkpoint(10 + counts.sum() / 5)
            pairs = np.arange(len(nodes)).repeat(counts)
            offsets = (starts[nodes] - counts.cumsum() + counts)[pairs]
            edges = by_parent[np.arange(len(pairs)) + offsets]
            table = np.stack([roots[pairs], first + pairs, edges])
            below = tape.levels[tape.children[edges]]
            for lower_level in np.unique(below).tolist():
                waiting[lower_level].append(table[:, below == lower_level])
            first += len(nodes)
            owners, sources, edges = np.hstack([table[:, :0], *waiting.pop(level, [])])
            keys, targets = np.unique(owners * size + tape.children[edges], return_inverse=True)
            self._sweeps.append(_Sweep(targets, sources, edges, len(keys)))
            roots, nodes = np.divmod(keys, size)
        self._shape, self._rows, self._columns = (tape.count, tape.n), roots, nodes

    def __call__(self, weights: Array) -> Sparse:
        end = self._shape[0]
        adjoints = np.ones(end + sum(sweep.size for sweep in self._sweeps))
        for targets, sources, edges, count in self._sweeps:
            one, other = adjoints[sources], weights[edges]
            # A branch that is not taken may have no derivative.
            shares = np.where((one == 0) | (other == 0), 0, one * other)
            adjoints[end : (end := end + count)] = np.bincount(targets, shares, count)
        return Sparse(self._shape, self._rows, self._columns, adjoints[end - len(self._rows) : end])
