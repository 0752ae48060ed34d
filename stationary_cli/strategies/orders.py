"""The whole order in which an affine problem is solved, for every command.

First come the strategies, each only if all before it have failed. Then the reviews look at the
outcome, and may replace it. What is seldom needed is imported only when its turn comes, since
start-up time counts.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..model.coefficients import Coefficients, learnt
from ..model.kinds import QP, Game
from ..model.problem import Problem, kind_of
from ..numerics.arithmetic import everywhere
from ..numerics.fill import fills_in
from ..numerics.matrices import is_sparse
from ..workspace.observer import Observer
from ..workspace.outcome import OnRay, Outcome, Solution, Verified
from ..workspace.settings import EXACT_PATH_REACH, Settings
from ..workspace.workspace import Review, Strategy, Workspace
from .close_calls import forgive_rounding, settle_exactly
from .exact import exact_finish, exact_path, last_resort, quick_exact_path
from .from_basis import path_from_best_point, short_warm_path, warm_path
from .paper import (
    float_path,
    game_paths,
    new_paths,
    pure_equilibrium,
    short_path,
    short_path_to_ray,
)

LARGE_FROM = 100
"""Variables. Below this the paper's path is quick, and short enough to be worth showing."""

_NEWTON_PIVOTS = 100  # With two for each variable. After more, a shifted step is quicker.
_NEWTON_GUESSES_FROM = 1_000  # The order from which block pivots beat single sparse ones.
_PATHS = (float_path, path_from_best_point)


def decide_affine(
    problem: Problem, settings: Settings, observer: Observer | None = None
) -> Outcome:
    """Returns the outcome of the strategies, after each review has had its turn."""
    work = workspace_for(problem, settings, observer)
    outcome: Outcome = work.solve(with_last_resort)
    for review in _REVIEWS:
        started, before, outcome = settings.budget.seconds, outcome, review(work, outcome)
        if outcome is not before:
            work.log(review, started, outcome.status)
    return outcome


def _elimination(work: Workspace, outcome: Outcome) -> Outcome:
    data, is_qp = work.data, isinstance(kind_of(work.problem), QP)
    is_system = not (len(data.a) or data.bound_count or is_qp)
    if not (is_system and work.settings.method != "paper" and (ray := _bare_ray(outcome))):
        return outcome
    from .linear_system import solve_linear_system

    return solve_linear_system(work, ray)


def _search(work: Workspace, outcome: Outcome) -> Outcome:
    """Searches on request. It was we who paired any equations with variables, so a ray that may
    owe itself to that is ours to settle."""
    problem, settings = work.problem, work.settings
    is_ours = problem.definition.equations and settings.method != "paper"
    is_wanted = settings.search or (is_ours and EXACT_PATH_REACH.admits(problem))
    if not (is_wanted and (ray := _bare_ray(outcome))):
        return outcome
    from .search import decide_by_search

    return decide_by_search(work, ray, with_last_resort)


def _equations(work: Workspace, outcome: Outcome) -> Outcome:
    if not work.problem.definition.equations:
        return outcome
    from .equations import with_equations

    return with_equations(work, outcome, decide_affine)


def _downhill(work: Workspace, outcome: Outcome) -> Outcome:
    is_wanted = work.settings.descends and work.settings.method != "paper"
    if not (is_wanted and isinstance(outcome, Solution) and isinstance(kind_of(work.problem), QP)):
        return outcome
    if work.is_monotone:
        return outcome
    from .onwards import onwards

    return onwards(work, outcome, for_floats)


def _bare_ray(outcome: Outcome) -> OnRay | None:
    return outcome if isinstance(outcome, OnRay) and outcome.certificate is None else None


