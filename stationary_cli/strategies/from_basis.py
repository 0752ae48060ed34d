"""Lemke's method from any basis, in rounds, until the verifier passes its end."""

import math
from dataclasses import replace

import numpy as np

from ..forms.mixed import Mixed, Start
from ..numerics.arithmetic import (
    Array,
    NumericalTrouble,
    largest,
    quotient,
    scatter,
    to_exact,
    to_float,
)
from ..numerics.tolerances import NOISE_FLOOR
from ..pivoting.lemke import LemkePath, Step
from ..workspace.formulation import Formulation
from ..workspace.outcome import Empty, Verified, better
from ..workspace.settings import WarmStart
from ..workspace.workspace import PhaseOne, Workspace

FINISHING_PIVOTS = 200
"""The most for the path that finishes a guess. A guess that needs more is no good."""

_ROUNDS = 8  # The most. Two or three reach rounding, and the rest are for lost paths.
_ROUND_TOLERANCE = 1e-9  # Of a round's violation. What that leaves is the next round's.
_NEARLY = 0.1  # A path that is lost below this t is worth another, though C is not monotone.
_LEAST_TOLERANCE = 1e-15  # The rounding of scaled data, below which no sign means anything.
_MONOTONE_MARGIN = 2.0**-5
"""Of a round's violation. Small margins keep what the start knows of which rows change first, and
so shorten the path. Where C is not monotone, full ones keep it from wandering."""
_PIVOTS_PER_VARIABLE = 4  # Pivots for each variable, after which a round is hopeless.

_WARM_PIVOTS = 300  # From a start that needs more, a guess is quicker.
_FAR, _FEW_FAR = (
    0.1,
    30,
)  # So it is if more conditions than this miss by such a share of their terms.


def warm_path(work: Workspace, most_pivots: int | None = None) -> Verified | None:
    """Runs Lemke's method from the basis of the user's start, if there is one."""
    if work.settings.start is None:
        return None
    work.budget.enter("the path from the start")
    found = path_from(work, work.formulation, work.settings.start, most_pivots)
    return replace(found, method="warm")


def short_warm_path(work: Workspace) -> Verified | None:
    """Runs `warm_path`, but if C is monotone only from a start that is nearly a solution, and not
    for long, since a guess is then sure to be quicker."""
    if work.settings.start is None or not work.is_monotone:
        return warm_path(work)
    mixed = work.floats.mixed
    z = work.floats.start_from(work.settings.start).z
    w = mixed.w(z)
    is_held = np.where(w > 0, z == mixed.lower, z == mixed.upper)
    terms = mixed.terms(z) + abs(mixed.q)
    misses = np.where(is_held, 0, abs(w)) / (terms + NOISE_FLOOR * largest(terms))
    return warm_path(work, _WARM_PIVOTS) if np.count_nonzero(misses > _FAR) <= _FEW_FAR else None


def path_from_best_point(work: Workspace) -> Verified | None:
    """Runs Lemke's method from the best point that the verifier has rejected, if that is a new
    one."""
    closest = work.closest
    start, closest.is_new = closest.start if closest.is_new else None, False
    return continue_path(work, start, work.budget.pivots) if start else None


def continue_path(work: Workspace, start: WarmStart, pivots: int) -> Verified:
    """Goes on from where rounding has left a path that took this many pivots."""
    work.budget.enter("the path from the last basis")
    found = path_from(work, work.floats, start)
    note = "Rounding left the path short of an answer, so it went on from its last basis."
    return replace(found, pivot_count=pivots + found.pivot_count, notes=(note,))


def path_from(
    work: Workspace, form: Formulation, start: WarmStart, most: int | None = None
) -> Verified:
    """Runs Lemke's method from a point in the user's units."""
    return from_basis(form, form.start_from(start), work.phase_one_for_rays(form), most)


