"""Runs the five steps as often as it takes: again when floats fail, or when the path wanders."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..model.problem import Problem, bound_count, has_chosen_path, started_at
from ..model.result import Status
from ..numerics.tolerances import ATTEMPTS, EXACT, Tolerances
from ..pivoting.tableau import NumericalTrouble
from .evidence import Outcome
from .five_steps import Arithmetic, Observer, Settings, Wandering, five_steps

EXACT_BY_DEFAULT = (12, 40)
"""Variables and constraints, bounds included, up to which exact pivots take about a second at
most, even on data with 17 digits."""
EXACT_AS_LAST_RESORT = (150, 450)
"""The same, up to which they take seconds or minutes."""
_LEAST_PATIENCE = 200  # Setbacks of theta. Any path short enough to be read is the paper's own.
_PATIENCE_GROWTH = 1.25


def follow_path(problem: Problem, settings: Settings, observer: Observer | None = None) -> Outcome:
    """Steps One to Five, begun again from the last iterate whenever the path wanders.

    Where C is far from monotone, the length of a path can be exponential in n, and a new x0 is
    then far quicker. Patience grows each time, so some path is followed to its end. A path that
    the user has chosen, by x0, B or beta, is never left.
    """
    patience = math.inf if has_chosen_path(problem) else max(_LEAST_PATIENCE, len(problem.c))
    abandoned: list[int] = []
    while True:
        try:
            outcome = _first_verified(problem, settings, observer, patience)
            return replace(outcome, abandoned=tuple(abandoned))
        except Wandering as path:
            abandoned.append(path.pivot_count)
            problem, patience = started_at(problem, path.x), patience * _PATIENCE_GROWTH


def _first_verified(
    problem: Problem, settings: Settings, observer: Observer | None, patience: float
) -> Outcome:
    """The outcome of the first attempt that the verifier passes, or that a limit stops."""
    for tolerances in attempts(problem, settings.arithmetic):
        try:
            return five_steps(problem, tolerances, settings, observer, patience)
        except NumericalTrouble as trouble:
            reason = str(trouble)
    return Outcome(Status.FAILED, tolerances is EXACT, reason=reason)


def attempts(problem: Problem, arithmetic: Arithmetic) -> Iterator[Tolerances]:
    exact = arithmetic == "exact" or (arithmetic == "auto" and is_exact_by_default(problem))
    if not exact:
        yield from ATTEMPTS
    if exact or _within(problem, *EXACT_AS_LAST_RESORT):
        yield EXACT


def is_exact_by_default(problem: Problem) -> bool:
    return _within(problem, *EXACT_BY_DEFAULT)


def _within(problem: Problem, variables: int, constraints: int) -> bool:
    return len(problem.c) <= variables and (
        len(problem.a) + len(problem.aeq) + bound_count(problem) <= constraints
    )
