"""Steps One to Five, and what to try next when floats fail the verifier."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

from .budget import Budget, LimitReached
from .evidence import Evidence, Outcome
from .pivoting.scaling import Scaling, scale
from .pivoting.tableau import NumericalTrouble
from .problem import Problem, bound_count, data_of, has_chosen_path, started_at
from .result import Status
from .rows import Rows
from .steps.complementary import Path
from .steps.elimination import Eliminated
from .steps.enclosure import enclose
from .steps.feasible_point import EmptySet, find_feasible_point
from .steps.first_basis import choose_basis
from .tolerances import ATTEMPTS, EXACT, VERIFY, Tolerances
from .verify import Verifier

Arithmetic = Literal["auto", "exact", "float"]

EXACT_BY_DEFAULT = (12, 40)
"""Variables and constraints, bounds included, up to which exact pivots take about a second at
most, even on data with 17 digits."""
EXACT_AS_LAST_RESORT = (150, 450)
"""The same, up to which they take seconds or minutes."""
_LEAST_PATIENCE = 200  # Setbacks of theta. Any path short enough to be read is the paper's own.
_PATIENCE_GROWTH = 1.25


class Observer(Protocol):
    """Follows the path. Each attempt begins anew."""

    whole_path: bool
    """Whether to go on past a stationary point, to the last ray."""

    def begin(self) -> None: ...
    def start(self, system: Eliminated, path: Path, scaling: Scaling) -> None: ...
    def pivot(self, row: int, driving: int, blocking: int) -> None: ...
    def stationary(self) -> None: ...
    def ray(self) -> None: ...


@dataclass(frozen=True)
class Settings:
    arithmetic: Arithmetic = "auto"
    tolerance: float = VERIFY
    budget: Budget = field(default_factory=Budget)


class _Wandering(Exception):
    """Theta keeps rising and falling. Carries the last iterate."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__()
        assert outcome.answer.last_iterate is not None
        self.x, self.pivot_count = outcome.answer.last_iterate.x, outcome.pivot_count


def follow_path(problem: Problem, settings: Settings, observer: Observer | None = None) -> Outcome:
    """Steps One to Five, begun again from the last iterate whenever the path wanders.

    Where C is far from monotone, the length of a path can be exponential in n, and a new x0 is
    then far quicker. Patience grows each time, so some path is followed to its end. A path that
    the user has chosen, by x0, B or beta, is never left.
    """
    patience = math.inf if has_chosen_path(problem) else max(_LEAST_PATIENCE, len(problem.c))
    abandoned: list[int] = []
    while True:
        try:
            outcome = _first_verified(problem, settings, observer, patience)
            return replace(outcome, abandoned=tuple(abandoned))
        except _Wandering as path:
            abandoned.append(path.pivot_count)
            problem, patience = started_at(problem, path.x), patience * _PATIENCE_GROWTH


def _first_verified(
    problem: Problem, settings: Settings, observer: Observer | None, patience: float
) -> Outcome:
    """The outcome of the first attempt that the verifier passes, or that a limit stops."""
    for tolerances in attempts(problem, settings.arithmetic):
        try:
            return _five_steps(problem, tolerances, settings, observer, patience)
        except NumericalTrouble as trouble:
            reason = str(trouble)
    return Outcome(Status.FAILED, tolerances is EXACT, reason=reason)


def attempts(problem: Problem, arithmetic: Arithmetic) -> Iterator[Tolerances]:
    exact = arithmetic == "exact" or (arithmetic == "auto" and is_exact_by_default(problem))
    if not exact:
        yield from ATTEMPTS
    if exact or _within(problem, *EXACT_AS_LAST_RESORT):
        yield EXACT


def is_exact_by_default(problem: Problem) -> bool:
    return _within(problem, *EXACT_BY_DEFAULT)


def _within(problem: Problem, variables: int, constraints: int) -> bool:
    return len(problem.c) <= variables and (
        len(problem.a) + len(problem.aeq) + bound_count(problem) <= constraints
    )


def _five_steps(
    problem: Problem,
    tolerances: Tolerances,
    settings: Settings,
    observer: Observer | None,
    patience: float,
) -> Outcome:
    data, budget = data_of(problem, tolerances is EXACT), settings.budget
    scaling = scale(data, tolerances.always_scale)
    rows = Rows(scaling.data)
    evidence = Evidence(data, scaling, Verifier(data, settings.tolerance))
    if observer:
        observer.begin()
    try:
        budget.enter("Step One")
        frame = find_feasible_point(rows, tolerances, budget)
        budget.enter("Steps Two to Four")
        enclose(frame)
        choose_basis(frame)
        system = Eliminated(frame)
        del frame  # It holds a spare copy of its tableau, which is as large as A.
        path = Path(system, tolerances, budget)
    except EmptySet as empty:
        return _verified(evidence.infeasible(rows, empty.weights))
    except LimitReached as limit:
        return evidence.limit(str(limit), None)
    if observer:
        observer.start(system, path, scaling)
    return _step_five(path, evidence, budget, observer, patience)


def _step_five(
    path: Path, evidence: Evidence, budget: Budget, observer: Observer | None, patience: float
) -> Outcome:
    basis, rows = path.basis, path.basis.system.rows
    on_pivot = observer.pivot if observer else None
    found: Outcome | None = None
    next_try, pause = 0, 1
    try:
        budget.enter("Step Five")
        while True:
            if found is None and path.pivot_count >= next_try and basis.mu_vanishes():
                found = evidence.stationary(rows, basis.estimates(), strict=True)
                # Each false alarm costs a factorisation, so they are heeded ever less often.
                next_try, pause = path.pivot_count + pause, 2 * pause
                if found and observer:
                    observer.stationary()
                if found and not (observer and observer.whole_path):
                    if observer and path.is_at_last_ray():
                        observer.ray()
                    break
            if found is None and path.setbacks > patience:
                last = evidence.limit("", basis.point())
                raise _Wandering(replace(last, pivot_count=path.pivot_count))
            if not path.advance(on_pivot):
                if observer:
                    observer.ray()
                found = found or _at_the_end(path, evidence, observer)
                break
    except LimitReached as limit:
        stopped = evidence.limit(str(limit), basis.point())
        found = replace(found, reason=str(limit)) if found else stopped
    except NumericalTrouble:
        if found is None:
            raise
        found = replace(found, reason="Rounding ended the path before its last ray.")
    return replace(found, pivot_count=path.pivot_count)


def _at_the_end(path: Path, evidence: Evidence, observer: Observer | None) -> Outcome:
    """The Corollary: the last iterate is stationary, or the ray runs downhill."""
    basis = path.basis
    if ray := evidence.ray(basis, path.driving):
        return ray
    found = _verified(evidence.stationary(basis.system.rows, basis.estimates(), strict=False))
    if observer:
        observer.stationary()
    return found


def _verified(outcome: Outcome | None) -> Outcome:
    if outcome is None:
        raise NumericalTrouble("the verifier rejected the answer")
    return outcome
