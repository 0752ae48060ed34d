"""One run of Newton's method, which puts its iterates to the verifier."""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from ..numerics.arithmetic import Array, everywhere, largest
from ..proof.nonlinear import LAST_DIGITS
from ..results.result import NewtonStep
from .linearisation import Iterate
from .newton_steps import Steps

_NEARLY_ZERO = 1e-10  # An entry below this share of its own peak, or of the largest, may be 0.
_SETTLED = 1e-2  # After a larger move, a point is judged only if its merit has plunged.
_GAIN = 0.9  # A further point replaces an accepted one if its error is at most this share.
_POLISHING_STEPS = 4  # Steps without such a gain, after which a close call stands.
_SHORT_DIGITS = 4  # Of its peak, to which an entry is rounded in search of a multiple root.


class Run:
    """Puts the iterates to the verifier. It keeps the best, and a line of the report for each."""

    def __init__(self, start: Iterate) -> None:
        self._budget, self._tolerance = (
            start.system.settings.budget,
            start.system.settings.tolerance,
        )
        self.nearest, self.last, self.peaks = start, start, abs(start.z)
        self.accepted: Iterate | None = None
        self._refinements = 0
        self.record = [NewtonStep(start.merit, 0, 0)]

    def has_answer(self) -> bool:
        return self.accepted is not None

    def follow(self, steps: Steps) -> None:
        """Takes steps until a point is right to its last digits, or they no longer improve on one
        that is accepted. A point that is rejected is only a place to go on from."""
        budget, idle, point = self._budget, 0, self.last
        while True:
            idle = 0 if self._offer(point) or not self.accepted else idle + 1
            found = self.accepted
            is_final = found and (idle or found.error <= LAST_DIGITS or len(self.record) == 1)
            if found and is_final and not found.verdict.doubt:
                return
            pivots = budget.pivots
            if idle > _POLISHING_STEPS or (step := next(steps, None)) is None:
                return
            point, length = step
            self.record.append(NewtonStep(point.merit, length, budget.pivots - pivots))
            budget.detail = f", Newton step {len(self.record)}, residual {point.merit:.1e}"

    def _offer(self, point: Iterate) -> bool:
        """Judges a point and its polished forms, and returns whether one is the best so far."""
        self.peaks = np.maximum(self.peaks, abs(point.z))
        self.nearest = min(point, self.nearest, key=attrgetter("merit"))
        before = self.accepted
        for form in self._forms(point):
            bound = self.accepted.error * _GAIN if self.accepted else self._tolerance
            if form.error <= bound and form.verdict.holds:
                self.accepted = form
            if self.accepted and self.accepted.error <= LAST_DIGITS:
                break
        self.last = point
        return self.accepted is not before

    def _forms(self, point: Iterate) -> Iterator[Iterate]:
        """Yields those forms of a point that are worth the verifier's time.

        Newton's method only comes ever nearer to a zero, and no relative test accepts that. So the
        point is also tried with its vanishing entries set to zero. Where a singular Jacobian has
        stalled it just short of a solution, it is tried after a step of least squares.
        """
        last, sizes, tried = self.last, abs(point.z), point.z == 0
        has_settled = everywhere(
            abs(point.z - last.z) <= _SETTLED * sizes + _NEARLY_ZERO * self.peaks
        )
        forms = [point]
        for scale in (self.peaks, max(1, largest(sizes))):
            if ((marks := sizes <= _NEARLY_ZERO * scale) != tried).any():
                forms.append(point.system.at(np.where(tried := marks, 0, point.z)))
        bound = np.inf if has_settled else _SETTLED**2 * last.merit
        forms = [form for form in forms if form.merit < bound]
        yield from forms
        if (
            forms
            and point is not last
            and point.merit > last.merit / 10
            and self._refinements < _POLISHING_STEPS
        ):
            form = min(forms, key=attrgetter("error"))
            if form.error < _SETTLED**3:
                self._refinements += 1
                z = form.z + form.candidate.step
                yield point.system.at(np.where(abs(z) < _SETTLED * abs(form.z), 0, z))

    def _rounded(self, point: Iterate) -> Iterate:
        """Returns the point in short decimals. Steps only creep towards a multiple root, and
        intervals prove nothing beside it, but fractions can show that it is one."""
        places = _SHORT_DIGITS - np.floor(np.log10(np.where(self.peaks > 0, self.peaks, 1)))
        short: Array = np.array([*map(round, point.z.tolist(), places.astype(int).tolist())])
        return point.system.at(short)

    def best(self) -> Iterate | None:
        """Returns the accepted point, or its rounded form if that has the better proof."""
        if not ((point := self.accepted) and point.proof):
            return point
        short, radius = self._rounded(point), point.proof.radius
        is_near = radius is None or everywhere(abs(short.x - point.x) <= radius)
        if is_near and (short.z != point.z).any() and short.merit < np.inf:
            is_sound = short.error <= LAST_DIGITS and short.verdict.holds
            found = short.proof.radius if is_sound and short.proof else None
            if found is not None and (radius is None or everywhere(found <= radius)):
                self.accepted = short
        return self.accepted
