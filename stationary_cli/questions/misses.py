"""Lists all that a point misses, in the user's own equations and conditions."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..forms.mixed import Mixed
from ..model.names import Names
from ..model.problem import Problem
from ..results.result import Answer


class Miss(NamedTuple):
    """The two sides of an equation, and their difference as a share of its terms."""

    name: str
    left: float
    right: float
    share: float


def misses(problem: Problem, point: Answer, tolerance: float) -> tuple[Miss, ...]:
    """Returns the equations, the constraints and the conditions of F that do not hold at a point
    in floats, the worst first."""
    definition, x, y, names = problem.definition, point.x, point.multipliers, Names(problem)
    if x is None or y is None:
        return ()
    data, equations, n = definition.floats, definition.equations, len(x)
    mixed, z = Mixed(data), np.concatenate([x, y.Aeq, y.A])
    w, terms = mixed.w(z), mixed.terms(z) + abs(mixed.q)
    if function := definition.function:
        w[:n] += function.values(x)
        terms[:n] += function.terms(x, function.jacobian(x, data.lower, data.upper))
    w[:n] += y.upper - y.lower
    w[equations.variables] = 0
    w[mixed.first_A :] = np.minimum(w[mixed.first_A :], 0)
    signs = [1] * len(data.aeq) + [-1 if i in definition.negated else 1 for i in range(len(data.a))]
    rights = np.append(np.zeros(n), mixed.q[n:] * signs)
    lefts = np.append(w[:n], rights[n:] - w[n:] * signs)
    labels = [*(f"the condition of {name}" for name in names.variables), *names.Aeq, *names.A]
    sides = [side for equation in equations.listed for side in (equation.left, equation.right)]
    if sides and (both := definition.expressions(sides)):
        values, sizes = both.values(x), both.tape.rounding(x).terms
        lefts, rights = np.append(lefts, values[::2]), np.append(rights, values[1::2])
        terms = np.append(terms, sizes[::2] + sizes[1::2])
        labels += [equation.label for equation in equations.listed]
    shares = np.where(lefts == rights, 0, np.fmin(abs(lefts - rights) / terms, 1))
    found = map(Miss, labels, lefts.tolist(), rights.tolist(), shares.tolist())
    failing = (miss for miss in found if miss.share > tolerance)
    return tuple(sorted(failing, key=attrgetter("share"), reverse=True))
