"""The linear equations of the interior point's steps."""

from contextlib import suppress

import numpy as np

from ..forms.mixed import Mixed
from ..numerics.arithmetic import Array, NumericalTrouble, largest, scatter
from ..numerics.krylov import gcr_solve
from ..numerics.shifted import Factoriser

_REGULARISATION = (1e-11, 1e-5)  # On the diagonal: at first, and at most.
_PROXIMAL = 1e-14  # What stays of it in the equations, which may be singular.
_STABLE = 1e-4  # Factors with a larger error in a trial solve cannot be refined.


class Newton:
    """Solves the equations of a step:

    (M + D) z = right, in the entries that are `moving`.

    Elimination without row exchanges needs a further shift of the diagonal. Once a solve is
    inaccurate, the factors are put to a trial, and the shift grows until they pass.
    """

    def __init__(self, mixed: Mixed, factoriser: Factoriser, moving: Array) -> None:
        self._mixed, self._factoriser, self._moving = mixed, factoriser, moving
        self._probe = (scatter(len(moving), 0) - 1.5) * moving
        self._regularisation = _REGULARISATION[0]
        self.has_missed = False
        """Whether a solve with the present factors has missed its goal, although refined."""

    def factorise(self, diagonal: Array, shares: Array) -> None:
        """Factorises for this D, with a regularisation in proportion to `shares`."""
        self._diagonal, self._shares, self._is_tried = diagonal + _PROXIMAL * shares, shares, False
        self.has_missed = False
        while True:
            self._shift = diagonal + self._regularisation * shares
            with suppress(NumericalTrouble):
                self._solve = self._factoriser(self._shift, self._moving).solve
                return
            self.regularise()

    def solve(self, right: Array, sizes: Array, goal: float, most: int) -> Array:
        """Returns z, refined by up to `most` steps until its residual is `goal` times `sizes`."""
        while not self._is_tried:
            z, left = gcr_solve(self._times, self._solve, right, sizes, goal, 0)
            if not left <= goal and not self._is_stable():
                self.regularise()
                self.factorise(self._diagonal, self._shares)
                continue
            self._is_tried = True
            if left <= goal or not most:
                return z
        z, left = gcr_solve(self._times, self._solve, right, sizes, goal, most)
        self.has_missed |= not left <= goal
        return z

    def _times(self, z: Array) -> Array:
        return np.asarray((self._mixed.times(z) + self._diagonal * z) * self._moving)

    def _is_stable(self) -> bool:
        mixed, shift, units = self._mixed, self._shift, np.sqrt(self._shares + self._shift)
        known = self._probe / units
        error = self._solve(mixed.times(known) + shift * known) - known
        sizes = np.maximum(units, mixed.terms(known))  # A long row adds up more rounding.
        return bool(largest((mixed.times(error) + shift * error) * self._moving / sizes) < _STABLE)

    def regularise(self) -> None:
        """Makes the next factors more stable, or raises `NumericalTrouble` if it cannot."""
        if self._regularisation >= _REGULARISATION[1]:
            raise NumericalTrouble("the interior point's equations are too ill-conditioned")
        self._regularisation *= 10
