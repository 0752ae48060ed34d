"""Checks a user's own x0 against the paper's conditions, in the user's own names and units."""

from dataclasses import fields

import numpy as np

from ..errors import InputError
from ..model.names import Names
from ..model.problem import Data, Problem, data_of
from ..numerics.tolerances import VERIFY
from ..proof.verify import Verifier


def check_start(problem: Problem, exact: bool) -> None:
    if problem.x0 is None:
        return
    data = data_of(problem, exact)
    assert data.x0 is not None
    enclosed = {field.name: getattr(data, field.name) for field in fields(Data)}
    enclosed |= {"A": np.vstack([data.A, data.B]), "a": np.concatenate([data.a, data.b])}
    inside = Verifier(data, VERIFY, floor=1).feasible(data.x0)
    if not inside.holds:
        raise InputError(
            f"Step One needs x0 to lie in X, but it breaks "
            f"{Names(problem).row(inside.group, inside.index)} by {inside.violation:.4g}; "
            "change x0, or leave it out",
            "x0",
        )
    inside = Verifier(Data(**enclosed), VERIFY, floor=1).feasible(data.x0)
    if not inside.holds:
        raise InputError(
            f"Step Two needs B x0 <= b, but x0 breaks row {inside.index - len(data.a) + 1} of B "
            f"by {inside.violation:.4g}; set b to B x0",
            "b",
        )
