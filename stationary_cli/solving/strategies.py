"""The ways to an answer, each a `Strategy`. `orders` says which is tried when.

What small problems do not need is imported late, since start-up time counts.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from ..model.kinds import Game
from ..model.problem import kind_of
from ..model.result import Answer, Status
from ..numerics.arithmetic import Array, NumericalTrouble, scatter
from ..numerics.budget import TooSlow
from ..numerics.tolerances import CAUTIOUS, EXACT, STANDARD, VERIFY, Tolerances
from .evidence import Outcome, better
from .formulation import Formulation
from .restarts import Plan, follow_path, for_games, from_last_iterate
from .settings import is_within
from .workspace import Order, Workspace

EXACT_AS_LAST_RESORT = (150, 450)
"""Variables and constraints, bounds included, up to which the exact path may be tried unasked."""
LAST_RESORT_SECONDS = 15
_WARM_PIVOTS = 300  # From a start that needs more, a guess is quicker.
_QUICK_SECONDS = 5  # After this, an exact path gives way to the basis that floats find.


def float_path(work: Workspace) -> Outcome:
    """The paper's five steps, in floats."""
    return _papers_path(work, STANDARD)


def cautious_float_path(work: Workspace) -> Outcome:
    """The five steps on scaled data, with a larger perturbation."""
    return _papers_path(work, CAUTIOUS)


def game_paths(work: Workspace) -> Outcome:
    """The five steps in floats, from the starts that suit a large game."""
    return _papers_path(work, STANDARD, for_games)


def pure_equilibrium(work: Workspace) -> Outcome | None:
    """A pair of pure strategies that are best responses to each other, if there is one."""
    game = kind_of(work.problem)
    assert isinstance(game, Game)
    row, column = game.payoffs(work.data.C, work.data.c)
    pairs = np.argwhere((row == row.max(axis=0)) & (column == column.max(axis=1, keepdims=True)))
    if not len(pairs):
        return None
    i, j = pairs[0]
    z = np.append(
        np.zeros(len(work.data.c)), [row[i, j], column[i, j]]
    )  # The payoffs are the multipliers.
    z[[i, len(row) + j]] = 1
    found = work.unscaled.stationary(work.unscaled.mixed.start_at(z))
    return found and replace(found, method="guess")


def new_paths(work: Workspace, float_order: Order) -> Outcome | None:
    """On a bounded X the Theorem promises an answer, so a path that rounding has lost is followed
    by others until a limit ends the run. Floats may never meet a tighter tolerance, though."""
    from .boundedness import is_bounded

    if work.settings.tolerance < VERIFY or not is_bounded(work, float_order):
        return None
    for seed in count(CAUTIOUS.seed + 1):
        tolerances = replace((CAUTIOUS, STANDARD)[seed % 2], seed=seed)
        near = work.closest.answer.x if work.closest.answer else None
        moves = (scatter(len(work.data.c), seed) - 1.5) * work.floats.scaling.x
        with suppress(NumericalTrouble):  # Step One brings the start into X.
            return follow_path(work, tolerances, last=moves if near is None else near + moves)
        with suppress(NumericalTrouble):
            if found := path_from_best_point(work):
                return found
    raise AssertionError("only a limit ends the loop")


def proximal_steps(work: Workspace, convex_order: Order) -> Outcome | None:
    """Descent on a nonconvex QP, which the path from a basis finishes."""
    from .descent import descend

    return descend(work, convex_order)


def exact_path(work: Workspace) -> Outcome:
    """The five steps in exact arithmetic."""
    return _papers_path(work, EXACT)


def quick_exact_path(work: Workspace) -> Outcome | None:
    """The exact path, unless it takes more than a few seconds."""
    with suppress(TooSlow), work.budget.at_most(_QUICK_SECONDS):
        return exact_path(work)
    if work.observer:
        work.observer.begin()
    return None


def path_from_best_point(work: Workspace) -> Outcome | None:
    """Lemke's method from the best point that the verifier has rejected, if that is a new one."""
    closest = work.closest
    answer, closest.is_new = closest.answer if closest.is_new else None, False
    return _continue_path(work, answer, None, work.budget.pivots) if answer else None


def path_from_origin(work: Workspace) -> Outcome | None:
    """Lemke's method from the origin, which spares Steps One to Four where X is a box."""
    if work.data.order > len(work.data.c):
        return None
    origin = Answer(x=np.zeros(len(work.data.c)))
    return replace(_path_from(work, work.floats, origin, None), method="guess")


def warm_path(work: Workspace, most_pivots: int | None = None) -> Outcome | None:
    """Lemke's method from the basis of the user's start."""
    from .from_basis import from_basis

    if work.settings.start is None:
        return None
    work.budget.enter("the path from the start")
    form = work.formulation
    start = form.start_from(work.settings.start)
    found = from_basis(form, start, work.phase_one_for_rays(form), most_pivots)
    return replace(found, method="warm")


def short_warm_path(work: Workspace) -> Outcome | None:
    """The same, given up early if C is monotone, since a guess is then sure to be quicker."""
    if work.settings.start is None:
        return None
    return warm_path(work, _WARM_PIVOTS if work.is_monotone else None)


