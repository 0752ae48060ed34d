"""Puts guesses to the verifier, and has the path from a basis finish those that fall short."""

from contextlib import suppress

import numpy as np

from ..guess.block_pivoting import polish
from ..guess.dense import dense_guess
from ..guess.interior import InteriorPoint
from ..guess.iterative import iterative_guess
from ..guess.least_squares import levenberg_marquardt
from ..model.coefficients import Coefficients, has_symmetric_C, learnt, stacked_system
from ..model.mixed import Start
from ..model.result import Status
from ..numerics.arithmetic import NumericalTrouble, largest
from ..numerics.matrices import dense, is_sparse, sparse
from ..numerics.shifted import Factoriser, dense_factoriser, sparse_factoriser
from .evidence import Outcome, better
from .formulation import Formulation
from .from_basis import PhaseOne, from_basis

_POLISHING_ROUNDS = 6
_WARM_ROUNDS = 12
_FINISHING_PIVOTS = 100
_NEAR = 1e-7
_CONVERGED = 1e-6  # With a larger error, the interior point suggests that there is no solution.


def by_block_pivoting(form: Formulation, start: Start | None) -> Outcome:
    """Solves a dense problem by block principal pivoting."""
    start, w = dense_guess(form.mixed, start)
    found = form.stationary(start, w)
    return found if found and found.is_clean else from_basis(form, start, None)


def from_start(form: Formulation, start: Start) -> Outcome:
    """The same from a warm start, which may be an answer as it stands."""
    found = _as_it_stands(form, start)
    return found if found and found.is_clean else by_block_pivoting(form, start)


def _as_it_stands(form: Formulation, start: Start) -> Outcome | None:
    """Spares the verifier a start whose equations plainly miss."""
    w = form.mixed.w(start.z)
    is_near = largest(w * start.is_basic) <= _NEAR * max(1, largest(form.mixed.q))
    return form.stationary(start, w) if is_near else None


def by_iterations(form: Formulation, start: Start | None) -> Outcome | None:
    """Solves a sparse problem by block principal pivoting, with iterative solves."""
    found = form.stationary(iterative_guess(form.mixed, start))
    return None if found and found.doubt else found


def by_least_squares(form: Formulation, start: Start) -> Outcome | None:
    """Solves by Levenberg and Marquardt's method, which the path from a basis may finish."""
    mixed, z = form.mixed, start.z
    if (found := _as_it_stands(form, start)) and found.is_clean:
        return found
    for point, residual in levenberg_marquardt(
        mixed.w, lambda _: mixed.M, mixed.lower, mixed.upper, z
    ):
        z = point
        if residual <= _CONVERGED**2 * max(1, largest(mixed.q)):
            break
    w = mixed.w(z)
    z = np.where(z - w <= mixed.lower, mixed.lower, np.where(z - w >= mixed.upper, mixed.upper, z))
    return from_basis(form, mixed.start_at(z), None, _FINISHING_PIVOTS)


def by_polishing(form: Formulation, start: Start) -> Outcome | None:
    """Solves a sparse problem by crossover from a warm start."""
    if (best := _as_it_stands(form, start)) and best.is_clean:
        return best
    for nearer in reversed(
        [*polish(form.mixed, _factoriser(form.mixed.data.matrices), start, _WARM_ROUNDS)]
    ):
        if (best := better(best, form.stationary(nearer))) and best.is_clean:
            break
    return None if best and best.doubt else best


@learnt
def _factoriser(matrices: Coefficients) -> Factoriser:
    if is_sparse(matrices.C):
        return sparse_factoriser(sparse(stacked_system(matrices)))
    C, Aeq, A = map(dense, (matrices.C, matrices.Aeq, matrices.A))
    return dense_factoriser(C, Aeq, A, has_symmetric_C(matrices))


def by_interior_point(form: Formulation, monotone: bool, phase_one: PhaseOne | None) -> Outcome:
    """Solves by the interior point and crossover. That is made for monotone problems, but it
    converges on many others too, such as friction."""
    mixed, system = form.mixed, _factoriser(form.mixed.data.matrices)
    method, best, last = InteriorPoint(mixed, system), None, None
    for last in method.guesses():
        if method.error > _CONVERGED and method.has_bounds:
            break
        for start in polish(mixed, system, last, _POLISHING_ROUNDS):
            if (best := better(best, form.stationary(start))) and best.is_clean:
                return best
    if best and not best.doubt:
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
