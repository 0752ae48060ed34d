"""Puts guesses to the verifier, and has the path from a basis finish those that fall short."""

from contextlib import suppress

from ..guess.dense import dense_guess
from ..guess.exchange import polished
from ..guess.interior import InteriorPoint
from ..model.mixed import Start
from ..model.result import Status
from ..numerics.arithmetic import NumericalTrouble
from ..numerics.shifted import shifted
from .evidence import Outcome, better
from .from_basis import Feasibility, from_basis
from .workspace import Workspace

_POLISHING_ROUNDS = 6
_WARM_ROUNDS = 12
_CONVERGED = 1e-6  # With a larger error, the interior point suggests that there is no solution.


def by_exchange(work: Workspace, start: Start | None) -> Outcome:
    """For dense problems."""
    start, w = dense_guess(work.mixed, start)
    found = work.stationary(start, w)
    return found if found and found.is_clean else from_basis(work, start, None)


def from_start(work: Workspace, start: Start) -> Outcome:
    """For dense problems and a warm start."""
    found = work.stationary(start)
    return found if found and found.is_clean else by_exchange(work, start)


def by_polishing(work: Workspace, start: Start) -> Outcome | None:
    """For sparse monotone problems and a warm start."""
    if (found := work.stationary(start)) and found.is_clean:
        return found
    for nearer in polished(work.mixed, shifted(work.mixed.M), start, _WARM_ROUNDS):
        if (found := work.stationary(nearer)) and found.is_clean:
            return found
    return None


def by_interior_point(work: Workspace, monotone: bool, feasibility: Feasibility | None) -> Outcome:
    """Made for monotone problems, but it converges on many others too, such as friction."""
    mixed, system = work.mixed, shifted(work.mixed.M)
    method, best, last = InteriorPoint(mixed, system), None, None
    for last in method.guesses():
        if method.error > _CONVERGED and method.has_bounds:
            break
        for start in polished(mixed, system, last, _POLISHING_ROUNDS):
            if (best := better(best, work.stationary(start))) and best.is_clean:
                return best
    assert last is not None
    if best is None and not monotone and method.error > _CONVERGED:
        raise NumericalTrouble("the interior point did not converge")
    if feasibility and best is None and method.error > _CONVERGED:
        with suppress(NumericalTrouble):
            if isinstance(empty := feasibility(), Outcome):
                return empty
    work.budget.enter("the path from the guess")
    try:
        finished = from_basis(work, last, feasibility)
    except NumericalTrouble:
        if best is None:
            raise
        return best
    if best and finished.status != Status.STATIONARY:
        return best
    return better(finished, best) or finished
