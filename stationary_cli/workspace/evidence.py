"""Turns what was found into answers in the user's units, and puts them to the verifier."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from ..forms.rows import Rows
from ..forms.scaling import Scaling
from ..model.data import Data
from ..model.definition import RATES
from ..numerics.arithmetic import Array, is_exact, largest, peaks, quotient
from ..pivoting.basis import Point
from ..proof.verdict import Condition
from ..proof.verify import Verifier
from ..results.result import LastIterate, Multipliers, Ray, mapped
from .outcome import Empty, OnRay, Solution, Verified, better
from .refining import refined_certificate, refined_direction, refined_point, refined_start
from .settings import Settings, WarmStart

_NOISE = 1e-13  # In scaled units, an entry this small beside the largest may be a rounded zero.
_WORTH_REFINING = 1e-5  # A larger residual comes from a wrong basis, which no refinement mends.

Estimate = tuple[Array, Array]
"""x or its direction, and the multipliers by row, in scaled units."""

_Found = TypeVar("_Found", bound=Verified)


@dataclass
class Closest:
    """The best that has come to nothing, over all attempts on one problem."""

    start: WarmStart | None = None
    """The best point that the verifier has rejected. It fails `condition` by `residual`."""
    condition: Condition | None = None
    residual: float = np.inf
    is_new: bool = False
    fallback: Verified | None = None
    """An answer that may be an artefact of rounding. It is given only if there is no other."""

    def offer(self, point: Solution) -> None:
        verdict = point.verdict
        if verdict.residual <= self.residual and np.isfinite(point.x).all():
            self.start, self.residual = point.start, verdict.residual
            self.condition, self.is_new = verdict.worst, True


class Evidence:
    """Turns estimates into outcomes. Each method returns one that the verifier has accepted, or
    None.

    An estimate in floats is judged with its noise set to zero, then as it is, and then refined,
    until it is proved.
    """

    def __init__(
        self, data: Data, scaling: Scaling, settings: Settings, closest: Closest | None = None
    ) -> None:
        self._data, self._scaling, self._settings = data, scaling, settings
        self._verifier, self._closest = Verifier(data, settings.tolerance), closest or Closest()
        self._exact = is_exact(data.c)

    def moved_to(self, data: Data) -> "Evidence":
        """Returns the same for other vectors in these units. They may have several columns."""
        return Evidence(data, self._scaling, self._settings)

    def stationary(self, rows: Rows, estimates: Iterable[Estimate]) -> Solution | None:
        """Returns the first estimate that is accurate, or else the best that is accepted."""

        def forms(x: Array, y: Array) -> Iterator[Solution]:
            for scaled_x, scaled_y in self._denoised(x, y):
                multipliers = self._multipliers(rows, scaled_y)
                yield self._point(self._in_bounds(scaled_x, multipliers), multipliers)

        def refine(point: Solution) -> Solution:
            if point.x.ndim == 1:
                return self._point(*refined_point(self._data, point.x, point.multipliers))
            if point.x.shape[1] > 1:
                return point
            columns = {key: getattr(self._data, key)[:, 0] for key in RATES}
            x, y = point.x.ravel(), mapped(point.multipliers, np.ravel)
            x, y = refined_point(replace(self._data, **columns), x, y)
            return self._point(x[:, None], mapped(y, lambda weights: weights[:, None]))

        return self._first_accurate(self._best(forms(*each), refine) for each in estimates)

    def ray(self, rows: Rows, estimates: Iterable[tuple[Array, Estimate]]) -> OnRay | None:
        """Returns a ray from a point along a direction. The direction's multipliers are its
        certificate, if they prove that there is no stationary point."""
        bare: OnRay | None = None
        for x, direction in estimates:
            start = self._ray_start(x)
            forms = [
                (Ray(start, quotient(d, length)), self._multipliers(rows, quotient(y, length)))
                for scaled_d, y in self._denoised(*direction)
                if (length := largest(d := scaled_d * self._scaling.x))
            ]
            if proof := self._best((self._ray(*form) for form in forms), self._refined_ray):
                return proof
            rays = (self._ray(ray, None) for ray, _ in forms)
            bare = better(self._best(rays, self._refined_ray), bare)
        return bare

    def infeasible(self, rows: Rows, weights: Array, tight: Array | None = None) -> Empty | None:
        """Judges a Farkas certificate. `tight` marks inequalities that are taken as equalities."""
        if not 0 < largest(weights) < np.inf:
            return None
        marks = None if tight is None else rows.grouped(tight)

        def judged(y: Multipliers) -> Empty:
            size = 1 if self._exact else max(map(largest, vars(y).values()))
            y = mapped(y, partial(quotient, denominator=size))
            verdict = self._verifier.infeasible(y, marks)
            return Empty(exact=self._exact, verdict=verdict, certificate=y)

        def refine(found: Empty) -> Empty:
            zeros = np.zeros(len(self._data.c))
            return judged(refined_certificate(self._data, zeros, found.certificate, marks)[1])

        forms = self._denoised(quotient(weights, largest(weights)))
        return self._best((judged(self._multipliers(rows, y, tight)) for (y,) in forms), refine)

    def last_iterate(self, point: Point) -> LastIterate:
        return LastIterate(self._in_bounds(point.x), point.theta[0] * self._scaling.theta)

    def _best(self, forms: Iterable[_Found], refine: Callable[[_Found], _Found]) -> _Found | None:
        """Returns the first form of an estimate that is proved; or else the best, refined."""
        tried = []
        for form in forms:
            if form.verdict.holds and not form.doubt:
                return form
            tried.append(form)
        if self._exact or not tried:
            return None
        nearest = min(tried, key=_shortfall)
        is_enough = nearest.verdict.holds and not self._settings.wants_proof
        if nearest.verdict.residual <= _WORTH_REFINING and not is_enough:
            tried.append(refine(nearest))
        best = min(tried, key=_shortfall)
        if best.verdict.holds and not best.verdict.artefact:
            return best
        if best.verdict.holds:
            self._closest.fallback = self._closest.fallback or best
        elif isinstance(best, Solution):
            self._closest.offer(best)
        return None

    def _first_accurate(self, outcomes: Iterable[_Found | None]) -> _Found | None:
        best = None
        for found in outcomes:
            if (best := better(best, found)) and best.is_accurate:
                break
        return best

    def _point(self, x: Array, y: Multipliers) -> Solution:
        verdict = self._verifier.stationary(x, y)
        return Solution(exact=self._exact, verdict=verdict, x=x, multipliers=y)

    def _ray(self, ray: Ray, y: Multipliers | None) -> OnRay:
        verdict = self._verifier.no_stationary_point(ray, y) if y else self._verifier.ray(ray)
        return OnRay(exact=self._exact, verdict=verdict, ray=ray, certificate=y)

    def _refined_ray(self, found: OnRay) -> OnRay:
        d, y = found.ray.direction, found.certificate
        if y is None:
            d = refined_direction(self._data, d)
        else:
            d, y = refined_certificate(self._data, d, y)
        return self._ray(Ray(found.ray.point, d), y)

    def _ray_start(self, scaled_x: Array) -> Array:
        x = self._in_bounds(next(self._denoised(scaled_x))[0])
        inside = self._verifier.feasible(x)
        if self._exact or inside.is_proved or not inside.relative <= _WORTH_REFINING:
            return x
        return refined_start(self._data, self._in_bounds(scaled_x))

    def _denoised(self, *vectors: Array) -> Iterator[tuple[Array, ...]]:
        """Yields the vectors with their noise set to zero, if they have any, and as they are."""
        if not self._exact:
            marks = [(v != 0) & (abs(v) <= _NOISE * np.maximum(1, peaks(v))) for v in vectors]
            if any(map(np.count_nonzero, marks)):
                yield tuple(
                    np.where(noise, 0.0, v) for noise, v in zip(marks, vectors, strict=True)
                )
        yield vectors

    def _multipliers(self, rows: Rows, y: Array, tight: Array | None = None) -> Multipliers:
        if not self._exact:
            wrong = y < 0 if tight is None else (y < 0) & ~tight
            wrong[: rows.first_A] = False
            y = (y.T * self._scaling.multiplier_units(rows)).T
            y[wrong] = 0
        return rows.grouped(y)

    def _in_bounds(self, scaled_x: Array, multipliers: Multipliers | None = None) -> Array:
        """Returns x in the user's units. Rounding must not leave it outside its bounds, or just off
        one that has a multiplier."""
        if self._exact:
            return scaled_x
        x, lower, upper = (scaled_x.T * self._scaling.x).T, self._data.lower, self._data.upper
        if multipliers is not None:
            x = np.where(multipliers.lower > 0, lower, np.where(multipliers.upper > 0, upper, x))
        return np.asarray(np.minimum(np.maximum(x, lower), upper) + 0.0)


def _shortfall(found: Verified) -> tuple[bool, bool, bool, float]:
    """Orders the forms of an estimate: the proved, the accepted, then by the residual."""
    verdict = found.verdict
    residual = verdict.residual if verdict.residual < np.inf else np.inf  # It may be NaN.
    return not verdict.holds, bool(verdict.artefact), bool(verdict.doubt), residual