def from_basis(
    form: Formulation, start: Start, phase_one: PhaseOne | None, most: int | None = None
) -> Verified:
    """Returns an answer or a proof, which it is sure to find if C is monotone. `phase_one` is
    given in that case only.

    In floats, each round goes on from the last one's basis, with a perturbation as small as the
    violation that is left. Raises `NumericalTrouble` if nothing passes the verifier, or a round
    needs over `most` pivots.
    """
    before = form.budget.pivots
    best: Verified | None = form.stationary(start)
    share = _MONOTONE_MARGIN if phase_one else 1
    for turn in range(1 if form.exact else _ROUNDS):
        if best and (best.is_accurate or turn > _ROUNDS // 2):
            break
        try:
            path = _perturbed_path(form, form.repair_basis(start), share, turn)
        except NumericalTrouble:
            break
        ending = _follow(path, form, most or 1_000 + _PIVOTS_PER_VARIABLE * len(start.z))
        start, _ = path.state()
        best = better(best, form.stationary(start))
        lost = ending is Step.RAY and best is None
        if lost and phase_one and (best := _proof(form, path, phase_one)):
            break
        if path.pivot_count == most:
            break
        if ending is not Step.END and not phase_one and not path.t < _NEARLY:
            break
    if best is None:
        raise NumericalTrouble("the path from a basis did not end in an answer")
    return replace(best, pivot_count=form.budget.pivots - before)


def _perturbed_path(form: Formulation, start: Start, share: float, seed: int) -> LemkePath:
    """Returns Lemke's path from a problem that the start solves, at t = 1, to ours, at t = 0.

    The covering vector is the difference of the two. The start solves its problem with random
    margins on all signs, about this `share` of its worst violation in ours, so that no ratios tie.
    """
    mixed, z, is_basic = form.mixed, start.z, start.is_basic
    on_lower, on_upper, w = z == mixed.lower, z == mixed.upper, mixed.w(z)
    right_signs = np.where(~is_basic & np.where(w > 0, on_lower, on_upper), w, 0)
    violation = to_float(largest(w - right_signs))
    if not violation < np.inf:
        raise NumericalTrouble("the start is out of the range of floats")
    size = 2.0 ** math.frexp(max(violation, _LEAST_TOLERANCE**2))[1]
    margins = np.round(scatter(len(z), seed) * 2**20) / 2**20  # Short, for exact pivots.
    margins *= share * size
    margins = to_exact(margins) if form.exact else margins
    z = z + np.where(is_basic, _inward_moves(mixed, z, margins), 0)
    on_one_bound = ~is_basic & (on_lower != on_upper)
    w = right_signs + np.where(on_one_bound, np.where(on_lower, margins, -margins), 0)
    tolerance = max(_ROUND_TOLERANCE * size, _LEAST_TOLERANCE * min(largest(z), 1))
    return LemkePath(
        mixed, Start(z, is_basic), w, w - mixed.w(z), 1, 0, 0 if form.exact else tolerance
    )


def _inward_moves(mixed: Mixed, z: Array, margins: Array) -> Array:
    """Returns moves of z away from its nearer bound, at most to the middle of two bounds."""
    has_lower, has_upper = mixed.lower != -np.inf, mixed.upper != np.inf
    boxed = has_lower & has_upper
    middle = quotient(np.where(boxed, mixed.lower, 0) + np.where(boxed, mixed.upper, 0), 2)
    rising = np.where(boxed, z < middle, has_lower)
    moves = np.where(boxed, np.minimum(margins, abs(middle - z)), margins)
    return np.where(has_lower | has_upper, np.where(rising, moves, -moves), 0)


def _follow(path: LemkePath, form: Formulation, most: int) -> Step | None:
    """Returns how the path ends, or None if it cycles or takes over `most` pivots."""
    try:
        for _ in range(most):
            if (step := path.advance(form.budget)) is not Step.PIVOT:
                if step is Step.END:
                    path.refine()
                return step
    except NumericalTrouble:
        pass
    return None


def _proof(form: Formulation, path: LemkePath, phase_one: PhaseOne) -> Verified | None:
    """Returns the proof that a monotone problem has no solution, from a path that has ended on a
    ray. The multipliers' rates along that ray are the certificate.
    """
    mixed, evidence = form.mixed, form.evidence
    dz, dw, _ = path.direction()
    direction = dz[: mixed.n], mixed.multipliers(dz, dw)
    if empty := evidence.infeasible(mixed.rows, direction[1]):
        return empty
    ray = evidence.ray(mixed.rows, [(path.state()[0].z[: mixed.n], direction)])
    if ray is None:
        if isinstance(found := phase_one(), Empty):
            return found
        ray = evidence.ray(mixed.rows, [(quotient(found, form.scaling.x), direction)])
    if ray is None or ray.certificate is None:
        return None
    return ray
