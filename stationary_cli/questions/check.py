"""Judges an answer that was saved earlier, or a bare x from any other solver."""

import math
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from ..model.data import Data
from ..model.problem import Problem, data_of
from ..numerics.arithmetic import Array, largest
from ..numerics.budget import Budget
from ..numerics.matrices import diagonal_matrix, part
from ..numerics.tolerances import FOREIGN, PROMISE, STEEP, VERIFY
from ..proof.equations import judge_with_equations
from ..proof.nonlinear import Candidate, values_at
from ..proof.verdict import Condition, Verdict
from ..proof.verify import Verifier
from ..results.claim import Claim
from ..results.result import Answer, Multipliers, Status, in_floats, mapped
from ..solving.api import run
from ..workspace.settings import EXACT_BY_DEFAULT, Settings
from .misses import Miss, misses
from .stated import rests_on_search, stated_conclusions, stated_figures, stated_proof

_LOOSER = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3)  # Tolerances that a rejection may suggest.


@dataclass(frozen=True, eq=False)
class Judgement:
    """`status` is the claim's own if it is proved. `tolerance` is 0 after an exact check."""

    status: Status
    message: str
    conditions: tuple[Condition, ...] = ()
    tolerance: float = 0
    answer: Answer | None = None
    misses: tuple[Miss, ...] = ()
    """Every equation that a rejected point misses, the worst first."""

    @property
    def proved(self) -> bool:
        return self.status not in (Status.FAILED, Status.LIMIT)


def check(problem: Problem, claim: Claim, tolerance: float | None, budget: Budget) -> Judgement:
    """Returns the judgement on a claim. Fractions must be exactly right, unless a tolerance is
    given. Decimals may have been rounded, so they are judged in floats if they fail exactly.
    """
    if claim.status in (Status.FAILED, Status.ERROR):
        return Judgement(
            Status.FAILED, f"The status is {claim.status}: there is nothing to verify."
        )
    with np.errstate(all="ignore"):
        if claim.status == Status.RAY:
            problem.definition.require_affine("a ray", "check a point instead")
        is_affine = problem.definition.function is None
        strict = claim.in_fractions and tolerance is None
        if is_affine and (strict or EXACT_BY_DEFAULT.admits(problem)):
            judgement = _judge(problem, claim, 0, budget)
            if strict or judgement.status != Status.FAILED:
                return _with_search(problem, claim, _with_misses(problem, judgement), budget)
        tolerance = tolerance or (FOREIGN if _is_bare(claim.answer) else VERIFY)
        judgement = _with_misses(problem, _judge(problem, claim, tolerance, budget))
        if judgement.status == Status.FAILED and claim.status == Status.STATIONARY:
            for looser in (level for level in _LOOSER if level > tolerance):
                if _judge(problem, claim, looser, budget).proved:
                    hint = f"It would pass with --tolerance {looser:g}."
                    return replace(judgement, message=f"{judgement.message} {hint}")
    return _with_search(problem, claim, judgement, budget)


def _with_misses(problem: Problem, judgement: Judgement) -> Judgement:
    if judgement.proved or not judgement.answer:
        return judgement
    found = misses(problem, in_floats(judgement.answer), judgement.tolerance or PROMISE)
    return replace(judgement, misses=found)


def _is_bare(answer: Answer) -> bool:
    return answer.x is not None and answer.multipliers is None


def _judge(problem: Problem, claim: Claim, tolerance: float, budget: Budget) -> Judgement:
    """Returns the judgement at one tolerance, where 0 means exactly."""
    data = data_of(problem, not tolerance)
    answer = in_floats(claim.answer) if tolerance else claim.answer
    if problem.definition.function and answer.x is not None:
        return _judge_nonlinear(problem, claim, answer.x, tolerance, budget)
    verifier = Verifier(data, tolerance)
    if _is_bare(answer):  # Other solvers judge every equation by the largest.
        verifier = Verifier(data, tolerance, floor=1)
    conditions: tuple[Condition, ...]
    if claim.status == Status.LIMIT:
        last = answer.last_iterate
        conditions = (verifier.feasible(last.x),) if last else ()
        message = "A limit stopped that run, so its answer proves nothing."
    elif answer.x is not None:
        y = answer.multipliers or _best_multipliers(problem, data, answer.x, tolerance, budget)
        if y is None:
            return Judgement(Status.LIMIT, "No multipliers were found in the time allowed.")
        verdict = verifier.stationary(answer.x, y)
        if problem.definition.equations:
            verdict = judge_with_equations(problem.definition, answer.x, y, tolerance)
        conditions = _graded(verdict, claim)
        answer = replace(answer, multipliers=y)
        conditions += stated_figures(problem, data, answer, tolerance)
        message = "x is a stationary point."
    elif answer.ray and answer.certificate:
        conditions = _graded(verifier.answer(answer), claim)
        message = "The ray and its certificate prove that no stationary point exists."
    elif answer.ray:
        conditions = _graded(verifier.answer(answer), claim)
        message = "The ray is valid. It does not rule out a stationary point."
    else:
        conditions = _graded(verifier.answer(answer), claim)
        message = "The certificate proves that X is empty."
    conditions += stated_conclusions(problem, claim, answer, not tolerance)
    return conclude(Judgement(claim.status, message, conditions, tolerance, answer))


