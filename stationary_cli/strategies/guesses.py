"""The strategies that guess the tight constraints. The verifier judges each guess, and the path
from a basis finishes one that falls short."""

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ..forms.mixed import Start
from ..guess.block_pivoting import polish
from ..guess.dense import dense_guess
from ..guess.interior import InteriorPoint
from ..guess.iterative import iterative_guess
from ..guess.least_squares import levenberg_marquardt
from ..model.coefficients import Coefficients, has_symmetric_C, learnt, stacked_system
from ..numerics.arithmetic import Array, NumericalTrouble, largest
from ..numerics.low_rank import LOW_RANK_FROM, low_rank
from ..numerics.matrices import dense, is_sparse, sparse
from ..numerics.shifted import Condensed, Factoriser, dense_factoriser
from ..workspace.formulation import Formulation
from ..workspace.outcome import Empty, Solution, Verified, better
from ..workspace.recession import steepest_ray
from ..workspace.settings import WarmStart
from ..workspace.workspace import PhaseOne, Workspace
from .from_basis import FINISHING_PIVOTS, from_basis

_POLISHING_ROUNDS = 6  # Block pivots after the interior point, which has few signs wrong.
_WARM_ROUNDS = 12  # The same from a user's start, which may have more.
_NEAR = 1e-7  # A start whose equations miss by more is not worth the verifier's time.
_CONVERGED = 1e-6  # With a larger error, the interior point suggests that there is no solution.


def block_pivoting(work: Workspace) -> Verified:
    """Runs block principal pivoting on a dense problem."""
    work.budget.enter("the guess")
    return replace(_pivot_in_blocks(work.unscaled, None), method="guess")


def warm_block_pivoting(work: Workspace) -> Verified | None:
    """Runs block principal pivoting from the user's start, unless that is an answer as it
    stands."""
    if work.settings.start is None:
        return None
    work.budget.enter("the path from the start")
    form = work.unscaled
    start = form.start_from(work.settings.start)
    return replace(_as_it_stands(form, start) or _pivot_in_blocks(form, start), method="warm")


def _pivot_in_blocks(form: Formulation, start: Start | None) -> Verified:
    start, w = dense_guess(form.mixed, start)
    found = form.stationary(start, w)
    return found if found and found.is_accurate else from_basis(form, start, None, FINISHING_PIVOTS)


def _as_it_stands(form: Formulation, start: Start) -> Solution | None:
    """Returns the start itself if it is an accurate solution."""
    w = form.mixed.w(start.z)
    is_near = largest(w * start.is_basic) <= _NEAR * max(1, largest(form.mixed.q))
    found = form.stationary(start, w) if is_near else None
    return found if found and found.is_accurate else None


def iterative_block_pivoting(work: Workspace) -> Solution | None:
    """Runs block principal pivoting without factors, from the user's start if there is one."""
    work.budget.enter("the guess")
    form, given = work.unscaled, work.settings.start
    found = form.stationary(iterative_guess(form.mixed, form.start_from(given) if given else None))
    if found is None or not found.is_accurate:
        return None
    return replace(found, method="warm" if given else "guess")


def warm_polishing(work: Workspace) -> Solution | None:
    """Runs block principal pivoting on a sparse problem, from the user's start."""
    if work.settings.start is None:
        return None
    work.budget.enter("the path from the start")
    form = work.floats
    start = form.start_from(work.settings.start)
    best = _as_it_stands(form, start) or _polished(form, start, _WARM_ROUNDS)
    return replace(best, method="warm") if best and best.is_accurate else None


def _polished(form: Formulation, start: Start, rounds: int) -> Solution | None:
    """Returns the best solution that some block pivots from the start give. The last basis is
    judged first, since refining one that still has wrong signs is costly and in vain."""
    best, factoriser = None, _factoriser(form.mixed.data.matrices)
    for nearer in reversed([*polish(form.mixed, factoriser, start, rounds)]):
        if (best := better(best, form.stationary(nearer))) and best.is_accurate:
            break
    return best


