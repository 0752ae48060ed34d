"""Judges the saved output of `solve --all` and of `sweep`, point by point."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ..forms.rows import Rows
from ..model.family import Family, problem_at
from ..model.problem import Problem, data_of
from ..numerics.arithmetic import Array, largest, to_float, to_floats
from ..numerics.budget import Budget, LimitReached
from ..numerics.tolerances import VERIFY
from ..proof.sweeps import judge_gap
from ..proof.verdict import Condition
from ..results.claim import Claim, SweepClaim
from ..results.result import AllPoints, Answer, Status, in_floats
from ..results.sweep import between
from ..solving.api import run, run_within_limits
from ..workspace.settings import Settings
from .all_points import all_points, run_all
from .check import Judgement, check, conclude
from .following import LOOKS
from .listing import Listing
from .stated import stated_names


def check_any(
    problem: Problem, claim: Claim | SweepClaim, tolerance: float | None, budget: Budget
) -> Judgement:
    if wrong := tuple(stated_names(problem, claim.names)):
        return conclude(Judgement(claim.status, "", wrong))
    if isinstance(claim, SweepClaim):
        return (_check_samples if claim.steps else _check_sweep)(problem, claim, tolerance, budget)
    if claim.points is not None:
        return _check_all(problem, claim, claim.points, tolerance, budget)
    return check(problem, claim, tolerance, budget)


def _check_all(
    problem: Problem,
    claim: Claim,
    points: tuple[Answer, ...],
    tolerance: float | None,
    budget: Budget,
) -> Judgement:
    """Judges a list of points. A complete list leaves no short certificate, so the only check of
    that claim is to make the list again.
    """
    rest = replace(claim, exists=None if claim.complete else claim.exists)
    if claim.complete and claim.optimality == "global" and points:  # The new list judges that.
        rest = replace(rest, optimality=None)
    first = check(problem, rest, tolerance, budget)
    if problem.definition.function and claim.complete and not points:
        first = Judgement(Status.INFEASIBLE, "", tolerance=tolerance or VERIFY)
    if not first.proved:
        return first
    for k, point in enumerate(points, 1):
        of_point = Claim(
            Status.STATIONARY, point, in_fractions=claim.in_fractions, is_promised=claim.is_promised
        )
        if not (judgement := check(problem, of_point, tolerance, budget)).proved:
            return replace(judgement, message=f"Point {k}: {judgement.message}")
    xs = [point.x for point in points if point.x is not None]
    conditions = [
        Condition("every point is stationary", True),
        Condition("each point is listed once", len({tuple(x) for x in xs}) == len(xs)),
        Condition("x is the first point", not xs or bool(np.all(claim.answer.x == xs[0]))),
    ]
    if claim.complete and claim.exists is not None:
        conditions.append(Condition("'exists' follows from the list", claim.exists == bool(xs)))
    if claim.complete or claim.continuum:
        try:
            conditions += _by_listing_again(problem, claim, xs, Settings(budget=budget))
        except LimitReached:
            message = "The points are stationary, but making the list again ran out of time."
            return replace(first, status=Status.LIMIT, message=message)
    message = f"The {len(xs):,} points are stationary"
    if claim.complete:
        message += (
            ", and are all the vertices of a continuum"
            if claim.continuum
            else ", and there are no others"
        )
    return conclude(
        replace(first, message=f"{message}.", conditions=(*first.conditions, *conditions))
    )


def _by_listing_again(
    problem: Problem, claim: Claim, xs: list[Array], settings: Settings
) -> list[Condition]:
    """Judges `complete`, `continuum` and a global optimum by a new list. Raises `LimitReached` if
    that is not finished.
    """
    if problem.definition.function:
        again = run_all(problem, settings)
        pairs = [(p.x, p.radius) for p in again.points if p.x is not None and p.radius is not None]
        has_all = all(
            any((abs(to_floats(x) - y) <= r + VERIFY * abs(y)).all() for x in xs) for y, r in pairs
        )
        return _beside(claim, again, has_all and len(xs) == len(pairs))
    listing = Listing(problem, settings)
    if not claim.complete:
        found = run_within_limits(
            problem, settings, lambda: any(listing.is_continuum for _ in listing.steps())
        )
        return [Condition("the solutions form a continuum", found)]
    again = all_points(problem, settings, listing)
    return _beside(claim, again, _has_all(problem, xs, listing, claim.in_fractions))


def _beside(claim: Claim, again: AllPoints, has_all: bool) -> list[Condition]:
    if not again.complete:
        raise LimitReached
    conditions = [
        Condition("the list is complete", has_all),
        Condition("'continuum' is as stated", claim.continuum == again.continuum),
    ]
    if claim.optimality == "global":
        stated, best = to_float(claim.answer.objective or 0), again.objective or 0
        is_best = again.optimality == "global" and abs(stated - best) <= 1e-9 * abs(best)
        conditions.append(Condition("the first point is a global optimum", bool(is_best)))
    return conditions


def _has_all(problem: Problem, xs: list[Array], listing: Listing, in_fractions: bool) -> bool:
    """Whether the saved points include every point of the new list. Decimals are compared entry by
    entry, so that a large entry hides nothing.
    """
    if listing.is_unique or len(xs) < len(listing.found):
        return len(xs) >= max(len(listing.found), 1)
    listed, found = (
        np.array(points, dtype=object).reshape(-1, len(problem.c))
        for points in (xs, [*listing.found])
    )
    share = 0 if in_fractions else Fraction(1, 10**12)
    if not listing.has_line:
        if in_fractions:
            return set(listing.found) <= set(map(tuple, listed.tolist()))
        listed, found = to_floats(listed), to_floats(found)
        return all((abs(listed - x) <= float(share) * abs(x)).all(axis=1).any() for x in found)
    # Any point of a line may stand for it, but they all have the same slacks.
    rows, noise = Rows(data_of(problem, True)), share * largest(listed)
    theirs = rows.times(listed.T).T
    return all((abs(theirs - rows.times(x)) <= noise).all(axis=1).any() for x in found)


def _check_samples(
    problem: Problem, claim: SweepClaim, tolerance: float | None, budget: Budget
) -> Judgement:
    """Judges each point of a sampled sweep, and that they stand at its even values."""
    if not claim.points:
        return Judgement(Status.FAILED, "The sweep has no point: there is nothing to verify.")
    at, used = problem_at(problem, claim.vary), 0.0
    for point in claim.points:
        of_point = Claim(
            Status.STATIONARY, point, in_fractions=claim.in_fractions, is_promised=claim.is_promised
        )
        if not (judgement := check(at(point.t), of_point, tolerance, budget)).proved:
            message = f"At t = {to_float(point.t):.6g}: {judgement.message}"
            return replace(judgement, message=message, answer=None)
        used = max(used, judgement.tolerance)
    span = claim.last - claim.first
    places = [
        to_float((p.t - claim.first) * claim.steps / Fraction(span or 1)) for p in claim.points
    ]
    is_even = all(
        abs(place - round(place)) < 1e-6 and 0 <= round(place) <= claim.steps for place in places
    )
    is_whole = len(places) == (claim.steps + 1 if span else 1) or claim.status != Status.STATIONARY
    conditions = (
        Condition("every point is stationary", True),
        Condition("t takes its even values", is_even and all(a < b for a, b in pairwise(places))),
        Condition("no value is left out", is_whole),
    )
    message = f"The sweep solves the problem at {len(places):,} values of t."
    return conclude(Judgement(Status.STATIONARY, message, conditions, used))


def _check_sweep(
    problem: Problem, claim: SweepClaim, tolerance: float | None, budget: Budget
) -> Judgement:
    """Judges a saved sweep: each breakpoint, the middle of each piece, its end and its gaps. If the
    middle of two solutions is one too, so is every point between them.
    """
    family, points = Family(problem, claim.vary), claim.points
    middles = [between(p, q, Fraction(1, 2)) for p, q in pairwise(points) if p.t != q.t]
    used = 0.0
    for k, point in enumerate((*points, *middles)):
        of_point = Claim(Status.STATIONARY, point, in_fractions=claim.in_fractions)
        of_point = replace(of_point, is_promised=claim.is_promised and k < len(points))
        if not (judgement := check(family.at(point.t), of_point, tolerance, budget)).proved:
            message = f"At t = {to_float(point.t):.6g}: {judgement.message}"
            return replace(judgement, message=message, answer=None)
        used = max(used, judgement.tolerance)
    ts = [claim.first, *(point.t for point in points)]
    starts_late = claim.beyond == claim.first
    ts += [claim.last] if claim.beyond is None or starts_late else [claim.beyond, claim.last]
    way = 1 if claim.last >= claim.first else -1
    conditions = [
        Condition("every breakpoint is stationary", True),
        Condition("every piece is stationary", True),
        Condition("t runs one way", all(way * (b - a) >= 0 for a, b in pairwise(ts))),
        Condition("the sweep starts where it says", ts[0] == ts[1] or starts_late or not points),
    ]
    message = "The sweep solves the problem at every t that it covers."
    if claim.status == Status.STATIONARY:
        conditions.append(Condition("the sweep reaches its end", bool(points) and ts[-2] == ts[-1]))
    elif claim.end:
        end = check(family.at(claim.beyond), claim.end, tolerance, budget)
        if not end.proved:
            return end
        near = starts_late or abs(ts[-2] - ts[-3]) * LOOKS[0] <= 2 * abs(claim.last - claim.first)
        conditions += [Condition("its evidence is for just beyond its end", near), *end.conditions]
        message += f" At t = {to_float(claim.beyond):.6g}: {end.message}"
    if starts_late:
        name = "no solution is left out before its first point or after its last"
        conditions.append(Condition(name, not _goes_further(family, claim, budget)))
    for gap in claim.gaps:
        exact = claim.in_fractions and tolerance is None
        used = used if exact else max(used, tolerance or VERIFY)
        with np.errstate(all="ignore"):
            verdict = judge_gap(family, gap if exact else in_floats(gap), used)
        ends = " and ".join(f"{to_float(end):.6g}" for end in (gap.first, gap.last))
        conditions.append(
            Condition(
                f"no t between {ends} has a solution",
                verdict.holds and not (claim.is_promised and verdict.doubt),
            )
        )
    return conclude(Judgement(claim.status, message, tuple(conditions), used))


def _goes_further(family: Family, claim: SweepClaim, budget: Budget) -> bool:
    """Whether there is a solution just outside a sweep's points, where no gap is stated."""
    step, ts = Fraction(claim.last - claim.first) / LOOKS[0], [point.t for point in claim.points]
    outside = [ts[0] - step, ts[-1] + step] if ts else [gap.last + step for gap in claim.gaps]
    parts = [sorted((claim.first, claim.last)), *(sorted((g.first, g.last)) for g in claim.gaps)]
    return any(
        run(family.at(t), Settings(budget=budget)).exists
        for t in outside
        if [low <= t <= high for low, high in parts] == [True] + [False] * len(claim.gaps)
    )
