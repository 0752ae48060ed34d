"""What a report adds to an answer: a likely slip in the model, or that there are other answers."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..errors import InputError, listed
from ..model.kinds import QP, Game
from ..model.meaning import interpret
from ..model.names import Names
from ..model.problem import Problem, kind_of
from ..numerics.arithmetic import to_float
from ..numerics.budget import SECOND, TooSlow, watching
from ..numerics.tolerances import VERIFY
from ..results.result import AllPoints, Result, Status
from ..workspace.settings import Settings, Size

_SMALL = Size(variables=20, constraints=60)
_LOOKING_WORK = SECOND // 4


def remarks(problem: Problem, result: Result) -> Iterator[str]:
    """Yields sentences for the report. None of them is part of the verified answer."""
    written, kind = problem.definition.written, kind_of(problem)
    is_denied = result.status in (Status.INFEASIBLE, Status.FAILED)
    is_bounded = problem.definition.floats.bound_count
    if is_denied and is_bounded and written and written.has_equations_under_F:
        yield (
            "Under F, a line with = must hold even where its variable is on a bound. For a "
            "condition that may be slack there, write >= or <=, as in cost >= price."
        )
    if result.ray and result.optimality == "unbounded" and not np.isfinite(problem.lower).any():
        falling = np.flatnonzero(result.ray.direction < 0)
        if len(falling):
            names = listed((Names(problem).variables[j] for j in falling[:5]), 4)
            yield f"The ray makes {names} negative. If the variables cannot be, add lower: 0."
    is_point = result.x is not None and not isinstance(result, AllPoints)
    if is_point and isinstance(kind, QP | Game) and _SMALL.admits(problem):
        with suppress(TooSlow, InputError), np.errstate(all="ignore"):
            yield from _others(problem, result)


def _others(problem: Problem, result: Result) -> list[str]:
    """Lists the problem's points for a moment, and says what else has turned up."""
    from .listing import Listing

    kind, settings = kind_of(problem), Settings()
    listing, sign = Listing(problem, settings), -1 if isinstance(kind, QP) and kind.maximise else 1
    is_open = result.optimality == "kkt"
    with suppress(TooSlow), watching(settings.budget), settings.budget.at_most(_LOOKING_WORK):
        for _ in listing.steps():
            if not is_open and (len(listing.found) > 1 or listing.is_continuum):
                break
    if not is_open:
        noun = "optima" if isinstance(kind, QP) else "equilibria"
        has_more = len(listing.found) > 1 or listing.is_continuum
        return [f"There are other {noun} too; --all lists them."] if has_more else []
    values = (to_float(interpret(problem, p.answer).objective) for p in listing.found.values())
    best, own = (
        min((sign * value for value in values), default=np.inf),
        sign * (result.objective or 0),
    )
    if best < own - VERIFY * abs(own):
        return [f"A better point exists, with the objective {sign * best:.6g}; --all lists it."]
    return []
