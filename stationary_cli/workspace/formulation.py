"""A problem as a mixed LCP in one arithmetic, with the verifier at hand."""

from dataclasses import replace

import numpy as np

from ..forms.mixed import Mixed, Start
from ..forms.scaling import Scaling
from ..inputs.numbers import Numbers
from ..model.data import Data
from ..numerics.arithmetic import Array, is_exact, to_floats
from ..numerics.factors import nonsingular_subset
from ..numerics.matrices import part
from ..results.result import in_floats
from .evidence import Closest, Evidence
from .outcome import Solution
from .settings import Settings, WarmStart

_FAR_START = 1e30  # A start further off says nothing, and would overflow.
_TIGHT_AT_START = 1e-7  # A row of a bare start with less slack is taken to be tight.


class Formulation:
    """An exact formulation uses a scaled one in floats to tell which bases are singular."""

    def __init__(
        self,
        data: Data,
        scaling: Scaling,
        settings: Settings,
        closest: Closest | None = None,
        floats: "Formulation | None" = None,
    ) -> None:
        self.data, self.scaling, self.budget = data, scaling, settings.budget
        self.mixed, self._floats = Mixed(scaling.data), floats
        self.evidence = Evidence(data, scaling, settings, closest)
        self.exact = is_exact(data.c)

    @property
    def floats(self) -> "Formulation":
        return self._floats or self  # Stored, this would be a cycle that keeps the matrices alive.

    def stationary(self, start: Start, w: Array | None = None) -> Solution | None:
        found = self.evidence.stationary(self.mixed.rows, [self.mixed.point(start.z, w)])
        return found and replace(found, is_basic=start.is_basic)

    def start_from(self, point: WarmStart) -> Start:
        """Returns the basis of a point, in which the rows with a multiplier are tight.

        Without multipliers, the rows that x reaches or breaks are.
        """
        mixed = self.floats.mixed
        data, x, y = self.floats.data, point.x, point.multipliers
        if is_exact(x):
            x, y = to_floats(x), in_floats(y)
        if y is None:
            z = np.concatenate([x, np.zeros(data.order - len(x))])
        else:
            x = np.where((y.lower > 0) & np.isfinite(data.lower), data.lower, x)
            x = np.where((y.upper > 0) & np.isfinite(data.upper), data.upper, x)
            z = np.concatenate([x, y.Aeq, y.A])
        z = np.fmin(np.fmax(z / self.floats.scaling.z, -_FAR_START), _FAR_START)
        start = mixed.start_at(z)
        if y is None:
            slacks = mixed.w(start.z)[mixed.first_A :]
            start.is_basic[mixed.first_A :] = slacks <= _TIGHT_AT_START * (1 + abs(mixed.data.a))
        if point.is_basic is not None:
            start = Start(start.z, point.is_basic | start.is_basic)
        return self._in_fractions(start) if self.exact else start

    def _in_fractions(self, start: Start) -> Start:
        rough, mixed = self.floats.mixed, self.mixed
        z = Numbers.from_floats(start.z * self.floats.scaling.z).exact()
        z = np.where(start.z == rough.upper, mixed.upper, z)
        return Start(
            mixed.clipped(np.where(start.z == rough.lower, mixed.lower, z)), start.is_basic
        )

    def repair_basis(self, start: Start) -> Start:
        """Returns a nonsingular basis: dependent variables leave it, and stay where they are."""
        wanted = start.is_basic & (self.mixed.lower != self.mixed.upper)
        chosen, is_basic = wanted.nonzero()[0], np.zeros_like(wanted)
        is_basic[chosen] = nonsingular_subset(part(self.floats.mixed.M, chosen, chosen))
        return Start(self.mixed.clipped(start.z), is_basic)
