"""Vertex enumeration: a walk over the lexicographically feasible bases of a polyhedron."""

from collections.abc import Iterator

from ..numerics.budget import Budget
from .exact import ExactTableau
from .exact_ratios import blocking_rows, break_tie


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
            tied = blocking_rows(rows, j)
            if not tied:
                endless.append(j)
                continue
            i = tied[0] if len(tied) == 1 else break_tie(rows, j, tied, perturbed, basic, nonbasic)
            if (other := basis ^ (1 << entering) ^ (1 << basic[i])) not in seen:
                seen.add(other)
                waiting.append((tableau, i, j, other))
        yield tableau, endless
