"""A problem's conditions as expressions: a mixed complementarity problem on a box.

A row with its multiplier becomes one more variable, whose condition is the row's slack.
"""

from collections.abc import Container, Sequence

from ..expressions.gradient import gradient
from ..expressions.graph import ONE, Graph, Terms, add_to, times
from ..model.data import Data
from ..numerics.arithmetic import Array
from ..numerics.matrices import Matrix, sparse


def terms_of(matrix: Matrix, constants: Array, keys: Sequence[int]) -> list[Terms]:
    """Returns each row of an exact matrix times the variables with these keys, plus a constant."""
    rows, stored = [{ONE: value} if value else {} for value in constants.tolist()], sparse(matrix)
    for i, j, value in zip(
        stored.rows.tolist(), stored.columns.tolist(), stored.values.tolist(), strict=True
    ):
        if value:
            rows[i][keys[j]] = value
    return rows


def rows_of(data: Data, keys: Sequence[int]) -> list[Terms]:
    """Returns the rows of Aeq and then of A, each as its left side less its right."""
    return terms_of(data.Aeq, -data.aeq, keys) + terms_of(data.A, -data.a, keys)


def with_multipliers(
    graph: Graph,
    components: Sequence[Terms],
    keys: Sequence[int],
    rows: Sequence[Terms],
    unpushed: Container[int],
) -> tuple[list[Terms], list[int]]:
    """Returns the components with the rows' forces added, and then the rows' slacks; and the keys
    of the variables and then of the multipliers. No force acts on the `unpushed` variables."""
    pushed = {
        key: dict(terms)
        for j, (key, terms) in enumerate(zip(keys, components, strict=True))
        if j not in unpushed
    }
    further, known = [ONE - 1 - i for i in range(len(rows))], {*keys, ONE}
    for multiplier, row in zip(further, rows, strict=True):
        if row.keys() <= known:
            forces = {key: {multiplier: value} for key, value in row.items()}
        else:  # A coefficient is a parameter, or a constant that is kept unrounded.
            forces = gradient(graph, graph.product({multiplier: 1}, row))
        for key in forces.keys() & pushed.keys():
            add_to(pushed[key], forces[key])
    conditions = [pushed.get(key, terms) for key, terms in zip(keys, components, strict=True)]
    return conditions + [times(row, -1) for row in rows], [*keys, *further]
