"""The paper's ratio test, exact."""

import numpy as np

from .basis import Basis, System
from .exact import ExactTableau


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
        rates = self.tableau.numerators(self.column_of[driving])
        tied = [i for i, rate in enumerate(rates) if rate < 0]
        if not tied:
            return None
        tied = _least(tied, self.tableau.numerators(), rates)
        for variable in self.system.basic:
            if len(tied) == 1:
                break
            if (j := self.column_of[variable]) >= 0:
                tied = _least(tied, [-entry for entry in self.tableau.numerators(j)], rates)
            else:  # Its column is a unit vector: its own row loses the tie.
                tied = [i for i in tied if self.tableau.basic[i] != variable]
        return tied[0]

    def falls(self, row: int, driving: int) -> bool:
        return self.tableau.numerators(self.column_of[driving])[row] < 0

    def mu_vanishes(self) -> bool:
        values = zip(self.tableau.basic.tolist(), self.tableau.numerators(), strict=True)
        return not any(value for variable, value in values if variable in self._mu)


def _least(rows: list[int], keys: list[int], rates: list[int]) -> list[int]:
    """The rows with the least key / -rate."""
    best = rows[:1]
    for i in rows[1:]:
        difference = keys[best[0]] * rates[i] - keys[i] * rates[best[0]]
        if difference < 0:
            best = [i]
        elif difference == 0:
            best.append(i)
    return best
