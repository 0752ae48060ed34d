"""The five steps, begun again from another x0 whenever the path wanders."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from ..errors import counted
from ..model.problem import Problem, data_of, started_at
from ..numerics.arithmetic import Array, scatter
from ..numerics.tolerances import Tolerances
from ..workspace.outcome import Interrupted, Verified
from ..workspace.workspace import Workspace
from .five_steps import Wandering, five_steps

_LEAST_PATIENCE = 200  # Setbacks of theta. Any path short enough to be read is the paper's own.
_PATIENCE_GROWTH = 1.25  # Slow, since many short paths do better than a few long ones.
_GAME_ROUND = (("pure", 20), ("pure", 20), ("last", 40), ("pure", 20), ("mixed", 400))
"""The starts that a large game takes in turn, each with its patience."""

Plan = Callable[[Problem, int, Array | None], tuple[Array | None, float]]
"""Takes the number of paths so far and the last iterate. Returns the next x0, or None for the
problem's own, and the setbacks of theta after which that path is given up."""


def from_last_iterate(problem: Problem, k: int, last: Array | None) -> tuple[Array | None, float]:
    """Plans the paper's own start first, and then each path from the last iterate of the one
    before.

    A path that the user chose by x0, B or beta is never left. In a large problem each new path
    settles some more of the variables, so many short ones do best.
    """
    if data_of(problem, False).has_chosen_path and last is None:
        return None, math.inf
    n = max(_LEAST_PATIENCE, len(problem.c))
    growth = 1 + (_PATIENCE_GROWTH - 1) * _LEAST_PATIENCE / n
    return last, max(_LEAST_PATIENCE, n / 3) * growth**k


def for_games(problem: Problem, k: int, last: Array | None) -> tuple[Array | None, float]:
    """Plans starts for a game, pure and mixed in turn. An equilibrium with small supports is a few
    pivots from some pair of pure strategies, and one with large supports is nearest to a fully
    mixed start.
    """
    rounds, turn = divmod(k, len(_GAME_ROUND))
    start, patience = _GAME_ROUND[turn]
    if start != "last":
        row_strategies = np.count_nonzero(problem.Aeq[0])
        players = np.split(scatter(len(problem.c), k), [row_strategies])
        weights = [mix == mix.max() if start == "pure" else mix ** bool(rounds) for mix in players]
        last = np.concatenate([mix / mix.sum() for mix in weights])
    return last, patience * _PATIENCE_GROWTH**rounds


def follow_path(
    work: Workspace,
    tolerances: Tolerances,
    plan: Plan = from_last_iterate,
    last: Array | None = None,
) -> Verified:
    """Runs the five steps from one start of the plan after another, and returns the first end.

    Where C is far from monotone, the length of a path can be exponential in n, and a new x0 is then
    far quicker. The patience grows without bound, so some path is followed to its end.
    """
    for restarts in count():
        x0, patience = plan(work.problem, restarts, last)
        problem = work.problem if x0 is None else started_at(work.problem, x0)
        try:
            found = five_steps(
                problem, tolerances, work.settings, work.observer, patience, work.closest
            )
            break
        except Wandering as path:
            last = path.x
        except Interrupted as limit:
            stopped = replace(limit.outcome, pivot_count=work.path_pivots)
            raise Interrupted(work.problem, stopped) from None
    total = max(work.path_pivots, found.pivot_count)
    note = (
        f"The path wandered, so it was begun again {counted(restarts, 'time')}; "
        f"the last one took {found.pivot_count:,} of the {total:,} pivots."
    )
    return replace(found, pivot_count=total, notes=(note,) if restarts else ())
