"""Mehrotra's interior point method, on a monotone mixed LCP."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..forms.mixed import Mixed, Start
from ..numerics.arithmetic import Array, NumericalTrouble, inner, largest
from ..numerics.shifted import Factoriser
from .block_pivoting import balance
from .step_equations import Newton

_MOST_ITERATIONS = 200  # A limit only. A run that converges needs 10 to 100.
_STEPS_WITHOUT_GAIN = 25  # Steps without a new least error.
_WORTH_TRYING = 1e-9  # The error from which the tight rows are likely to be known.
_STEP_ACCURACY, _STEP_SOLVES = 1e-3, 8  # Of a step, beside the error that it is to reduce.
_FAR_BOUND = 1e7  # A bound this far off has no say in the first point.
_ROOMY = (0.03, 1000.0)
"""The least first slack and multiplier, if all constraints are bounds and if all are rows. Rows may
be nearly dependent and have huge multipliers, and from a point too small every step is short."""
_STUCK_STEPS, _RUN_OFF = 5, 10  # So many steps leave half the residuals, and z has grown so much.
_CORRECTORS = 2  # Gondzio's. Each costs a solve, and may spare a factorisation.
_STALLED = 0.02  # Of a full step.


class _Move(NamedTuple):
    z: Array
    slacks: Array
    multipliers: Array


class _Residuals(NamedTuple):
    """The dual and primal residuals, the size of the dual one's terms, and the relative errors."""

    dual: Array
    primal: Array
    terms: Array
    infeasibility: float
    gap: float


