"""The extreme equilibria of a bimatrix game, from the vertices of one best-response polytope.

With positive payoffs R and K, the polytopes are P = {x >= 0 : K'x <= 1} and Q = {y >= 0 : Ry <= 1}.
Two vertices other than 0 are an equilibrium, up to scale, if each plays only best responses to the
other (Avis, Rosenberg, Savani and von Stengel).
"""

from collections.abc import Iterator
from functools import cache
from operator import mul
from typing import NamedTuple

import numpy as np

from ..numerics.arithmetic import Array, fraction, over_common_denominator, quotient
from ..numerics.budget import Budget
from ..pivoting.bases import feasible_bases
from ..pivoting.exact import ExactTableau


class _Vertex(NamedTuple):
    """`weights` has a numerator and a denominator for each strategy that is played."""

    weights: dict[int, tuple[int, int]]
    best_responses: tuple[int, ...]


def extreme_equilibria(row: Array, column: Array, budget: Budget) -> Iterator[tuple[Array, Array]]:
    """Yields both players' probabilities. The polytope of lower dimension is the one enumerated."""
    if len(row) > row.shape[1]:
        yield from ((x, y) for y, x in extreme_equilibria(column.T, row.T, budget))
        return
    R, K = _positive(row), _positive(column.T)

    @cache
    def face_of_Q(allowed: tuple[int, ...]) -> list[_Vertex]:
        return list(_vertices([[line[j] for j in allowed] for line in R], budget))

    for x in _vertices(K, budget):
        played, allowed = sorted(x.weights), x.best_responses
        ys = _indifferent(R, played, allowed) if len(played) == len(allowed) else None
        if ys is None:
            ys = [y.weights for y in face_of_Q(allowed) if set(played) <= set(y.best_responses)]
        for y in ys:
            weights = {allowed[k]: weight for k, weight in y.items()}
            yield _probabilities(x.weights, len(R)), _probabilities(weights, len(K))


def _positive(payoffs: Array) -> list[list[int]]:
    whole = over_common_denominator(payoffs)[0]
    return list((whole - whole.min() + 1).tolist())


def _vertices(payoffs: list[list[int]], budget: Budget) -> Iterator[_Vertex]:
    """Yields each vertex of {z >= 0 : payoffs z <= 1} once, apart from the origin."""
    height, width = len(payoffs), len(payoffs[0])
    rows, labels = (
        [[*(-entry for entry in line), 1, 1] for line in payoffs],
        np.arange(width + height),
    )
    first, seen = ExactTableau.of_integers(rows, labels[width:], labels[:width]), set()
    for tableau, _ in feasible_bases(first, height, budget):
        pairs = zip(tableau.basic.tolist(), tableau.integers, strict=True)
        positive = {variable: (line[-2], line[-1]) for variable, line in pairs if line[-2]}
        weights = {variable: value for variable, value in positive.items() if variable < width}
        if len(positive) < height:  # Only a degenerate vertex has several bases.
            if (support := frozenset(positive)) in seen:
                continue
            seen.add(support)
        if weights:
            yield _Vertex(weights, tuple(i for i in range(height) if width + i not in positive))


def _indifferent(
    R: list[list[int]], played: list[int], allowed: tuple[int, ...]
) -> list[dict[int, tuple[int, int]]] | None:
    """Returns the one y on `allowed` that pays 1 to each of the rows `played`, in a list that is
    empty unless y lies in Q. Returns None if those equations are singular."""
    rows, solved, last = [[*(R[i][j] for j in allowed), 1] for i in played], [], 1
    while rows:  # Bareiss's elimination, which stays in integers.
        top = next((line for line in rows if line[0]), None)
        if top is None:
            return None
        rows.remove(top)
        pivot, *rest = top
        rows = [
            [(pivot * a - line[0] * b) // last for a, b in zip(line[1:], rest, strict=True)]
            for line in rows
        ]
        solved.append(top)
        last = pivot
    scale, y = abs(last), list[int]()
    for pivot, *rest, side in reversed(solved):
        y.insert(0, (scale * side - sum(map(mul, rest, y))) // pivot)
        if y[0] < 0:
            return []
    if any(
        sum(line[j] * weight for j, weight in zip(allowed, y, strict=True)) > scale for line in R
    ):
        return []
    return [{k: (weight, scale) for k, weight in enumerate(y)}]


def _probabilities(weights: dict[int, tuple[int, int]], count: int) -> Array:
    values = np.zeros(count, dtype=object)
    values[list(weights)] = [fraction(*pair) for pair in weights.values()]
    return np.asarray(quotient(values, values.sum()))
