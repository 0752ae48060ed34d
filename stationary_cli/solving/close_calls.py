"""Settles in exact arithmetic what floats have decided only within the tolerance."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..model.problem import Problem, data_of
from ..model.result import Answer, in_floats
from ..numerics.arithmetic import NumericalTrouble
from ..numerics.budget import LimitReached, TooSlow
from ..numerics.matrices import absolute_times
from ..numerics.tolerances import CLOSE, VERIFY
from .evidence import Outcome
from .orders import workspace_for
from .settings import EXACT_REACH, Settings, is_within
from .strategies import EXACT_AS_LAST_RESORT, exact_path, make_exact

_SECONDS = 1.0


def settle_close_call(problem: Problem, settings: Settings, rough: Outcome) -> Outcome:
    """`rough` itself if that takes too long, or the user has asked for floats or less accuracy."""
    chosen = settings.arithmetic == "float" or settings.tolerance > VERIFY
    if chosen or not is_within(problem, *EXACT_REACH):
        return rough
    work, found = workspace_for(problem, replace(settings, arithmetic="exact", start=None)), None
    with suppress(TooSlow, LimitReached), settings.budget.at_most(_SECONDS):
        with suppress(NumericalTrouble):
            found = make_exact(work, rough)
        if found is None and is_within(problem, *EXACT_AS_LAST_RESORT):
            found = exact_path(work)
    if found is None or found.residual is None:
        return rough
    denied = rough.answer.x is not None and found.answer.x is None
    if denied and not _refutes(problem, in_floats(found.answer), rough.answer):
        return rough
    note = "It was a close call in floats, so exact arithmetic settled it."
    return replace(found, method=rough.method, notes=(note,))


def _refutes(problem: Problem, proof: Answer, point: Answer) -> bool:
    """Whether an exact proof holds by more than rounding in the data could have caused.

    Computed data are often inconsistent by 1e-17, and "X is empty" is no useful answer to them.
    """
    y, data = proof.certificate, data_of(problem, False)
    if y is None or point.x is None:
        return False
    x, d = abs(point.x), proof.ray.direction if proof.ray else 0 * point.x
    bounds = [
        np.where(weights > 0, side, 0)
        for weights, side in ((y.lower, -data.lower), (y.upper, data.upper))
    ]
    g, weights = (
        np.concatenate([data.a, data.aeq, *bounds, data.c]),
        np.concatenate([y.A, y.Aeq, y.lower, y.upper, d]),
    )
    reach = [
        absolute_times(data.A, x),
        absolute_times(data.Aeq, x),
        x,
        x,
        absolute_times(data.C, x),
    ]
    return bool(-(g @ weights) > CLOSE / 10 * (abs(weights) @ (abs(g) + np.concatenate(reach))))
