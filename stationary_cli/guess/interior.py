"""Mehrotra's interior point method, on a monotone mixed LCP."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model.mixed import Mixed, Start
from ..numerics.arithmetic import Array, NumericalTrouble, largest, scatter
from ..numerics.krylov import accelerated
from ..numerics.matrices import absolute_times
from ..numerics.shifted import Shifted, Solver
from .exchange import balance

_MOST_STEPS = 200
_PATIENCE = 25  # Steps without a new least error.
_WORTH_TRYING = 1e-9  # The error from which the tight rows are likely to be known.
_REGULARISATION = (1e-11, 1e-5)  # On the diagonal: at first, and at most.
_PROXIMAL = 1e-14  # What stays of it in the equations, which may be singular.
_ACCURACY, _MOST_SOLVES = 1e-3, 8  # Of a step, beside the error that it is to reduce.
_STABLE = 1e-4
_FIXED = 1e30  # On the diagonal, so that a fixed variable stays where it is.
_FAR = 1e7  # A bound this far off has no say in the first point.
_CORRECTORS = 3


class _Move(NamedTuple):
    z: Array
    slacks: Array
    weights: Array


class _Missed(NamedTuple):
    """What is left of the two equations, the size of the first's terms, and the relative errors."""

    force: Array
    outside: Array
    terms: Array
    infeasibility: float
    gap: float


