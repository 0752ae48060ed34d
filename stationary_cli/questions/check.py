"""Judges an answer that was saved earlier, or a bare x from any other solver."""

import math
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from ..model.data import Data
from ..model.kinds import QP, Smooth
from ..model.meaning import interpret
from ..model.problem import Problem, data_of, kind_of
from ..numerics.arithmetic import Array, largest, to_float, to_floats
from ..numerics.budget import Budget
from ..numerics.matrices import absolute_times, diagonal_matrix, part
from ..numerics.tolerances import FOREIGN, PROMISE, VERIFY
from ..proof.convexity import Convexity, convexity, optimality
from ..proof.equations import judge_with_equations
from ..proof.nonlinear import Candidate
from ..proof.verdict import Condition, Verdict
from ..proof.verify import Verifier
from ..results.claim import Claim
from ..results.result import Answer, Multipliers, Status, in_floats, mapped
from ..solving.api import run
from ..workspace.settings import EXACT_BY_DEFAULT, Settings

_LOOSER = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3)  # Tolerances that a rejection may suggest.
_NEARLY_CONVEX = (Convexity.WITHIN_ROUNDING, Convexity.CLOSE_CALL)


@dataclass(frozen=True, eq=False)
class Judgement:
    """`status` is the claim's own if it is proved. `tolerance` is 0 after an exact check."""

    status: Status
    message: str
    conditions: tuple[Condition, ...] = ()
    tolerance: float = 0
    answer: Answer | None = None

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
                return _with_search(problem, claim, judgement, budget)
        tolerance = tolerance or (FOREIGN if _is_bare(claim.answer) else VERIFY)
        judgement = _judge(problem, claim, tolerance, budget)
        if judgement.status == Status.FAILED and claim.status == Status.STATIONARY:
            for looser in (level for level in _LOOSER if level > tolerance):
                if _judge(problem, claim, looser, budget).proved:
                    hint = f"It would pass with --tolerance {looser:g}."
                    return replace(judgement, message=f"{judgement.message} {hint}")
    return _with_search(problem, claim, judgement, budget)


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
        y = answer.multipliers or _best_multipliers(data, answer.x, verifier, tolerance, budget)
        if y is None:
            return Judgement(Status.LIMIT, "No multipliers were found in the time allowed.")
        verdict = verifier.stationary(answer.x, y)
        if problem.definition.equations:
            verdict = judge_with_equations(problem.definition, answer.x, y, tolerance)
        conditions = _graded(verdict, claim)
        answer = replace(answer, multipliers=y)
        conditions += _stated_figures(problem, data, answer, tolerance)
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
    conditions += _stated_conclusions(problem, claim, answer, not tolerance)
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
        values, jacobian = function.values(at), function.jacobian(at, data.lower, data.upper)
        linear = replace(data, c=np.nan_to_num(values))
        verifier = Verifier(linear, tolerance, floor=0)
        y = answer.multipliers or _best_multipliers(linear, at, verifier, tolerance, budget)
        if y is None:
            return Judgement(Status.LIMIT, "No multipliers were found in the time allowed.")
        inside = verifier.feasible(point)
        verdict = Candidate(problem.definition, at, y, jacobian).verdict(tolerance)
        conditions = _graded(verdict, claim) if inside.holds else (inside,)
        conditions += _stated_figures(problem, data, answer, tolerance)
        conditions += _stated_conclusions(problem, claim, answer, False)
        found = replace(answer, multipliers=y)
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
    data: Data, x: Array, verifier: Verifier, tolerance: float, budget: Budget
) -> Multipliers | None:
    """Returns the multipliers that leave the least imbalance at x, or None if a limit is reached.

    They are those of projecting -F(x) on the directions that stay in X, which is itself a
    stationary-point problem, with C the identity.
    """
    active = verifier.active(x)
    force = data.F(x)
    if tolerance and not largest(force) < 1e150:
        return mapped(active, lambda marks: np.zeros(len(marks)))
    cone = Problem(
        C=diagonal_matrix(np.ones(len(x))),
        c=force,
        A=part(data.A, active.A.nonzero()[0]),
        a=np.zeros(active.A.sum()),
        Aeq=data.Aeq,
        aeq=np.zeros(len(data.aeq)),
        lower=np.where(active.lower, 0, -math.inf),
        upper=np.where(active.upper, 0, math.inf),
    )
    result = run(cone, Settings("float" if tolerance else "exact", budget=budget))
    found = (result if tolerance else result.exact or result).multipliers
    if found is None:
        return None
    on_A = np.zeros_like(data.a)
    on_A[active.A] = found.A
    return replace(found, A=on_A)