class InteriorPoint:
    """The iterates of the method, and the bases that they suggest.

    Each finite bound k, on z_i with sign +1 if it is a lower one, has a slack and a multiplier
    y:

        Mz + q = the sum of sign_k y_k e_i,    sign_k (z_i - bound_k) = slack_k,

    and slack_k y_k goes to zero while both stay positive.
    """

    def __init__(self, mixed: Mixed, factoriser: Factoriser) -> None:
        self._mixed = mixed
        self._fixed = mixed.lower == mixed.upper
        self._moving = ~self._fixed
        self._newton = Newton(mixed, factoriser, self._moving)
        lower, upper = (
            (np.isfinite(b) & ~self._fixed).nonzero()[0] for b in (mixed.lower, mixed.upper)
        )
        self._index = np.concatenate([lower, upper])
        self._sign = np.repeat([1.0, -1.0], [len(lower), len(upper)])
        self._bound = np.concatenate([mixed.lower[lower], mixed.upper[upper]])
        self.has_bounds = len(self._index) > 0
        self._remaining = 1.0
        """The share of the first residuals that the steps have left."""
        self.error = np.inf
        """Of the best point so far."""

    def guesses(self) -> Iterator[Start | None]:
        """Yields ever better bases. The last is the best that was reached, however poor. It yields
        None once if the residuals stop falling while z grows, as they do when there is no solution.
        """
        point = before = self._first_point()
        best, given = (point, before), None
        wanted, idle, least = _WORTH_TRYING, 0, np.full(2, np.inf)
        history, has_warned = list[tuple[float, float]](), False
        for _ in range(_MOST_ITERATIONS if self.has_bounds else 0):
            residuals = self._residuals(point)
            errors = np.array([residuals.infeasibility, residuals.gap])
            gained = errors < 0.8 * least
            idle = 0 if gained[errors.argmax()] or (gained[0] and not given) else idle + 1
            least = np.where(gained, errors, least)
            if (error := errors.max()) < self.error:
                best, self.error = (point, before), error
            if error <= wanted:
                given, wanted = best, error / 100
                yield self._start(*best)
            history.append((self._remaining, largest(point.z)))
            if not has_warned and (has_warned := _runs_off(history)):
                yield None
            if idle > (_STEPS_WITHOUT_GAIN if given is None else 4) or not error > 1e-17:
                break
            try:
                before, point = point, self._step(point, residuals)
            except NumericalTrouble:
                break
        if best is not given:
            yield self._start(*best)

    def _gathered(self, values: Array) -> Array:
        return np.bincount(self._index, values, len(self._fixed)).astype(float, copy=False)

    def _residuals(self, point: _Move) -> _Residuals:
        mixed, (z, slacks, multipliers) = self._mixed, point
        moved = mixed.times(z)
        dual = (moved + mixed.q - self._gathered(self._sign * multipliers)) * self._moving
        primal = self._sign * (z[self._index] - self._bound) - slacks
        terms = 1 + mixed.terms(z) + abs(mixed.q) + self._gathered(multipliers)
        beyond = largest(primal / (1 + abs(self._bound) + slacks))
        gap = inner(slacks, multipliers) / (
            1e-3 + inner(abs(z), abs(mixed.q)) + abs(inner(z, moved))
        )
        return _Residuals(dual, primal, terms, max(largest(dual / terms), beyond), gap)

    def _first_point(self) -> _Move:
        """Returns Mehrotra's starting point: one solve with unit multipliers, and then a shift that
        makes all slacks and multipliers positive.
        """
        mixed, index, sign = self._mixed, self._index, self._sign
        z = mixed.clipped(np.zeros(len(self._fixed)))
        if not len(index):
            return _Move(z, sign, sign)
        near, ones = abs(self._bound - z[index]) < _FAR_BOUND, np.ones(len(z))
        self._newton.factorise(np.minimum(self._gathered(near * 1.0), 1) + 1e-6, ones)
        z = z + self._newton.solve(-(mixed.times(z) + mixed.q) * self._moving, ones, 1e-3, 0)
        slacks = sign * (z[index] - self._bound)
        multipliers = sign * (mixed.times(z) + mixed.q)[index] * near
        least = np.interp(np.mean(index >= mixed.n), (0, 1), np.log(_ROOMY))
        for values in (slacks, multipliers):
            values += max(-1.5 * values.min(), np.exp(least))
        product = 0.5 * inner(slacks, multipliers * near)
        if near.any():
            slacks, multipliers = (
                slacks + product / multipliers[near].sum(),
                multipliers + product / slacks[near].sum(),
            )
        multipliers[~near] = max(product / len(index), 1) / slacks[~near]
        return _Move(z, slacks, multipliers)

    def _step(self, point: _Move, residuals: _Residuals) -> _Move:
        """Returns the next iterate. A predictor aims at products of zero, its progress sets the
        goal for the corrector, and further correctors lengthen the step.
        """
        _, slacks, multipliers = point
        index, sign, ratios = self._index, self._sign, multipliers / slacks
        self._newton.factorise(self._gathered(ratios), balance(self._mixed, point.z))
        enough = max(_STEP_ACCURACY * min(max(residuals.infeasibility, residuals.gap), 1), 1e-15)

        def towards(products: Array, cut: float, solves: int = _STEP_SOLVES) -> _Move:
            """Newton's step for these products of slack and multiplier, and this cut in the
            residuals."""
            wanted, primal = products / slacks - multipliers, cut * residuals.primal
            right = self._gathered(sign * (wanted - ratios * primal)) - cut * residuals.dual
            z = self._newton.solve(right, residuals.terms, enough, solves)
            moved = sign * z[index] + primal
            return _Move(z, moved, wanted - ratios * moved)

        def length(move: _Move) -> float:
            return float(
                1 / max(1, -(move.slacks / slacks).min(), -(move.multipliers / multipliers).min())
            )

        def products_after(move: _Move, share: float) -> Array:
            return np.asarray(
                (slacks + share * move.slacks) * (multipliers + share * move.multipliers)
            )

        move = towards(np.zeros(len(index)), 1, solves=0)
        mean, share = inner(slacks, multipliers) / len(index), length(move)
        goal = mean * min(max((products_after(move, share).mean() / mean) ** 3, 1e-6), 0.9)
        if (
            residuals.infeasibility > 1e3 * residuals.gap
        ):  # Or the point sticks to the wrong bounds.
            goal = max(goal, 0.5 * mean)
        target = goal - move.slacks * move.multipliers * (1 if share > 0.1 else share)
        # Residuals that fall much faster than the products would drive z off where X has no
        # interior.
        cut = 1 - 0.5 * goal / mean * (residuals.infeasibility <= 1e3 * residuals.gap)
        move = towards(target, cut)
        share = length(move)
        # Gondzio's correctors pull in the products that would stop a longer step.
        for _ in range(_CORRECTORS):
            if share > 0.8:
                break
            reached = products_after(move, min(1.5 * share + 0.2, 1))
            pull = np.maximum(np.clip(reached, 0.1 * goal, 10 * goal) - reached, -10 * goal)
            other = towards(target + pull, cut)
            if (longer := length(other)) < 1.02 * share:
                break
            move, share, target = other, longer, target + pull
        if share < _STALLED and self._newton.has_missed:  # The factors are at fault, not the point.
            self._newton.regularise()
            return point
        if share < _STALLED:
            return _unjam(point, move, mean)
        self._remaining *= 1 - 0.995 * share * cut
        point = _Move(*(old + 0.995 * share * new for old, new in zip(point, move, strict=True)))
        if not np.isfinite(point.z).all():
            raise NumericalTrouble("the interior point ran out of the range of floats")
        return point

    def _start(self, point: _Move, before: _Move) -> Start:
        """Returns the basis that an iterate suggests. A bound counts as tight if its slack falls
        faster than its multiplier (Tapia), or is far smaller.
        """
        ratios = point.slacks / point.multipliers
        falls = ratios / (before.slacks / before.multipliers)
        tight = ratios * falls**4 < 1
        z, is_basic = self._mixed.clipped(point.z), ~self._fixed
        z[self._index[tight]], is_basic[self._index[tight]] = self._bound[tight], False
        return Start(z, is_basic)


def _unjam(point: _Move, move: _Move, mean: float) -> _Move:
    """Returns the point with the pairs that block the step set back to undecided. Where M is not
    monotone, a few can jam on the wrong side.
    """
    z, slacks, multipliers = point
    rates = np.minimum(move.slacks / slacks, move.multipliers / multipliers)
    jammed, size = rates < 0.1 * rates.min(), np.maximum(np.maximum(slacks, multipliers), mean**0.5)
    return _Move(z, np.where(jammed, size, slacks), np.where(jammed, size, multipliers))


def _runs_off(history: list[tuple[float, float]]) -> bool:
    """Takes, for each iterate, the share of the residuals that remains and the size of z."""
    if len(history) <= _STUCK_STEPS:
        return False
    (before, _), (now, size) = history[-1 - _STUCK_STEPS], history[-1]
    return now > max(before / 2, 1e-9) and size > _RUN_OFF * history[0][1]
