"""The verifier, which alone grants `stationary`, `ray` and `infeasible`.

It sees the user's problem and an answer, and shares no code with the pivoting. Exact answers must
meet every condition exactly. In floats, each equation may miss by `tolerance` times the size of
its own terms, so that a small row is not hidden by a large one.
"""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import accumulate

import numpy as np

from ..model.data import Data
from ..model.result import GROUPS, Multipliers, Ray
from ..numerics.arithmetic import ROUNDING, Array, Scalar, is_exact, to_float, usual_size
from ..numerics.matrices import absolute_times, product
from ..numerics.tolerances import CANCELLATION, CLOSE, NOISE_FLOOR, PROOF_FACTOR
from .coupling import Coupling, coupling_of
from .term_sizes import TermSizes, blocks_of

_UNSIZED = np.ones(1)  # Exact conditions allow nothing, so their terms need no size.
_ROUNDING_OF_SLACKS = 4 * ROUNDING
_LOST_SHARE = 1e-5
_REAL_CONSTANT = 1e-9
_TINY = float(np.finfo(float).tiny)


@dataclass(frozen=True)
class Condition:
    """A condition at its worst place: an entry of a group of rows, or of x."""

    name: str
    holds: bool
    violation: float = 0.0
    relative: float = 0.0
    group: str = ""
    index: int = 0


@dataclass(frozen=True)
class Verdict:
    conditions: tuple[Condition, ...]
    tight: Array = field(default_factory=partial(np.zeros, 0, bool))
    """At a stationary point, the rows that are active."""
    lost_constant: Condition | None = None
    """An equation that passes by the noise floor alone, though it misses its own constant."""

    @property
    def holds(self) -> bool:
        return all(condition.holds for condition in self.conditions)

    @cached_property
    def worst(self) -> Condition:
        return max(self.conditions, key=lambda condition: (not condition.holds, condition.relative))

    @property
    def residual(self) -> float:
        return self.worst.relative


