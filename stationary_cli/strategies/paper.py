"""The strategies that follow the paper's path in floats, and a shortcut past it for games."""

from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from ..model.data import Data
from ..model.kinds import Game
from ..model.problem import kind_of
from ..numerics.arithmetic import NumericalTrouble, scatter
from ..numerics.budget import PIVOT_WORK, TooSlow
from ..numerics.matrices import is_sparse
from ..numerics.tolerances import CAUTIOUS, STANDARD, VERIFY
from ..workspace.boundedness import is_bounded
from ..workspace.outcome import Solution, Verified, better
from ..workspace.workspace import Order, Workspace
from .from_basis import continue_path, path_from_best_point
from .restarts import Plan, follow_path, for_games, from_last_iterate

_DENSE_PIVOTS = 3  # For each variable and row. Most paths of monotone problems are shorter.
_SPARSE_PIVOTS, _MOST_SPARSE = 300, 10_000  # Up to this order they take under half a second.
_FACTORISATIONS = 10  # The interior point needs 15 to 40.
_CACHED_HEIGHT = 2_000  # In a larger tableau, pivots also wait for memory.
_NEW_PATHS = 8  # A problem that loses so many paths is beyond the range or precision of floats.


def float_path(work: Workspace, plan: Plan = from_last_iterate) -> Verified:
    """Runs the five steps in floats. If their end is not accurate, the path from its basis goes on
    from there.
    """
    found = follow_path(work, STANDARD, plan)
    if isinstance(found, Solution) and not found.is_accurate:
        with suppress(NumericalTrouble):
            if isinstance(again := continue_path(work, found.start, found.pivot_count), Solution):
                return better(found, again) or found
    return found


def short_path(work: Workspace) -> Verified | None:
    """Runs the five steps for a share of the time that the interior point would take.

    Nothing tells beforehand whether the path is short, but trying it costs little. A sparse pivot
    costs a whole solve, so only a few are allowed.
    """
    data = work.data
    if is_sparse(data.C) and data.order > _MOST_SPARSE:
        return None
    pivots = _SPARSE_PIVOTS if is_sparse(data.C) else _DENSE_PIVOTS * data.order
    limited = copy(work)
    limited.settings = replace(work.settings, longest_path=_affordable_pivots(data))
    with suppress(TooSlow), work.budget.at_most(pivots * PIVOT_WORK):
        return float_path(limited)
    if work.observer:
        work.observer.begin()
    return None


def _affordable_pivots(data: Data) -> float:
    """Returns the dense pivots of Step Five that cost as much as some factorisations. A pivot goes
    through a square tableau, with a row for each inequality and each free variable."""
    n, free = len(data.c), np.count_nonzero(np.isinf(data.lower) & np.isinf(data.upper))
    height = len(data.a) + data.bound_count + free
    factorisation = n**2 * (n / 3 + len(data.a) + len(data.aeq))
    return float(_FACTORISATIONS * factorisation / (height**2 * max(1, height / _CACHED_HEIGHT)))


def short_path_to_ray(work: Workspace) -> Verified | None:
    """Runs `short_path` on a nonconvex QP, and keeps its end only if that shows that there is no
    minimum. A point that it finds may be a saddle, and on a box it can find nothing else.
    """
    found = None if work.data.bound_count == 2 * len(work.data.c) else short_path(work)
    return None if isinstance(found, Solution) else found


def pure_equilibrium(work: Workspace) -> Solution | None:
    """Returns a pair of pure strategies that are best responses to each other, if there is one.
    This takes one pass over the payoffs, where the paths of a large game can miss it for long."""
    game, form = kind_of(work.problem), work.unscaled
    assert isinstance(game, Game)
    row, column = game.payoffs(work.data.C, work.data.c)
    pairs = np.argwhere((row == row.max(axis=0)) & (column == column.max(axis=1, keepdims=True)))
    if not len(pairs):
        return None
    i, j = pairs[0]
    z = np.append(0 * work.data.c, [row[i, j], column[i, j]])  # The payoffs are the multipliers.
    z[[i, len(row) + j]] = 1
    found = form.stationary(form.mixed.start_at(z))
    return found and replace(found, method="guess")


def game_paths(work: Workspace) -> Verified:
    """Runs the five steps from the starts that suit a large game."""
    return float_path(work, for_games)


def new_paths(work: Workspace, float_order: Order) -> Verified | None:
    """Runs the five steps from a few other starts, if X is bounded. There the paper's Theorem
    promises an answer, so only rounding can have lost the path. It does not try under a tighter
    tolerance, which floats may never meet.
    """
    if work.settings.tolerance < VERIFY or not is_bounded(work, float_order):
        return None
    for seed in range(CAUTIOUS.seed, CAUTIOUS.seed + _NEW_PATHS):
        tolerances = replace((CAUTIOUS, STANDARD)[seed % 2], seed=seed)
        near = work.closest.start
        moves = (scatter(len(work.data.c), seed) - 1.5) * work.floats.scaling.x
        with suppress(NumericalTrouble):  # Step One brings the start into X.
            return follow_path(work, tolerances, last=near.x + moves if near else moves)
        with suppress(NumericalTrouble):
            if found := path_from_best_point(work):
                return found
    return None
