"""Turns what the pivoting found into answers in the user's units, and puts them to the verifier."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ..model.problem import Data
from ..model.result import Answer, LastIterate, Multipliers, Ray, Status, mapped
from ..model.rows import Rows
from ..model.scaling import Scaling
from ..numerics.arithmetic import Array, is_exact, largest, quotient
from ..numerics.tolerances import CLEAN, SNAP
from ..pivoting.basis import Basis, Point
from ..proof.verify import Verdict, Verifier


@dataclass(frozen=True)
class Outcome:
    """How an attempt ended. `reason` explains a limit or a failure."""

    status: Status
    exact: bool
    answer: Answer = field(default_factory=Answer)
    residual: float | None = None
    pivot_count: int = 0
    reason: str = ""
    abandoned: tuple[int, ...] = ()
    """The lengths of the earlier paths, each of which ended where the next began."""


class Evidence:
    """Each method returns an outcome that the verifier has passed, or None."""

    def __init__(self, data: Data, scaling: Scaling, verifier: Verifier) -> None:
        self._data, self._scaling, self._verifier = data, scaling, verifier
        self._exact = is_exact(data.c)

    def stationary(self, rows: Rows, estimates: Iterable[Point], strict: bool) -> Outcome | None:
        """The first clean estimate or, unless `strict`, the best that passes."""
        best: Outcome | None = None
        for point in estimates:
            for x, y in self._snapped(point.x, point.multipliers):
                multipliers = self._multipliers(rows, y)
                x = self._on_bounds(x * self._scaling.x, multipliers)
                verdict = self._verifier.stationary(x, multipliers)
                if not verdict.holds:
                    continue
                found = self._granted(Status.STATIONARY, verdict, x=x, multipliers=multipliers)
                if verdict.residual <= CLEAN:
                    return found
                if best is None or verdict.residual < (best.residual or 0):
                    best = found
        return None if strict else best

    def ray(self, basis: Basis, driving: int) -> Outcome | None:
        """The last ray, with its own multipliers as a certificate if they are one."""
        best: Outcome | None = None
        units = self._scaling.x
        for point, direction in zip(basis.estimates(), basis.estimates(driving), strict=False):
            rates = self._snapped(direction.x, direction.multipliers)
            for (x,), (d, y) in product(self._snapped(point.x), rates):
                if not (length := largest(d * units)):
                    continue
                ray = Ray(self._on_bounds(x * units), quotient(d * units, length))
                certificate = self._multipliers(basis.system.rows, quotient(y, length))
                if (verdict := self._verifier.no_stationary_point(ray, certificate)).holds:
                    return self._granted(Status.RAY, verdict, ray=ray, certificate=certificate)
                if (verdict := self._verifier.ray(ray)).holds:
                    best = self._granted(Status.RAY, verdict, ray=ray)
        return best

    def infeasible(self, rows: Rows, weights: Array, tight: Array | None = None) -> Outcome | None:
        """`tight` marks inequalities that are taken as equalities."""
        marks = None if tight is None else rows.grouped(tight)
        for (y,) in self._snapped(quotient(weights, largest(weights))):
            certificate = self._multipliers(rows, y, tight)
            if not self._exact:
                size = max(largest(part) for part in vars(certificate).values())
                certificate = mapped(certificate, lambda part, size=size: part / size)  # type: ignore[misc]
            if (verdict := self._verifier.infeasible(certificate, marks)).holds:
                return self._granted(Status.INFEASIBLE, verdict, certificate=certificate)
        return None

    def limit(self, reason: str, point: Point | None) -> Outcome:
        last = None if point is None else self.last_iterate(point)
        return Outcome(Status.LIMIT, self._exact, Answer(last_iterate=last), reason=reason)

    def last_iterate(self, point: Point) -> LastIterate:
        x = self._on_bounds(point.x * self._scaling.x)
        return LastIterate(x, point.theta[0] * self._scaling.theta)

    def _granted(self, status: Status, verdict: Verdict, **answer: object) -> Outcome:
        return Outcome(status, self._exact, Answer(**answer), verdict.residual)  # type: ignore[arg-type]

    def _snapped(self, *vectors: Array) -> Iterator[tuple[Array, ...]]:
        """The vectors with their rounding noise set to zero, ever more boldly."""
        if self._exact:
            yield vectors
            return
        sizes, kept_before = [max(1, largest(vector)) for vector in vectors], None
        for level in SNAP:
            # The boldest level takes all vectors together: one may be all noise beside another.
            sizes = [max(sizes)] * len(sizes) if level == SNAP[-1] else sizes
            snapped = tuple(
                np.where(abs(vector) > level * size, vector, 0.0)
                for vector, size in zip(vectors, sizes, strict=True)
            )
            if (kept := sum(map(np.count_nonzero, snapped))) != kept_before:
                yield snapped
            kept_before = kept

    def _multipliers(self, rows: Rows, y: Array, tight: Array | None = None) -> Multipliers:
        if not self._exact:
            signed = np.arange(len(y)) >= rows.first_A
            if tight is not None:
                signed &= ~tight
            y = np.where(signed & (y < 0), 0.0, y) * self._scaling.multiplier_units(rows)
        return rows.grouped(y)

    def _on_bounds(self, x: Array, multipliers: Multipliers | None = None) -> Array:
        """Rounding must not leave x outside its bounds, or just off one that has a multiplier."""
        if self._exact:
            return x
        lower, upper = self._data.lower, self._data.upper
        if multipliers is not None:
            x = np.where(multipliers.lower > 0, lower, np.where(multipliers.upper > 0, upper, x))
        return np.asarray(np.minimum(np.maximum(x, lower), upper) + 0.0)
