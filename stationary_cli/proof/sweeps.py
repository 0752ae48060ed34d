"""Grants the pieces of a sweep, and the gaps in which it has no solution."""

from dataclasses import dataclass, replace

import numpy as np

from ..model.family import Family
from ..numerics.arithmetic import Array, Scalar, everywhere, is_exact, quotient, to_float
from ..results.result import Multipliers
from ..results.sweep import Breakpoint, Gap, between
from .verdict import Condition, Verdict
from .verify import Verifier


@dataclass(frozen=True, eq=False)
class Corner:
    """A verified point, with the rows that are tight there and those that have a multiplier,
    stacked in the order of `GROUPS`."""

    point: Breakpoint
    tight: Array
    loaded: Array
    verdict: Verdict

    def joins(self, other: "Corner") -> bool:
        """Whether all between the two solves the problem too: it does if each one's multipliers
        are on rows that are tight at the other."""
        return everywhere((self.loaded <= other.tight) & (other.loaded <= self.tight))


def is_piece(family: Family, one: Corner, other: Corner, tolerance: float) -> bool:
    """Whether every point between two breakpoints is a solution.

    In floats, an end may keep multipliers that are negligible along the piece. The products of
    slacks and multipliers are then largest in the middle, so that point decides.
    """
    if one.joins(other):
        return True
    middle = between(one.point, other.point, 0.5)
    assert middle.x is not None
    assert middle.multipliers is not None
    if is_exact(middle.x):
        return False
    verdict = Verifier(family.data_at(middle.t, False), tolerance).stationary(
        middle.x, middle.multipliers
    )
    return verdict.holds and not verdict.artefact


class Total:
    """A certificate's total g . y + c . d, which is affine in t. Nothing else in the certificate
    depends on t, so it holds wherever the total is negative."""

    def __init__(self, family: Family, y: Multipliers, direction: Array | None) -> None:
        exact = is_exact(y.lower)
        weights = {"a": y.A, "aeq": y.Aeq, "lower": -y.lower, "upper": y.upper}
        weights["c"] = 0 * y.lower if direction is None else direction
        at_zero, used = family.data_at(0, exact), np.concatenate([*weights.values()])
        constants = np.concatenate([getattr(at_zero, key) for key in weights])
        rates = np.concatenate([family.rate(key, exact) for key in weights])
        self._constants, self._rates = (
            vector[used != 0] * used[used != 0] for vector in (constants, rates)
        )

    def at(self, t: Scalar) -> Scalar:
        return self._constants.sum() + t * self._rates.sum()

    def is_at_most_zero(self, t: Scalar, tolerance: float) -> bool:
        terms = abs(self._constants).sum() + abs(t) * abs(self._rates).sum()
        return bool(self.at(t) <= (tolerance * terms if tolerance else 0))

    def root(self) -> Scalar:
        return quotient(-self._constants.sum(), self._rates.sum())


def judge_gap(family: Family, gap: Gap, tolerance: float) -> Verdict:
    """Judges that no t of an interval has a solution. The certificate must hold at one end, and its
    total may not pass zero before the other.
    """
    y, exact = gap.certificate, is_exact(gap.certificate.lower)
    total, tolerance = Total(family, y, gap.direction), 0 if exact else tolerance
    surest, other = sorted((gap.first, gap.last), key=total.at)
    direction = 0 * y.lower if gap.direction is None else gap.direction
    verdict = Verifier(family.data_at(surest, exact), tolerance).no_solution(direction, y)
    holds = total.is_at_most_zero(other, tolerance)
    throughout = Condition("the certificate holds throughout", holds, to_float(total.at(other)))
    return replace(verdict, conditions=(*verdict.conditions, throughout))