def least_squares(work: Workspace) -> Verified:
    """Runs Levenberg and Marquardt's method on the Fischer-Burmeister function, which does not
    depend on how the equations are paired with the variables.
    """
    work.budget.enter("the guess")
    form, mixed = work.floats, work.floats.mixed
    start = form.start_from(work.settings.start or WarmStart(np.zeros(mixed.n)))
    if found := _as_it_stands(form, start):
        return replace(found, method="guess")
    z, lower, upper = start.z, mixed.lower, mixed.upper
    for point, residual in levenberg_marquardt(mixed.w, lambda _: mixed.M, lower, upper, z):
        z = point
        if residual <= _CONVERGED**2 * max(1, largest(mixed.q)):
            break
    aim = z - mixed.w(z)
    z = np.where(aim <= lower, lower, np.where(aim >= upper, upper, z))
    return replace(from_basis(form, mixed.start_at(z), None, FINISHING_PIVOTS), method="guess")


def monotone_interior_point(work: Workspace) -> Verified | None:
    """Runs the interior point only if C is monotone, where it is sure to converge."""
    return interior_point(work) if work.is_monotone else None


def interior_point(work: Workspace) -> Verified:
    """Runs Mehrotra's interior point method, and then crosses over to a basis. It is made for
    monotone problems, but it converges on many others too, such as friction.
    """
    work.budget.enter("the interior point")
    return replace(_by_interior_point(work), method="guess")


def _by_interior_point(work: Workspace) -> Verified:
    """Polishes each basis that the interior point suggests, until one is accurate. If the iterates
    run off, it looks for proof that there is no solution. The path from the last basis does
    whatever is left.
    """
    form, phase_one = work.floats, work.phase_one_for_rays(work.floats)
    mixed, factoriser = form.mixed, _factoriser(form.mixed.data.matrices)
    method, denial = InteriorPoint(mixed, factoriser), cache(partial(_denial, work, phase_one))
    best: Verified | None = None
    for guess in method.guesses():
        if guess is None:
            if best is None and (proof := denial()):
                return proof
            continue
        last = guess
        if method.error > _CONVERGED and method.has_bounds:
            break
        if (best := better(best, _polished(form, last, _POLISHING_ROUNDS))) and best.is_accurate:
            return best
    if best is None and (
        method.error > _CONVERGED or not method.has_bounds or work.closest.fallback
    ):
        if not work.is_monotone:
            raise NumericalTrouble("the interior point did not converge")
        if proof := denial():
            return proof
    form.budget.enter("the path from the guess")
    try:
        finished = from_basis(form, last, phase_one)
    except NumericalTrouble:
        if best is None:
            raise
        return best
    if best and not isinstance(finished, Solution):
        return best
    return better(finished, best) or finished


def _denial(work: Workspace, phase_one: PhaseOne | None) -> Verified | None:
    """Returns proof that a monotone problem has no solution, if a program that always has one gives
    it: Phase I shows that X is empty, or else a projection finds a ray."""
    if phase_one is None:
        return None
    with suppress(NumericalTrouble):
        x = phase_one()
        return x if isinstance(x, Empty) else steepest_ray(work, x)
    return None


def has_costly_factors(work: Workspace) -> bool:
    """Whether the interior point's sparse factors cost as much as hundreds of pivots."""
    factoriser = _factoriser(work.floats.scaling.data.matrices)
    return isinstance(factoriser, Condensed) and factoriser.is_costly


@learnt
def _factoriser(matrices: Coefficients) -> Factoriser:
    if is_sparse(matrices.C):
        return Condensed(sparse(stacked_system(matrices)), len(matrices.C))
    C, Aeq, A = map(dense, (matrices.C, matrices.Aeq, matrices.A))
    return dense_factoriser(C, Aeq, A, has_symmetric_C(matrices), low_rank_of(matrices))


@learnt
def low_rank_of(matrices: Coefficients) -> Array | None:
    """Returns the V of a dense C that is close to VV', if the rows are few as well."""
    n, rows = len(matrices.C), len(matrices.A) + len(matrices.Aeq)
    V = low_rank(dense(matrices.C)) if n >= LOW_RANK_FROM and rows <= n // 10 else None
    return V if V is not None and has_symmetric_C(matrices) else None
