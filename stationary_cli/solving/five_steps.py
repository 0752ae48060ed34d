"""Steps One to Five, once through."""

from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

from ..model.problem import Problem, data_of
from ..model.rows import Rows
from ..model.scaling import Scaling, scale
from ..numerics.arithmetic import Array
from ..numerics.budget import Budget, LimitReached
from ..numerics.tolerances import EXACT, VERIFY, Tolerances
from ..pivoting.tableau import NumericalTrouble
from ..proof.verify import Verifier
from ..steps.complementary import Path
from ..steps.elimination import Eliminated
from ..steps.enclosure import enclose
from ..steps.feasible_point import EmptySet, find_feasible_point
from ..steps.first_basis import choose_basis
from .evidence import Evidence, Outcome

Arithmetic = Literal["auto", "exact", "float"]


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


class Wandering(Exception):
    """Theta keeps rising and falling. Carries the last iterate."""

    def __init__(self, x: Array, pivot_count: int) -> None:
        super().__init__()
        self.x, self.pivot_count = x, pivot_count


def five_steps(
    problem: Problem,
    tolerances: Tolerances,
    settings: Settings,
    observer: Observer | None,
    patience: float,
) -> Outcome:
    """Raises `NumericalTrouble`, or `Wandering` once theta has fallen `patience` times."""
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
                raise Wandering(evidence.last_iterate(basis.point()).x, path.pivot_count)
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
