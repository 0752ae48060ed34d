"""Vertex enumeration: a walk over the lexicographically feasible bases of a polyhedron."""

from collections.abc import Iterator

from ..numerics.arithmetic import fraction
from ..numerics.budget import Budget
from .exact import ExactTableau


def feasible_bases(
    first: ExactTableau, count: int, budget: Budget
) -> Iterator[tuple[ExactTableau, list[int]]]:
    """Yields a tableau for every vertex, with the columns whose edges are endless.

    All nonbasic variables are >= 0, as are those of the first `count` rows. Further rows are only
    carried along. The lexicographic rule keeps the bases of a degenerate vertex few.
    """
    perturbed = first.basic[:count].tolist()
    start = sum(1 << variable for variable in perturbed)
    waiting, seen = [(first, -1, -1, start)], {start}
    while waiting:
        tableau, row, column, basis = waiting.pop()
        if row >= 0:
            budget.spend()
            tableau = tableau.copy()
            tableau.pivot(row, column)
        rows, basic, nonbasic = (
            tableau.integers[:count],
            tableau.basic.tolist(),
            tableau.nonbasic.tolist(),
        )
        endless = []
        for j, entering in enumerate(nonbasic):
            if j == column:
                continue
            tied = _blocking(rows, j)
            if not tied:
                endless.append(j)
                continue
            i = tied[0] if len(tied) == 1 else _least(rows, j, tied, perturbed, basic, nonbasic)
            if (other := basis ^ (1 << entering) ^ (1 << basic[i])) not in seen:
                seen.add(other)
                waiting.append((tableau, i, j, other))
        yield tableau, endless


def _blocking(rows: list[list[int]], j: int) -> list[int]:
    """The rows that reach zero first as the variable of column j grows."""
    tied: list[int] = []
    value, rate = 1, 0
    for i, row in enumerate(rows):
        if row[j] < 0:
            lead = row[-2] * rate - value * row[j]
            if lead > 0:
                tied, value, rate = [i], row[-2], row[j]
            elif not lead:
                tied.append(i)
    return tied


def _least(
    rows: list[list[int]],
    j: int,
    tied: list[int],
    perturbed: list[int],
    basic: list[int],
    nonbasic: list[int],
) -> int:
    """Breaks a tie as if the k-th variable of `perturbed` could fall to -epsilon^k."""
    for variable in perturbed:
        if variable in nonbasic:
            k = nonbasic.index(variable)
            ratios = [fraction(rows[i][k], rows[i][j]) for i in tied]
            tied = [i for i, ratio in zip(tied, ratios, strict=True) if ratio == min(ratios)]
        else:
            tied = [i for i in tied if basic[i] != variable]
        if len(tied) == 1:
            break
    return tied[0]
