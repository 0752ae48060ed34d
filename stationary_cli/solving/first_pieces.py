"""How a solution sets out when the constants of its problem move: the first piece of a sweep.

One factorisation of the basis gives that piece for many directions. Only where it has no length,
at a degenerate point, does Lemke's path have to find another basis.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..forms.mixed import Start
from ..numerics.arithmetic import Array, NumericalTrouble, Scalar, largest, peaks, quotient, scatter
from ..numerics.factors import Factor, factorise
from ..numerics.matrices import part
from ..pivoting.lemke import LemkePath, Step
from ..workspace.formulation import Formulation
from ..workspace.settings import WarmStart

_NOISE = 1e-11  # In scaled units, a smaller share of the largest entry is a rounded zero.
_DUST = 1e-14  # What the perturbation can leave of a zero.
_PERTURBATION = 1e-15  # Only rounding, so that no breakpoint is passed over.
_PATH_WORK = 1_500  # Of setting a path up, apart from its factors.
_ENTRIES = 1 << 20  # Of the directions that are solved for together.


class Piece(NamedTuple):
    """For t from `first` to `last`, the solution is z + (t - first) rate, in the user's units."""

    first: Scalar
    last: Scalar
    z: Array
    rate: Array


class Pieces:
    """The solution is z as in `Mixed`, and a direction d adds t d to the constants q."""

    def __init__(self, form: Formulation, point: WarmStart) -> None:
        self._form, self._mixed, self.exact = form, form.mixed, form.exact
        self._units, start = form.scaling.z, form.start_from(point)
        if self.exact and (y := point.multipliers):
            start = Start(np.concatenate([point.x, y.Aeq, y.A]), start.is_basic)
        self._start = form.repair_basis(start)
        with suppress(NumericalTrouble):
            self._cross_over()

    @property
    def z(self) -> Array:
        return np.asarray(self._start.z * self._units)

    @property
    def w(self) -> Array:
        return np.asarray(quotient(self._w(self._start) * self._form.scaling.work, self._units))

    def _w(self, start: Start) -> Array:
        w = np.where(start.is_basic, 0, self._mixed.w(start.z))
        return w if self.exact else np.where(abs(w) > _NOISE * max(1, largest(w)), w, 0)

    def _cross_over(self) -> None:
        """Gets a whole basis for a point that lacks one, as a guess at a degenerate point does.
        The first piece in a direction without a pattern has one."""
        mixed, (z, is_basic), n = self._mixed, self._start, self._mixed.n
        if self.exact or not (~is_basic & (z > mixed.lower) & (z < mixed.upper))[n:].any():
            return
        move = np.zeros(len(z))
        move[:n] = (
            scatter(n, 0) * (1.0 * (z < mixed.upper) - (z == mixed.upper) * (z > mixed.lower))[:n]
        )
        d = np.append(
            np.zeros(n), (np.isfinite(mixed.lower) * scatter(len(z), 1) - mixed.M @ move)[n:]
        )
        path, before = self._path(d / (largest(d) or 1)), self._start
        while not path.t > _DUST:
            before = path.next_basis()
            if path.advance(self._form.budget) is Step.RAY:
                break
        if largest((before.z - z)[:n]) <= _NOISE * max(1, largest(z[:n])):
            z = np.append(z[:n], mixed.clipped(before.z)[n:])
            self._start = self._form.repair_basis(Start(z, before.is_basic))

    @cached_property
    def _factor(self) -> Factor:
        basic = self._start.is_basic.nonzero()[0]
        return factorise(part(self._mixed.M, basic, basic))

    def reaches(self, indices: Array) -> Iterator[tuple[float, float]]:
        """Yields how far each of these constants can fall and rise with the same basis."""
        mixed, (z, is_basic), w = self._mixed, self._start, self._w(self._start)
        down = np.where(is_basic, z - mixed.lower, np.where(z == mixed.upper, np.inf, w))
        up = np.where(is_basic, mixed.upper - z, np.where(z == mixed.lower, np.inf, -w))
        down, up = (np.where(v > _NOISE * np.maximum(abs(z), 1), v, 0) for v in (down, up))
        found, solved = np.stack([down, up], axis=1), indices[is_basic[indices]]
        for chosen in np.array_split(solved, 1 + len(solved) * len(z) // _ENTRIES):
            if len(chosen):
                d, rates = np.zeros((2, len(z), len(chosen)))
                d[chosen, np.arange(len(chosen))] = 1
                rates[is_basic] = -self._factor.solve(d[is_basic])
                rates[~is_basic] = (mixed.M @ rates)[~is_basic]
                rows, columns = (abs(rates) > _NOISE * np.maximum(peaks(rates), 1)).nonzero()
                speeds, found[chosen] = rates[rows, columns], np.inf
                for side, way in enumerate((-1, 1)):
                    steps = np.where(way * speeds > 0, up[rows], down[rows]) / abs(speeds)
                    np.minimum.at(found[:, side], chosen[columns], steps)
        units = self._form.scaling.work / self._units[indices, None]
        return iter(map(tuple, (found[indices] * units).tolist()))

    def is_degenerate(self) -> bool:
        """Whether any entry of z has both no room and no force."""
        mixed, (z, is_basic) = self._mixed, self._start
        near = 0 if self.exact else _NOISE * np.maximum(abs(z), 1)
        on_bound = np.minimum(z - mixed.lower, mixed.upper - z) <= near
        is_idle = (self._w(self._start) == 0) & (mixed.lower < mixed.upper)
        return bool(np.where(is_basic, on_bound, is_idle).any())

    def _path(self, d: Array) -> LemkePath:
        self._form.budget.charge(_PATH_WORK + 2 * len(d))
        start, perturbation = self._start, 0 if self.exact else _PERTURBATION
        return LemkePath(self._mixed, start, self._w(start), d, 0, np.inf, perturbation)

    def along(self, d: Array) -> Iterator[Piece]:
        """Yields the pieces as t rises from 0, until the solutions end or their branch folds."""
        unit: Scalar = 1
        if not self.exact:
            d = d * self._units / self._form.scaling.work
            d = d * (unit := 1 / (largest(d) or 1))
        path, t, z = self._path(d), 0, self._start.z
        least = 0 if self.exact else _NOISE
        while path.advance(self._form.budget) is not Step.RAY:
            if path.has_moved:
                path.refine()
            reached, ahead = path.t, path.state()[0].z
            if reached < t - least:
                return
            if reached > t + least:
                yield self._piece(t * unit, reached * unit, z, ahead - z, (reached - t) * unit)
            t, z = reached, ahead
        rate, _, speed = path.direction()
        if speed > least * largest(rate):
            yield self._piece(t * unit, np.inf, z, rate, speed * unit)

    def _piece(self, first: Scalar, last: Scalar, z: Array, move: Array, time: Scalar) -> Piece:
        if not self.exact:
            move = np.where(abs(move) > _DUST * np.maximum(abs(z), largest(move)), move, 0)
            z = np.where(abs(z) > _DUST, z, 0)
        return Piece(first, last, z * self._units, quotient(move * self._units, time))
