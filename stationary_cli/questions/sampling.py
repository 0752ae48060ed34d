"""A sweep by separate solves at even steps, for a parameter that no path can follow exactly."""

from contextlib import suppress
from dataclasses import fields, replace
from fractions import Fraction

from ..errors import InputError, counted, listed
from ..model.family import problem_at
from ..model.problem import Problem
from ..numerics.arithmetic import Scalar, to_float
from ..numerics.budget import LimitReached
from ..results.result import Answer, Result, Status
from ..results.sweep import Breakpoint, Sweep, Unsolved
from ..solving.api import run
from ..solving.start import warm_start
from ..workspace.settings import Settings

STEPS = 40
"""By default. They draw a smooth curve, and fall on round numbers."""


def sample_values(first: Scalar, last: Scalar, steps: int, exact: bool) -> list[Scalar]:
    """Returns the values of t. Unless they are to be `exact`, each is the decimal that is saved."""
    ts = (first + Fraction(last - first) * k / steps for k in range(steps + 1))
    return [*dict.fromkeys(t if exact else Fraction(repr(to_float(t))) for t in ts)]


def sampled(
    problem: Problem, ends: list[Scalar], vary: str | None, steps: int, settings: Settings
) -> Sweep:
    """Solves at each value from the last answer, and afresh if that finds nothing."""
    at, solved, unsolved = problem_at(problem, vary), dict[Scalar, Result](), list[Unsolved]()
    last, ts = None, sample_values(ends[0], ends[1], steps, settings.arithmetic == "exact")
    for t in ts:
        settings.budget.detail = f", t = {to_float(t):.6g}"
        try:
            settings.budget.check_time()
            result = _solved(at(t), problem, last, settings)
        except (InputError, LimitReached) as error:
            status = Status.ERROR if isinstance(error, InputError) else Status.LIMIT
            unsolved.append(Unsolved(t, status, str(error)))
            continue
        if result.x is None:
            unsolved.append(Unsolved(t, result.status, result.message))
        else:
            solved[t] = last = result
    if all(value.status == Status.ERROR for value in unsolved) and not solved:
        raise InputError(unsolved[0].message)
    results, exact = solved.values(), bool(solved) and all(r.exact for r in solved.values())
    errors = [result.backward_error for result in results if result.backward_error is not None]
    return Sweep(
        status=unsolved[0].status if unsolved else Status.STATIONARY,
        message=_message(ts, solved, unsolved),
        first=ends[0] if exact else to_float(ends[0]),
        last=ends[1] if exact else to_float(ends[1]),
        vary=vary,
        points=tuple(_point(to_float(t), result) for t, result in solved.items()),
        exact_points=tuple(_point(t, r.exact or r) for t, r in solved.items()) if exact else None,
        arithmetic="exact" if exact else "float",
        pivot_count=settings.budget.pivots,
        seconds=settings.budget.seconds,
        residual=max((result.residual or 0.0 for result in results), default=None),
        close_call=any(result.close_call for result in results),
        backward_error=max(errors, default=None),
        sampled=True,
        unsolved=tuple(u if exact else replace(u, t=to_float(u.t)) for u in unsolved),
    )


def _solved(problem: Problem, model: Problem, last: Result | None, settings: Settings) -> Result:
    shapes = [(p.variables, len(p.a), len(p.aeq)) for p in (problem, model)]
    if shapes[0] != shapes[1]:
        raise InputError("here the model has other variables or constraints; use --scenarios")
    with suppress(InputError):
        if last and settings.method == "auto":
            result = run(problem, replace(settings, start=warm_start(problem, last)))
            if result.exists is not None:
                return result
    return run(problem, settings)


def _point(t: Scalar, answer: Answer) -> Breakpoint:
    numbers = {field.name: getattr(answer, field.name) for field in fields(Answer)}
    return Breakpoint(**numbers, t=t, change={"tight": [], "slack": []})


def _message(ts: list[Scalar], solved: dict[Scalar, Result], unsolved: list[Unsolved]) -> str:
    def short(t: Scalar) -> str:
        return f"{to_float(t):.6g}"

    sentences = [
        f"Sampled at {counted(len(ts), 'value')} from t = {short(ts[0])} to {short(ts[-1])}, each "
        "solved from the last answer. Nothing is known between them."
    ]
    if unsolved:
        sentences.append(f"There is no answer at t = {listed((short(u.t) for u in unsolved), 6)}.")
        sentences.append(f"At t = {short(unsolved[0].t)}: {unsolved[0].message}")
    if doubted := [short(t) for t, result in solved.items() if result.close_call]:
        sentences.append(f"It is a close call at t = {listed(doubted, 6)}.")
    return " ".join(sentences)
