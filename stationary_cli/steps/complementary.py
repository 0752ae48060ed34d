"""Step Five: complementary pivots, raising theta from 0, until a ray."""

from collections.abc import Callable

from ..numerics.arithmetic import is_exact
from ..numerics.budget import Budget
from ..numerics.tolerances import Tolerances
from ..pivoting.basis import Basis, System
from ..pivoting.lexicographic import LexicographicBasis
from ..pivoting.perturbed import PerturbedBasis

OnPivot = Callable[[int, int, int], None]
"""Called after each pivot with its row, its driving variable and its blocking variable."""


class Path:
    """The path of the Theorem, standing at one of its iterates."""

    def __init__(self, system: System, tolerances: Tolerances, budget: Budget) -> None:
        self.basis: Basis
        if is_exact(system.values):
            self.basis = LexicographicBasis(system)
        else:
            self.basis = PerturbedBasis(system, tolerances)
        self._theta = 2 * system.rows.count
        self._budget = budget
        self.driving = self._theta
        self.pivot_count = 0
        self.theta_row = 0
        self.setbacks = 0
        """The pivots at which theta fell. There are none if C is monotone."""

    def is_at_last_ray(self) -> bool:
        return self.basis.blocking_row(self.driving) is None

    def advance(self, on_pivot: OnPivot | None = None) -> bool:
        """Goes on to the next iterate, or returns False if nothing blocks the driving variable."""
        driving = self.driving
        row = self.basis.blocking_row(driving)
        if row is None:
            return False
        self._budget.spend()
        if driving == self._theta:
            self.theta_row = row
        elif self.basis.falls(self.theta_row, driving):
            self.setbacks += 1
            self.basis.turn_back()
        blocking = self.basis.exchange(row, driving)
        self.driving = (blocking + self._theta // 2) % self._theta  # Its complement.
        self.pivot_count += 1
        if on_pivot:
            on_pivot(row, driving, blocking)
        return True
