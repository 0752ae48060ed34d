"""How the solution moves with a parameter, and what is said of it."""

from bisect import bisect_right
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, pairwise
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import InputError, counted, listed
from ..inputs import shapes
from ..model.family import Family, NoExactSweep
from ..model.kinds import QP
from ..model.meaning import interpret_all
from ..model.names import Names
from ..model.problem import Problem, kind_of
from ..numerics.arithmetic import Scalar, to_float
from ..numerics.budget import LimitReached
from ..numerics.tolerances import VERIFY
from ..proof.convexity import Convexity, convexity
from ..proof.equations import judge_with_equations
from ..proof.sweeps import Corner
from ..results.result import GROUPS, Status, in_floats
from ..results.sweep import Breakpoint, Sweep
from ..solving.api import run_within_limits
from ..strategies.close_calls import as_meant, floats_agree
from ..strategies.orders import workspace_for
from ..workspace.settings import Arithmetic, Settings, checked_settings
from .following import Following


def sweep(
    problem: Problem,
    first: Any,
    last: Any,
    *,
    vary: str | None = None,
    arithmetic: Arithmetic = "auto",
    tolerance: float = VERIFY,
    max_pivots: int | None = None,
    time_limit: float | None = None,
    steps: int | None = None,
) -> Sweep:
    """Follows the solution as a parameter t goes from `first` to `last`.

    Args:
        problem: At t it has c + t dc, a + t da and so on, unless `vary` is given.
        first, last: The ends of the range, in either order.
        vary: The name of a constraint, whose right side is then t; or of a defined number or datum.
        steps: Solve at so many even steps. That is also done wherever the solution is not piecewise
            linear in t.
        arithmetic, tolerance, max_pivots, time_limit: As for `solve`.

    Returns:
        A sweep with its verified `points`. Unless it is `sampled`, `at(t)` gives those between.

    >>> [point.t for point in sweep(qp(C=[[1]], c=[0], dc=[-1], lower=0, upper=2), -1, 3).points]
    [-1.0, 0.0, 2.0, 3.0]
    """
    settings = checked_settings(problem, arithmetic, tolerance, max_pivots, time_limit)
    if steps is not None and not (isinstance(steps, Integral) and steps >= 1):
        raise InputError(f"steps must be a whole number, 1 or more, not {steps!r}")
    return run_sweep(problem, first, last, vary, settings, steps)


def run_sweep(
    problem: Problem,
    first: Any,
    last: Any,
    vary: str | None,
    settings: Settings,
    steps: int | None = None,
) -> Sweep:
    """Does what `sweep` does, with settings that have been checked."""
    ends = [shapes.vector("t", end, 1, "end of the sweep").exact()[0] for end in (first, last)]
    with suppress(NoExactSweep):
        if steps is None and not problem.definition.function:
            return _exact_sweep(problem, ends, vary, settings)
    from .sampling import STEPS, sampled

    return sampled(problem, ends, vary, steps or STEPS, settings)


def _exact_sweep(
    problem: Problem, ends: list[Scalar], vary: str | None, settings: Settings
) -> Sweep:
    run, stopped, is_rounded = _best_run(problem, vary, settings, ends)
    corners, gaps, exact = list(run.corners), tuple(run.gaps), run.exact
    for point in (corner.point for corner in corners if problem.definition.equations):
        assert point.x is not None
        assert point.multipliers is not None
        if not judge_with_equations(
            run.family.at(point.t).definition, point.x, point.multipliers, VERIFY
        ).holds:
            raise NoExactSweep("a bound keeps an equation from holding")
    verdicts = [corner.verdict for corner in corners] + list(run.gap_verdicts)
    is_doubted = any(verdict.doubt for verdict in verdicts)
    points = _described(run.family, corners, exact) if corners else ()
    beyond, end = run.denials[0] if run.denials else (None, None)
    status = Status.LIMIT if stopped else Status.FAILED if run.is_stuck else Status.STATIONARY
    return Sweep(
        status=end.status if end else status,
        message=_message(run, stopped, is_rounded, is_doubted),
        first=run.first,
        last=run.last,
        vary=vary,
        points=tuple(map(in_floats, points)) if exact else points,
        exact_points=points if exact else None,
        arithmetic="exact" if exact else "float",
        pivot_count=settings.budget.pivots,
        seconds=settings.budget.seconds,
        residual=max(
            (corner.verdict.residual for corner in corners), default=end.residual if end else None
        ),
        beyond=beyond,
        end=end,
        gaps=tuple(map(in_floats, gaps)),
        exact_gaps=gaps if exact else None,
        close_call=is_rounded or is_doubted,
        backward_error=None if exact else max((v.backward_error for v in verdicts), default=0.0),
    )


