"""An outcome in words, in the language of the problem's field."""

import math

from ..errors import counted, listed
from ..model.names import Names
from ..model.problem import Problem, kind_of
from ..model.result import SearchReport, Status
from .evidence import Outcome


def message(
    problem: Problem, outcome: Outcome, optimality: str | None, report: SearchReport | None
) -> str:
    sentences = _findings(problem, outcome, optimality, report)
    if outcome.abandoned:
        sentences.append(
            f"The path wandered, so it was begun again from its last iterate "
            f"{counted(len(outcome.abandoned), 'time')}, after {sum(outcome.abandoned):,} pivots "
            "in all."
        )
    return " ".join(filter(None, sentences))


def _findings(
    problem: Problem, outcome: Outcome, optimality: str | None, report: SearchReport | None
) -> list[str]:
    kind, certificate = kind_of(problem), outcome.answer.certificate
    noun = {"lcp": "solution", "qp": "KKT point"}.get(kind.name, "stationary point")
    best, side = ("maximum", "above") if kind.maximise else ("minimum", "below")
    if outcome.status == Status.STATIONARY:
        found = {
            "avi": "x is a stationary point: (y - x) . F(x) >= 0 for every y in X.",
            "lcp": "A solution of the LCP.",
            "game": "A Nash equilibrium.",
            "qp": f"A global {best}: the problem is convex."
            if optimality == "global"
            else f"A KKT point. The objective is not {'concave' if kind.maximise else 'convex'}, "
            f"so it may not be the global {best}.",
        }[kind.name]
        return [found, "The search found it." if report else outcome.reason]
    if outcome.status == Status.INFEASIBLE and certificate is not None:
        rows = [name for name, _ in Names(problem).weighted(certificate)]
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
