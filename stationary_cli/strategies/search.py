"""Past the paper: decides a problem whose path ends on a ray without a proof.

The question is NP-hard, so the search may take exponential time.
"""

import random
from dataclasses import replace

import numpy as np

from ..model.problem import started_at
from ..numerics.arithmetic import NumericalTrouble, largest
from ..numerics.budget import LimitReached
from ..numerics.matrices import row_sizes
from ..numerics.tolerances import CAUTIOUS, EXACT, STANDARD
from ..results.result import SearchReport
from ..workspace.outcome import OnRay, Solution, Verified
from ..workspace.settings import WarmStart
from ..workspace.workspace import Order, Workspace
from .branching import Branching
from .from_basis import from_basis

_STARTS = 8  # Paths from other starts. They are cheap beside the branching that they may spare.


def decide_by_search(work: Workspace, ray: OnRay, order: Order) -> Verified:
    """Returns a stationary point or a ray with a certificate, or else `ray` again, with a report
    of how far the search got. `order` solves the problem from other starts."""
    problem, settings = work.problem, work.settings
    attempts = [EXACT] if settings.is_exact_for(problem) else [STANDARD, CAUTIOUS, EXACT]
    starts, branching, found, reason, generator = 0, None, None, "", random.Random(0)
    try:
        settings.budget.enter("the search", pin=True)
        found = _free_variables_basic(work)
        while found is None and starts < _STARTS:
            found, starts = _other_start(work, order, generator, starts), starts + 1
        if found is None:
            found = _first_solution(branching := Branching(problem, settings, attempts))
    except LimitReached as limit:
        reason = str(limit)
    report = SearchReport(starts, 0, 0, 0.0, False)
    if branching:
        tree = branching.tree
        is_empty = found is None and tree.is_complete
        report = SearchReport(starts, branching.nodes, tree.pruned, tree.ruled_out, is_empty)
    if found is None:
        return replace(ray, reason=reason, search=report)
    return replace(found, pivot_count=ray.pivot_count, search=report)


def _free_variables_basic(work: Workspace) -> Verified | None:
    """Runs a path from the basis that holds all free variables. The paper's start moves those one
    way only, and so may miss even -x + 1 = 0.
    """
    data = work.data
    if (np.isfinite(data.lower) | np.isfinite(data.upper)).all():
        return None
    form = work.formulation
    try:
        return from_basis(form, form.start_from(WarmStart(np.zeros(len(data.c)))), None)
    except NumericalTrouble:
        return None


def _other_start(
    work: Workspace, order: Order, generator: random.Random, k: int
) -> Verified | None:
    """Runs the path from a seeded point, which Step One moves into X. Returns its end if that
    settles the problem.
    """
    problem, data = work.problem, work.data
    sides = np.concatenate([problem.a, problem.aeq, problem.lower, problem.upper])
    sizes = np.concatenate([row_sizes(data.A), row_sizes(data.Aeq)])
    reach = max(1.0, largest(sides[np.isfinite(sides)]) / (largest(sizes) or 1))
    span = int(min(reach, 1e9)) * 2 ** (1 + k % 4)
    x0 = [generator.randint(-span, span) for _ in problem.c]
    outcome = work.auxiliary(started_at(problem, x0), work.settings).solve(order)
    if isinstance(outcome, Solution) or (isinstance(outcome, OnRay) and outcome.certificate):
        return outcome
    return None


def _first_solution(branching: Branching) -> Verified | None:
    found: list[Solution] = []
    for _ in branching.steps(
        lambda relaxation, frame: found.append(relaxation.answer(frame.point()))
    ):
        if found:
            return found[0]
    return None
