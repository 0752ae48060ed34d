"""The path from any basis."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..model.mixed import Start
from ..numerics.arithmetic import (
    Array,
    NumericalTrouble,
    largest,
    quotient,
    scatter,
    to_exact,
    to_float,
)
from ..pivoting.lemke import Step, Walk
from .evidence import Outcome, better
from .formulation import Formulation

_ROUNDS = 8
_LEEWAY = 1e-9  # Of a round's violation. What that leaves is the next round's.
_NEARLY = 0.1  # A walk that is lost below this t is worth another, though C is not monotone.
_NOISE = 1e-15
_PATIENCE = 4  # Pivots for each variable, after which a round is hopeless.

PhaseOne = Callable[[], Outcome | Array]
"""Gives proof that X is empty, or a point of X."""


def from_basis(
    form: Formulation, start: Start, phase_one: PhaseOne | None, most: int | None = None
) -> Outcome:
    """If C is monotone, which `phase_one` stands for, this ends in an answer or a proof.

    In floats, each round goes on from the last one's basis, with a perturbation as small as the
    violation that is left. Raises `NumericalTrouble` if nothing passes the verifier, or a round
    needs over `most` pivots.
    """
    before, best = form.budget.pivots, form.stationary(start)
    for turn in range(1 if form.exact else _ROUNDS):
        if best and (best.is_clean or turn > _ROUNDS // 2):
            break
        try:
            walk = _walk_from(form, form.repaired(start), turn)
        except NumericalTrouble:
            break
        ending = _followed(walk, form, most or 1_000 + _PATIENCE * len(start.z))
        start, _ = walk.state()
        best = better(best, form.stationary(start))
        lost = ending is Step.RAY and best is None
        if lost and phase_one and (best := _proof(form, walk, phase_one)):
            break
        if walk.pivot_count == most:
            break
        if ending is not Step.END and not phase_one and not walk.t < _NEARLY:
            break
    if best is None:
        raise NumericalTrouble("the path from a basis did not end in an answer")
    return replace(best, pivot_count=form.budget.pivots - before)


def _walk_from(form: Formulation, start: Start, seed: int) -> Walk:
    """At t = 1, the problem is one that the start solves with random margins on all its signs.

    The margins are as large as the start's worst violation, and fade with t.
    """
    mixed, z, inside = form.mixed, start.z, start.inside
    on_lower, on_upper, w = z == mixed.lower, z == mixed.upper, mixed.w(z)
    kept = np.where(~inside & np.where(w > 0, on_lower, on_upper), w, 0)
    violation = to_float(largest(w - kept))
    if not violation < np.inf:
        raise NumericalTrouble("the start is out of the range of floats")
    size = 2.0 ** math.frexp(max(violation, _NOISE**2))[1]
    margins = size * np.round(scatter(len(z), seed) * 2**20) / 2**20
    margins = to_exact(margins) if form.exact else margins
    finite = (mixed.lower != -np.inf) & (mixed.upper != np.inf)
    middle = quotient(np.where(finite, mixed.lower, 0) + np.where(finite, mixed.upper, 0), 2)
    rising = np.where(finite, z < middle, mixed.lower != -np.inf)
    moves = np.where(finite, np.minimum(margins, abs(middle - z)), margins)
    bounded = inside & (rising | (mixed.upper != np.inf))
    z = z + np.where(bounded, np.where(rising, moves, -moves), 0)
    w = kept + np.where(inside | (on_lower == on_upper), 0, np.where(on_lower, margins, -margins))
    leeway = 0 if form.exact else max(_LEEWAY * size, _NOISE * min(largest(z), 1))
    return Walk(mixed, Start(z, inside), w, w - mixed.w(z), 1, 0, leeway)


def _followed(walk: Walk, form: Formulation, most: int) -> Step | None:
    """None if rounding, or a C that is not monotone, keeps it from an end."""
    try:
        for _ in range(most):
            if (step := walk.advance(form.budget)) is not Step.PIVOT:
                if step is Step.END:
                    walk.refine()
                return step
    except NumericalTrouble:
        pass
    return None


def _proof(form: Formulation, walk: Walk, phase_one: PhaseOne) -> Outcome | None:
    """On a monotone problem, the multipliers' rates along a ray are a certificate."""
    mixed, evidence = form.mixed, form.evidence
    dz, dw, _ = walk.direction()
    direction = dz[: mixed.n], mixed.weights(dz, dw)
    if empty := evidence.infeasible(mixed.rows, direction[1]):
        return empty
    ray = evidence.ray(mixed.rows, [(walk.state()[0].z[: mixed.n], direction)])
    if ray is None:
        if isinstance(found := phase_one(), Outcome):
            return found
        ray = evidence.ray(mixed.rows, [(quotient(found, form.scaling.x), direction)])
    if ray is None or ray.answer.certificate is None:
        return None
    return ray
