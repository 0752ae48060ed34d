"""The verifier, which alone grants `stationary`, `ray` and `infeasible`.

It sees the user's problem and an answer, and shares no code with the pivoting. An exact answer must
meet every condition exactly. In floats, each equation gets the backward error of Oettli and Prager,

    (by how much it misses) / (the sum of the sizes of its own terms).

The equation then holds exactly for numbers that each differ from the user's by that share of
themselves. An answer is proved if no backward error exceeds `PROMISE`. If it only passes the looser
tolerance, it is accepted as a close call.
"""

from bisect import bisect_right
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..model.coefficients import Coefficients, learnt, sizes_in_C
from ..model.data import Data
from ..numerics.accurate import checked_product
from ..numerics.arithmetic import (
    Array,
    Scalar,
    inner,
    is_exact,
    largest,
    peaks,
    to_float,
    usual_size,
)
from ..numerics.matrices import Matrix, absolute_times, row_sizes
from ..numerics.tolerances import CANCELLATION, NOISE_FLOOR, PROMISE, PROOF_FACTOR, UNDERFLOW
from ..results.result import GROUPS, Answer, Multipliers, Ray
from .verdict import Condition, Verdict


class _Sizes(NamedTuple):
    """For each equation: the sizes of its terms added up, and what the tolerance is a share of."""

    terms: Array
    allowed: Array


