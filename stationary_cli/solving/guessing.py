"""Puts guesses to the verifier, and has the path from a basis finish those that fall short."""

from contextlib import suppress

from ..guess.block_pivoting import polish
from ..guess.dense import dense_guess
from ..guess.interior import InteriorPoint
from ..model.mixed import Start
from ..model.result import Status
from ..numerics.arithmetic import NumericalTrouble
from ..numerics.shifted import shifted_factoriser
from .evidence import Outcome, better
from .formulation import Formulation
from .from_basis import PhaseOne, from_basis

_POLISHING_ROUNDS = 6
_WARM_ROUNDS = 12
_CONVERGED = 1e-6  # With a larger error, the interior point suggests that there is no solution.


def by_block_pivoting(form: Formulation, start: Start | None) -> Outcome:
    """Solves a dense problem by block principal pivoting."""
    start, w = dense_guess(form.mixed, start)
    found = form.stationary(start, w)
    return found if found and found.is_clean else from_basis(form, start, None)


def from_start(form: Formulation, start: Start) -> Outcome:
    """The same from a warm start, which may be an answer as it stands."""
    found = form.stationary(start)
    return found if found and found.is_clean else by_block_pivoting(form, start)


def by_polishing(form: Formulation, start: Start) -> Outcome | None:
    """Solves a sparse monotone problem by crossover from a warm start."""
    if (found := form.stationary(start)) and found.is_clean:
        return found
    for nearer in polish(form.mixed, shifted_factoriser(form.mixed.M), start, _WARM_ROUNDS):
        if (found := form.stationary(nearer)) and found.is_clean:
            return found
    return None


def by_interior_point(form: Formulation, monotone: bool, phase_one: PhaseOne | None) -> Outcome:
    """Solves by the interior point and crossover. That is made for monotone problems, but it
    converges on many others too, such as friction."""
    mixed, system = form.mixed, shifted_factoriser(form.mixed.M)
    method, best, last = InteriorPoint(mixed, system), None, None
    for last in method.guesses():
        if method.error > _CONVERGED and method.has_bounds:
            break
        for start in polish(mixed, system, last, _POLISHING_ROUNDS):
            if (best := better(best, form.stationary(start))) and best.is_clean:
                return best
    assert last is not None
    if best is None and not monotone and method.error > _CONVERGED:
        raise NumericalTrouble("the interior point did not converge")
    if phase_one and best is None and method.error > _CONVERGED:
        with suppress(NumericalTrouble):
            if isinstance(empty := phase_one(), Outcome):
                return empty
    form.budget.enter("the path from the guess")
    try:
        finished = from_basis(form, last, phase_one)
    except NumericalTrouble:
        if best is None:
            raise
        return best
    if best and finished.status != Status.STATIONARY:
        return best
    return better(finished, best) or finished
