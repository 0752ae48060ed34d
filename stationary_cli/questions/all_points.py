"""Every stationary point: the vertices of the set of solutions, each x once."""

import math
from dataclasses import replace

from ..errors import InputError, counted
from ..model.kinds import QP
from ..model.meaning import interpret
from ..model.problem import Problem, kind_of
from ..numerics.budget import LimitReached
from ..numerics.tolerances import VERIFY
from ..proof.equations import judge_with_equations
from ..results.result import AllPoints, Status, in_floats
from ..solving.api import as_result, run_within_limits
from ..solving.start import check_choices
from ..strategies.orders import exactly, workspace_for
from ..workspace.boundedness import is_bounded
from ..workspace.outcome import Solution
from ..workspace.settings import Arithmetic, Settings, checked_settings
from .listing import Listing


def solve_all(
    problem: Problem,
    *,
    arithmetic: Arithmetic = "auto",
    tolerance: float = VERIFY,
    max_pivots: int | None = None,
    time_limit: float | None = None,
) -> AllPoints:
    """Lists every stationary point, or where they form a continuum, its vertices.

    Unless C is monotone, the cost is exponential in the size.

    Args:
        problem: If F is nonlinear, it must come from a file, and X must be a bounded box.
        arithmetic, tolerance, max_pivots, time_limit: As for `solve`. For a linear F the list is
            made in exact arithmetic, unless the point is provably unique.

    Returns:
        The `Result` for the first point, with `points`, `continuum` and `complete`. After a limit,
        `complete` is false and `points` has those found so far.

    >>> [point.x.tolist() for point in solve_all(qp(C=[[-1]], c=[0], lower=-1, upper=2)).points]
    [[2.0], [-1.0], [0.0]]
    """
    return run_all(
        problem, checked_settings(problem, arithmetic, tolerance, max_pivots, time_limit)
    )


def run_all(problem: Problem, settings: Settings) -> AllPoints:
    if problem.definition.function:
        from .all_roots import all_roots

        return all_roots(problem, settings)
    return all_points(problem, settings, Listing(problem, settings))


def all_points(problem: Problem, settings: Settings, listing: Listing) -> AllPoints:
    """Makes the list, and puts it in order: for a QP, the best objective first."""
    check_choices(problem, settings)
    stopped, is_best = "", False

    def work() -> bool:
        for _ in listing.steps():
            pass
        return _holds_the_optimum(problem, settings, listing)

    try:
        is_best = run_within_limits(problem, settings, work)
    except LimitReached as limit:
        stopped = str(limit)
    found, complete = list(listing.found.values()), listing.is_complete
    if not found and isinstance(listing.first, Solution):
        found = [listing.first]
        if listing.first.is_up_to_rounding:
            stopped = "This is a close call: it rests on the last digits of computed numbers."
        elif complete and not listing.is_unique:  # Floats pass a point that is not exactly one.
            complete, stopped = False, "In exact arithmetic there is none, so this is a close call."
    if problem.definition.equations and found:
        found = _where_equations_hold(problem, found, listing)
    ranked = [(interpret(problem, outcome.answer), outcome) for outcome in found]
    kind = kind_of(problem)
    sign = -1 if isinstance(kind, QP) and kind.maximise else 1
    ranked.sort(key=lambda pair: (sign * (pair[0].objective or 0), (-pair[1].x).tolist()))
    points = [answer for answer, _ in ranked]
    outcome = replace(ranked[0][1], pivot_count=settings.budget.pivots) if ranked else listing.first
    result = as_result(problem, settings, replace(outcome, reason=outcome.reason or stopped))
    why = "the problem is convex" + ", to within rounding" * result.close_call
    if is_best and (result.optimality != "global" or result.close_call):
        result, why = replace(result, optimality="global", close_call=False), "X is bounded"
    if complete and not points:
        result = replace(result, exists=False)
    if points or not (listing.first.answer.certificate or listing.first.status == Status.LIMIT):
        sentences = _findings(problem, listing, len(points), "" if complete else stopped)
        if isinstance(kind, QP) and result.optimality == "global":
            sentences.append(f"The first is a global {kind.optimum}, since {why}.")
        result = replace(result, message=" ".join(sentences))
    return AllPoints(
        **vars(result),
        points=tuple(map(in_floats, points)),
        exact_points=tuple(points) if outcome.exact else None,
        complete=complete,
        continuum=listing.is_continuum,
    )


def _where_equations_hold(
    problem: Problem, found: list[Solution], listing: Listing
) -> list[Solution]:
    """Leaves out the points that are stationary only because a bound pushes on an equation."""
    definition = problem.definition
    kept = [p for p in found if judge_with_equations(definition, p.x, p.multipliers, VERIFY).holds]
    if not kept or (listing.is_continuum and len(kept) < len(found)):
        raise InputError(
            "the list of all points has met a point at which a bound keeps an equation from "
            "holding; remove the bounds of the equations' variables, or write those equations as "
            "inequalities under F"
        )
    return kept


def _holds_the_optimum(problem: Problem, settings: Settings, listing: Listing) -> bool:
    """Whether the list surely holds a QP's global optimum. A complete list on a bounded X does,
    since there an optimum exists and is a KKT point.
    """
    if not isinstance(kind_of(problem), QP) or not (listing.branching and listing.is_complete):
        return False
    work = workspace_for(problem, replace(settings, arithmetic="exact"))
    return bool(listing.found) and listing.first.status != Status.RAY and is_bounded(work, exactly)


def _findings(problem: Problem, listing: Listing, count: int, stopped: str) -> list[str]:
    """Returns the sentences that say how many points there are, and whether those are all."""
    one, many = kind_of(problem).point, kind_of(problem).points
    sentences = [f"{counted(count, one, many)}, and the list is complete."]
    if stopped:
        share = ""
        if listing.branching:
            share = f", in {math.floor(1000 * listing.branching.tree.covered) / 10:g}% of the cases"
        sentences = [stopped, f"{counted(count, one, many)} so far{share}; there may be more."]
    elif listing.is_unique:
        sentences = [f"The only {one}: F is strongly monotone on X, so there is no other."]
    elif not count:
        sentences = [f"No {one} exists: every branch is verified as empty."]
    if listing.is_continuum:
        sentences.append(
            f"The {many} form a continuum; listed are its vertices, or one point of a piece "
            "that has none."
        )
    return sentences
