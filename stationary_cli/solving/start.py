"""Checks the user's own starts, in the user's names and units: an x0, or an earlier answer."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, counted
from ..inputs import shapes
from ..inputs.frames import in_order_of
from ..model.data import Data
from ..model.names import Names
from ..model.problem import Problem, data_of
from ..numerics.tolerances import VERIFY
from ..proof.verify import Verifier
from ..results.result import Answer
from ..workspace.settings import Settings, WarmStart


def warm_start(problem: Problem, start: Any) -> WarmStart | None:
    """Returns the point of a result, an answer or a bare x, or None if it has no point."""
    if start is None:
        return None
    if not isinstance(start, Answer):
        start = in_order_of(problem.variables, (), {"start": start})["start"]
        start = Answer(x=shapes.vector("start", start).floats)
    x, y = start.x, start.multipliers
    if x is None:
        x = start.ray.point if start.ray else start.last_iterate.x if start.last_iterate else None
    if x is None:
        return None
    sizes = [("variable", x, problem.c)]
    sizes += [("inequality", y.A, problem.a), ("equality", y.Aeq, problem.aeq)] if y else []
    for noun, given, wanted in sizes:
        if len(given) != len(wanted):
            found = counted(len(given), noun, noun.replace("ty", "ties") * noun.endswith("y"))
            raise InputError(f"the start has {found}, but the problem has {len(wanted):,}", "start")
    return WarmStart(x, y)


def check_choices(problem: Problem, settings: Settings) -> None:
    """Raises `InputError` if the user's x0 breaks the paper's conditions."""
    if problem.x0 is None:
        return
    with np.errstate(all="ignore"):
        _check_x0(problem, data_of(problem, settings.is_exact_for(problem)))


def _check_x0(problem: Problem, data: Data) -> None:
    """Raises unless x0 lies in X and satisfies the user's rows B."""
    assert data.x0 is not None
    enclosed = replace(data.with_matrices(A=data.B), a=data.b)
    inside = Verifier(data, VERIFY, floor=1).feasible(data.x0)
    if not inside.holds:
        raise InputError(
            f"Step One needs x0 to lie in X, but it breaks "
            f"{Names(problem).row(inside.group, inside.index)} by {inside.violation:.4g}; "
            "change x0, or leave it out",
            "x0",
        )
    inside = Verifier(enclosed, VERIFY, floor=1).feasible(data.x0)
    if not inside.holds:
        raise InputError(
            f"Step Two needs B x0 <= b, but x0 breaks row {inside.index + 1} of B "
            f"by {inside.violation:.4g}; set b to B x0",
            "b",
        )