def _judge_nonlinear(
    problem: Problem, claim: Claim, x: Array, tolerance: float, budget: Budget
) -> Judgement:
    """Judges the point as Newton's own are judged. Other solvers leave specks where a zero or a
    bound is meant, so a point that makes no promise may also pass without those."""
    data, function, answer = (
        data_of(problem, False),
        problem.definition.function,
        in_floats(claim.answer),
    )
    assert function is not None
    cleaned = x
    for level in (0 * x, data.lower, data.upper):
        cleaned = np.where(abs(x - level) <= tolerance * np.maximum(abs(x), 1), level, cleaned)
    judgements = []
    for point in (x,) if claim.is_promised or (cleaned == x).all() else (x, cleaned):
        at = np.clip(point, data.lower, data.upper)
        values = values_at(problem.definition, at)
        jacobian = function.jacobian(at, data.lower, data.upper)
        linear = replace(data, c=np.nan_to_num(values))
        verifier = Verifier(linear, tolerance, floor=0)
        y = answer.multipliers or _best_multipliers(problem, linear, at, tolerance, budget)
        if y is None:
            return Judgement(Status.LIMIT, "No multipliers were found in the time allowed.")
        inside = verifier.feasible(point)
        verdict = Candidate(problem.definition, at, y, jacobian).verdict(tolerance)
        conditions = _graded(verdict, claim) if inside.holds else (inside,)
        conditions += stated_figures(problem, data, answer, tolerance)
        conditions += stated_conclusions(problem, claim, answer, False)
        found = replace(answer, multipliers=y)
        if all(condition.holds for condition in conditions):
            conditions += tuple(stated_proof(problem, found))
        judgements.append(
            conclude(
                Judgement(claim.status, "x is a stationary point.", conditions, tolerance, found)
            )
        )
    return max(judgements, key=attrgetter("proved"))


def _graded(verdict: Verdict, claim: Claim) -> tuple[Condition, ...]:
    """Returns the verdict's conditions, with one for the promise if the answer makes it. A bare x
    cannot say that it is a close call, so it must not be an artefact of rounding."""
    if claim.is_promised:
        name = f"it is no close call, so its backward error is at most {PROMISE:g}"
        worst = verdict.doubt or Condition(name, True)
        return *verdict.conditions, replace(worst, name=name, holds=verdict.doubt is None)
    if _is_bare(claim.answer) and verdict.artefact:
        return *verdict.conditions, verdict.artefact
    return verdict.conditions


def conclude(judgement: Judgement) -> Judgement:
    failing = next((condition for condition in judgement.conditions if not condition.holds), None)
    if failing is None:
        return judgement
    message = f"The answer is rejected: it is not true that {failing.name}."
    return replace(judgement, status=Status.FAILED, message=message)


def _best_multipliers(
    problem: Problem, data: Data, x: Array, tolerance: float, budget: Budget
) -> Multipliers | None:
    """Returns the multipliers that leave the least imbalance at x, or None if a limit is reached.

    They are those of projecting -F(x) on the directions that stay in X, which is itself a
    stationary-point problem, with C the identity.
    """
    active = Verifier(data, tolerance, floor=0 if problem.definition.function else 1).active(x)
    values = data.F(x)
    is_steep = abs(values) == STEEP
    is_exempt = is_steep | np.isin(np.arange(len(x)), problem.definition.equations.variables)
    force = np.where(is_exempt, 0, values)
    if tolerance and not largest(force) < 1e150:
        return mapped(active, lambda marks: np.zeros(len(marks)))
    cone = Problem(
        C=diagonal_matrix(np.ones(len(x))),
        c=force,
        A=part(data.A, active.A.nonzero()[0]),
        a=np.zeros(active.A.sum()),
        Aeq=data.Aeq,
        aeq=np.zeros(len(data.aeq)),
        lower=np.where(active.lower | is_exempt, 0, -math.inf),
        upper=np.where(active.upper | is_exempt, 0, math.inf),
    )
    result = run(cone, Settings("float" if tolerance else "exact", budget=budget))
    found = (result if tolerance else result.exact or result).multipliers
    if found is None:
        return None
    on_A = np.zeros_like(data.a)
    on_A[active.A] = found.A
    lower = np.where(is_exempt, np.maximum(values, 0) * is_steep, found.lower)
    upper = np.where(is_exempt, np.maximum(-values, 0) * is_steep, found.upper)
    return Multipliers(on_A, found.Aeq, lower, upper)


def _with_search(problem: Problem, claim: Claim, judgement: Judgement, budget: Budget) -> Judgement:
    """Adds the judgement on an `exists: false` that rests on a search. A search leaves no short
    certificate, so the only check is to repeat it.
    """
    if not (judgement.proved and rests_on_search(claim)):
        return judgement
    exists = run(problem, Settings(budget=budget, search=True)).exists
    if exists is None:
        message = "The ray is valid, but repeating the search did not settle its 'exists'."
        return replace(judgement, status=Status.LIMIT, message=message)
    conditions = (*judgement.conditions, Condition("no stationary point exists", not exists))
    message = "The ray is valid, and a new search confirms that no stationary point exists."
    return conclude(replace(judgement, message=message, conditions=conditions))
