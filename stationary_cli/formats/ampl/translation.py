"""Models in AMPL's .nl format, as problems; and answers in the model's own terms."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...expressions.graph import ONE, Terms
from ...expressions.tape import Tape
from ...model.constructors import of_function, with_objective_of
from ...model.equations import Equations, Partner
from ...model.functions import Expressions
from ...model.kinds import Kind
from ...model.problem import Problem, defined_by, of_kind
from ...numerics.arithmetic import Array, to_float
from ...results.result import Multipliers
from ..program import TwoSided, by_rows, exact_vector, program, sides
from ..source import Source
from .nl_file import Model, read_model
from .pairing import Pairing


def read(source: Source) -> Problem:
    model = read_model(source)
    return Translation(model, may_swap=bool(model.nonlinear)).problem


class Translation:
    """A model as a `Problem`, with the way back from an answer to the model's own terms."""

    def __init__(self, model: Model, may_swap: bool) -> None:
        """`may_swap` is that of `Pairing`. It changes which variables the problem has."""
        _refuse_unsupported(model)
        self.model, is_paired = model, bool(model.partners or model.nonlinear)
        self._pairing = Pairing(model, may_swap) if is_paired else None
        self.kept = list(self._pairing.bounds if self._pairing else range(len(model.variables)))
        """For each of the problem's variables, its index in the model, or beyond if it is added."""
        self.problem = self._complementarity(self._pairing) if self._pairing else self._program()

    def _complementarity(self, pairing: Pairing) -> Problem:
        """Returns the problem of a model with complementarity conditions or nonlinear equations."""
        functions = [pairing.functions.get(j, {}) for j in self.kept]
        lower, upper = map(exact_vector, zip(*pairing.bounds.values(), strict=True))
        names = [pairing.names[j] for j in self.kept]
        fields = {"lower": lower, "upper": upper, "variables": names if any(names) else None}
        place = {j: k for k, j in enumerate(self.kept)}
        if self.model.nonlinear:
            function = Expressions(self.model.graph, functions, self.kept)
            partners = {place[j]: Partner(k) for k, j in enumerate(pairing.equations)}
            equations = Equations(tuple(pairing.equations.values()), partners)
            return of_function(function, len(self.kept), self._values(), equations, **fields)
        rows = [{place[j]: v for j, v in _linear(terms).items()} for terms in functions]
        C, c = by_rows(rows, len(rows)), exact_vector(terms.get(ONE, 0) for terms in functions)
        definition = of_kind(Kind(), C=C, c=c, **fields).definition
        return defined_by(replace(definition, is_loosely_paired=True))

    @cached_property
    def _rows(self) -> list[TwoSided]:
        model, rows = self.model, []
        for i, (low, high) in enumerate(model.sides):
            terms, constant = _linear(model.bodies[i]), model.bodies[i].get(ONE, 0)
            low, high = (
                side if isinstance(side, float) else side - constant for side in (low, high)
            )
            rows.append(TwoSided(model.rows[i], terms, low, high))
        return rows

    def _program(self) -> Problem:
        """Returns the problem of a model with linear constraints and perhaps an objective."""
        model, objective = self.model, self.model.objective or {}
        problem = program(
            self._rows,
            {(key[0], key[1]): 2 * v for key, v in objective.items() if len(key) == 2},
            c=[objective.get((j,), 0) for j in self.kept],
            constant=objective.get((), 0),
            sense="max" if model.maximise else "min",
            lower=[low for low, _ in model.bounds],
            upper=[high for _, high in model.bounds],
            variables=model.variables if any(model.variables) else None,
        )
        if model.objective is not None:
            return problem
        problem = defined_by(replace(problem.definition, start=self.start()))
        return with_objective_of(problem, model.graph, model.written_objective, model.maximise)

    def _values(self) -> Array:
        return np.array([to_float(self.model.start.get(j, 0)) for j in self.kept])

    def start(self) -> Array | None:
        """Returns the model's current values, if it has any but zeros."""
        return x if (x := self._values()).any() else None

    def primals(self, x: Array) -> list[float]:
        values = dict(zip(self.kept, x.tolist(), strict=True))
        if self._pairing and (eliminated := self._pairing.eliminated):
            found = Tape(self.model.graph, [*eliminated.values()], self.kept).values(x)
            values |= zip(eliminated, found.tolist(), strict=True)
        return [values[j] for j in range(len(self.model.variables))]

    def reduced_costs(self, y: Multipliers) -> dict[str, Array]:
        """Returns the objective's rates of change with the bounds, by the suffixes that Pyomo and
        JuMP read.
        """
        if self._pairing:
            return {}
        sign = -1 if self.model.maximise else 1
        lower, upper = sign * y.lower, -sign * y.upper
        return {"rc": lower + upper, "lower_bound_duals": lower, "upper_bound_duals": upper}

    def further_bounds(self, y: Multipliers) -> list[str]:
        """Returns the bounds that push, though the condition of their variable does not name
        them."""
        model = self.model
        return [
            f"the {side} bound of {model.variables[j] or f'variable {j + 1}'}"
            for bit, side in ((1, "lower"), (2, "upper"))
            for j, weight in zip(self.kept, getattr(y, side), strict=True)
            if weight > 0 and not model.named_bounds.get(j, 3) & bit
        ]

    def duals(self, y: Multipliers) -> list[float]:
        """Returns the objective's rate of change with each row's right-hand side; zeros without
        one.
        """
        duals = [0.0] * len(self.model.rows)
        if not self._pairing:
            unequal, equal = sides(self._rows)
            for (i, sign), weight in zip(unequal + equal, [*y.A, *y.Aeq], strict=True):
                duals[i] += float(weight) * (sign if self.model.maximise else -sign)
        return duals


def _linear(terms: Terms) -> Terms:
    return {key: value for key, value in terms.items() if key != ONE}


def _refuse_unsupported(model: Model) -> None:
    """Raises if the model has an objective beside complementarity, or a curved constraint that is
    neither a condition nor an equation.
    """
    has_objective = model.objective is None or any(model.objective)
    if has_objective and model.partners:
        raise InputError(
            f"the model has an objective as well as complementarity, as in "
            f"{model.row_name(next(iter(model.partners)))}; such an MPEC is not supported"
        )
    for i in model.nonlinear:
        if has_objective or (i not in model.partners and model.sides[i][0] != model.sides[i][1]):
            raise InputError(
                f"{model.row_name(i)} has a nonlinear term; only complementarity conditions and "
                "equations may, in a model without an objective"
            )
