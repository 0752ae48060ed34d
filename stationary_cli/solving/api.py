"""`solve`: the path, the search if it is wanted, and the result in the problem's own terms."""

from numbers import Integral, Real

import numpy as np

from ..errors import InputError
from ..model import kinds
from ..model.problem import Problem, data_of
from ..model.result import Result, SearchReport, Status, in_floats
from ..numerics.budget import Budget
from ..numerics.tolerances import EXACT, VERIFY
from .attempts import attempts, follow_path
from .evidence import Outcome
from .five_steps import Arithmetic, Observer, Settings
from .messages import message
from .start import check_start


def solve(
    problem: Problem,
    *,
    arithmetic: Arithmetic = "auto",
    tolerance: float = VERIFY,
    max_pivots: int | None = None,
    time_limit: float | None = None,
    search: bool = False,
) -> Result:
    """Run Steps One to Five up to the first stationary iterate, and verify the outcome.

    `arithmetic` is "exact", "float", or "auto" for exact on small problems. `tolerance` is the
    relative error allowed in floats. `max_pivots` holds for each phase, and `time_limit`, in
    seconds, for all together. With `search`, a ray without a proof is followed by a complete
    search. Raises `InputError` if the problem's own x0, B or beta break the paper's conditions.
    """
    if not isinstance(problem, Problem):
        raise TypeError("solve takes a Problem; for a file, call solve(load(path))")
    if arithmetic not in ("auto", "exact", "float"):
        raise InputError(f"arithmetic must be 'auto', 'exact' or 'float', not {arithmetic!r}")
    if not (isinstance(tolerance, Real) and 0 < float(tolerance) < 1):
        raise InputError(f"tolerance must lie between 0 and 1, not {tolerance!r}")
    if max_pivots is not None and not (isinstance(max_pivots, Integral) and int(max_pivots) >= 0):
        raise InputError(f"max_pivots must be a whole number, 0 or more, not {max_pivots!r}")
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise InputError(f"time_limit must be 0 or more seconds, not {time_limit!r}")
    return run(problem, Settings(arithmetic, tolerance, Budget(max_pivots, time_limit)), search)


def run(
    problem: Problem, settings: Settings, search: bool = False, observer: Observer | None = None
) -> Result:
    with np.errstate(all="ignore"):  # An overflow ends in a failed check, not a warning.
        return _result(problem, settings, search, observer)


def _result(
    problem: Problem, settings: Settings, search: bool, observer: Observer | None
) -> Result:
    check_start(problem, next(attempts(problem, settings.arithmetic)) is EXACT)
    outcome, report = follow_path(problem, settings, observer), None
    if search and outcome.status == Status.RAY and outcome.answer.certificate is None:
        from . import search as searching  # Seldom needed, and start-up time counts.

        outcome, report = searching.search(problem, settings, outcome)
    data = data_of(problem, outcome.exact)
    answer = kinds.interpret(problem, data, outcome.answer)
    optimality = kinds.optimality(problem, data, answer)
    return Result(
        **vars(in_floats(answer)),
        status=outcome.status,
        message=message(problem, outcome, optimality, report),
        arithmetic="exact" if outcome.exact else "float",
        pivot_count=outcome.pivot_count,
        seconds=settings.budget.seconds,
        residual=outcome.residual,
        exists=_exists(outcome, report),
        optimality=optimality,
        search=report,
        exact=answer if outcome.exact else None,
    )


def _exists(outcome: Outcome, report: SearchReport | None) -> bool | None:
    if outcome.status == Status.STATIONARY:
        return True
    if outcome.answer.certificate is not None or (report and report.complete):
        return False
    return None