def _best_run(
    problem: Problem, vary: str | None, settings: Settings, ends: list[Scalar]
) -> tuple[Following, str, bool]:
    """Returns the run, why a limit stopped it, and whether it is a close call: a fold or an end
    that rests on the last digits of computed numbers gives way to a better run in floats, if all
    of that passes for the problem as it was written."""

    def followed(version: Problem, exact: bool) -> tuple[Following, str]:
        run = Following(Family(version, vary), settings, ends, exact)
        try:
            run_within_limits(problem, settings, run.follow)
        except LimitReached as limit:
            return run, str(limit)
        return run, ""

    def in_floats_as_meant() -> Following | None:
        assert meant is not None
        other, stopped = followed(meant, False)
        return other if not stopped and other.holds_for(Family(problem, vary)) else None

    meant, exact = as_meant(workspace_for(problem, settings)), settings.is_exact_for(problem)
    is_nearly_convex = (
        meant and exact and convexity(problem.definition, True) is Convexity.CLOSE_CALL
    )
    if is_nearly_convex and (other := in_floats_as_meant()):
        return other, "", True
    run, stopped = followed(problem, exact)
    is_whole = not (run.denials or run.is_stuck or run.folds)
    if stopped or not meant or (not exact and (is_whole or meant is problem)):
        return run, stopped, False
    family, points = Family(meant, vary), (corner.point for corner in run.corners if exact)
    is_agreed = all(floats_agree(family.data_at(point.t, False), point) for point in points)
    other = None if is_whole and is_agreed else in_floats_as_meant()
    if other and (_merit(other), not is_agreed) > (_merit(run), False):
        return other, "", True
    return run, "", False


def _merit(run: Following) -> tuple[bool, float, int]:
    """Whether it covers the range, the share that it covers, and its folds, of which fewer win."""
    ts = [to_float(corner.point.t) for corner in run.corners] or [0.0]
    share = (ts[-1] - ts[0]) / to_float(run.last - run.first or 1)
    return not (run.denials or run.is_stuck), round(share, 6), -len(run.folds)


def _message(run: Following, stopped: str, is_rounded: bool, is_doubted: bool) -> str:
    """Returns what the sweep covers, where it jumps or ends, and what it leaves open."""

    def short(t: Scalar) -> str:
        return f"{to_float(t):.6g}"

    ts, sentences = [corner.point.t for corner in run.corners], []
    if ts:
        jumps = sum(one == other for one, other in pairwise(ts))
        parts = counted(len(ts) - 1 - jumps, "linear piece")
        parts += f" and {counted(jumps, 'jump')}" * bool(jumps)
        sentences.append(f"From t = {short(ts[0])} to {short(ts[-1])} the solution has {parts}.")
    if run.folds:
        sentences.append(
            f"Its branch folds back at t = {listed(map(short, run.folds))}, as C is not monotone"
            + (", so it jumps to another." if jumps else ".")
        )
    if ts and any(gap.first == ts[-1] != gap.last for gap in run.gaps):
        sentences.append("It ends there.")
    sentences += [f"At t = {to_float(t):.12g}: {result.message}" for t, result in run.denials[:1]]
    sentences += [
        f"By a certificate, no t between {short(gap.first)} and {short(gap.last)} has a solution."
        for gap in run.gaps
    ]
    if run.is_stuck:
        sentences.append(
            "No branch was found that goes on from there."
            if run.exact
            else "Rounding keeps it from going on; --exact is free of rounding."
        )
    sentences.append(stopped)
    known = [(gap.first, gap.last) for gap in run.gaps] + ([(ts[0], ts[-1])] if ts else [])
    reached = run.first
    for first, last in sorted(known, key=lambda part: [abs(end - run.first) for end in part]):
        reached = last if first == reached else reached
    if reached != run.last:
        further = next((gap.first for gap in run.gaps if gap.last == run.last), run.last)
        sentences.append(
            f"Other t between {short(reached)} and {short(further)} were not looked at."
        )
    if is_doubted and not is_rounded:
        sentences.append(
            "This is a close call: some of it passes only within the tolerance. --exact settles it."
        )
    if is_rounded:
        sentences.append(
            "This is a close call: it holds only up to the rounding in the last digits of computed "
            "numbers. --exact takes those digits as they stand."
        )
    return " ".join(filter(None, sentences))


def _described(family: Family, corners: list[Corner], exact: bool) -> tuple[Breakpoint, ...]:
    """Returns the breakpoints with their objective or payoffs, and with the constraints that become
    tight or slack at each.
    """
    problem, names = family.problem, Names(family.problem, by_text=False)
    starts = [0, *accumulate(map(len, (problem.a, problem.aeq, problem.c)))]
    pieces = [one.tight & other.tight for one, other in pairwise(corners)]

    def named(marks: Any) -> list[str]:
        rows = ((bisect_right(starts, i) - 1, i) for i in marks.nonzero()[0].tolist())
        return [names.row(GROUPS[group], i - starts[group]) for group, i in rows]

    points = []
    for k, corner in enumerate(corners):
        change: dict[str, list[str]] = {"tight": [], "slack": []}
        if 0 < k < len(pieces):
            before, after = pieces[k - 1 : k + 1]
            change = {"tight": named(after > before), "slack": named(before > after)}
        points.append(replace(corner.point, change=change))
    ts = np.array([point.t for point in points], dtype=object if exact else float)
    costs = family.vector("c", ts, exact).T
    points = interpret_all(problem, points, costs)
    if isinstance(kind := kind_of(problem), QP) and any(kind.constant_rates):
        points = [replace(p, objective=p.objective + kind.added_constant(p.t)) for p in points]
    if defined := problem.definition.defined:
        points = [replace(p, defined=defined.values(p.x, p.t)) for p in points]
    return tuple(points)
