"""An outcome in words, in the language of the problem's field."""

import math

import numpy as np

from ..errors import counted, listed
from ..model.kinds import Smooth
from ..model.names import Names
from ..model.problem import Problem, kind_of
from ..numerics.tolerances import VERIFY
from ..proof.convexity import Convexity
from ..proof.verdict import Condition
from ..results.result import Status
from ..workspace.outcome import Failure, Outcome, Solution, Unsolved, Verified
from ..workspace.settings import EXACT_REACH

_LOOSEST = 1e-4  # A larger tolerance would prove little.
_IN_WORDS = {
    "Newton's method has converged": "F is small, but the next step would still move {} far",
    "F reaches zero beside x": "the condition of {} comes close to holding, but turns back",
    "F is zero by more than rounding": "only rounding makes the condition of {} hold, since one of "
    "its terms is lost beside the others, as 1/p is in 10 + 1/p for a huge p",
}
"""What it means for some conditions to fail, with a place for the name at which they do."""
_CONVEX = {
    Convexity.PROVED: "",
    Convexity.WITHIN_ROUNDING: ", as far as floats can tell; an exact proof would take too long",
    Convexity.CLOSE_CALL: " but for the last digits of computed numbers: a close call",
}


def message(
    problem: Problem,
    outcome: Outcome,
    convex: Convexity,
    has_downhill: bool,
) -> str:
    """Returns a result's message: what was found, any doubt about it, and notes on the way
    there."""
    sentences = _findings(problem, outcome, convex)
    if has_downhill:
        sentences.append(
            "It is not even a local one: the objective improves along 'downhill'. --all lists "
            "every KKT point, the best first."
        )
    doubt = outcome.doubt if isinstance(outcome, Verified) else None
    if isinstance(outcome, Verified) and outcome.is_up_to_rounding:
        sentences.append(
            "This is a close call: it solves the problem only up to the rounding in the last "
            "digits of its computed numbers. --exact takes those digits as they stand."
        )
    elif doubt:
        sentences.append(
            f"This is a close call: floats pass it within the tolerance, but "
            f"{_missed(problem, doubt)}."
            + " --exact settles it."
            * (not problem.definition.function)
        )
    sentences += outcome.notes
    return " ".join(filter(None, sentences))


def _findings(problem: Problem, outcome: Outcome, convex: Convexity) -> list[str]:
    """Returns the sentences that say what an outcome is and what it proves."""
    kind, certificate = kind_of(problem), outcome.answer.certificate
    noun, report = kind.point, outcome.search
    if problem.definition.function and isinstance(outcome, Unsolved):
        missed = outcome.condition and _missed(problem, outcome.condition)
        worst = f"At the best point found, which is unverified, {missed}."
        return [outcome.reason, *[worst, "Try another start."] * bool(missed)]
    if isinstance(outcome, Solution) and problem.definition.function:
        found = (
            kind.graded(outcome.is_global, outcome.is_strict)
            if isinstance(kind, Smooth)
            else kind.solved(None)
        )
        return [found, _accuracy(outcome)]
    if outcome.status == Status.STATIONARY:
        found = kind.solved(_CONVEX.get(convex))
        return [found, "The search found it." if report else "", outcome.reason]
    if outcome.status == Status.INFEASIBLE and certificate is not None:
        rows = [name for name, _ in Names(problem).weighted(certificate)]
        if len(rows) == 1:
            return [f"X is empty: no x satisfies {rows[0]}."]
        return [f"X is empty. These constraints contradict each other: {listed(rows)}."]
    if outcome.status == Status.RAY:
        ray = kind.on_ray()
        if certificate is not None:
            return [ray, f"Its certificate proves that no {noun} exists."]
        if report is None:
            return [ray, outcome.reason or f"A {noun} may still exist; --search decides."]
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
    if isinstance(outcome, Failure):
        return _failure(problem, outcome)
    unknown = f"The last iterate is not known to be {'an' if noun[0] in 'aeiou' else 'a'} {noun}."
    return [outcome.reason, unknown if outcome.answer.last_iterate else ""]


def _accuracy(point: Solution) -> str:
    """Returns what is proved of a nonlinear problem's point, or why nothing is."""
    if point.proof is None:
        return "F is a Python function, so no distance from a true solution is proved."
    if (radius := point.proof.radius) is None:
        doubt = "This is a close call: no" if point.proof.is_in_doubt else "No"
        return f"{doubt} true solution is proved to lie beside x, since {point.proof.reason}."
    if not radius.any():
        return "It is exact."
    sizes = abs(point.x)
    share = (radius / np.where(sizes > radius, sizes, sizes.max() or 1)).max()
    digits = int(np.clip(-np.log10(share), 0, 16))
    return (
        f"A true solution is proved to lie beside x, which is right to {counted(digits, 'digit')}."
    )


def _missed(problem: Problem, condition: Condition) -> str:
    if condition.name in _IN_WORDS:
        return _IN_WORDS[condition.name].format(
            Names(problem).row(condition.group, condition.index)
        )
    where = condition.group and f" at {Names(problem).row(condition.group, condition.index)}"
    if condition.group == "equation":
        name = Names(problem).row("equation", condition.index)
        return f"the two sides of {name} differ by {condition.violation:.2g}"
    how = f"is off by {condition.violation:.2g}" if condition.violation else "fails"
    if 0 < condition.violation < VERIFY and condition.backward_error >= 0.01:
        how += " (among terms that are tiny too)"  # Or the number would look like a success.
    return f"the condition that {condition.name} {how}{where}"


def _failure(problem: Problem, outcome: Failure) -> list[str]:
    """Returns the sentences that say why nothing was verified, and what could be tried."""
    found, advice = f"No answer passed the verifier: {outcome.reason}.", []
    if (worst := outcome.condition) is not None:
        found = (
            f"No answer passed the verifier. At the best point found, which is unverified, "
            f"{_missed(problem, worst)}, or {worst.relative:.1e} of its terms."
        )
        if 0 < worst.relative < _LOOSEST:
            enough = 10.0 ** math.ceil(math.log10(worst.relative))
            advice.append(f"--tolerance {enough:g} would accept that point.")
    if not outcome.exact and EXACT_REACH.admits(problem):
        advice.append("--exact is free of rounding, but may take long.")
    return [found, *advice]
