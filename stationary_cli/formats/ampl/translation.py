"""Models in AMPL's .nl format, as problems; and answers in the model's own terms."""

from functools import cached_property

import numpy as np

from ...errors import InputError
from ...model.problem import Problem
from ...model.result import Multipliers
from ...numerics.arithmetic import Array, Scalar, to_float
from ..program import TwoSided, by_rows, exact_vector, program, sides
from ..source import Source
from .nl_expressions import Polynomial
from .nl_file import Model, read_model
from .pairing import Pairing


def read(text: str, source: Source) -> Problem:
    return Translation(read_model(text, source)).problem


class Translation:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._pairing = Pairing(model) if model.partners else None
        if self._pairing and any(model.objective):
            raise InputError(
                f"the model has an objective as well as complementarity, as in "
                f"{model.row_name(next(iter(model.partners)))}; such an MPEC is not supported"
            )
        self.kept = list(self._pairing.bounds if self._pairing else range(len(model.variables)))
        """For each of the problem's variables, its index in the model, or beyond if it is added."""
        self.problem = self._complementarity(self._pairing) if self._pairing else self._program()

    def _complementarity(self, pairing: Pairing) -> Problem:
        place = {j: k for k, j in enumerate(self.kept)}
        functions = [pairing.functions.get(j, {}) for j in self.kept]
        rows = [{place[key[0]]: v for key, v in terms.items() if key} for terms in functions]
        lower, upper = map(exact_vector, zip(*pairing.bounds.values(), strict=True))
        names = [pairing.names[j] for j in self.kept]
        return Problem(
            C=by_rows(rows, len(rows)),
            c=exact_vector(terms.get((), 0) for terms in functions),
            lower=lower,
            upper=upper,
            variables=names if any(names) else None,
        )

    @cached_property
    def _rows(self) -> list[TwoSided]:
        model, rows = self.model, []
        for i, (low, high) in enumerate(model.sides):
            terms, constant = _linear(model.bodies[i]), model.bodies[i].get((), 0)
            low, high = (
                side if isinstance(side, float) else side - constant for side in (low, high)
            )
            rows.append(TwoSided(model.rows[i], terms, low, high))
        return rows

    def _program(self) -> Problem:
        model, cost = self.model, _linear(self.model.objective)
        return program(
            self._rows,
            {(key[0], key[1]): 2 * v for key, v in model.objective.items() if len(key) == 2},
            c=[cost.get(j, 0) for j in self.kept],
            constant=model.objective.get((), 0),
            sense="max" if model.maximise else "min",
            lower=[low for low, _ in model.bounds],
            upper=[high for _, high in model.bounds],
            variables=model.variables if any(model.variables) else None,
        )

    def start(self) -> Array | None:
        """The model's current values, if it has any but zeros."""
        x = np.array([to_float(self.model.start.get(j, 0)) for j in self.kept])
        return x if x.any() else None

    def primals(self, x: Array) -> list[float]:
        values = dict(zip(self.kept, x.tolist(), strict=True))
        for j, terms in self._pairing.eliminated.items() if self._pairing else ():
            values[j] = sum(
                to_float(v) * (values[key[0]] if key else 1) for key, v in terms.items()
            )
        return [values[j] for j in range(len(self.model.variables))]

    def duals(self, y: Multipliers) -> list[float]:
        """The objective's rate of change with each row's right-hand side; zeros without one."""
        duals = [0.0] * len(self.model.rows)
        if not self._pairing:
            unequal, equal = sides(self._rows)
            for (i, sign), weight in zip(unequal + equal, [*y.A, *y.Aeq], strict=True):
                duals[i] += float(weight) * (sign if self.model.maximise else -sign)
        return duals


def _linear(terms: Polynomial) -> dict[int, Scalar]:
    return {key[0]: value for key, value in terms.items() if len(key) == 1}
