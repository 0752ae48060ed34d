"""Past the paper: decides a problem whose path ends on a ray without a proof.

The question is NP-hard, so the search may take exponential time.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ..model.data import Data
from ..model.limits import check_size
from ..model.problem import Problem, data_of, started_at
from ..model.result import Answer, SearchReport, Status
from ..model.rows import Rows
from ..model.scaling import scale, unscaled
from ..numerics.arithmetic import Array, NumericalTrouble, largest
from ..numerics.budget import LimitReached
from ..numerics.matrices import dense, row_sizes
from ..numerics.tolerances import ATTEMPTS, EXACT, Tolerances
from ..steps.feasible_point import (
    EmptySet,
    find_feasible_point,
    impose_equalities,
    reach_feasibility,
)
from ..steps.frame import Frame
from .attempts import Attempts
from .evidence import Evidence, Outcome
from .from_basis import from_basis
from .settings import Settings

_STARTS = 8


@dataclass
class _Tally:
    starts: int = 0
    nodes: int = 0
    pruned: int = 0
    covered: float = 0.0
    undecided: int = 0


def search(problem: Problem, settings: Settings, ray: Outcome) -> tuple[Outcome, SearchReport]:
    """A stationary point or a ray with a certificate; or else `ray` again, and how far we got."""
    tally, found, reason = _Tally(), None, ""
    try:
        settings.budget.enter("the search", pin=True)
        found = _free_variables_basic(problem, settings) or _other_starts(problem, settings, tally)
        found = found or _branch(problem, settings, tally)
    except LimitReached as limit:
        reason = str(limit)
    if tally.undecided and not reason:
        reason = "Rounding left some branches undecided; try exact arithmetic."
    complete = found is None and not reason
    report = SearchReport(tally.starts, tally.nodes, tally.pruned, tally.covered, complete)
    if found is None:
        return replace(ray, reason=reason), report
    return replace(found, pivot_count=ray.pivot_count), report


def _free_variables_basic(problem: Problem, settings: Settings) -> Outcome | None:
    """The paper's start moves free variables one way only, and so may miss even -x + 1 = 0."""
    data, run = data_of(problem, False), Attempts(problem, settings)
    if (np.isfinite(data.lower) | np.isfinite(data.upper)).all():
        return None
    work = run.fractions if run.exact else run.floats
    try:
        return from_basis(work, work.start_from(Answer(x=np.zeros(len(data.c)))), None)
    except NumericalTrouble:
        return None


def _other_starts(problem: Problem, settings: Settings, tally: _Tally) -> Outcome | None:
    """Step One moves each seeded point into X, and the path runs from there."""
    generator, data = random.Random(0), data_of(problem, False)
    sides = np.concatenate([problem.a, problem.aeq, problem.lower, problem.upper])
    sizes = np.concatenate([row_sizes(data.A), row_sizes(data.Aeq)])
    reach = max(1.0, largest(sides[np.isfinite(sides)]) / (largest(sizes) or 1))
    for start in range(_STARTS):
        span = int(min(reach, 1e9)) * 2 ** (1 + start % 4)
        x0 = [generator.randint(-span, span) for _ in problem.c]
        outcome = Attempts(started_at(problem, x0), settings).outcome()
        if outcome.status == Status.LIMIT:
            raise LimitReached(outcome.reason)
        tally.starts += 1
        proved = outcome.status == Status.RAY and outcome.answer.certificate is not None
        if outcome.status == Status.STATIONARY or proved:
            return outcome
    return None


