"""LCPs, quadratic programs and bimatrix games, each as a `Problem`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..inputs import shapes
from ..inputs.frames import matching_labels
from ..inputs.limits import check_entries, check_size
from ..inputs.numbers import Numbers, combine
from ..numerics.arithmetic import Array
from ..numerics.matrices import symmetric_part
from ..numerics.sparse import Sparse
from .equations import Equations
from .kinds import (
    LCP,
    QP,
    Game,
    Nonlinear,
    NonlinearSystem,
    Smooth,
    game_matrix,
    negated,
    simplices,
)
from .problem import Problem, defined_by, of_kind

if TYPE_CHECKING:
    from ..expressions.graph import Graph, Terms
    from .functions import Function


@matching_labels
def lcp(M: Any, q: Any, **fields: Any) -> Problem:
    """Returns the problem of finding z >= 0 with w = Mz + q >= 0 and z . w = 0.

    Args:
        M, q: A square matrix, and a vector.
        fields: Further keywords of `Problem`, such as `variables`.

    >>> solve(lcp([[2, 1], [1, 2]], [-4, 1])).x.tolist()
    [2.0, 0.0]
    """
    C, c = shapes.square_system("M", M, "q", q)
    return of_kind(LCP(), C=C, c=c, lower=0, **fields)


@matching_labels
def qp(*, c: Any, C: Any = None, constant: Any = 0, sense: str = "min", **fields: Any) -> Problem:
    """Returns the problem of optimising x'Cx / 2 + c . x + constant.

    F is the gradient of what is minimised, so to maximise, the problem's attributes C, c and dc
    hold the negated objective. `replace` takes them as they are given here.

    Args:
        c: The costs. Beside a C, one number may stand for all.
        C: The Hessian, which is made symmetric. An LP has none.
        constant: What is added to the objective.
        sense: "min" or "max".
        fields: Further keywords of `Problem`, such as `A`, `a` and `lower`.

    >>> solve(qp(c=[3, 2], A=[[1, 1]], a=[4], lower=0, sense="max")).objective
    12.0
    """
    if sense not in ("min", "max"):
        raise InputError(f"sense must be min or max, not {sense!r}", "sense")
    if C is None:
        c = shapes.vector("c", c)
        n = len(c.floats)
        if not n:
            raise InputError("c is empty", "c")
        C = Numbers.from_floats(Sparse.zeros(n, n))
    else:
        C = shapes.matrix("C", C)
        C, c = shapes.square_system("C", C, "c", shapes.one_for_all("c", c, len(C.floats)))
        C = combine(symmetric_part, C)
    if sense == "max":
        C, c = combine(negated, C), combine(negated, c)
        if fields.get("dc") is not None:
            fields["dc"] = combine(negated, shapes.rates("dc", fields["dc"], "c", len(c.floats)))
    offset = shapes.vector("constant", constant, 1, "problem").exact()[0]
    return of_kind(QP(sense == "max", offset), C=C, c=c, **fields)


@matching_labels
def game(row: Any, column: Any = None, **fields: Any) -> Problem:
    """Returns the problem of finding a Nash equilibrium, with each player maximising.

    The variables are the row player's probabilities, and then the column player's.

    Args:
        row, column: Each player's payoffs, with a row for each strategy of the row player. Without
            `column` the game is zero-sum.
        fields: Further keywords of `Problem`, such as `variables`.

    >>> solve(game([[1, -1], [-1, 1]])).strategies.row.tolist()
    [0.5, 0.5]
    """
    R = shapes.matrix("row", row)
    K = combine(negated, R) if column is None else shapes.matrix("column", column)
    height, width = R.floats.shape
    if K.floats.shape != (height, width):
        raise InputError(
            f"column is {' by '.join(map(str, K.floats.shape))} but row is {height} by {width}; "
            "both have a row for each strategy of the row player",
            "column",
        )
    check_size(height + width, 2)
    labels = {
        "variables": [f"row {i + 1}" for i in range(height)]
        + [f"column {j + 1}" for j in range(width)],
        "constraints": ["row player's total", "column player's total"],
    }
    return of_kind(
        Game(height),
        C=combine(game_matrix, R, K),
        c=np.zeros(height + width),
        Aeq=simplices(height, height + width),
        aeq=[1, 1],
        lower=0,
        **labels | fields,
    )


@matching_labels
def nonlinear(
    F: Callable[[Array], Any],
    start: Any,
    jacobian: Callable[[Array], Any] | None = None,
    **fields: Any,
) -> Problem:
    """Returns the problem with a nonlinear F, which Newton's method solves.

    Args:
        F: A function from the array x to as many values.
        start: The x to start from.
        jacobian: A function from x to an array or a SciPy sparse matrix. Without it, differences
            are taken.
        fields: The keywords of `Problem` that describe X, and the names.

    >>> solve(nonlinear(lambda x: x**3 - 8, start=[1])).x.round(9).tolist()
    [2.0]
    """
    from .functions import PythonFunction

    if not callable(F) or not (jacobian is None or callable(jacobian)):
        raise InputError("F and jacobian must be functions of x", "F")
    x = shapes.vector("start", start).floats
    return of_function(PythonFunction(F, jacobian), len(x), x, Equations(), **fields)


def of_function(
    function: "Function", n: int, start: Array | None, equations: Equations, **fields: Any
) -> Problem:
    """Returns the problem with this F of n variables."""
    linear = Problem(C=Sparse.zeros(n, n), c=np.zeros(n), **fields).definition
    fixed = np.flatnonzero(linear.floats.lower == linear.floats.upper).tolist()
    is_system = equations and len({*equations.variables, *fixed}) == n
    kind = NonlinearSystem() if is_system else Nonlinear()
    return defined_by(
        replace(linear, asked=kind, function=function, equations=equations, start=start)
    )


def with_objective_of(
    region: Problem, graph: "Graph", objective: "Terms", maximise: bool
) -> Problem:
    """Returns the problem of optimising a smooth expression over the X of another problem."""
    from ..expressions.gradient import gradient
    from ..expressions.graph import times
    from .functions import Expressions

    variables = range(n := len(region.c))
    slopes = gradient(graph, times(objective, -1 if maximise else 1))
    components = [slopes[j] for j in variables]
    check_entries(4 * graph.count_entries(components), f"the Hessian of {n:,} variables")
    kind = Smooth(Expressions(graph, [objective], variables), maximise)
    function = Expressions(graph, components, variables)
    return defined_by(replace(region.definition, asked=kind, function=function))
