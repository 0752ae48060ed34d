"""Figure 3 as rows of numbers, for the terminal, CSV and LaTeX alike."""

from typing import NamedTuple

import numpy as np

from ..model.kinds import LCP
from ..model.names import Names
from ..model.problem import Problem, kind_of
from ..numerics.arithmetic import Array, is_exact
from ..solving.trace import Trace

_SHOWN_AS_ZERO = 1e-13  # Of the largest entry in a row. Anything smaller is rounding.


class Series(NamedTuple):
    """A variable, such as lambda2, with the user's name for it, and its value at each iterate and
    then along the last ray."""

    letter: str
    number: str
    name: str
    values: Array


def iterate_rows(problem: Problem, trace: Trace, by_text: bool = True) -> list[Series]:
    """Returns the rows of Figure 3. `by_text` is that of `Names`."""
    names, is_typed = Names(problem, by_text), by_text and any(problem.definition.typed)
    columns = [*trace.iterates, *filter(None, [trace.direction])]
    inequalities = names.inequalities()
    if not (problem.constraints or is_typed):
        inequalities[: len(names.A)] = [""] * len(names.A)
    if isinstance(kind_of(problem), LCP) and not problem.variables:
        inequalities = [""] * len(inequalities)
    groups: tuple[tuple[str, str, list[str]], ...] = (
        ("x", "x", list(problem.variables)),
        ("s", "s", inequalities),
        ("t", "t", []),
        ("lambda", "lam", inequalities),
        ("mu", "mu", []),
        ("nu", "nu", names.Aeq if is_typed else list(problem.constraints[len(names.A) :])),
    )
    rows = []
    for letter, attribute, labels in groups:
        table = without_noise(np.array([getattr(column, attribute) for column in columns]))
        for i, values in enumerate(table.T):
            rows.append(Series(letter, str(i + 1), labels[i] if labels else "", values))
    thetas = np.array([column.theta for column in columns], dtype=rows[0].values.dtype)
    return [*rows, Series("theta", "", "", thetas)]


def without_noise(table: Array) -> Array:
    """Shows as 0 what is only rounding beside the largest entry of its row."""
    if is_exact(table):
        return table
    sizes = abs(table)
    return np.where(
        sizes > _SHOWN_AS_ZERO * sizes.max(axis=-1, keepdims=True, initial=0), table, 0.0
    )
