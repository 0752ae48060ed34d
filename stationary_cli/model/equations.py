"""The equations that must hold, whatever bounds their variables have."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..expressions.graph import Terms, add_to, times
from ..numerics.arithmetic import Array, Scalar
from ..numerics.matrices import joined, part, row_counts
from .data import Data


class Equation(NamedTuple):
    label: str
    """Its name, or else its text."""
    left: Terms
    right: Terms

    @property
    def terms(self) -> Terms:
        return add_to(dict(self.left), self.right, -1)


class Partner(NamedTuple):
    """An equation's number, and the factor with which it stands in F."""

    equation: int
    factor: Scalar = 1


@dataclass(frozen=True, eq=False)
class Equations:
    """Some variables have no condition of their own, and nothing pushes on them. Instead all these
    equations must hold, of which there may be more than such variables.

    The methods need a square system, so F has an equation in the place of each such variable. Which
    goes with which changes neither the solutions nor what the verifier accepts.
    """

    listed: tuple[Equation, ...] = ()
    partners: Mapping[int, Partner] = field(default_factory=dict)
    """By the variable's index."""

    def __bool__(self) -> bool:
        return bool(self.listed)

    @cached_property
    def variables(self) -> list[int]:
        return sorted(self.partners)

    @cached_property
    def surplus(self) -> list[int]:
        """The numbers of the equations that stand in no place of F."""
        paired = {partner.equation for partner in self.partners.values()}
        return [k for k in range(len(self.listed)) if k not in paired]

    def components(self) -> dict[int, Terms]:
        return {j: times(self.listed[k].terms, factor) for j, (k, factor) in self.partners.items()}

    def shared_rows(self, data: Data) -> Array:
        """Marks the rows of Aeq and then of A that hold both variables with a condition and
        variables without. They push on the former alone."""
        is_ours = np.isin(np.arange(len(data.c)), self.variables)
        rows = joined([[data.Aeq], [data.A]])
        ours, others = (part(rows, None, marks.nonzero()[0]) for marks in (is_ours, ~is_ours))
        return np.asarray((row_counts(ours) > 0) & (row_counts(others) > 0))