class _Relaxation:
    """System (1) without s . lambda = 0: a polyhedron in (x, lambda), on which Phase I runs.

    A branch fixes one member of some complementary pairs at zero. Both members are slacks here.
    """

    def __init__(self, problem: Problem, tolerances: Tolerances, settings: Settings) -> None:
        self.tolerances, self._budget = tolerances, settings.budget
        data = data_of(problem, tolerances is EXACT)
        check_size(data.order + data.bound_count, data.order + data.bound_count)
        data = data.stored(dense)
        self._own_rows = rows = Rows(data)
        self._own = Evidence(data, unscaled(data), settings.tolerance)
        relaxed = _relaxed(rows)
        self._scaling = scale(relaxed, tolerances.always_scale)
        self._rows = Rows(self._scaling.data)
        self._evidence = Evidence(relaxed, self._scaling, settings.tolerance)
        pairs = np.arange(len(relaxed.a))
        self._pairs = np.stack([self._rows.first_A + pairs, self._rows.first_bound + pairs])

    def settle(self, zeros: tuple[int, ...], parent: Frame | None) -> Frame | None:
        """A feasible frame for a branch, or None once the verifier has agreed that it is empty."""
        tight = np.zeros(self._rows.count, dtype=bool)
        tight[list(zeros)] = True
        try:
            if parent is None:
                frame = find_feasible_point(self._rows, self.tolerances, self._budget)
            else:
                frame, zeros = parent.copy(), zeros[-1:]
            impose_equalities(frame, zeros)
            reach_feasibility(frame)
        except EmptySet as empty:
            if self._evidence.infeasible(self._rows, empty.weights, tight) is None:
                raise NumericalTrouble("the verifier rejected a pruned branch") from None
            return None
        return frame

    def worst_pair(self, frame: Frame) -> list[int]:
        """The pair furthest from complementary, smaller member last; empty if there is none."""
        slacks = frame.by_variable(frame.tableau.values())[self._pairs]
        open_pairs = (slacks.min(axis=0) > self.tolerances.feasible).nonzero()[0]
        open_pairs = open_pairs[~frame.fixed[self._pairs[:, open_pairs]].any(axis=0)]
        if not open_pairs.size:
            return []
        pair = open_pairs[slacks[:, open_pairs].prod(axis=0).argmax()]
        return list(self._pairs[(-slacks[:, pair]).argsort(), pair].tolist())

    def answer(self, frame: Frame) -> Outcome:
        x, y = np.split(frame.point() * self._scaling.x, [len(self._own_rows.data.c)])
        found = self._own.stationary(self._own_rows, [(x, y)])
        if found is None:
            raise NumericalTrouble("the verifier rejected a stationary point")
        return found


def _relaxed(rows: Rows) -> Data:
    data, n, p = rows.data, len(rows.data.c), rows.first_A
    G = dense(rows.take(np.arange(rows.count)))
    padded = np.hstack([G, np.zeros((rows.count, rows.count), dtype=G.dtype)])
    zeros: Array = np.zeros(n + rows.count, dtype=G.dtype)
    lower, upper = zeros.copy(), zeros + np.inf
    lower[: n + p] = -np.inf
    return Data(
        C=np.zeros((len(zeros), len(zeros)), dtype=G.dtype),
        c=zeros,
        A=padded[p:],
        a=rows.g[p:],
        Aeq=np.vstack([np.hstack([dense(data.C), G.T]), padded[:p]]),
        aeq=np.concatenate([-data.c, data.aeq]),
        lower=lower,
        upper=upper,
        B=padded[:0],
        b=zeros[:0],
    )


def _branch(problem: Problem, settings: Settings, tally: _Tally) -> Outcome | None:
    """Depth first. A branch starts from its parent's tableau, or afresh if floats fail on it."""
    built: dict[Tolerances, _Relaxation] = {}

    def afresh() -> Iterator[tuple[_Relaxation, None]]:
        for tolerances in [EXACT] if settings.is_exact_for(problem) else [*ATTEMPTS, EXACT]:
            if tolerances not in built:
                built[tolerances] = _Relaxation(problem, tolerances, settings)
            yield built[tolerances], None

    stack: list[tuple[tuple[int, ...], list[tuple[_Relaxation, Frame | None]]]] = [((), [])]
    while stack:
        zeros, inherited = stack.pop()
        settings.budget.detail = f", {tally.nodes:,} branches, {tally.covered:.1%} ruled out"
        settings.budget.check_time()
        for relaxation, parent in chain(inherited, afresh()):
            try:
                frame = relaxation.settle(zeros, parent)
                if frame is None:
                    tally.pruned += 1
                    tally.covered += 0.5 ** len(zeros)
                elif pair := relaxation.worst_pair(frame):
                    stack += [((*zeros, slack), [(relaxation, frame)]) for slack in pair]
                else:
                    found = relaxation.answer(frame)
                    tally.nodes += 1
                    return found
                break
            except NumericalTrouble:
                continue
        else:
            tally.undecided += 1
        tally.nodes += 1
    return None
