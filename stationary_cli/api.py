"""`solve`: the path, the search if it is wanted, and the result in the problem's own terms."""

import math
from numbers import Integral, Real

from . import kinds
from .budget import Budget
from .errors import InputError, counted, listed
from .evidence import Outcome
from .names import Names
from .problem import Problem, data_of, kind_of
from .result import GROUPS, Result, SearchReport, Status, in_floats
from .solver import Arithmetic, Observer, Settings, attempts, follow_path
from .start import check_start
from .tolerances import EXACT, VERIFY


def solve(
    problem: Problem,
    *,
    arithmetic: Arithmetic = "auto",
    tolerance: float = VERIFY,
    max_pivots: int | None = None,
    time_limit: float | None = None,
    search: bool = False,
) -> Result:
    """Run Steps One to Five up to the first stationary iterate, and verify the outcome.

    `arithmetic` is "exact", "float", or "auto" for exact on small problems. `tolerance` is the
    relative error allowed in floats. `max_pivots` holds for each phase, and `time_limit`, in
    seconds, for all together. With `search`, a ray without a proof is followed by a complete
    search. Raises `InputError` if the problem's own x0, B or beta break the paper's conditions.
    """
    if not isinstance(problem, Problem):
        raise TypeError("solve takes a Problem; for a file, call solve(load(path))")
    if arithmetic not in ("auto", "exact", "float"):
        raise InputError(f"arithmetic must be 'auto', 'exact' or 'float', not {arithmetic!r}")
    if not (isinstance(tolerance, Real) and 0 < float(tolerance) < 1):
        raise InputError(f"tolerance must lie between 0 and 1, not {tolerance!r}")
    if max_pivots is not None and not (isinstance(max_pivots, Integral) and int(max_pivots) >= 0):
        raise InputError(f"max_pivots must be a whole number, 0 or more, not {max_pivots!r}")
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise InputError(f"time_limit must be 0 or more seconds, not {time_limit!r}")
    return run(problem, Settings(arithmetic, tolerance, Budget(max_pivots, time_limit)), search)


def run(
    problem: Problem, settings: Settings, search: bool = False, observer: Observer | None = None
) -> Result:
    check_start(problem, next(attempts(problem, settings.arithmetic)) is EXACT)
    outcome, report = follow_path(problem, settings, observer), None
    if search and outcome.status == Status.RAY and outcome.answer.certificate is None:
        from . import search as searching  # Seldom needed, and start-up time counts.

        outcome, report = searching.search(problem, settings, outcome)
    data = data_of(problem, outcome.exact)
    answer = kinds.interpret(problem, data, outcome.answer)
    optimality = kinds.optimality(problem, data, answer)
    return Result(
        **vars(in_floats(answer)),
        status=outcome.status,
        message=" ".join(_sentences(problem, outcome, optimality, report)).strip(),
        arithmetic="exact" if outcome.exact else "float",
        pivot_count=outcome.pivot_count,
        seconds=settings.budget.seconds,
        residual=outcome.residual,
        exists=_exists(outcome, report),
        optimality=optimality,
        search=report,
        exact=answer if outcome.exact else None,
    )


def _exists(outcome: Outcome, report: SearchReport | None) -> bool | None:
    if outcome.status == Status.STATIONARY:
        return True
    if outcome.answer.certificate is not None or (report and report.complete):
        return False
    return None


def _sentences(
    problem: Problem, outcome: Outcome, optimality: str | None, report: SearchReport | None
) -> list[str]:
    kind, certificate = kind_of(problem), outcome.answer.certificate
    noun = {"lcp": "solution", "qp": "KKT point"}.get(kind.name, "stationary point")
    best, side = ("maximum", "above") if kind.maximise else ("minimum", "below")
    if outcome.status == Status.STATIONARY:
        found = {
            "avi": "A stationary point.",
            "lcp": "A solution of the LCP.",
            "game": "A Nash equilibrium.",
            "qp": f"A global {best}: the problem is convex."
            if optimality == "global"
            else f"A KKT point. The objective is not {'concave' if kind.maximise else 'convex'}, "
            f"so it may not be the global {best}.",
        }[kind.name]
        return [found, "The search found it." if report else outcome.reason]
    if outcome.status == Status.INFEASIBLE and certificate is not None:
        names = Names(problem)
        rows = [names.row(g, i) for g in GROUPS for i in getattr(certificate, g).nonzero()[0]]
        if len(rows) == 1:
            return [f"X is empty: no x satisfies {rows[0]}."]
        return [f"X is empty. These constraints contradict each other: {listed(rows)}."]
    if outcome.status == Status.RAY:
        ray = "The path ends on a ray."
        if kind.name == "qp":
            ray = f"The objective is unbounded {side} along a ray."
        if certificate is not None:
            return [ray, f"Its certificate proves that no {noun} exists."]
        if report is None:
            return [ray, f"A {noun} may still exist; --search (search=True) decides."]
        if report.complete:
            branches = counted(report.pruned, "branch", "branches")
            return [
                ray,
                f"No {noun} exists: a complete search ended in {branches}, each verified as empty.",
            ]
        progress = (
            f"after {counted(report.starts, 'other start')} and "
            f"{counted(report.nodes, 'branch', 'branches')}, the search had ruled out "
            f"{math.floor(1000 * report.covered) / 10:g}% of the cases. The question is NP-hard."
        )
        return [ray, outcome.reason, f"A {noun} may still exist: {progress}"]
    if outcome.status == Status.LIMIT:
        last = outcome.answer.last_iterate is not None
        return [outcome.reason, f"The last iterate is not known to be a {noun}." if last else ""]
    return [
        f"No answer passed the verifier ({outcome.reason}).",
        "" if outcome.exact else "Try exact arithmetic, or a larger tolerance.",
    ]
