"""Judges the components of an affine F that must be zero, whatever bounds their variables have."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..model.data import Data
from ..numerics.arithmetic import Array
from ..numerics.matrices import part
from ..numerics.tolerances import VERIFY
from .verdict import Condition
from .verify import Verifier


def equations_hold(data: Data, equations: tuple[int, ...], x: Array, tolerance: float) -> Condition:
    """Judges them as rows of Aeq are judged."""
    chosen = np.array(equations, dtype=np.intp)
    rows = replace(data.with_matrices(Aeq=part(data.C, chosen)), aeq=-data.c[chosen])
    found = Verifier(rows, tolerance).feasible(x, "the equations hold")
    return (
        replace(found, group="x", index=equations[found.index]) if found.group == "Aeq" else found
    )


def require_equations(data: Data, equations: tuple[int, ...], x: Array | None, what: str) -> None:
    """Raises if a point of a list or a sweep is stationary only because a bound holds it."""
    if equations and x is not None and not equations_hold(data, equations, x, VERIFY).holds:
        raise InputError(
            f"{what} has met a point at which a bound keeps an equation from holding; remove the "
            "bounds of the equations' variables, or write those equations as inequalities under F"
        )
