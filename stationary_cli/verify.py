"""The verifier, which alone grants `stationary`, `ray` and `infeasible`.

It sees the user's problem and an answer, and shares no code with the pivoting. Exact answers must
meet every condition exactly. In floats, each equation may miss by `tolerance` times the size of
its own terms, so that a small row is not hidden by a large one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arithmetic import Array, Scalar, is_exact, largest, panels, product, row_sizes, to_float
from .problem import Data
from .result import GROUPS, Multipliers, Ray
from .tolerances import CANCELLATION, NOISE_FLOOR, PROOF_FACTOR

_ROUNDING = float(np.finfo(float).eps)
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

    @property
    def holds(self) -> bool:
        return all(condition.holds for condition in self.conditions)

    @property
    def residual(self) -> float:
        return max(condition.relative for condition in self.conditions)


class Verifier:
    """Judges answers to one problem. All rows are stacked as Gx <= g in the order of `GROUPS`.

    With `floor` at 1, every equation is judged by the terms of the largest, as other solvers do.
    """

    def __init__(self, data: Data, tolerance: float, floor: float = NOISE_FLOOR) -> None:
        self._data, self._floor = data, floor
        self._exact = is_exact(data.c)
        self._tolerance = tolerance
        self._ends = np.cumsum([len(data.a), len(data.aeq), len(data.c), len(data.c)])
        g = np.concatenate([data.a, data.aeq, -data.lower, data.upper])
        self._present = g != np.inf
        self._g = np.where(self._present, g, 0)
        self._equal = np.zeros(len(g), dtype=bool)
        self._equal[self._ends[0] : self._ends[1]] = True

    def stationary(self, x: Array, multipliers: Multipliers) -> Verdict:
        """System (1). Only multipliers that are >= 0 and on active rows count in the balance."""
        data, y = self._data, _stacked(multipliers)
        slack, size = self._g - self._times(x), self._row_terms(x, self._g)
        active = self._active(slack, size)
        valid = np.where(self._equal | (active & (y > 0)), y, 0)
        force = product(data.C, x) + data.c + self._transposed_times(valid)
        terms = self._force_terms(x, valid)
        negligible = self._negligible(terms)
        signed = np.where(self._equal, 0, y)
        return Verdict(
            (
                self._inside("x lies in X", slack, size),
                self._worst("the multipliers are not negative", -signed, negligible),
                self._worst("only active rows have multipliers", abs(signed) * ~active, negligible),
                self._worst("the multipliers balance F(x)", abs(force), terms, group="x"),
            )
        )

    def feasible(self, x: Array) -> Condition:
        return self._inside("x lies in X", self._g - self._times(x), self._row_terms(x, self._g))

    def active(self, x: Array) -> Multipliers:
        """For each row, whether it is an equality, is tight at x or is broken there."""
        slack = self._g - self._times(x)
        active = self._active(slack, self._row_terms(x, self._g))
        return Multipliers(*np.split(active, self._ends[:-1]))

    def ray(self, ray: Ray) -> Verdict:
        """The ray of the Corollary."""
        data, x, d = self._data, ray.point, ray.direction
        slack, size = self._g - self._times(x), self._row_terms(x, self._g)
        slope, slope_terms = d @ (product(data.C, x) + data.c), 0.0
        bend, bend_terms = product(data.C, d) @ d, np.ones(1)
        if not self._exact:
            reached = _absolute_times(data.C.T, d)
            slope_terms = reached @ abs(x) + abs(data.c) @ abs(d)
            bend_terms = np.array([PROOF_FACTOR * reached @ abs(d)])
        growth = self._row_terms(d, None) * PROOF_FACTOR
        return Verdict(
            (
                self._inside("the ray starts in X", slack, size),
                self._inside("the ray stays in X", -self._times(d), growth),
                self._negative("direction . F is negative at its start", slope, slope_terms),
                self._worst("direction . F does not rise", np.array([bend]), bend_terms, group=""),
            )
        )

    def no_stationary_point(self, ray: Ray, certificate: Multipliers) -> Verdict:
        """With d a direction of X: y >= 0, G'y = C'd and g . y + c . d < 0."""
        data, d = self._data, ray.direction
        target, offset = product(data.C.T, d), data.c @ d
        sizes = (0.0, 0.0) if self._exact else (_absolute_times(data.C.T, d), abs(data.c) @ abs(d))
        proof = self._contradiction(_stacked(certificate), self._equal, target, offset, *sizes)
        return Verdict(self.ray(ray).conditions + proof)

    def infeasible(self, certificate: Multipliers, tight: Multipliers | None = None) -> Verdict:
        """y >= 0, G'y = 0 and g . y < 0. Rows marked in `tight` are taken as equalities."""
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
        terms, total_terms = np.ones(1), 0.0
        if not self._exact:
            terms = self._floored(self._absolute_transposed_times(y) + target_terms) * PROOF_FACTOR
            total_terms = float(abs(self._g) @ abs(y)) + offset_terms
        rest = abs(self._transposed_times(y) - target)
        used = y != 0
        total = self._g[used] @ y[used] + offset
        return (
            self._worst("the certificate is not negative", wrong, self._negligible(terms)),
            self._worst("the certificate's rows cancel", rest, terms, group="x"),
            self._negative("the certificate's total is negative", total, total_terms),
        )

    def _active(self, slack: Array, size: Array) -> Array:
        tight = slack <= (0 if self._exact else self._tolerance * size)
        return np.asarray(self._equal | (self._present & tight))

    def _inside(self, name: str, slack: Array, size: Array) -> Condition:
        excess = np.where(self._equal, abs(slack), np.where(self._present, -slack, 0))
        return self._worst(name, excess, size)

    def _worst(self, name: str, excess: Array, size: Array, group: str = "rows") -> Condition:
        if self._exact:
            worst = int(excess.argmax())
            holds, relative = excess[worst] <= 0, to_float(excess[worst])
        else:
            ratios = excess / (size + _TINY)
            worst = int(ratios.argmax())  # A NaN counts as the largest, and fails.
            relative = float(ratios[worst]) if np.isfinite(size).all() else np.inf
            holds = relative <= self._tolerance
        if holds and relative <= 0:
            return Condition(name, True)
        violation = to_float(excess[worst])
        if group == "rows":
            part = int(self._ends.searchsorted(worst, side="right"))
            group, worst = GROUPS[part], worst - (int(self._ends[part - 1]) if part else 0)
        return Condition(name, bool(holds), violation, relative, group, worst)

    def _negative(self, name: str, value: Scalar, terms: float) -> Condition:
        if value < (0 if self._exact else -PROOF_FACTOR * self._tolerance * terms):
            return Condition(name, True)
        return Condition(name, False, to_float(value), 1.0)

    def _times(self, x: Array) -> Array:
        return np.concatenate([product(self._data.A, x), product(self._data.Aeq, x), -x, x])

    def _transposed_times(self, y: Array, times: Callable[..., Array] = product) -> Array:
        first, second, third, _ = self._ends
        rows = times(self._data.A.T, y[:first]) + times(self._data.Aeq.T, y[first:second])
        return np.asarray(rows - y[second:third] + y[third:])

    # What follows sizes the terms of equations, which only floats need.

    def _absolute_transposed_times(self, y: Array) -> Array:
        y = abs(y)
        y[self._ends[1] : self._ends[2]] *= -1
        return self._transposed_times(y, _absolute_times)

    @cached_property
    def _norms(self) -> Array:
        data = self._data
        return np.concatenate([row_sizes(data.A), row_sizes(data.Aeq), np.ones(2 * len(data.c))])

    @cached_property
    def _reach(self) -> float:
        """How large the data suggest that x is."""
        rows = self._norms > 0
        slope = self._slope
        from_rows = largest(self._g[rows] / self._norms[rows])
        return float(max(from_rows, largest(self._data.c) / slope if slope else 0))

    @cached_property
    def _slope(self) -> float:
        return float(largest(self._data.C))

    def _row_terms(self, x: Array, g: Array | None) -> Array:
        if self._exact:
            return np.ones(1)
        data, most = self._data, self._norms * largest(x)
        terms = [_absolute_times(data.A, x), _absolute_times(data.Aeq, x), abs(x), abs(x)]
        size: Array = np.minimum(np.concatenate(terms) + self._floor * most, most)
        if g is not None:
            size = self._capped(size, self._norms * self._reach if g.any() else np.inf) + abs(g)
        return size

    def _force_terms(self, x: Array, y: Array) -> Array:
        if self._exact:
            return np.ones(1)
        data = self._data
        terms = _absolute_times(data.C, x) + abs(data.c) + self._absolute_transposed_times(y)
        implied = largest(data.c) + len(x) * self._slope * self._reach
        return self._capped(self._floored(terms), implied or np.inf)

    def _floored(self, terms: Array) -> Array:
        return np.asarray(np.minimum(terms + self._floor * terms.max(), terms.max()))

    def _capped(self, terms: Array, implied: Array | float) -> Array:
        """Terms far above their implied size count only up to the cap. Infinite, which fails, if
        rounding in such terms could hide more than the cap allows."""
        cap = CANCELLATION * implied
        hidden = _ROUNDING * terms > max(self._tolerance, _ROUNDING) * cap
        return np.where(hidden, np.inf, np.minimum(terms, cap))

    def _negligible(self, terms: Array) -> Array:
        """For each row, the multiplier whose force would match the largest of these terms."""
        if self._exact:
            return terms
        return np.asarray(terms.max() / np.where(self._norms > 0, self._norms, 1))


def _stacked(groups: Multipliers) -> Array:
    return np.concatenate([groups.A, groups.Aeq, groups.lower, groups.upper])


def _absolute_times(matrix: Array, vector: Array) -> Array:
    """|matrix| |vector|, a panel at a time along whichever way the matrix is stored."""
    sizes, result = abs(vector), np.zeros(len(matrix))
    if matrix.flags.c_contiguous:
        for rows in panels(matrix):
            result[rows] = abs(matrix[rows]) @ sizes
    else:
        for columns in panels(matrix.T):
            result += sizes[columns] @ abs(matrix.T[columns])
    return result
