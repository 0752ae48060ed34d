"""Turns what was found into answers in the user's units, and puts them to the verifier."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, TypeVar

import numpy as np

from ..model.data import Data
from ..model.result import LastIterate, Multipliers, Ray, mapped
from ..model.rows import Rows
from ..model.scaling import Scaling
from ..numerics.arithmetic import Array, Scalar, is_exact, largest, peaks, quotient
from ..numerics.tolerances import SNAP
from ..pivoting.basis import Point
from ..proof.verify import Condition, Verdict, Verifier
from .outcome import Empty, OnRay, Solution, Verified, better
from .settings import WarmStart

ROUNDED_DATA = Condition("the computed data are consistent to their last digits", False)
"""The doubt of an answer to which a denial has given way."""

_Found = TypeVar("_Found", bound=Verified)

Estimate = tuple[Array, Array]
"""x or its direction, and the multipliers by row, in scaled units."""


@dataclass
class Closest:
    """The best point that the verifier has rejected, over all attempts."""

    start: WarmStart | None = None
    condition: Condition | None = None
    residual: float = np.inf
    is_new: bool = False

    def offer(self, x: Array, multipliers: Multipliers, verdict: Verdict) -> None:
        if verdict.residual <= self.residual and np.isfinite(x).all():
            self.start, self.residual = WarmStart(x, multipliers), verdict.residual
            self.condition, self.is_new = verdict.worst, True


class Evidence:
    """Each method returns an outcome that the verifier has passed, or None."""

    def __init__(
        self, data: Data, scaling: Scaling, tolerance: float, closest: Closest | None = None
    ) -> None:
        self._data, self._scaling, self._tolerance = data, scaling, tolerance
        self._verifier, self._closest = Verifier(data, tolerance), closest or Closest()
        self._exact = is_exact(data.c)

    def moved_to(self, data: Data) -> "Evidence":
        """Returns the same for other vectors in these units. They may have several columns."""
        return Evidence(data, self._scaling, self._tolerance)

    def stationary(self, rows: Rows, estimates: Iterable[Estimate]) -> Solution | None:
        """Returns the first estimate that passes cleanly, or else the best that passes."""
        best: Solution | None = None
        for estimate in estimates:
            for x, y in self._denoised(*estimate):
                multipliers = self._multipliers(rows, y)
                x = self._on_bounds((x.T * self._scaling.x).T, multipliers)
                found = self._judge(Solution, Verifier.stationary, x=x, multipliers=multipliers)
                if (best := better(best, found)) and best.is_clean:
                    return best
        return best

    def ray(self, rows: Rows, estimates: Iterable[tuple[Array, Estimate]]) -> OnRay | None:
        """Returns a ray from a point along a direction. The direction's multipliers are its
        certificate, if they prove that there is no stationary point."""
        best: OnRay | None = None
        units = self._scaling.x
        for point, direction in estimates:
            for (x,), (d, y) in product(self._denoised(point), self._denoised(*direction)):
                if not (length := largest(d * units)):
                    continue
                ray = Ray(self._on_bounds(x * units), quotient(d * units, length))
                certificate = self._multipliers(rows, quotient(y, length))
                if proved := self._judge(
                    OnRay, Verifier.no_stationary_point, ray=ray, certificate=certificate
                ):
                    return proved
                best = self._judge(OnRay, Verifier.ray, ray=ray) or best
        return best

    def infeasible(self, rows: Rows, weights: Array) -> Empty | None:
        """Judges a Farkas certificate."""
        for certificate in self.certificates(rows, weights):
            if found := self._judge(Empty, Verifier.infeasible, certificate=certificate):
                return found
        return None

    def certificates(
        self, rows: Rows, weights: Array, tight: Array | None = None
    ) -> Iterator[Multipliers]:
        """Yields unverified forms of a Farkas certificate, in the user's units. `tight` marks
        inequalities that are taken as equalities."""
        if not 0 < largest(weights) < np.inf:
            return
        for (y,) in self._denoised(quotient(weights, largest(weights))):
            certificate = self._multipliers(rows, y, tight)
            size = 1 if self._exact else max(map(largest, vars(certificate).values()))
            yield mapped(certificate, partial(quotient, denominator=size))

    def last_iterate(self, point: Point) -> LastIterate:
        x = self._on_bounds(point.x * self._scaling.x)
        return LastIterate(x, point.theta[0] * self._scaling.theta)

    def _judge(
        self, kind: type[_Found], judge: Callable[..., Verdict], **parts: Any
    ) -> _Found | None:
        verdict = judge(self._verifier, **parts)
        if not verdict.holds:
            if "x" in parts and not self._exact:
                self._closest.offer(parts["x"], parts["multipliers"], verdict)
            return None
        doubt = self._verifier.doubt(verdict, partial(judge, **parts))
        return kind(exact=self._exact, verdict=verdict, doubt=doubt, **parts)

    def _denoised(self, *vectors: Array) -> Iterator[tuple[Array, ...]]:
        """The vectors as they are, and with ever more of their rounding noise set to zero."""
        if self._exact:
            yield vectors
            return
        magnitudes, tried = [abs(vector) for vector in vectors], set()
        for limits in _noise_limits(magnitudes):
            kept = [own > limit for own, limit in zip(magnitudes, limits, strict=True)]
            if (count := sum(map(np.count_nonzero, kept))) not in tried:
                tried.add(count)
                yield tuple(np.where(k, v, 0.0) for k, v in zip(kept, vectors, strict=True))

    def _multipliers(self, rows: Rows, y: Array, tight: Array | None = None) -> Multipliers:
        if not self._exact:
            wrong = y < 0 if tight is None else (y < 0) & ~tight
            wrong[: rows.first_A] = False
            y = (y.T * self._scaling.multiplier_units(rows)).T
            y[wrong] = 0
        return rows.grouped(y)

    def _on_bounds(self, x: Array, multipliers: Multipliers | None = None) -> Array:
        """Rounding must not leave x outside its bounds, or just off one that has a multiplier."""
        if self._exact:
            return x
        lower, upper = self._data.lower, self._data.upper
        if multipliers is not None:
            x = np.where(multipliers.lower > 0, lower, np.where(multipliers.upper > 0, upper, x))
        return np.asarray(np.minimum(np.maximum(x, lower), upper) + 0.0)


def _noise_limits(magnitudes: list[Array]) -> Iterator[list[Scalar]]:
    """Yields, for each vector, the sizes up to which its entries may be noise.

    Entries that stand far below all others are cut off at once. The tail of a solution that decays
    through every size is not.
    """
    tops = [np.maximum(1, peaks(own)) for own in magnitudes]
    pairs = list(zip(magnitudes, tops, strict=True))
    if not any(
        np.count_nonzero((own > SNAP[0] * top) & (own < SNAP[-1] * top)) for own, top in pairs
    ):
        yield [SNAP[0] * top for top in tops]
    yield [0] * len(tops)
    for level in SNAP[:-1]:
        yield [level * top for top in tops]
    yield [SNAP[-1] * np.max(tops, axis=0)] * len(tops)  # One may be all noise beside another.
    for level in SNAP:  # The largest entry may belong to an unrelated variable.
        yield [level] * len(tops)
