"""A problem's conditions as expressions: a mixed complementarity problem on a box.

A row with its multiplier becomes one more variable, whose condition is the row's slack.
"""

from collections.abc import Container, Sequence
from typing import NamedTuple

from ..expressions.gradient import gradient
from ..expressions.graph import ONE, Graph, Terms, add_to, constant, times
from ..model.data import Data
from ..model.definition import Definition
from ..model.formulas import Formulas
from ..model.kinds import QP, Smooth
from ..numerics.arithmetic import Array
from ..numerics.matrices import Matrix, sparse


class Conditions(NamedTuple):
    """A problem's conditions in the unknowns z: x, then the multipliers of Aeq and of A."""

    graph: Graph
    keys: list[int]
    """The graph's key for each unknown."""
    components: list[Terms]
    """The condition of each unknown, and then the surplus equations."""
    rows: list[Terms]
    lower: dict[int, Terms]
    """The finite bounds of x."""
    upper: dict[int, Terms]


def conditions_of(definition: Definition, formulas: Formulas | None = None) -> Conditions:
    """Returns the conditions of a problem. What its `formulas` have is taken from them, so that
    their parameters and their unrounded constants are kept."""
    data, equations, kind = definition.exact, definition.equations, definition.kind
    function, n = definition.expressions(), len(data.c)
    graph = formulas.graph if formulas else function.graph if function else Graph(n)
    keys = list(function.variables if function else range(n))
    rows, written = rows_of(data, keys), formulas.equations if formulas else equations.listed
    if formulas and formulas.objective:
        is_maximised = isinstance(kind, QP | Smooth) and kind.maximise
        slopes = gradient(graph, times(formulas.objective, -1 if is_maximised else 1))
        own = [slopes[j] for j in keys]
    elif formulas and (formulas.components or equations):
        own = [formulas.components.get(j, {}) for j in keys]
        for j, (k, factor) in equations.partners.items():
            own[j] = times(written[k].terms, factor)
    else:
        own = list(function.components if function else ()) or terms_of(data.C, data.c, keys)
    if formulas and definition.typed:
        typed = formulas.constraints if equations else formulas.equations + formulas.constraints
        equal, unequal = ([r.terms for r in typed if (r.sign == "=") == is_] for is_ in (1, 0))
        rows[len(data.aeq) - len(equal) : len(data.aeq)] = equal
        rows[len(rows) - len(unequal) :] = unequal
    components, keys = with_multipliers(graph, own, keys, rows, equations.partners)
    components += [written[k].terms for k in equations.surplus]
    sides = []
    for key, bounds in (("lower", data.lower), ("upper", data.upper)):
        given = formulas.vectors.get(key) if formulas and definition.written else None
        finite = (j for j, bound in enumerate(bounds) if not isinstance(bound, float))
        sides.append({j: given[j] if given else constant(bounds[j]) for j in finite})
    return Conditions(graph, keys, components, rows, *sides)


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
