"""The exact ratio tests: the paper's for Step Five, and one with bounds for Lemke's method."""

import numpy as np

from ..numerics.arithmetic import Array, Scalar, quotient, scatter, to_floats
from ..numerics.budget import checkpoint
from .basis import Basis, System
from .exact import ExactTableau
from .exact_ratios import blocking_rows, break_tie


class LexicographicBasis(Basis):
    """Follows the perturbed system (5) with epsilon kept as a symbol.

    Ties in the values are broken by the columns of the first basis: (lambda, mu) of beta first,
    (s, t) of alpha after. In that order theta never leaves the basis (Appendix 1).
    """

    tableau: ExactTableau

    def __init__(self, system: System) -> None:
        super().__init__(system)
        matrix = system.columns(np.arange(len(system.nonbasic))).T
        self.tableau = ExactTableau(matrix, system.values, system.basic, system.nonbasic)

    def blocking_row(self, driving: int) -> int | None:
        rows, j = self.tableau.integers, self.column_of.item(driving)
        tied = blocking_rows(rows, j)
        if len(tied) < 2:
            return tied[0] if tied else None
        labels = self.system.basic, self.tableau.basic, self.tableau.nonbasic
        return break_tie(rows, j, tied, *(variables.tolist() for variables in labels))

    def falls(self, row: int, driving: int) -> bool:
        return self.tableau.numerators(self.column_of[driving])[row] < 0

    def mu_vanishes(self) -> bool:
        values = zip(self.tableau.basic.tolist(), self.tableau.numerators(), strict=True)
        return not any(value for variable, value in values if variable in self._mu)


class ExactRatioTest:
    """Has the methods of `RatioTest`. The steps are exact, and only ties go by a perturbation,
    which is infinitely small and is carried in floats."""

    tolerance = 0

    def perturb(self, values: Array, low: Array, high: Array) -> None:
        """Chooses the shifts that break ties. It keeps the arrays, which the path keeps up to
        date."""
        self._values, self._low, self._high = values, low, high
        at_top = (values == high) | (low == -np.inf)
        self._shifts = np.where(at_top, -1, 1) * scatter(len(values), 3)

    def make_strict(self) -> None:
        """Does nothing, since the exact test is strict already."""

    def blocking(self, rates: Array) -> tuple[int | None, Scalar]:
        """Returns the row that reaches its bound first, and the step to it, or None and
        infinity."""
        checkpoint(10 * len(rates))  # The path does several operations on each of the fractions.
        bounds = np.where(rates < 0, self._low, self._high)
        rows = ((rates != 0) & (abs(bounds) != np.inf)).nonzero()[0]
        self._rough = to_floats(rates)
        if not len(rows):
            return None, np.inf
        distances = bounds[rows] - self._values[rows]
        # Floats rule out most rows, which spares their exact quotients.
        rough = np.nan_to_num(to_floats(distances) / self._rough[rows])
        near = (rough <= max(rough.min(), 0) * (1 + 1e-9) + 1e-290) | ~(
            abs(self._rough[rows]) > 1e-290
        )
        steps = np.maximum(quotient(distances[near], rates[rows[near]]), 0)
        tied = rows[near][steps == steps.min()]
        return int(tied[(-self._shifts[tied] / self._rough[tied]).argmin()]), steps.min()

    def is_real(self, rate: Array, rates: Array) -> Array:
        return np.asarray(rate != 0)

    def allows(self, rates: Array, step: Scalar, row: int, blocked_at: Scalar) -> bool:
        return bool(step <= blocked_at)

    def move(self, rates: Array, step: Scalar) -> None:
        """Does nothing, since the path itself moves the values that this test shares."""

    def enter(self, row: int, below: Scalar, above: Scalar, way: int) -> None:
        delay = -self._shifts[row] / (self._rough[row] or np.inf)
        self._shifts += delay * self._rough
        self._shifts[row] = delay * way