def warm_block_pivoting(work: Workspace) -> Outcome | None:
    """Block principal pivoting on a dense problem, from the user's start."""
    from . import guessing

    if work.settings.start is None:
        return None
    work.budget.enter("the path from the start")
    start = work.unscaled.start_from(work.settings.start)
    return replace(guessing.from_start(work.unscaled, start), method="warm")


def warm_polishing(work: Workspace) -> Outcome | None:
    """Block principal pivoting on a sparse problem, from the user's start."""
    from . import guessing

    if work.settings.start is None:
        return None
    work.budget.enter("the path from the start")
    found = guessing.by_polishing(work.floats, work.floats.start_from(work.settings.start))
    return found and replace(found, method="warm")


def block_pivoting(work: Workspace) -> Outcome:
    """Block principal pivoting on a dense problem."""
    from . import guessing

    work.budget.enter("the guess")
    return replace(guessing.by_block_pivoting(work.unscaled, None), method="guess")


def iterative_block_pivoting(work: Workspace) -> Outcome | None:
    """Block principal pivoting without factors, from the user's start if there is one."""
    from . import guessing

    work.budget.enter("the guess")
    given = work.settings.start
    found = guessing.by_iterations(
        work.unscaled, work.unscaled.start_from(given) if given else None
    )
    return found and replace(found, method="warm" if given else "guess")


def least_squares(work: Workspace) -> Outcome | None:
    """Levenberg and Marquardt's method on the Fischer-Burmeister function."""
    from . import guessing

    work.budget.enter("the guess")
    start = work.floats.start_from(work.settings.start or Answer(x=np.zeros(len(work.data.c))))
    found = guessing.by_least_squares(work.floats, start)
    return found and replace(found, method="guess")


def monotone_interior_point(work: Workspace) -> Outcome | None:
    """The interior point, where it is sure to converge."""
    return interior_point(work) if work.is_monotone else None


def interior_point(work: Workspace) -> Outcome:
    """Mehrotra's interior point method, then crossover to a basis."""
    from . import guessing

    work.budget.enter("the interior point")
    phase_one = work.phase_one_for_rays(work.floats)
    found = guessing.by_interior_point(work.floats, work.is_monotone, phase_one)
    return replace(found, method="guess")


def exact_finish(work: Workspace, float_order: Order) -> Outcome | None:
    """Solves in floats by `float_order`, and makes that answer exact."""
    settings = replace(work.settings, arithmetic="float")
    rough = work.auxiliary(work.problem, settings).solve(float_order)
    return rough if rough.status == Status.LIMIT else make_exact(work, rough)


def make_exact(work: Workspace, rough: Outcome) -> Outcome | None:
    """Solves the equations of a float answer's basis in rationals, and pivots if it must."""
    work.budget.enter("exact arithmetic")
    form, answer = work.fractions, rough.answer
    if answer.x is None and answer.ray is None:
        if (phase_one := work.phase_one(form)) is None:
            return None
        if isinstance(x := phase_one(), Outcome):
            return replace(x, method="guess")
        answer = Answer(x=x)
    elif answer.ray is not None:
        if not work.is_monotone:
            return None
        answer = Answer(x=answer.ray.point)
    found = _path_from(work, form, answer, rough.is_basic)
    return replace(
        found,
        method=rough.method,
        pivot_count=rough.pivot_count + found.pivot_count,
        notes=("Floats found the basis, and exact arithmetic went on from there.",),
    )


def last_resort(work: Workspace) -> Outcome | None:
    """Exact arithmetic for a limited time, after all strategies in floats have failed."""
    found = None
    work.budget.detail = " in exact arithmetic, as a last resort"
    with suppress(TooSlow), work.budget.at_most(LAST_RESORT_SECONDS):
        if is_within(work.problem, *EXACT_AS_LAST_RESORT):
            found = exact_path(work)
        elif work.closest.answer:
            found = _path_from(work, work.fractions, work.closest.answer, None)
    work.budget.detail = ""
    return found and replace(found, notes=("Floats failed, so exact arithmetic took over.",))


def _papers_path(
    work: Workspace, tolerances: Tolerances, plan: Plan = from_last_iterate
) -> Outcome:
    found = follow_path(work, tolerances, plan)
    if found.status == Status.STATIONARY and not found.is_clean:
        with suppress(NumericalTrouble):
            again = _continue_path(work, found.answer, found.is_basic, found.pivot_count)
            return better(found, again if again.status == found.status else None) or found
    return found


def _continue_path(work: Workspace, answer: Answer, is_basic: Array | None, pivots: int) -> Outcome:
    work.budget.enter("the path from the last basis")
    found = _path_from(work, work.floats, answer, is_basic)
    note = "Rounding left the path short of an answer, so it went on from its last basis."
    return replace(found, pivot_count=pivots + found.pivot_count, notes=(note,))


def _path_from(
    work: Workspace, form: Formulation, answer: Answer, is_basic: Array | None
) -> Outcome:
    from .from_basis import from_basis

    return from_basis(form, form.start_from(answer, is_basic), work.phase_one_for_rays(form))
