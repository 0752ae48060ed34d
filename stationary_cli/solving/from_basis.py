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
from ..pivoting.walk import Step, Walk
from .evidence import Outcome, better
from .workspace import Workspace

_ROUNDS = 8
_LEEWAY = 1e-9  # Of a round's violation. What that leaves is the next round's.
_NEARLY = 0.1  # A walk that is lost below this t is worth another, though C is not monotone.
_NOISE = 1e-15
_PATIENCE = 4  # Pivots for each variable, after which a round is hopeless.

Feasibility = Callable[[], Outcome | Array]
"""Gives proof that X is empty, or a point of X."""


def from_basis(
    work: Workspace, start: Start, feasibility: Feasibility | None, most: int | None = None
) -> Outcome:
    """If C is monotone, which `feasibility` stands for, this ends in an answer or a proof.

    In floats, each round goes on from the last one's basis, with a perturbation as small as the
    violation that is left. Raises `NumericalTrouble` if nothing passes the verifier, or a round
    needs over `most` pivots.
    """
    before, best = work.budget.pivots, work.stationary(start)
    for turn in range(1 if work.exact else _ROUNDS):
        if best and (best.is_clean or turn > _ROUNDS // 2):
            break
        try:
            walk = _walk_from(work, work.repaired(start), turn)
        except NumericalTrouble:
            break
        ending = _followed(walk, work, most or 1_000 + _PATIENCE * len(start.z))
        start, _ = walk.state()
        best = better(best, work.stationary(start))
        lost = ending is Step.RAY and best is None
        if lost and feasibility and (best := _proof(work, walk, feasibility)):
            break
        if walk.pivot_count == most:
            break
        if ending is not Step.END and not feasibility and not walk.t < _NEARLY:
            break
    if best is None:
        raise NumericalTrouble("the path from a basis did not end in an answer")
    return replace(best, pivot_count=work.budget.pivots - before)


def _walk_from(work: Workspace, start: Start, seed: int) -> Walk:
    """At t = 1, the problem is one that the start solves with random margins on all its signs.

    The margins are as large as the start's worst violation, and fade with t.
    """
    mixed, z, inside = work.mixed, start.z, start.inside
    on_lower, on_upper, w = z == mixed.lower, z == mixed.upper, mixed.w(z)
    kept = np.where(~inside & np.where(w > 0, on_lower, on_upper), w, 0)
    violation = to_float(largest(w - kept))
    if not violation < np.inf:
        raise NumericalTrouble("the start is out of the range of floats")
    size = 2.0 ** math.frexp(max(violation, _NOISE**2))[1]
    margins = size * np.round(scatter(len(z), seed) * 2**20) / 2**20
    margins = to_exact(margins) if work.exact else margins
    finite = (mixed.lower != -np.inf) & (mixed.upper != np.inf)
    middle = quotient(np.where(finite, mixed.lower, 0) + np.where(finite, mixed.upper, 0), 2)
    rising = np.where(finite, z < middle, mixed.lower != -np.inf)
    moves = np.where(finite, np.minimum(margins, abs(middle - z)), margins)
    bounded = inside & (rising | (mixed.upper != np.inf))
    z = z + np.where(bounded, np.where(rising, moves, -moves), 0)
    w = kept + np.where(inside | (on_lower == on_upper), 0, np.where(on_lower, margins, -margins))
    leeway = 0 if work.exact else max(_LEEWAY * size, _NOISE * min(largest(z), 1))
    return Walk(mixed, Start(z, inside), w, w - mixed.w(z), 1, 0, leeway)


def _followed(walk: Walk, work: Workspace, most: int) -> Step | None:
    """None if rounding, or a C that is not monotone, keeps it from an end."""
    try:
        for _ in range(most):
            if (step := walk.advance(work.budget)) is not Step.PIVOT:
                if step is Step.END:
                    walk.refine()
                return step
    except NumericalTrouble:
        pass
    return None


def _proof(work: Workspace, walk: Walk, feasibility: Feasibility) -> Outcome | None:
    """On a monotone problem, the multipliers' rates along a ray are a certificate."""
    mixed, evidence = work.mixed, work.evidence
    dz, dw, _ = walk.direction()
    direction = dz[: mixed.n], mixed.weights(dz, dw)
    if empty := evidence.infeasible(mixed.rows, direction[1]):
        return empty
    ray = evidence.ray(mixed.rows, [(walk.state()[0].z[: mixed.n], direction)])
    if ray is None:
        if isinstance(found := feasibility(), Outcome):
            return found
        ray = evidence.ray(mixed.rows, [(quotient(found, work.scaling.x), direction)])
    if ray is None or ray.answer.certificate is None:
        return None
    return ray
