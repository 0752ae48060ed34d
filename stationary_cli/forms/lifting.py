"""A problem with equations, as a plain one in more variables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..expressions.expansion import affine
from ..expressions.graph import ONE, Graph, Terms
from ..inputs.numbers import Numbers
from ..model.definition import Definition
from ..model.functions import Expressions
from ..model.problem import Problem, defined_by
from ..numerics.arithmetic import Array
from ..numerics.matrices import part
from ..numerics.sparse import Sparse
from ..results.result import Multipliers
from .conditions import rows_of, terms_of, with_multipliers


class Lifted:
    """Each row that holds variables of both kinds gets its multiplier as a variable, so that it
    pushes only on those that have a condition.

    With `requires`, each equation of an affine problem must also hold outright: as a row if it
    holds no variable with a condition, and otherwise as the condition of a free variable that
    appears nowhere.
    """

    def __init__(self, definition: Definition, requires: bool = False) -> None:
        data, equations = definition.exact, definition.equations
        function = definition.expressions()
        assert function is not None
        keys, self._n, self._p = list(function.variables), len(data.c), len(data.aeq)
        self._is_shared = shared = equations.shared_rows(definition.floats)
        rows = rows_of(data, keys)
        own = function.components or terms_of(data.C, data.c, keys)
        chosen = [rows[i] for i in shared.nonzero()[0]]
        components, keys = with_multipliers(function.graph, own, keys, chosen, equations.partners)
        lower = [*data.lower, *(-np.inf if i < self._p else 0 for i in shared.nonzero()[0])]
        rows = [{} if is_shared else row for row, is_shared in zip(rows, shared, strict=True)]
        equalities = rows[: self._p]
        for row in required_rows(definition) if requires else ():
            if row.keys() <= {ONE, *equations.variables}:
                equalities.append(row)
            else:
                components.append(row)
                keys.append(min(ONE, *keys) - 1)
                lower.append(-np.inf)
        Aeq, aeq = matrix_of(equalities, keys)
        A, a = matrix_of(rows[self._p :], keys)
        C, c = matrix_of([{}] * len(keys) if definition.function else components, keys)
        upper = [*data.upper, *[np.inf] * (len(keys) - self._n)]
        fields: dict[str, Any] = {"lower": _exact(lower), "upper": _exact(upper)}
        self.problem = Problem(
            C=C, c=_exact(c), A=A, a=_exact(-a), Aeq=Aeq, aeq=_exact(-aeq), **fields
        )
        if definition.function:
            function = Expressions(function.graph, components, keys)
            lifted = replace(self.problem.definition, function=function, equations=equations)
            self.problem = defined_by(replace(lifted, asked=definition.asked))

    def raised(self, z: Array) -> Array:
        """Returns the lifted problem's z, as in `Mixed`, for one of the problem itself."""
        x, y = z[: self._n], z[self._n :]
        return np.concatenate([x, y[self._is_shared], np.where(self._is_shared, 0, y)])

    def lowered(self, z: Array) -> Array:
        """Undoes `raised`."""
        x, shared, y = np.split(z.copy(), [self._n, len(z) - len(self._is_shared)])
        y[self._is_shared] = shared
        return np.concatenate([x, y])

    def point(self, z: Array, y: Multipliers) -> tuple[Array, Multipliers]:
        """Returns the x and the multipliers that a solution of the lifted problem stands for."""
        n, by_row = self._n, np.concatenate([y.Aeq[: self._p], y.A])
        by_row[self._is_shared] = z[n : n + np.count_nonzero(self._is_shared)]
        return z[:n], Multipliers(by_row[self._p :], by_row[: self._p], y.lower[:n], y.upper[:n])


def required_rows(definition: Definition) -> list[Terms]:
    """Returns the equations of an affine problem, in their order, each as what must be zero."""
    data, equations = definition.exact, definition.equations
    rows = terms_of(
        part(data.C, np.array(equations.variables, dtype=np.intp)),
        data.c[equations.variables],
        range(len(data.c)),
    )
    found = {
        equations.partners[j].equation: row
        for j, row in zip(equations.variables, rows, strict=True)
    }
    for k in equations.surplus:
        found[k] = affine(definition.graph or Graph(0), equations.listed[k].terms) or {}
    return [found[k] for k in sorted(found)]


def matrix_of(rows: list[Terms], keys: Sequence[int]) -> tuple[Sparse, Array]:
    """Returns the exact matrix and the constants of some affine expressions."""
    place = {key: j for j, key in enumerate(keys)}
    entries = [
        (i, place[key], v) for i, row in enumerate(rows) for key, v in row.items() if key != ONE
    ]
    down, across, values = np.array(entries, dtype=object).reshape(-1, 3).T
    constants = np.array([row.get(ONE, 0) for row in rows], dtype=object)
    return Sparse.summed((len(rows), len(keys)), down, across, values), constants


def _exact(values: object) -> Numbers:
    return Numbers.from_exact(np.array(values, dtype=object))
