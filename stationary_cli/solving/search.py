"""Past the paper: decides a problem whose path ends on a ray without a proof.

The question is NP-hard, so the search may take exponential time.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ..model.problem import Problem, data_of, started_at
from ..model.result import Answer, SearchReport, Status
from ..numerics.arithmetic import NumericalTrouble, largest
from ..numerics.budget import LimitReached
from ..numerics.matrices import row_sizes
from ..numerics.tolerances import CAUTIOUS, EXACT, STANDARD, Tolerances
from ..steps.frame import Frame
from .evidence import Outcome
from .from_basis import from_basis
from .orders import with_last_resort, workspace_for
from .relaxation import Relaxation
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
    data = data_of(problem, False)
    if (np.isfinite(data.lower) | np.isfinite(data.upper)).all():
        return None
    form = workspace_for(problem, settings).formulation
    try:
        return from_basis(form, form.start_from(Answer(x=np.zeros(len(data.c)))), None)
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
        outcome = workspace_for(started_at(problem, x0), settings).solve(with_last_resort)
        if outcome.status == Status.LIMIT:
            raise LimitReached(outcome.reason)
        tally.starts += 1
        proved = outcome.status == Status.RAY and outcome.answer.certificate is not None
        if outcome.status == Status.STATIONARY or proved:
            return outcome
    return None


def _branch(problem: Problem, settings: Settings, tally: _Tally) -> Outcome | None:
    """Depth first. A branch starts from its parent's tableau, or afresh if floats fail on it."""
    built: dict[Tolerances, Relaxation] = {}

    def afresh() -> Iterator[tuple[Relaxation, None]]:
        for tolerances in (
            [EXACT] if settings.is_exact_for(problem) else [STANDARD, CAUTIOUS, EXACT]
        ):
            if tolerances not in built:
                built[tolerances] = Relaxation(problem, tolerances, settings)
            yield built[tolerances], None

    stack: list[tuple[tuple[int, ...], list[tuple[Relaxation, Frame | None]]]] = [((), [])]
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