class InteriorPoint:
    """Each finite bound k, on z_i with sign +1 if it is a lower one, has a slack and a weight:

        Mz + q = the sum of sign_k weight_k e_i,    sign_k (z_i - bound_k) = slack_k,

    and slack_k weight_k goes to zero while both stay positive.
    """

    def __init__(self, mixed: Mixed, shifted: Shifted) -> None:
        self._mixed, self._shifted = mixed, shifted
        self._fixed = mixed.lower == mixed.upper
        lower, upper = (
            (np.isfinite(b) & ~self._fixed).nonzero()[0] for b in (mixed.lower, mixed.upper)
        )
        self._index = np.concatenate([lower, upper])
        self._sign = np.repeat([1.0, -1.0], [len(lower), len(upper)])
        self._bound = np.concatenate([mixed.lower[lower], mixed.upper[upper]])
        self._regularisation = _REGULARISATION[0]
        self.has_bounds = len(self._index) > 0
        self.error = np.inf
        """Of the best point so far."""

    def guesses(self) -> Iterator[Start]:
        """Ever better ones. The last is the best that was reached, however poor that is."""
        point = before = self._first_point()
        best, given = self._start(point, before), None
        wanted, idle, least = _WORTH_TRYING, 0, np.full(2, np.inf)
        for _ in range(_MOST_STEPS if self.has_bounds else 0):
            missed = self._missed(point)
            errors = np.array([missed.infeasibility, missed.gap])
            gained = errors < 0.8 * least
            idle = 0 if gained[errors.argmax()] or (gained[0] and not given) else idle + 1
            least = np.where(gained, errors, least)
            if (error := errors.max()) < self.error:
                best, self.error = self._start(point, before), error
            if error <= wanted:
                given, wanted = best, error / 100
                yield best
            if idle > (_PATIENCE if given is None else 4) or not error > 1e-17:
                break
            try:
                before, point = point, self._step(point, missed)
            except NumericalTrouble:
                break
        if best is not given:
            yield best

    def _gathered(self, values: Array) -> Array:
        return np.bincount(self._index, values, len(self._fixed)).astype(float, copy=False)

    def _missed(self, point: _Move) -> _Missed:
        mixed, z = self._mixed, point.z
        moved = mixed.M @ z
        force = moved + mixed.q - self._gathered(self._sign * point.weights)
        force[self._fixed] = 0
        outside = self._sign * (z[self._index] - self._bound) - point.slacks
        terms = 1 + absolute_times(mixed.M, z) + abs(mixed.q) + self._gathered(point.weights)
        beyond = largest(outside / (1 + abs(self._bound) + point.slacks))
        gap = point.slacks @ point.weights / (1e-3 + abs(z) @ abs(mixed.q) + abs(z @ moved))
        return _Missed(force, outside, terms, max(largest(force / terms), beyond), gap)

    def _first_point(self) -> _Move:
        """One solve with unit weights, then a shift that makes slacks and weights positive."""
        mixed, index, sign = self._mixed, self._index, self._sign
        z = mixed.clipped(np.zeros(len(self._fixed)))
        if not len(index):
            return _Move(z, sign, sign)
        near = abs(self._bound - z[index]) < _FAR
        diagonal = np.minimum(self._gathered(near * 1.0), 1) + 1e-6
        z = z + self._solver(diagonal, 0 * z)(-(mixed.M @ z + mixed.q) * ~self._fixed)
        slacks = sign * (z[index] - self._bound)
        weights = sign * (mixed.M @ z + mixed.q)[index] * near
        for values in (slacks, weights):
            values += max(-1.5 * values.min(), 1e-2)
        product = 0.5 * (slacks @ (weights * near))
        if near.any():
            slacks, weights = (
                slacks + product / weights[near].sum(),
                weights + product / slacks[near].sum(),
            )
        weights[~near] = max(product / len(index), 1) / slacks[~near]
        return _Move(z, slacks, weights)

    def _solver(self, diagonal: Array, z: Array) -> Solver:
        """Elimination without row exchanges needs a shift, which grows until a trial passes."""
        shares, probe = balance(self._mixed, z), scatter(len(z), 0) - 1.5
        while True:
            shift = np.where(self._fixed, _FIXED, diagonal + self._regularisation * shares)
            try:
                solve = self._shifted.solver(shift)
                units = np.sqrt(shares + shift)
                trial = solve(right := self._mixed.M @ (probe / units) + shift * probe / units)
                if largest((right - self._mixed.M @ trial - shift * trial) / units) < _STABLE:
                    return solve
            except NumericalTrouble:
                pass
            if self._regularisation >= _REGULARISATION[1]:
                raise NumericalTrouble("the interior point's equations are too ill-conditioned")
            self._regularisation *= 10

    def _step(self, point: _Move, missed: _Missed) -> _Move:
        _, slacks, weights = point
        index, sign, ratios = self._index, self._sign, weights / slacks
        diagonal = self._gathered(ratios)
        solve, M = self._solver(diagonal, point.z), self._mixed.M
        diagonal += np.where(self._fixed, _FIXED, _PROXIMAL * balance(self._mixed, point.z))
        enough = max(_ACCURACY * min(max(missed.infeasibility, missed.gap), 1), 1e-15)

        def towards(products: Array, cut: float) -> _Move:
            """Newton's step for these products of slack and weight, and this cut in the misses."""
            wanted, outside = products / slacks - weights, cut * missed.outside
            right = self._gathered(sign * (wanted - ratios * outside)) - cut * missed.force
            z, _ = accelerated(
                lambda z: M @ z + diagonal * z, solve, right, missed.terms, enough, _MOST_SOLVES
            )
            moved = sign * z[index] + outside
            return _Move(z, moved, wanted - ratios * moved)

        def length(move: _Move) -> float:
            return float(1 / max(1, -(move.slacks / slacks).min(), -(move.weights / weights).min()))

        def products_after(move: _Move, share: float) -> Array:
            return np.asarray((slacks + share * move.slacks) * (weights + share * move.weights))

        move = towards(np.zeros(len(index)), 1)
        mean, share = slacks @ weights / len(index), length(move)
        goal = mean * min(max((products_after(move, share).mean() / mean) ** 3, 1e-6), 0.9)
        if missed.infeasibility > 1e3 * missed.gap:  # Or the point sticks to the wrong bounds.
            goal = max(goal, 0.5 * mean)
        target = goal - move.slacks * move.weights * (1 if share > 0.1 else share)
        # Misses that fall faster than the products would drive z off where X has no interior.
        cut = 1 - goal / mean * (missed.infeasibility <= 1e3 * missed.gap)
        move = towards(target, cut)
        share = length(move)
        for _ in range(
            _CORRECTORS
        ):  # Gondzio's: pull in the products that would stop a longer step.
            if share > 0.8:
                break
            reached = products_after(move, min(1.5 * share + 0.2, 1))
            pull = np.maximum(np.clip(reached, 0.1 * goal, 10 * goal) - reached, -10 * goal)
            other = towards(target + pull, cut)
            if length(other) < 1.02 * share:
                break
            move, share, target = other, length(other), target + pull
        share *= 0.995
        point = _Move(*(old + share * new for old, new in zip(point, move, strict=True)))
        if not np.isfinite(point.z).all():
            raise NumericalTrouble("the interior point ran out of the range of floats")
        return point

    def _start(self, point: _Move, before: _Move) -> Start:
        """A bound is tight if its slack falls faster than its weight (Tapia), or is far smaller."""
        ratios = point.slacks / point.weights
        falls = ratios / (before.slacks / before.weights)
        tight = ratios * falls**4 < 1
        z, inside = self._mixed.clipped(point.z), ~self._fixed
        z[self._index[tight]], inside[self._index[tight]] = self._bound[tight], False
        return Start(z, inside)