def _stated_figures(
    problem: Problem, data: Data, answer: Answer, tolerance: float
) -> tuple[Condition, ...]:
    """Judges the objective, the strategies and the payoffs that an answer states, by working them
    out again.
    """
    assert answer.x is not None
    true = interpret(problem, Answer(x=answer.x))
    sizes = abs(answer.x)
    terms = sizes @ (absolute_times(data.C, sizes) + abs(data.c)) if tolerance else 0
    conditions = []
    for name in ("objective", "strategies", "payoffs"):
        if (stated := getattr(answer, name)) is not None:
            written, computed = _flattened(stated), _flattened(getattr(true, name))
            gap = largest(written - computed) if len(written) == len(computed) else math.inf
            size = (0 if name == "strategies" else terms) + largest(written)
            holds = bool(gap <= (tolerance * size if tolerance else 0))
            verb = "is" if name == "objective" else "are"
            conditions.append(Condition(f"the {name} {verb} as stated", holds, to_float(gap)))
    return tuple(conditions)


def _flattened(figure: object) -> Array:
    parts: list[Array] = []
    mapped(figure, lambda value: parts.append(np.atleast_1d(value)))
    return np.concatenate(parts or [np.zeros(0)])


def _stated_conclusions(
    problem: Problem, claim: Claim, answer: Answer, exact: bool
) -> tuple[Condition, ...]:
    """Judges what an answer says besides its numbers: `exists`, `optimality`, `defined` and
    `downhill`.
    """
    conditions = []
    if claim.exists is not None and not _rests_on_search(claim):
        proved = answer.x is not None if claim.exists else answer.certificate is not None
        conditions.append(Condition("'exists' follows from the evidence", proved))
    is_qp = isinstance(kind_of(problem), QP)
    if claim.optimality == "global":
        convex = convexity(problem.definition, exact) if is_qp else Convexity.NO
        name = "the problem is convex" + ", to within rounding" * (convex in _NEARLY_CONVEX)
        conditions.append(Condition(name, optimality(answer, convex) == "global"))
    elif claim.optimality is not None:
        has_objective = is_qp or isinstance(kind_of(problem), Smooth)
        follows = has_objective and claim.optimality == optimality(answer, Convexity.NO)
        conditions.append(Condition("'optimality' follows from the evidence", follows))
    if claim.defined and answer.x is not None:
        true = problem.definition.defined_at(answer.x)
        pairs = [
            (to_float(v), to_float(true[name])) for name, v in claim.defined.items() if name in true
        ]
        size = largest(to_floats(answer.x))
        holds = all(math.isclose(*pair, rel_tol=FOREIGN, abs_tol=PROMISE * size) for pair in pairs)
        conditions.append(Condition("the defined values are as stated", holds))
    if claim.downhill is not None and answer.x is not None:
        verifier = Verifier(data_of(problem, False), VERIFY)
        conditions += verifier.downhill(to_floats(answer.x), to_floats(claim.downhill)).conditions
    return tuple(conditions)


def _rests_on_search(claim: Claim) -> bool:
    return claim.exists is False and claim.status == Status.RAY and not claim.answer.certificate


def _with_search(problem: Problem, claim: Claim, judgement: Judgement, budget: Budget) -> Judgement:
    """Adds the judgement on an `exists: false` that rests on a search. A search leaves no short
    certificate, so the only check is to repeat it.
    """
    if not (judgement.proved and _rests_on_search(claim)):
        return judgement
    exists = run(problem, Settings(budget=budget, search=True)).exists
    if exists is None:
        message = "The ray is valid, but repeating the search did not settle its 'exists'."
        return replace(judgement, status=Status.LIMIT, message=message)
    conditions = (*judgement.conditions, Condition("no stationary point exists", not exists))
    message = "The ray is valid, and a new search confirms that no stationary point exists."
    return conclude(replace(judgement, message=message, conditions=conditions))