class Verifier:
    """Judges answers to one problem. All rows are stacked as Gx <= g in the order of `GROUPS`.

    The tolerance is a share of an equation's own terms, plus `floor` times the terms that it would
    have if all variables were as large as the largest. Other solvers measure with a floor of 1.
    """

    def __init__(self, data: Data, tolerance: float, floor: float = NOISE_FLOOR) -> None:
        self._data, self._exact = data, is_exact(data.c)
        self._tolerance, self._floor = 0 if self._exact else tolerance, floor
        self._denial_tolerance = PROOF_FACTOR * self._tolerance
        self._ends = [*accumulate(map(len, (data.a, data.aeq, data.c, data.c)))]
        g = np.concatenate([data.a, data.aeq, -data.lower, data.upper])
        self._present = g != np.inf
        self._g = np.where(self._present, g, 0)
        self._equal = np.zeros(g.shape, dtype=bool)
        self._equal[self._ends[0] : self._ends[1]] = True
        starts = ((0, data.A), (len(data.a), data.Aeq))
        self._blocks = [(slice(start, start + len(G)), G) for start, G in starts if len(G)]

    def answer(self, answer: Answer) -> Verdict:
        """Judges whichever of a point, a ray and a certificate the answer has."""
        if answer.x is not None and answer.multipliers:
            return self.stationary(answer.x, answer.multipliers)
        if answer.ray and answer.certificate:
            return self.no_stationary_point(answer.ray, answer.certificate)
        if answer.ray:
            return self.ray(answer.ray)
        assert answer.certificate is not None
        return self.infeasible(answer.certificate)

    def stationary(
        self, x: Array, multipliers: Multipliers, exempt: Array | None = None
    ) -> Verdict:
        """Judges system (1): Gx <= g and Cx + c + G'y = 0, with y >= 0 and only on tight rows. The
        forces on the variables that `exempt` marks need not balance.

        The data's vectors and the answer may have a column for each of several problems, as in a
        sweep. Each is judged as if alone, and the verdict is the worst.
        """
        data, given = self._data, _stacked(multipliers)
        slack, of_rows = self._g - self._times(x), self._row_sizes(x, self._g)
        active = self._active(slack, of_rows)
        y = np.where(self._equal | (active & (given > 0)), given, 0)
        imbalance = checked_product(data.C, x) + data.c + self._transposed_times(y)
        if exempt is not None:
            imbalance[exempt] = 0
        of_balance = self._column_sizes(y, data.C, x, data.c)
        conditions = (
            self._within("x lies in X", self._excess(slack), of_rows),
            self._no_weight("the multipliers are not negative", -given * ~self._equal, of_balance),
            self._no_weight("only active rows have multipliers", abs(given) * ~active, of_balance),
            self._within("the rows with multipliers are tight", slack * (y > 0), of_rows),
            self._within("the multipliers balance F(x)", abs(imbalance), of_balance, "x"),
        )
        verdict = Verdict(conditions, active)
        if self._exact or not verdict.holds:
            return verdict
        hidden = self._hidden_constant(active, of_rows, of_balance, slack, imbalance)
        if verdict.doubt and not hidden:
            misses = np.maximum(self._excess(slack), slack * (y > 0))
            hidden = self._hidden_miss(misses, of_rows, self._norms * usual_size(x))
            hidden = hidden or self._hidden_miss(
                abs(imbalance), of_balance, usual_size(of_balance.terms)
            )
        return Verdict(conditions, active, hidden)

    def feasible(self, x: Array, name: str = "x lies in X") -> Condition:
        slack = self._g - self._times(x)
        return self._within(name, self._excess(slack), self._row_sizes(x, self._g))

    def active(self, x: Array) -> Multipliers:
        """Marks each row that is an equality, is tight at x or is broken there."""
        active = self._active(self._g - self._times(x), self._row_sizes(x, self._g))
        return Multipliers(*np.split(active, self._ends[:-1]))

    def infeasible(self, certificate: Multipliers, tight: Multipliers | None = None) -> Verdict:
        """Judges a Farkas certificate: y >= 0, G'y = 0 and g . y < 0. Rows marked in `tight` are
        taken as equalities."""
        free = self._equal if tight is None else self._equal | _stacked(tight)
        return self._contradiction(_stacked(certificate), free, np.zeros_like(self._data.c))

    def ray(self, ray: Ray) -> Verdict:
        """Judges the ray of the paper's Corollary: it lies in X, and d . F < 0 all along it."""
        data, x, d = self._data, ray.point, ray.direction
        slopes = d * (checked_product(data.C, x) + data.c)
        of_slope = self._form_terms(d, x, data.c)
        conditions = (
            self.feasible(x, "the ray starts in X"),
            self._stays_inside("the ray stays in X", d),
            self._negative("direction . F is negative at its start", slopes, of_slope),
            self._not_positive("direction . F does not rise", d, d, 0, self._denial_tolerance),
        )
        return Verdict(conditions, artefact=self._owed_to_noise(slopes, _is_noise(d), of_slope))

    def no_solution(self, d: Array, certificate: Multipliers) -> Verdict:
        """Judges y >= 0, G'y = C'd and g . y + c . d < 0, for a d that stays in X. Then d . F < 0
        on all of X, if X has any point."""
        proof = self._contradiction(_stacked(certificate), self._equal, d)
        inside = self._stays_inside("the ray stays in X", d)
        return replace(proof, conditions=(inside, *proof.conditions))

    def no_stationary_point(self, ray: Ray, certificate: Multipliers) -> Verdict:
        """Judges a ray with its certificate."""
        alone = self.ray(ray)
        proof = self._contradiction(_stacked(certificate), self._equal, ray.direction)
        conditions = alone.conditions + proof.conditions
        return Verdict(conditions, artefact=alone.artefact or proof.artefact)

    def downhill(self, x: Array, d: Array) -> Verdict:
        """Judges in floats that d leads from x into X, and that a QP's objective falls along it."""
        rates = np.where(_stacked(self.active(x)), -self._times(d), 0)
        bends, of_bend = d * checked_product(self._data.C, d), self._form_terms(d, d, 0)
        conditions = (
            self._within("downhill stays in X", self._excess(rates), self._row_sizes(d, 0)),
            self._not_positive("downhill does not rise", d, x, self._data.c, self._tolerance),
            self._negative("downhill curves down", bends, of_bend / PROOF_FACTOR),
        )
        return Verdict(conditions)

    def _contradiction(self, given: Array, free: Array, d: Array) -> Verdict:
        """Judges G'y = C'd and g . y + c . d < 0, with y >= 0 but on the rows marked `free`."""
        data, tolerance = self._data, self._denial_tolerance
        wrong = np.where(self._present, np.where(free, 0, -given), abs(given))
        y = np.where(wrong > 0, 0, given)
        rest, totals = self._transposed_times(y), np.concatenate([self._g * y, data.c * d])
        if np.count_nonzero(d):
            rest = rest - checked_product(data.C.T, d)
        sizes = self._column_sizes(y, data.C.T, d, 0, with_rounding_of_x=False)
        of_total = 0 if self._exact else abs(totals).sum()
        conditions = (
            self._no_weight("the certificate is not negative", wrong, sizes, tolerance),
            self._within("the certificate's rows cancel", abs(rest), sizes, "x", tolerance),
            self._negative("the certificate's total is negative", totals, of_total),
        )
        if self._exact:
            return Verdict(conditions)
        noise = np.concatenate([_is_noise(y * self._norms), _is_noise(d)])
        return Verdict(conditions, artefact=self._owed_to_noise(totals, noise, of_total))

    # The tests of single conditions.

    def _within(
        self,
        name: str,
        misses: Array,
        sizes: _Sizes,
        group: str = "rows",
        tolerance: float | None = None,
    ) -> Condition:
        """Judges that no entry of `misses` is positive, and says where that is least true."""
        worst = int(misses.argmax())  # A NaN counts as the largest, and fails.
        if misses.item(worst) <= 0 and (self._exact or np.isfinite(sizes.allowed.sum())):
            return Condition(name, True)
        holds, relative, error = False, to_float(misses.item(worst)), 1.0
        if not self._exact:
            shares = np.where(sizes.allowed < np.inf, misses / (sizes.allowed + UNDERFLOW), np.inf)
            errors = misses / (sizes.terms + UNDERFLOW)
            relative, error = float(shares.max()), float(np.fmin(errors.max(), 1))
            holds = relative <= (self._tolerance if tolerance is None else tolerance)
            worst = int((errors if holds else shares).argmax())
        violation, index = to_float(misses.item(worst)), worst // (misses.size // len(misses))
        if group == "rows":
            part = bisect_right(self._ends, index)
            group, index = GROUPS[part], index - (self._ends[part - 1] if part else 0)
        return Condition(name, holds, violation, relative, group, index, error)

    def _no_weight(
        self, name: str, wrong: Array, of_balance: _Sizes, tolerance: float | None = None
    ) -> Condition:
        """Judges that no entry of `wrong` is positive. A multiplier that should not be there is
        never proved, but the tolerance forgives one that is small beside the largest force."""
        if wrong.max() <= 0:
            return Condition(name, True)
        if self._exact:
            return self._within(name, wrong, _EXACT)
        allowed = peaks(of_balance.allowed) / np.where(self._norms > 0, self._norms, 1)
        return self._within(name, wrong, _Sizes(0 * allowed, allowed), tolerance=tolerance)

    def _stays_inside(self, name: str, d: Array) -> Condition:
        misses, sizes = self._excess(-self._times(d)), self._row_sizes(d, 0)
        return self._within(name, misses, sizes, tolerance=self._denial_tolerance)

    def _not_positive(self, name: str, d: Array, x: Array, c: Scalar, share: float) -> Condition:
        """Judges d . (Cx + c) <= 0, with this `share` of its terms as the tolerance."""
        value = np.array([(d * (checked_product(self._data.C, x) + c)).sum()])
        terms = np.array([self._form_terms(d, x, c)])
        return self._within(name, value, _Sizes(terms, terms), "", share)

    def _negative(self, name: str, parts: Array, terms: Scalar) -> Condition:
        """Judges that a sum is negative, in floats by well more than any error in its terms."""
        margin = 0 if self._exact else max(self._denial_tolerance, 10 * PROMISE) * terms
        if (total := parts.sum()) < -margin:
            return Condition(name, True)
        return Condition(name, False, to_float(total), 1.0, backward_error=1.0)

    # The ways in which rounding can pass for an answer. Such a one is given only as a last resort.

    def _hidden_constant(
        self, active: Array, rows: _Sizes, balance: _Sizes, slack: Array, imbalance: Array
    ) -> Condition | None:
        """Finds an equation whose constant is lost in its other terms, so that a huge x or y passes
        for a solution where there is none.

        A tiny constant is lost anyway. So either the equation misses by a good part of a constant
        of ordinary size, or its terms far exceed all that the constants could cause.
        """
        g, c = abs(self._g) * active, abs(self._data.c)
        in_rows = (g > 0) & (rows.terms > CANCELLATION * g)
        in_balance = (c > 0) & (balance.terms > CANCELLATION * c)
        if not (np.count_nonzero(in_rows) or np.count_nonzero(in_balance)):
            return None
        norms, slopes = self._norms, self._columns(sizes_in_C(self._data.matrices))
        reach = np.maximum(
            peaks(g / np.where(norms > 0, norms, np.inf)),
            peaks(c / np.where(slopes > 0, slopes, np.inf)),
        )
        in_rows &= _is_missed(g, slack) | (rows.terms > CANCELLATION * norms * reach)
        most = CANCELLATION * (peaks(c) + slopes * reach)
        in_balance &= _is_missed(c, imbalance) | (balance.terms > most)
        if np.count_nonzero(in_rows) or np.count_nonzero(in_balance):
            return Condition("no constant is lost among far larger terms", False)
        return None

    def _hidden_miss(self, misses: Array, sizes: _Sizes, usual: Scalar) -> Condition | None:
        """Finds an equation that the tolerance passes only because an unusually large entry, which
        may have nothing to do with it, has raised the floor."""
        if np.count_nonzero(misses > self._tolerance * (sizes.terms + usual)):
            return Condition("no equation is lost beside a far larger one", False)
        return None

    def _owed_to_noise(self, parts: Array, is_noise: Array, terms: Scalar) -> Condition | None:
        """Finds that a sum is negative only through entries that are noise. Rows that force one
        another to be tight cancel with a total of 0, and a speck on any other row would tip it."""
        name = "the deciding sum is negative without its negligible entries"
        found = self._negative(name, np.where(is_noise & (parts < 0), 0, parts), terms)
        return None if found.holds else found

    # The products with G, and the sizes of their terms.

    def _times(self, x: Array) -> Array:
        return np.concatenate([*(checked_product(G, x) for _, G in self._blocks), -x, x])

    def _transposed_times(self, y: Array) -> Array:
        _, second, third, _ = self._ends
        total: Array = y[third:] - y[second:third]
        for rows, G in self._blocks:
            total = total + checked_product(G.T, y[rows])
        return total

    def _excess(self, slack: Array) -> Array:
        return np.where(self._equal, abs(slack), np.where(self._present, -slack, 0))

    def _active(self, slack: Array, sizes: _Sizes) -> Array:
        return np.asarray(
            self._equal | (self._present & (slack <= self._tolerance * sizes.allowed))
        )

    def _row_sizes(self, x: Array, g: Scalar) -> _Sizes:
        """Returns the sizes of g - Gx."""
        if self._exact:
            return _EXACT
        of_rows = (absolute_times(G, x) for _, G in self._blocks)
        terms = np.concatenate([*of_rows, abs(x), abs(x)]) + abs(g)
        most = np.where(self._norms > 0, self._norms, 1) * peaks(x)
        return _Sizes(terms, terms + self._floor * most)

    def _column_sizes(
        self, y: Array, C: Matrix, x: Array, c: Scalar, with_rounding_of_x: bool = True
    ) -> _Sizes:
        """Returns the sizes of Cx + c + G'y. A bound's multiplier is no term, since it multiplies
        none of the user's numbers."""
        if self._exact:
            return _EXACT
        terms = abs(c) + (absolute_times(C, x) if np.count_nonzero(x) else 0 * x)
        for rows, G in self._blocks:
            terms += absolute_times(G.T, y[rows])
        of_bounds = abs(y[self._ends[1] : self._ends[2]]) + abs(y[self._ends[2] :])
        most = peaks(terms + of_bounds)
        if with_rounding_of_x:
            most = most + self._columns(sizes_in_C(self._data.matrices)) * peaks(x)
        return _Sizes(terms, terms + of_bounds + self._floor * most)

    def _form_terms(self, d: Array, x: Array, c: Scalar) -> Scalar:
        """Returns the sum of the sizes of the terms of d . (Cx + c)."""
        return 0 if self._exact else inner(abs(d), absolute_times(self._data.C, x) + abs(c))

    @cached_property
    def _norms(self) -> Array:
        """The largest magnitude in each row of G."""
        return self._columns(_norms_of_rows(self._data.matrices))

    def _columns(self, values: Array) -> Array:
        """Returns a vector in the shape that serves all the problems that are judged together."""
        return values if self._g.ndim == 1 else values[:, None]


_EXACT = _Sizes(np.zeros(1, dtype=int), np.zeros(1, dtype=int))


@learnt
def _norms_of_rows(matrices: Coefficients) -> Array:
    bounds = np.ones(2 * len(matrices.C))
    return np.concatenate([row_sizes(matrices.A), row_sizes(matrices.Aeq), bounds])


def _is_missed(constants: Array, misses: Array) -> Array:
    """Marks the constants of ordinary size whose equation misses by a hundredth of them or more."""
    return np.asarray(
        (constants > NOISE_FLOOR * usual_size(constants)) & (abs(misses) > constants / 100)
    )


def _is_noise(vector: Array) -> Array:
    """Marks the entries that an error of about `PROMISE` in the largest one could have made."""
    if is_exact(vector):
        return np.zeros(len(vector), dtype=bool)
    return np.asarray((vector != 0) & (abs(vector) <= 10 * PROMISE * largest(vector)))


def _stacked(groups: Multipliers) -> Array:
    return np.concatenate([groups.A, groups.Aeq, groups.lower, groups.upper])
