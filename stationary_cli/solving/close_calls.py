"""Close calls: what floats have passed only by the tolerance, and what fails only by rounding."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..model.computed import computed, has_computed, without_dust
from ..model.data import Data
from ..model.problem import Problem, data_of, defined_by
from ..model.result import Answer, Status, in_floats
from ..numerics.arithmetic import NumericalTrouble
from ..numerics.budget import SECOND, LimitReached, TooSlow
from ..numerics.matrices import absolute_times, entrywise
from ..numerics.tolerances import CLOSE, VERIFY
from ..strategies.exact import exact_path, make_exact
from ..strategies.orders import in_floats as float_order
from ..strategies.orders import workspace_for
from ..workspace.evidence import ROUNDED_DATA
from ..workspace.observer import Observer
from ..workspace.outcome import Outcome, Solution, Verified
from ..workspace.settings import EXACT_PATH_REACH, EXACT_REACH, Settings

_EXACT_WORK = SECOND


def settle(
    problem: Problem, settings: Settings, first: Verified, observer: Observer | None
) -> Outcome:
    """Has exact arithmetic settle a doubt. Then a denial gives way to a point in floats, if it
    rests on the last digits of computed numbers."""
    found = _exactly(problem, settings, first) if first.doubt else first
    if found.status not in (Status.INFEASIBLE, Status.RAY) or not settings.forgives_rounding:
        return found
    denial = in_floats(found.answer)
    cleaned = defined_by(without_dust(problem.definition))
    has_dust = cleaned.definition is not problem.definition
    if not (has_dust or _uses_computed_numbers(problem, denial)):
        return found
    if not has_dust and not first.exact:
        rough: Outcome = first
    else:
        rough = workspace_for(cleaned, replace(settings, arithmetic="float")).solve(float_order)
    if rough.status != Status.STATIONARY or _refutes(data_of(cleaned, False), denial, rough.answer):
        return found
    if rough is not first and observer:  # It has followed the path to the denial.
        work = workspace_for(cleaned, replace(settings, arithmetic="float"), observer)
        rough = work.solve(float_order)
    return replace(rough, doubt=ROUNDED_DATA) if isinstance(rough, Solution) else rough


def _exactly(problem: Problem, settings: Settings, rough: Verified) -> Verified:
    """Returns `rough` itself if that takes too long, or the user has asked for floats or for less
    accuracy."""
    chosen = settings.arithmetic == "float" or settings.tolerance > VERIFY
    if chosen or not EXACT_REACH.admits(problem):
        return rough
    work, found = workspace_for(problem, replace(settings, arithmetic="exact", start=None)), None
    with suppress(TooSlow, LimitReached), settings.budget.at_most(_EXACT_WORK):
        with suppress(NumericalTrouble):
            found = make_exact(work, rough)
        if found is None and EXACT_PATH_REACH.admits(problem):
            found = exact_path(work)
    if found is None:
        return rough
    note = "It was a close call in floats, so exact arithmetic settled it."
    return replace(found, method=rough.method, notes=(note,))


def _uses_computed_numbers(problem: Problem, denial: Answer) -> bool:
    """An empty X rests only on the rows that its certificate weighs."""
    definition, y = problem.definition, denial.certificate
    if denial.ray or y is None:
        return has_computed(definition)
    weights = {"A": y.A, "a": y.A, "Aeq": y.Aeq, "aeq": y.Aeq, "lower": y.lower, "upper": y.upper}
    return any(
        own.any()
        and np.any(
            entrywise(lambda marks: marks * 1.0, computed(definition.numbers[key])).T @ abs(own)
        )
        for key, own in weights.items()
    )


def _refutes(data: Data, denial: Answer, point: Answer) -> bool:
    """Whether a certificate holds by more than rounding in the terms at this point could cause."""
    y = denial.certificate
    if y is None or point.x is None:
        return False
    x, d = abs(point.x), denial.ray.direction if denial.ray else 0 * point.x
    lower, upper = np.where(y.lower > 0, data.lower, 0), np.where(y.upper > 0, data.upper, 0)
    g = np.concatenate([data.a, data.aeq, -lower, upper, data.c])
    weights = np.concatenate([y.A, y.Aeq, y.lower, y.upper, d])
    of_A, of_Aeq, of_C = (absolute_times(matrix, x) for matrix in (data.A, data.Aeq, data.C))
    terms = abs(g) + np.concatenate([of_A, of_Aeq, x, x, of_C])
    return bool(-(g @ weights) > CLOSE / 10 * (abs(weights) @ terms))
