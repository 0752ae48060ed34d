"""The point of X at which Newton's method starts."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product

import numpy as np

from ..model.kinds import Smooth
from ..model.names import Names
from ..model.problem import auxiliary, kind_of
from ..numerics.arithmetic import Array, everywhere, to_floats
from ..numerics.matrices import (
    dense,
    diagonal_matrix,
    joined,
    natural_units,
    part,
    row_counts,
    row_sizes,
    scaled,
)
from ..numerics.tolerances import PROMISE
from ..results.result import in_floats
from ..strategies.orders import decide_affine
from ..workspace.outcome import Failure, Outcome, Solution
from .linearisation import Iterate, System

_LEVELS = (1, 0.1, 10, 1e-2, 1e2, 1e-4, 1e4)  # Of every variable, in starts that we choose.
_FEW_ROWS = 10
_STRETCHES = (2, 0.5, 10, 0.1)  # For the variables of a given start that lies outside F's domain.


def first_point(system: System) -> Iterate | Outcome:
    """Returns the point of X that is nearest to the start, or why there is none that will do.

    Without a start that is 0. But an objective is often flat there, and F undefined, so then a
    point well inside X is taken. A given start at which F is not defined is moved.
    """
    problem, data, given = system.problem, system.data, system.settings.start
    x, is_objective = given_start(system), isinstance(kind_of(problem), Smooth)
    wanted = np.zeros(len(data.c)) if x is None else to_floats(x)
    nearest = _projection(system, wanted, 0, np.ones(len(wanted)))
    if isinstance(nearest, Outcome):
        return nearest
    y = in_floats(given.multipliers) if given else None
    weights = np.concatenate([y.Aeq, y.A]) if y else np.zeros(data.order - len(data.c))
    start = system.at(np.concatenate([nearest, weights]))
    is_inside = everywhere((nearest != 0) & (nearest > data.lower) & (nearest < data.upper))
    if _undefined(start) or (x is None and is_objective and not (is_inside and not len(data.a))):
        others = _inner_points(system) if x is None else _moved(start)
        others = chain(others, _inner_points(system)) if is_objective else others
        points = (system.at(np.concatenate([other, weights])) for other in others)
        start = next((point for point in points if not _undefined(point)), start)
    if cause := _undefined(start):
        return Failure(exact=False, best_x=start.x, reason=f"{cause}. Give a start at which it is.")
    return start


def given_start(system: System) -> Array | None:
    if system.settings.start:
        return system.settings.start.x
    return system.problem.definition.start if system.data.x0 is None else system.data.x0


def _moved(start: Iterate) -> Iterator[Array]:
    """Yields points of X in which the variables of F's undefined components are larger or smaller
    than at the start. A start that is a rough guess may lie just below a level of subsistence."""
    system, undefined = start.system, (~np.isfinite(start.values)).nonzero()[0]
    is_involved = row_counts(part(start.jacobian, undefined).T) > 0
    for stretch in _STRETCHES if is_involved.any() else ():
        wanted = np.where(is_involved, stretch * start.x, start.x)
        found = _projection(system, wanted, 0, np.ones(len(wanted)))
        if not isinstance(found, Outcome):
            yield found


def _inner_points(system: System) -> Iterator[Array]:
    """Yields points well inside X: first in the user's units, and then in the units of X, in which
    a variable is 1 where it alone uses up a constraint."""
    data = system.data
    rows, limits = joined([[data.Aeq], [data.A]]), abs(np.concatenate([data.aeq, data.a]))
    choices = [np.ones(len(data.c))]
    if limits.any():
        choices.append(natural_units(rows, limits, np.zeros(len(data.c)))[1])
    for units, level in product(choices, _LEVELS):
        found = _projection(system, level * units, level, units)
        if not isinstance(found, Outcome):
            yield found


def _projection(system: System, x: Array, margin: float, units: Array) -> Array | Outcome:
    """Returns the point nearest to x that keeps this margin from every inequality and bound.
    Distances and margins count each variable in its own unit."""
    data = system.data
    inward = np.clip((data.upper - data.lower) / 3, 0, margin * units)
    lower, upper = data.lower + inward, data.upper - inward
    if data.order == len(x) and not (lower > upper).any():
        return np.clip(x, lower, upper)
    if not len(data.a) and len(data.aeq) <= _FEW_ROWS:  # The equalities alone may settle it.
        rows = dense(data.Aeq) * units
        y = x + units * np.linalg.lstsq(rows, data.aeq - rows @ (x / units), rcond=None)[0]
        is_exact = abs(data.aeq - rows @ (y / units)) <= PROMISE / 10 * (abs(rows) @ abs(y / units))
        if everywhere(is_exact) and everywhere((y > lower) & (y < upper)):
            return np.asarray(y)
    # The projection on a set is the stationary point of F(y) = (y - x) / units^2 there.
    a = data.a - margin * row_sizes(scaled(data.A, None, units))
    C, c = diagonal_matrix(units**-2), -x / units**2
    projection = auxiliary(system.problem, C=C, c=c, a=a, lower=lower, upper=upper)
    found = decide_affine(projection, replace(system.settings, arithmetic="float", start=None))
    return to_floats(found.x) if isinstance(found, Solution) else found


def _undefined(point: Iterate) -> str:
    """Says what is not defined at a start, or returns ""."""
    problem, function = point.system.problem, point.system.function
    kind, names, j = (
        kind_of(problem),
        Names(problem).variables,
        int(np.isfinite(point.values).argmin()),
    )
    if isinstance(kind, Smooth) and not np.isfinite(kind.cost(point.x)):
        what, function, j = "The objective", kind.objective, 0
    elif np.isfinite(point.values[j]):
        return ""
    elif isinstance(kind, Smooth):
        what = f"The objective's derivative by {names[j]}"
    else:
        what = "An equation" if j in problem.definition.equations.partners else f"F of {names[j]}"
    cause = function.culprit(point.x, j, names)
    return f"{what} is not defined at the start{cause and ': ' + cause}"
