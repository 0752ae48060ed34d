"""Steps One to Five, once through."""

from dataclasses import replace

import numpy as np

from ..forms.rows import Rows
from ..forms.scaling import scale
from ..inputs.limits import check_size
from ..model.problem import Problem, data_of
from ..numerics.arithmetic import Array, NumericalTrouble, is_exact
from ..numerics.budget import LimitReached, TooSlow
from ..numerics.matrices import dense, is_sparse
from ..numerics.tolerances import EXACT, Tolerances
from ..pivoting.basis import Basis, Point
from ..steps.complementary import Path
from ..steps.elimination import Eliminated
from ..steps.enclosure import enclose
from ..steps.feasible_point import EmptySet, find_feasible_point
from ..steps.first_basis import choose_basis
from ..workspace.evidence import Closest, Estimate, Evidence
from ..workspace.observer import Observer
from ..workspace.outcome import Interrupted, Solution, Stopped, Verified
from ..workspace.settings import Settings

_DENSE_ROWS = 3_000  # With the variables. Up to here a dense tableau pivots faster than factors.


class Wandering(Exception):
    """Theta keeps rising and falling. Carries the last iterate."""

    def __init__(self, x: Array) -> None:
        super().__init__()
        self.x = x


def five_steps(
    problem: Problem,
    tolerances: Tolerances,
    settings: Settings,
    observer: Observer | None,
    patience: float,
    closest: Closest,
) -> Verified:
    """Returns the verified end of the paper's path. Raises `NumericalTrouble`, `Interrupted`, or
    `Wandering` once theta has fallen `patience` times."""
    data, budget = data_of(problem, tolerances is EXACT), settings.budget
    if is_sparse(data.C) and (tolerances is EXACT or data.order + data.bound_count <= _DENSE_ROWS):
        check_size(len(data.c), data.order - len(data.c), data.bound_count)
        data = data.stored(dense)
    scaling = scale(data, tolerances.always_scale)
    rows = Rows(scaling.data)
    evidence = Evidence(data, scaling, settings, closest)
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
    if observer:
        observer.start(system, path, scaling)
    return _step_five(problem, path, evidence, settings, observer, patience)


def _step_five(
    problem: Problem,
    path: Path,
    evidence: Evidence,
    settings: Settings,
    observer: Observer | None,
    patience: float,
) -> Verified:
    """Pivots to the first stationary point or to the last ray, as the observer wishes."""
    basis, budget = path.basis, settings.budget
    on_pivot = observer.pivot if observer else None
    found: Verified | None = None
    next_try, pause = 0, 1
    try:
        budget.enter("Step Five")
        while True:
            if found is None and path.pivot_count >= next_try and basis.mu_vanishes():
                found = _stationary(basis, evidence)
                found = found if found and found.is_accurate else None
                # Each false alarm costs a factorisation, so they are heeded ever less often.
                next_try, pause = path.pivot_count + pause, 2 * pause
                if found and observer:
                    observer.stationary()
                if found and not (observer and observer.whole_path):
                    if observer and path.is_at_last_ray():
                        observer.ray()
                    break
            if found is None and path.setbacks > patience:
                raise Wandering(evidence.last_iterate(basis.point()).x)
            if found is None and path.pivot_count > settings.longest_path:
                raise TooSlow
            if not path.advance(on_pivot):
                if observer:
                    observer.ray()
                found = found or _at_the_end(path, evidence, observer)
                break
    except LimitReached as limit:
        if found is None:
            last = evidence.last_iterate(basis.point())
            stopped = Stopped(exact=is_exact(last.x), reason=str(limit), last_iterate=last)
            raise Interrupted(problem, stopped) from None
        found = replace(found, reason=str(limit))
    except NumericalTrouble:
        if found is None:
            evidence.stationary(basis.system.rows, [_estimate(basis.point())])  # To go on from.
            raise
        found = replace(found, reason="Rounding ended the path before its last ray.")
    return replace(found, pivot_count=path.pivot_count)


def _at_the_end(path: Path, evidence: Evidence, observer: Observer | None) -> Verified:
    """Returns the outcome at the last ray. By the paper's Corollary, either the ray runs downhill
    or the last iterate is stationary.
    """
    basis = path.basis
    edges = zip(basis.estimates(), basis.estimates(path.driving), strict=False)
    if ray := evidence.ray(basis.system.rows, ((p.x, _estimate(d)) for p, d in edges)):
        return ray
    found = _verified(_stationary(basis, evidence))
    if observer:
        observer.stationary()
    return found


def _estimate(point: Point) -> Estimate:
    return point.x, point.multipliers


def _stationary(basis: Basis, evidence: Evidence) -> Solution | None:
    rows = basis.system.rows
    if found := evidence.stationary(rows, map(_estimate, basis.estimates())):
        loaded = basis.column_of[rows.count : -1] < 0
        is_basic = np.concatenate(
            [np.ones(len(rows.data.c), dtype=bool), loaded[: rows.first_bound]]
        )
        is_basic[rows.bound_variable[loaded[rows.bounds]]] = False
        return replace(found, is_basic=is_basic)
    return None


def _verified(outcome: Verified | None) -> Verified:
    if outcome is None:
        raise NumericalTrouble("the end of the path did not pass")
    return outcome
