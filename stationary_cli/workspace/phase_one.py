"""Phase I as a linear program, which decides whether X is empty and always has a solution."""

from collections.abc import Callable

import numpy as np

from ..model.constructors import qp
from ..model.problem import Problem
from ..numerics.arithmetic import Array, NumericalTrouble
from ..numerics.matrices import diagonal_matrix, joined, part, sparse
from .formulation import Formulation
from .outcome import Empty, Outcome, Solution


def solve_phase_one(form: Formulation, solve: Callable[[Problem], Outcome]) -> Empty | Array:
    """Returns proof that X is empty, or a point of X in the user's units.

    The least sum of violations is zero, or else its multipliers are a Farkas certificate.
    """
    data, n = form.mixed.data, form.mixed.n
    if data.order == n and not (data.lower > data.upper).any():
        return np.asarray(form.mixed.clipped(0 * data.c) * form.scaling.x)
    below, above = (diagonal_matrix(0 * side + 1) for side in (data.a, data.aeq))
    added = np.ones(len(data.a) + 2 * len(data.aeq), dtype=data.c.dtype)
    G = joined([[sparse(data.A), -below, None, None], [data.Aeq, None, -above, above]])
    rows = np.arange(len(G))
    outcome = solve(
        qp(
            c=np.concatenate([0 * data.c, added]),
            A=part(G, rows[: len(data.a)]),
            a=data.a,
            Aeq=part(G, rows[len(data.a) :]),
            aeq=data.aeq,
            lower=np.concatenate([data.lower, 0 * added]),
            upper=np.concatenate([data.upper, np.full(len(added), np.inf)]),
        )
    )
    if not isinstance(outcome, Solution) or outcome.exact != form.exact:
        raise NumericalTrouble("it is open whether X is empty")
    x, y = outcome.x, outcome.multipliers
    z = np.concatenate([x[:n], y.Aeq, y.A])
    weights = form.mixed.multipliers(z, (y.lower - y.upper)[:n])
    return form.evidence.infeasible(form.mixed.rows, weights) or x[:n] * form.scaling.x
