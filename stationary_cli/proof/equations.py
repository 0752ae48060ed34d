"""Judges a point of an affine problem that has equations, which no bound and no row may push."""

from dataclasses import replace

import numpy as np

from ..forms.lifting import matrix_of, required_rows
from ..model.data import Data
from ..model.definition import Definition
from ..numerics.arithmetic import Array, is_exact, to_floats
from ..numerics.matrices import entrywise, stored_like
from ..numerics.tolerances import NOISE_FLOOR
from ..results.result import Multipliers
from .verdict import EQUATIONS, Verdict
from .verify import Verifier


def equations_as_rows(definition: Definition, exact: bool) -> Data:
    """Returns the data of the set in which the equations hold, with them as the rows of Aeq."""
    data = definition.exact if exact else definition.floats
    rows, constants = matrix_of(required_rows(definition), range(len(data.c)))
    if not exact:
        return replace(
            data.with_matrices(Aeq=stored_like(data.C, entrywise(to_floats, rows))),
            aeq=-to_floats(constants),
        )
    return replace(data.with_matrices(Aeq=stored_like(data.C, rows)), aeq=-constants)


def judge_with_equations(
    definition: Definition, x: Array, y: Multipliers, tolerance: float, floor: float = NOISE_FLOOR
) -> Verdict:
    """Judges the conditions of the variables that have one, and the equations as rows of Aeq are
    judged."""
    data = definition.exact if is_exact(x) else definition.floats
    is_exempt = np.isin(np.arange(len(x)), definition.equations.variables)
    verdict = Verifier(data, tolerance, floor).stationary(x, y, is_exempt)
    rows = Verifier(equations_as_rows(definition, is_exact(x)), tolerance, floor)
    found = rows.feasible(x, EQUATIONS)
    found = replace(found, group="equation") if found.group == "Aeq" else found
    return replace(verdict, conditions=(*verdict.conditions, found))
