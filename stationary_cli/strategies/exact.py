"""The strategies in exact arithmetic: the paper's path, and the finish from a basis in floats."""

from contextlib import suppress
from dataclasses import replace

from ..numerics.budget import SECOND, TooSlow
from ..numerics.tolerances import EXACT
from ..workspace.outcome import Empty, Failure, OnRay, Outcome, Solution, Verified
from ..workspace.settings import EXACT_PATH_REACH, WarmStart
from ..workspace.workspace import Order, Workspace
from .from_basis import path_from
from .restarts import follow_path

LAST_RESORT_WORK = 15 * SECOND  # Users wait so long before they would rather hear of a failure.
_QUICK_WORK = 5 * SECOND  # After this, an exact path gives way to the basis that floats find.


def exact_path(work: Workspace) -> Verified:
    """Runs the five steps in exact arithmetic."""
    return follow_path(work, EXACT)


def quick_exact_path(work: Workspace) -> Verified | None:
    """Runs the five steps in exact arithmetic, and gives up after a few seconds' work."""
    with suppress(TooSlow), work.budget.at_most(_QUICK_WORK):
        return exact_path(work)
    if work.observer:
        work.observer.begin()
    return None


def exact_finish(work: Workspace, float_order: Order) -> Verified | None:
    """Solves in floats by `float_order`, and makes that answer exact."""
    settings = replace(work.settings, arithmetic="float")
    return make_exact(work, work.auxiliary(work.problem, settings).solve(float_order))


def make_exact(work: Workspace, rough: Outcome) -> Verified | None:
    """Solves the equations of a float answer's basis in rationals, and pivots if it must."""
    work.budget.enter("exact arithmetic")
    form = work.fractions
    if isinstance(rough, Solution):
        start = rough.start
    elif isinstance(rough, OnRay):
        if not work.is_monotone:
            return None
        start = WarmStart(rough.ray.point)
    elif isinstance(rough, Failure) and rough.best_x is not None:
        start = WarmStart(rough.best_x)
    elif phase_one := work.phase_one(form):
        if isinstance(x := phase_one(), Empty):
            return replace(x, method="guess")
        start = WarmStart(x)
    else:
        return None
    found = path_from(work, form, start)
    return replace(
        found,
        method=rough.method,
        pivot_count=rough.pivot_count + found.pivot_count,
        notes=("Floats found the basis, and exact arithmetic went on from there.",),
    )


def last_resort(work: Workspace) -> Verified | None:
    """Tries a limited amount of exact arithmetic, after all strategies in floats have failed."""
    found = None
    work.budget.detail = " in exact arithmetic, as a last resort"
    with suppress(TooSlow), work.budget.at_most(LAST_RESORT_WORK):
        if EXACT_PATH_REACH.admits(work.problem):
            found = exact_path(work)
        elif work.closest.start:
            found = path_from(work, work.fractions, work.closest.start)
    work.budget.detail = ""
    return found and replace(found, notes=("Floats failed, so exact arithmetic took over.",))
