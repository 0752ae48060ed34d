"""The five steps, begun again from the last iterate whenever the path wanders."""

import math
from dataclasses import replace

from ..errors import counted
from ..model.problem import Problem, data_of, started_at
from ..numerics.tolerances import Tolerances
from .evidence import Closest, Outcome
from .five_steps import Observer, Wandering, five_steps
from .settings import Settings

_LEAST_PATIENCE = 200  # Setbacks of theta. Any path short enough to be read is the paper's own.
_PATIENCE_GROWTH = 1.25


def follow_path(
    problem: Problem,
    tolerances: Tolerances,
    settings: Settings,
    observer: Observer | None,
    closest: Closest,
) -> Outcome:
    """Where C is far from monotone, the length of a path can be exponential in n, and a new x0 is
    then far quicker. Patience grows each time, so some path is followed to its end. A path that
    the user has chosen, by x0, B or beta, is never left.
    """
    chosen = data_of(problem, False).has_chosen_path
    patience = math.inf if chosen else max(_LEAST_PATIENCE, len(problem.c))
    abandoned: list[int] = []
    while True:
        try:
            outcome = five_steps(problem, tolerances, settings, observer, patience, closest)
            break
        except Wandering as path:
            abandoned.append(path.pivot_count)
            problem, patience = started_at(problem, path.x), patience * _PATIENCE_GROWTH
    if not abandoned:
        return outcome
    note = (
        f"The path wandered, so it was begun again from its last iterate "
        f"{counted(len(abandoned), 'time')}, after {sum(abandoned):,} pivots in all."
    )
    return replace(outcome, notes=(note,))
