"""Follows a solution from breakpoint to breakpoint, with the sweep's t as the path's."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..forms.mixed import Start
from ..forms.scaling import scale, unscaled
from ..model.data import Data
from ..model.family import Family
from ..numerics.arithmetic import Array, NumericalTrouble, Scalar, largest, quotient
from ..numerics.budget import LimitReached
from ..numerics.matrices import joined
from ..numerics.sparse import Sparse
from ..pivoting.lemke import LemkePath, Step
from ..proof.sweeps import Corner
from ..proof.verify import Verifier
from ..results.result import GROUPS, Multipliers
from ..results.sweep import Breakpoint
from ..solving.api import decide
from ..workspace.formulation import Formulation
from ..workspace.outcome import Outcome, Solution
from ..workspace.settings import Settings, WarmStart

_SAME_T = 1e-13  # Of t, or of its unit if that is larger. Closer breakpoints are one.
_SWEEP_TOLERANCE = 1e-15  # Only rounding, so that no breakpoint is passed over.
_VERIFIED_TOGETHER = 20_000  # Entries of the breakpoints that are verified together.


class Fold(Exception):
    """The branch turns back, which only a C that is not monotone allows."""


class DeadEnd(Exception):
    """The solution runs off along a ray, at a t that it cannot pass."""


class _State(NamedTuple):
    """A breakpoint in the path's units, not yet verified."""

    t: Scalar
    x: Array
    multipliers: Array