class Verifier:
    """Judges answers to one problem. All rows are stacked as Gx <= g in the order of `GROUPS`.

    With `floor` at 1 and a plain `Coupling()`, every equation is judged by the terms of the
    largest, as other solvers do.
    """

    def __init__(
        self,
        data: Data,
        tolerance: float,
        floor: float = NOISE_FLOOR,
        cap: float = CANCELLATION,
        coupling: Coupling | None = None,
    ) -> None:
        self._data = data
        self._exact = is_exact(data.c)
        self._tolerance = tolerance
        self._ends = [*accumulate(map(len, (data.a, data.aeq, data.c, data.c)))]
        g = np.concatenate([data.a, data.aeq, -data.lower, data.upper])
        self._present = g != np.inf
        self._g = np.where(self._present, g, 0)
        self._blocks = blocks_of(data)
        self._coupling = coupling or (Coupling() if self._exact else coupling_of(data))
        self._sizes = None
        if not self._exact:
            self._sizes = TermSizes(data, self._g, tolerance, floor, cap, self._coupling)
        self._equal = np.zeros(g.shape, dtype=bool)
        self._equal[self._ends[0] : self._ends[1]] = True

    def stationary(self, x: Array, multipliers: Multipliers) -> Verdict:
        """Judges system (1). Only multipliers that are >= 0 and on active rows count.

        The data's vectors and the answer may have a column for each of several problems, as in a
        sweep. Each is judged as if alone, and the verdict is the worst.
        """
        data, y = self._data, _stacked(multipliers)
        slack = self._g - self._times(x)
        size, own_size = self._sizes.of_slacks(x) if self._sizes else (_UNSIZED, _UNSIZED)
        active = self._active(slack, size)
        valid = np.where(self._equal | (active & (y > 0)), y, 0)
        imbalance = abs(product(data.C, x) + data.c + self._transposed_times(valid))
        terms = own_terms = negligible = gap_terms = _UNSIZED
        gap = np.zeros(1)
        if self._sizes:
            terms, own_terms, gap_terms = self._sizes.of_balance(x, valid)
            # Huge multipliers magnify violations that are each within the tolerance.
            beyond_rounding = abs(slack) - _ROUNDING_OF_SLACKS * size
            gap = np.atleast_1d(self._coupling.inner_of_rows(abs(valid), beyond_rounding))
            negligible = self._sizes.negligible(terms)
        signed, excess = np.where(self._equal, 0, y), self._excess(slack)
        inside = self._worst("x lies in X", excess, size)
        balance = self._worst("the multipliers balance F(x)", imbalance, terms, group="x")
        return Verdict(
            (
                inside,
                self._worst("the multipliers are not negative", -signed, negligible),
                self._worst("only active rows have multipliers", abs(signed) * ~active, negligible),
                balance,
                self._worst("the complementarity gap is closed", gap, gap_terms, group=""),
            ),
            active,
            self._lost_constant(inside, excess, own_size, self._g, "rows")
            or self._lost_constant(balance, imbalance, own_terms, data.c, "x"),
        )

    def _lost_constant(
        self, condition: Condition, excess: Array, own: Array, constants: Array, group: str
    ) -> Condition | None:
        """Finds an equation that misses by a large share of its own terms, among which is a
        constant that is more than rounding beside the usual ones."""
        if self._exact or not condition.holds or not condition.violation:
            return None
        is_lost = excess > _LOST_SHARE * own
        if not np.count_nonzero(is_lost) or not (sizes := abs(constants))[is_lost].any():
            return None
        is_lost &= sizes > _REAL_CONSTANT * usual_size(sizes)
        return self._worst(condition.name, excess * is_lost, own, group) if is_lost.any() else None

    def doubt(self, verdict: Verdict, judge: Callable[["Verifier"], Verdict]) -> Condition | None:
        """Returns a condition that passes only by the tolerance, and by more than rounding could
        explain. `judge` gave the verdict."""
        if verdict.lost_constant:
            return verdict.lost_constant
        close = CLOSE if len(verdict.tight) else CLOSE / PROOF_FACTOR
        if verdict.residual <= close or (overall := judge(self._overall)).residual <= close:
            return None
        return overall.worst

    @cached_property
    def _overall(self) -> "Verifier":
        """Judges each equation by the largest terms of its component, whose rounding reaches it."""
        return Verifier(self._data, self._tolerance, floor=1, cap=CANCELLATION**2)

    def feasible(self, x: Array) -> Condition:
        return self._inside("x lies in X", *self._slacks(x))

    def active(self, x: Array) -> Multipliers:
        """For each row, whether it is an equality, is tight at x or is broken there."""
        return Multipliers(*np.split(self._active(*self._slacks(x)), self._ends[:-1]))

    def ray(self, ray: Ray) -> Verdict:
        """Judges the ray of the paper's Corollary."""
        data, x, d = self._data, ray.point, ray.direction
        slack, size = self._slacks(x)
        slack_rates = -self._times(d)
        slope, slope_terms = self._along(d, slack_rates, data.F(x)), 0.0
        bend, bend_terms = product(data.C, d) @ d, _UNSIZED
        if self._sizes:
            reached = absolute_times(data.C.T, d)
            slope_terms = reached @ abs(x) + abs(data.c) @ abs(d)
            bend_terms = np.array([PROOF_FACTOR * reached @ abs(d)])
        return Verdict(
            (
                self._inside("the ray starts in X", slack, size),
                self._stays_inside(d, slack_rates),
                self._negative("direction . F is negative at its start", slope, slope_terms),
                self._worst("direction . F does not rise", np.array([bend]), bend_terms, group=""),
            )
        )

    def downhill(self, x: Array, d: Array) -> Verdict:
        """Judges in floats that d leads into X, and that a QP's objective falls along it."""
        assert self._sizes
        data, sizes = self._data, abs(d)
        slack = np.where(self._active(*self._slacks(x)), -self._times(d), 0)
        reached = absolute_times(data.C, d)
        slope_terms = np.array([reached @ abs(x) + abs(data.c) @ sizes])
        bend = product(data.C, d) @ d
        return Verdict(
            (
                self._inside("downhill stays in X", slack, self._sizes.of_growth(d)),
                self._worst("downhill does not rise", np.array([d @ data.F(x)]), slope_terms, ""),
                self._negative("downhill curves down", bend, reached @ sizes / PROOF_FACTOR),
            )
        )

    def no_stationary_point(self, ray: Ray, certificate: Multipliers) -> Verdict:
        """Judges a ray with its certificate."""
        proof = self.no_solution(ray.direction, certificate).conditions[1:]
        return Verdict(self.ray(ray).conditions + proof)

    def no_solution(self, d: Array, certificate: Multipliers) -> Verdict:
        """Judges y >= 0, G'y = C'd and g . y + c . d < 0, for a d that stays in X. Then d . F < 0
        on all of X, if X has any point."""
        data, slack_rates = self._data, -self._times(d)
        target, offset = product(data.C.T, d), self._along(d, slack_rates, data.c)
        sizes = (0.0, 0.0) if self._exact else (absolute_times(data.C.T, d), abs(data.c) @ abs(d))
        proof = self._contradiction(_stacked(certificate), self._equal, target, offset, *sizes)
        return Verdict((self._stays_inside(d, slack_rates), *proof))

    def _along(self, d: Array, slack_rates: Array, force: Array) -> Scalar:
        """Returns d . force, without what noise in d could take off it."""
        if not self._sizes:
            return d @ force
        noise = self._sizes.noise_in_direction(d, self._excess(slack_rates))
        return d @ force + _gain_from_noise(d, force, noise)

    def _stays_inside(self, d: Array, slack_rates: Array) -> Condition:
        growth = self._sizes.of_growth(d) * PROOF_FACTOR if self._sizes else _UNSIZED
        return self._inside("the ray stays in X", slack_rates, growth)

    def infeasible(self, certificate: Multipliers, tight: Multipliers | None = None) -> Verdict:
        """Judges a Farkas certificate: y >= 0, G'y = 0 and g . y < 0. Rows marked in `tight` are
        taken as equalities."""
        free = self._equal if tight is None else self._equal | _stacked(tight)
        return Verdict(self._contradiction(_stacked(certificate), free, 0, 0, 0.0, 0.0))

    def _contradiction(
        self,
        y: Array,
        free: Array,
        target: Array | int,
        offset: Scalar,
        target_terms: Array | float,
        offset_terms: float,
    ) -> tuple[Condition, ...]:
        wrong = np.where(self._present, np.where(free, 0, -y), abs(y))
        y = np.where(wrong > 0, 0, y)
        terms, negligible, total_terms = _UNSIZED, _UNSIZED, 0.0
        rest, used = abs(self._transposed_times(y) - target), y != 0
        total = self._g[used] @ y[used] + offset
        if self._sizes:
            terms, own = self._sizes.of_combination(y, target_terms)
            terms = terms * PROOF_FACTOR
            total += _gain_from_noise(y, self._g, self._sizes.noise_in_weights(rest, own))
            total += self._sizes.effect_of_rest(rest, own)
            negligible = self._sizes.negligible(terms)
            total_terms = float(abs(self._g) @ abs(y)) + offset_terms
        return (
            self._worst("the certificate is not negative", wrong, negligible),
            self._worst("the certificate's rows cancel", rest, terms, group="x"),
            self._negative("the certificate's total is negative", total, total_terms),
        )

    def _active(self, slack: Array, size: Array) -> Array:
        tight = slack <= (0 if self._exact else self._tolerance * size)
        return np.asarray(self._equal | (self._present & tight))

    def _inside(self, name: str, slack: Array, size: Array) -> Condition:
        return self._worst(name, self._excess(slack), size)

    def _excess(self, slack: Array) -> Array:
        return np.where(self._equal, abs(slack), np.where(self._present, -slack, 0))

    def _worst(self, name: str, excess: Array, size: Array, group: str = "rows") -> Condition:
        if self._exact:
            worst = int(excess.argmax())
            holds, relative = excess.item(worst) <= 0, to_float(excess.item(worst))
        else:
            ratios = excess / (size + _TINY)
            worst = int(ratios.argmax())  # A NaN counts as the largest, and fails.
            relative = ratios.item(worst) if size.item(size.argmax()) < np.inf else np.inf
            holds = relative <= self._tolerance
        if holds and relative <= 0:
            return Condition(name, True)
        violation, worst = to_float(excess.item(worst)), worst // (excess.size // len(excess))
        if group == "rows":
            part = bisect_right(self._ends, worst)
            group, worst = GROUPS[part], worst - (self._ends[part - 1] if part else 0)
        return Condition(name, bool(holds), violation, relative, group, worst)

    def _negative(self, name: str, value: Scalar, terms: float) -> Condition:
        if value < (0 if self._exact else -PROOF_FACTOR * self._tolerance * terms):
            return Condition(name, True)
        return Condition(name, False, to_float(value), 1.0)

    def _times(self, x: Array) -> Array:
        return np.concatenate([*(product(matrix, x) for _, matrix in self._blocks), -x, x])

    def _transposed_times(self, y: Array) -> Array:
        _, second, third, _ = self._ends
        total: Array = y[third:] - y[second:third]
        for rows, matrix in self._blocks:
            total = total + product(matrix.T, y[rows])
        return total

    def _slacks(self, x: Array) -> tuple[Array, Array]:
        """Returns g - Gx, and the sizes of its terms."""
        return self._g - self._times(x), self._sizes.of_slacks(x)[0] if self._sizes else _UNSIZED


def _gain_from_noise(weights: Array, values: Array, noise: Scalar) -> float:
    """How much of a negative weights . values may be owed to noise in the weights.

    Rows that force one another to be tight cancel with a total of zero. A speck of weight on any
    other row would then pass for a proof that X is empty. Likewise for a direction of no slope.
    """
    return float(np.minimum(abs(weights), noise) @ (abs(values) * (weights * values < 0)))


def _stacked(groups: Multipliers) -> Array:
    return np.concatenate([groups.A, groups.Aeq, groups.lower, groups.upper])
