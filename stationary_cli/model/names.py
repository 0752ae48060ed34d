"""What a problem's variables and constraints are called, in messages and reports alike."""

from itertools import zip_longest

import numpy as np

from ..numerics.arithmetic import Scalar
from ..results.result import GROUPS, Multipliers
from .problem import Problem, kind_of


class Names:
    """The user's labels where there are any, and plain defaults elsewhere."""

    def __init__(self, problem: Problem, by_text: bool = True) -> None:
        """A typed constraint without a name goes by its text. Output for scripts does without
        `by_text`, so that its names stay when a number in the file changes."""
        m, typed = len(problem.a), problem.definition.typed * by_text
        labels = tuple(
            name or text for name, text in zip_longest(problem.constraints, typed, fillvalue="")
        )
        self._problem = problem
        self.variables = filled(problem.variables, kind_of(problem).letter + "{}", len(problem.c))
        self.A = filled(labels[:m], "A row {}", m)
        self.Aeq = filled(labels[m:], "Aeq row {}", len(problem.aeq))

    def row(self, group: str, index: int) -> str:
        """Returns the name of a row of the group A, Aeq, lower or upper; of a variable, for the
        group x; or of an equation.
        """
        if group == "equation":
            return self._problem.definition.equations.listed[index].label
        if group in ("lower", "upper"):
            return f"{group} bound of {self.variables[index]}"
        return {"A": self.A, "Aeq": self.Aeq, "x": self.variables}[group][index]

    def weighted(
        self, y: Multipliers, shown: Multipliers | None = None
    ) -> list[tuple[str, Scalar]]:
        """Returns the name and the weight of each row that `shown` marks, or by default, that has a
        weight.
        """
        return [
            (self.row(group, int(i)), getattr(y, group)[i])
            for group in GROUPS
            for i in np.flatnonzero(getattr(shown or y, group))
        ]

    def stacked(self) -> list[str]:
        """Returns the names of all rows in the order of `GROUPS`, absent bounds included."""
        count = len(self.variables)
        return [*self.A, *self.Aeq, *(self.row(g, j) for g in GROUPS[2:] for j in range(count))]

    def inequalities(self) -> list[str]:
        """Returns the names of the rows that s and lambda number: those of A, the lower bounds and
        the upper bounds.
        """
        bounds = [
            self.row(group, int(j))
            for group in ("lower", "upper")
            for j in np.flatnonzero(np.isfinite(getattr(self._problem, group)))
        ]
        return self.A + bounds


def filled(labels: tuple[str, ...], default: str, count: int) -> list[str]:
    return [labels[i] if labels and labels[i] else default.format(i + 1) for i in range(count)]