class Follower:
    """A bound that moves is made a row of A, so that all rates are those of the constants q."""

    def __init__(self, family: Family, settings: Settings, exact: bool) -> None:
        self._family, self._settings, self._exact = family, settings, exact
        self._moving = [family.rate(side, False).nonzero()[0] for side in ("lower", "upper")]

    def corners(self, start: Outcome, first: Scalar, last: Scalar) -> Iterator[Corner]:
        """Yields the verified breakpoints of the branch through a solution at `first`. Raises
        `Fold`, `DeadEnd` or `NumericalTrouble` if it does not reach `last`.
        """
        assert isinstance(start, Solution)
        # Measured from the t of the range that is nearest to zero, every t keeps its digits.
        origin = sorted((first, 0 * first, last))[1]
        form, waiting = self._formulation(origin), list[_State]()
        try:
            for state in self._states(form, start, origin, first, last):
                waiting.append(state)
                if len(waiting) * len(form.mixed.q) >= _VERIFIED_TOGETHER:
                    full, waiting = waiting, []
                    yield from self._verified(form, full)
        except (Fold, DeadEnd, NumericalTrouble, LimitReached):
            yield from self._verified(form, waiting)
            raise
        yield from self._verified(form, waiting)

    def _states(
        self, form: Formulation, start: Solution, origin: Scalar, first: Scalar, last: Scalar
    ) -> Iterator[_State]:
        """Yields the start, and the point after each pivot that moves. The path measures t from
        `origin`.
        """
        path, unit = self._lemke_path(form, start, first - origin, last - origin)

        def state() -> _State:
            start, w = path.state()
            return _State(t, *form.mixed.point(start.z, w))

        way, t = 1 if last >= first else -1, first
        yield state()
        while first != last:
            step = path.advance(self._settings.budget)
            if step is Step.RAY:
                raise DeadEnd
            if path.has_moved or step is Step.END:
                path.refine()
                reached = last if step is Step.END else origin + path.t * unit
                noise = (
                    0 if self._exact else _SAME_T * max(abs(reached), min(unit, abs(last - first)))
                )
                if way * (reached - t) < -1e3 * noise:
                    raise Fold
                if way * (last - reached) <= noise or way * (reached - t) > noise:
                    t = last if way * (last - reached) <= noise else reached
                yield state()
            if t == last:
                return

    def _formulation(self, t: Scalar) -> Formulation:
        rough = self._with_rows(self._family.data_at(t, False))
        floats = Formulation(rough, scale(rough, False), self._settings)
        if not self._exact:
            return floats
        data = self._with_rows(self._family.data_at(t, True))
        return Formulation(data, unscaled(data), self._settings, floats=floats)

    def _with_rows(self, data: Data) -> Data:
        """Returns the data with the bounds that move turned into rows of A, since the path can move
        only constants.
        """
        below, above = self._moving
        if not (count := len(below) + len(above)):
            return data
        signs = np.repeat([-1, 1], [len(below), len(above)]).astype(data.c.dtype)
        units = Sparse((count, len(data.c)), np.arange(count), np.concatenate(self._moving), signs)
        lower, upper = data.lower.copy(), data.upper.copy()
        lower[below], upper[above] = -np.inf, np.inf
        a = np.concatenate([data.a, -data.lower[below], data.upper[above]])
        return replace(
            data.with_matrices(A=joined([[data.A], [units]])), a=a, lower=lower, upper=upper
        )

    def _lemke_path(
        self, form: Formulation, outcome: Solution, first: Scalar, last: Scalar
    ) -> tuple[LemkePath, Scalar]:
        """Returns the path, and the unit of its t. Both ends are measured from the form's t."""
        (below, above), mixed, y = self._moving, form.mixed, outcome.multipliers
        on_rows = replace(y, A=np.concatenate([y.A, y.lower[below], y.upper[above]]))
        is_basic = None if len(below) + len(above) else outcome.is_basic
        start = form.start_from(WarmStart(outcome.x, on_rows, is_basic))
        if self._exact:
            start = Start(np.concatenate([outcome.x, y.Aeq, on_rows.A]), start.is_basic)
        start = form.repair_basis(start)
        dc, daeq, da, dlower, dupper = (
            self._family.rate(key, self._exact) for key in ("c", "aeq", "a", "lower", "upper")
        )
        d = np.concatenate([dc, daeq, da, -dlower[below], dupper[above]])
        unit: Scalar = 1
        if not self._exact:
            d *= form.scaling.z / form.scaling.work
            unit = 2.0 ** -math.frexp(largest(d))[1]
        w = np.where(start.is_basic, 0, mixed.w(start.z) + first * d)
        ends, tolerance = (
            (quotient(end, unit) for end in (first, last)),
            0 if self._exact else _SWEEP_TOLERANCE,
        )
        return LemkePath(mixed, start, w, d * unit, next(ends), next(ends), tolerance), unit

    def _verified(self, form: Formulation, states: list[_State]) -> Iterator[Corner]:
        """Verifies all together, which is far quicker; or in halves, if some need more care.

        One that fails is solved afresh, or else left out. Its neighbours still make a piece if it
        was too close to one of them for floats to tell.
        """
        if not states:
            return
        ts, xs, ys = (
            np.array(part, dtype=form.data.c.dtype).T for part in zip(*states, strict=True)
        )
        data = self._family.data_at(ts, self._exact)
        evidence = form.evidence.moved_to(self._with_rows(data))
        found = evidence.stationary(form.mixed.rows, [(xs, ys)])
        found = found and self._with_bounds(data, found)
        if len(states) > 1 and (found is None or found.doubt):
            for half in (states[: len(states) // 2], states[len(states) // 2 :]):
                yield from self._verified(form, half)
            return
        if found is None:
            yield from self._solved_afresh(states[0].t, states[0].x * form.scaling.x)
            return
        groups = [getattr(found.multipliers, group) for group in GROUPS]
        loaded = np.concatenate(groups) != 0
        for k, state in enumerate(states):
            y = Multipliers(*(group[:, k] for group in groups))
            point = Breakpoint(t=state.t, x=found.x[:, k], multipliers=y)
            yield Corner(point, found.verdict.tight[:, k], loaded[:, k], found.verdict)

    def _solved_afresh(self, t: Scalar, x: Array) -> Iterator[Corner]:
        """Yields a solution near x, if one is found. Where all the forces of a piece vanish at its
        end, the path leaves only their rounding, which no tolerance relative to them accepts."""
        settings = replace(self._settings, start=WarmStart(x))
        if isinstance(found := decide(self._family.at(t), settings), Solution):
            y, verdict = found.multipliers, found.verdict
            if found.exact != self._exact:
                return
            loaded = np.concatenate([getattr(y, group) for group in GROUPS]) != 0
            yield Corner(Breakpoint(t=t, x=found.x, multipliers=y), verdict.tight, loaded, verdict)

    def _with_bounds(self, data: Data, found: Solution) -> Solution | None:
        """Undoes `_with_rows` for a solution, and returns it if it passes the verifier so."""
        (below, above), x, y = self._moving, found.x, found.multipliers
        if not len(below) + len(above):
            return found
        on_rows, on_lower, on_upper = np.split(y.A, [len(data.a), len(data.a) + len(below)])
        y.lower[below], y.upper[above] = on_lower, on_upper
        y = replace(y, A=on_rows)
        verdict = Verifier(data, self._settings.tolerance).stationary(x, y)
        return replace(found, multipliers=y, verdict=verdict) if verdict.holds else None