def for_floats(work: Workspace) -> Iterator[Strategy]:
    """Yields the strategies for a problem in floats."""
    kind, is_small = kind_of(work.problem), len(work.data.c) < LARGE_FROM
    if _keeps_to_the_paper(work):
        yield from _PATHS
    elif work.settings.method == "descent":
        yield _descent
    elif isinstance(kind, QP) and not work.is_monotone:  # A guess could land on a saddle.
        yield from (warm_path, *(() if is_small else (_presolve, short_path_to_ray, _descent)))
        yield from _PATHS
    elif is_small:
        yield from _when_small(work)
    elif isinstance(kind, Game) and not work.is_monotone:
        yield from (warm_path, pure_equilibrium, game_paths, path_from_best_point, *_PATHS)
    else:
        yield from _when_large(work)


def _when_small(work: Workspace) -> Iterator[Strategy]:
    if work.settings.start and work.is_monotone:
        from .guesses import warm_block_pivoting

        yield warm_block_pivoting
    yield from (warm_path, *_PATHS)
    from .guesses import interior_point

    yield interior_point


def _when_large(work: Workspace) -> Iterator[Strategy]:
    """Yields the strategies for a large problem that is neither a nonconvex QP nor a general game.
    Those from the user's start come first, and the whole path last.
    """
    from . import guesses

    if work.problem.definition.is_loosely_paired and not work.is_monotone:
        yield guesses.least_squares
    if is_sparse(work.data.C):
        if _fills_in(work.data.matrices):
            yield guesses.iterative_block_pivoting
        yield from (guesses.warm_polishing, short_warm_path, _presolve)
        if guesses.has_costly_factors(work):
            yield short_path
    else:
        yield from (guesses.warm_block_pivoting, short_warm_path, _presolve)
        if guesses.low_rank_of(work.data.matrices) is None or not work.is_monotone:
            yield guesses.block_pivoting
            if not work.is_monotone:
                yield from (*_PATHS, guesses.interior_point)
                return
            yield short_path
    yield from (guesses.interior_point, *_PATHS)


def _presolve(work: Workspace) -> Verified | None:
    from .presolve import presolve

    return presolve(work, for_floats)


def _descent(work: Workspace) -> Verified | None:
    from .descent import proximal_steps

    return proximal_steps(work, for_floats)


def exactly(work: Workspace) -> Iterator[Strategy]:
    """Yields the strategies for a problem in exact arithmetic."""
    if not _keeps_to_the_paper(work):
        if len(work.data.c) < LARGE_FROM:
            yield from (warm_path, quick_exact_path)
        yield partial(exact_finish, float_order=for_floats)
    yield exact_path


def for_newton(work: Workspace) -> Iterator[Strategy]:
    """Yields the strategies for the linear problem of a Newton step. They give up soon, since the
    step with a shifted Jacobian is easier.
    """
    from .guesses import interior_point, low_rank_of, monotone_interior_point, warm_polishing

    data = work.data
    path = partial(warm_path, most_pivots=_NEWTON_PIVOTS + min(2 * data.order, 2_000))
    if data.order >= _NEWTON_GUESSES_FROM and (data.C.diagonal() >= 0).all() and is_sparse(data.C):
        yield from (warm_polishing, monotone_interior_point, path)
    elif not is_sparse(data.C) and low_rank_of(data.matrices) is not None:
        yield from (interior_point, path)
    else:
        yield from (path, monotone_interior_point)


def in_chosen_arithmetic(work: Workspace) -> Iterator[Strategy]:
    """Returns the strategies for the arithmetic that the settings ask for. Auxiliary problems get
    just these.
    """
    return exactly(work) if work.exact else for_floats(work)


def with_last_resort(work: Workspace) -> Iterator[Strategy]:
    """Yields the strategies for the user's problem, which end with some that are slow but sure."""
    yield from in_chosen_arithmetic(work)
    if not work.exact:
        yield from (last_resort, partial(new_paths, float_order=for_floats))


_REVIEWS: tuple[Review, ...] = (
    _elimination,
    settle_exactly,
    partial(forgive_rounding, float_order=for_floats),
    _search,
    _equations,
    _downhill,
)


def workspace_for(
    problem: Problem, settings: Settings, observer: Observer | None = None
) -> Workspace:
    return Workspace(problem, settings, in_chosen_arithmetic, observer)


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
