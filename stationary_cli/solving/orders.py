"""Which strategy is tried when. Each is tried only if all before it have failed."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..model.coefficients import Coefficients, learnt
from ..model.kinds import QP, Game
from ..model.problem import Problem, kind_of
from ..numerics.arithmetic import everywhere
from ..numerics.fill import fills_in
from ..numerics.matrices import is_sparse
from . import strategies as s
from .five_steps import Observer
from .settings import Settings
from .workspace import Strategy, Workspace

LARGE_FROM = 100
"""Variables. Below this the paper's path is quick, and short enough to be worth showing."""
_NEWTON_PIVOTS = 100
_NEWTON_GUESSES_FROM = 1_000

_FIRST_PATH = (s.float_path, s.path_from_best_point)
_SECOND_PATH = (s.cautious_float_path, s.path_from_best_point)
_PATHS = (*_FIRST_PATH, *_SECOND_PATH)
_DENSE_GUESSES = (s.warm_block_pivoting, s.short_warm_path, s.block_pivoting)
_SPARSE = (s.warm_polishing, s.short_warm_path, s.interior_point, s.path_from_origin, *_PATHS)
_PATHS_OR_INTERIOR = (*_FIRST_PATH, s.interior_point, *_SECOND_PATH)


def in_floats(work: Workspace) -> Sequence[Strategy]:
    asked, is_small = kind_of(work.problem), len(work.data.c) < LARGE_FROM
    if _keeps_to_the_paper(work):
        kind = "paper"
    elif work.settings.method == "descent":
        kind = "descent"
    elif isinstance(asked, QP) and not work.is_monotone:
        kind = "small, nonconvex" if is_small else "nonconvex"
    elif is_small:
        kind = "small, warm" if work.settings.start and work.is_monotone else "small"
    elif isinstance(asked, Game) and not work.is_monotone:
        kind = "game"
    elif not is_sparse(work.data.C):
        is_lcp = work.data.order == len(work.data.c) >= work.data.bound_count
        kind = "dense LCP" if is_lcp else "dense"
    elif _fills_in(work.data.matrices):
        kind = "sparse, filling in"
    else:
        kind = "sparse, monotone" if work.is_monotone else "sparse"
    is_loose = work.problem.definition.is_loosely_paired and not is_small and kind != "paper"
    return (
        (s.least_squares, *IN_FLOATS[kind])
        if is_loose and not work.is_monotone
        else IN_FLOATS[kind]
    )


_PROXIMAL_STEPS = partial(s.proximal_steps, convex_order=in_floats)

IN_FLOATS: dict[str, Sequence[Strategy]] = {
    "paper": _PATHS,
    "small": (s.warm_path, *_PATHS_OR_INTERIOR),
    "small, warm": (s.warm_block_pivoting, s.warm_path, *_PATHS_OR_INTERIOR),
    # A guess could land on a saddle or a maximum.
    "small, nonconvex": (s.warm_path, *_PATHS),
    "nonconvex": (s.warm_path, _PROXIMAL_STEPS, *_PATHS),
    "descent": (_PROXIMAL_STEPS,),
    "game": (s.warm_path, s.pure_equilibrium, s.game_paths, s.path_from_best_point, *_PATHS),
    "dense": (*_DENSE_GUESSES, s.monotone_interior_point, *_PATHS_OR_INTERIOR),
    # Without rows or boxes, a monotone path takes about one pivot for each positive variable.
    "dense LCP": (*_DENSE_GUESSES, *_PATHS_OR_INTERIOR),
    "sparse, monotone": (s.warm_polishing, s.short_warm_path, s.interior_point, *_PATHS),
    "sparse": _SPARSE,
    "sparse, filling in": (s.iterative_block_pivoting, *_SPARSE),
}

_NEW_PATHS = partial(s.new_paths, float_order=in_floats)
_EXACT_FINISH = partial(s.exact_finish, float_order=in_floats)

EXACTLY: dict[str, Sequence[Strategy]] = {
    "paper": (s.exact_path,),
    "small": (s.warm_path, s.quick_exact_path, _EXACT_FINISH, s.exact_path),
    "large": (_EXACT_FINISH, s.exact_path),
}


def exactly(work: Workspace) -> Sequence[Strategy]:
    size = "small" if len(work.data.c) < LARGE_FROM else "large"
    return EXACTLY["paper" if _keeps_to_the_paper(work) else size]


def for_newton(work: Workspace) -> Sequence[Strategy]:
    """The order for a linearisation. It gives up soon, since a shifted one is easier."""
    data = work.data
    path = partial(s.warm_path, most_pivots=_NEWTON_PIVOTS + min(2 * data.order, 2_000))
    if data.order >= _NEWTON_GUESSES_FROM and (data.C.diagonal() >= 0).all() and is_sparse(data.C):
        return (s.warm_polishing, s.monotone_interior_point, path)
    return (path, s.monotone_interior_point)


def in_own_arithmetic(work: Workspace) -> Sequence[Strategy]:
    """The order for auxiliary problems."""
    return exactly(work) if work.exact else in_floats(work)


def with_last_resort(work: Workspace) -> Sequence[Strategy]:
    """The order for the user's problem."""
    return exactly(work) if work.exact else (*in_floats(work), s.last_resort, _NEW_PATHS)


def workspace_for(
    problem: Problem, settings: Settings, observer: Observer | None = None
) -> Workspace:
    return Workspace(problem, settings, in_own_arithmetic, observer)


def _keeps_to_the_paper(work: Workspace) -> bool:
    """Whether the user has asked for the five steps, or the bounds cross, which Step One proves."""
    return (
        work.settings.method == "paper"
        or (work.budget.max_pivots < np.inf and work.settings.method == "auto")
        or work.data.has_chosen_path
        or not everywhere(work.data.lower <= work.data.upper)
    )


@learnt
def _fills_in(matrices: Coefficients) -> bool:
    return fills_in(matrices.C)
