"""What a solution says of nearby problems: slacks, prices and their ranges, and reduced costs."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..expressions.expansion import affine
from ..forms.conditions import conditions_of
from ..forms.lifting import matrix_of
from ..forms.mixed import Mixed
from ..inputs.numbers import Numbers
from ..model.functions import Expressions
from ..model.kinds import QP, Smooth
from ..model.names import Names
from ..model.problem import Problem, auxiliary, data_of, kind_of
from ..model.tidy import slacks
from ..numerics.arithmetic import Array, NumericalTrouble, Scalar, largest
from ..numerics.budget import SECOND, TooSlow
from ..numerics.matrices import entries, finite_entries
from ..numerics.tolerances import VERIFY
from ..proof.nonlinear import linearised
from ..results.result import Multipliers
from ..strategies.orders import workspace_for
from ..workspace.outcome import Solution
from ..workspace.settings import Settings, WarmStart
from .first_pieces import Piece, Pieces
from .rates import rates

_TIES_WORK = SECOND // 3  # For all the paths past degenerate bases, in floats.


def sensitivity_of(problem: Problem, point: Solution, settings: Settings) -> dict[str, Any]:
    """Returns the member `sensitivity` of a stationary point."""
    settings = replace(settings, arithmetic="exact" if point.exact else "float")
    linear, start = _linearised(problem, point)
    pieces = Pieces(workspace_for(linear, settings).formulation, start)
    ranging, found = _Ranging(problem, point, pieces), dict[str, Any]()
    with settings.budget.at_most(np.inf if point.exact else _TIES_WORK):
        found["constraints"] = ranging.constraints()
        if ranging.is_linear_program:
            found["variables"] = ranging.variables()
    if by_number := rates(problem, pieces, data_of(linear, point.exact)):
        found["rates"] = by_number
    return found | ({"ranges_may_be_wider": True} if ranging.has_given_up else {})


def _linearised(problem: Problem, point: Solution) -> tuple[Problem, WarmStart]:
    """Returns an affine problem with the same z, whose solution moves as the problem's own does
    to first order (Robinson)."""
    definition, y = problem.definition, point.multipliers
    if not (definition.function or definition.equations):
        return problem, point.start
    if definition.function and not definition.expressions():  # A Python function has no equations.
        data, x = definition.floats, point.x
        values, slopes = (
            definition.function.values(x),
            definition.function.jacobian(x, data.lower, data.upper),
        )
        data = linearised(data, x, values, slopes)
        return auxiliary(problem, C=data.C, c=data.c), point.start
    graph, keys, components, *_ = conditions_of(definition)
    z, box = np.concatenate([point.x, y.Aeq, y.A]), Mixed(data_of(problem, point.exact))
    components, numbers = (
        components[: len(z)],
        Numbers.from_exact if point.exact else Numbers.from_floats,
    )
    if definition.function:
        function = Expressions(graph, components, keys)
        C = finite_entries(function.jacobian(z, z, z))
        values = function.values(z)
        M, q = numbers(C), numbers(np.where(np.isfinite(values), values, np.sign(values)) - C @ z)
    else:
        rows = [affine(graph, terms) or {} for terms in components]
        matrix, constants = matrix_of(rows, keys)
        M, q = Numbers.from_exact(matrix), Numbers.from_exact(constants)
    linear = Problem(C=M, c=q, lower=numbers(box.lower), upper=numbers(box.upper))
    return linear, WarmStart(z, Multipliers(z[:0], z[:0], 0 * z, 0 * z))


class _Ranging:
    """Ranges the right sides, and an LP's costs."""

    def __init__(self, problem: Problem, point: Solution, pieces: Pieces) -> None:
        self._problem, self._point, self._pieces = problem, point, pieces
        self._data, self._names = data_of(problem, point.exact), Names(problem, by_text=False)
        kind, self._n, self._z = kind_of(problem), len(point.x), pieces.z
        self._has_objective = isinstance(kind, QP | Smooth)
        self._sense = -1 if isinstance(kind, QP | Smooth) and kind.maximise else 1
        self.is_linear_program = isinstance(kind, QP) and not entries(self._data.C).any()
        m, p = len(self._data.a), len(self._data.aeq)
        self._rows = self._n + np.append(p + np.arange(m), np.arange(p))
        self._of_rows = self._reaches(self._rows)
        self._of_costs = self._reaches(np.arange(self._n * self.is_linear_program))
        self.has_given_up = False
        """Whether ties were too many to follow, so that some ranges are those of one basis."""

    def _reaches(self, indices: Array) -> list[tuple[Scalar, Scalar]]:
        """Returns how far the basis goes, or zeros to leave that to the path."""
        definition = self._problem.definition
        with suppress(NumericalTrouble):
            if not (self._pieces.exact or definition.equations):
                return [*self._pieces.reaches(indices)]
        return [(0, 0)] * len(indices)

    def _walk(self, i: int, way: int, while_x_stays: bool = False) -> Piece | None:
        """Returns the first piece as the constant of z[i] rises or falls; or the last of those
        that leave x where it is. Raises `TooSlow` once the work for ties is used up."""
        if self.has_given_up:
            raise TooSlow
        d, x, found = np.zeros_like(self._z), self._z[: self._n], None
        d[i], noise = way, 0 if self._pieces.exact else VERIFY * (largest(x) or 1)
        try:
            for piece in self._pieces.along(d):
                if not while_x_stays:
                    return piece if self._keeps_equations(piece) else None
                if largest(piece.z[: self._n] - x) > noise:
                    break
                found = piece
        except (TooSlow, NumericalTrouble):
            self.has_given_up = True
            raise TooSlow from None
        return found

    @cached_property
    def _equations(self) -> Expressions | None:
        definition = self._problem.definition
        return definition.expressions([e.terms for e in definition.equations.listed])

    def _keeps_equations(self, piece: Piece) -> bool:
        """Whether all equations still hold a little way along a piece of an affine problem."""
        if not (both := self._equations):
            return True
        x = (piece.z + piece.rate * min(piece.last, 1))[: self._n].astype(float)
        return not both.components or bool(
            (abs(both.values(x)) <= VERIFY * both.tape.rounding(x).terms).all()
        )

    def constraints(self) -> list[dict[str, Any]]:
        definition, names, found = self._problem.definition, self._names, []
        rooms = [*slacks(self._data.A, self._data.a, self._point.x).tolist(), *[0] * len(names.Aeq)]
        for k, (name, i) in enumerate(zip(names.A + names.Aeq, self._rows.tolist(), strict=True)):
            sign = -1 if k in definition.negated else 1
            factor = -sign * self._sense if self._has_objective else 1
            row = {"name": name, "slack": rooms[k]} | self._priced(
                i, sign, factor, self._of_rows[k]
            )
            if k < len(names.A) and self._problem.a[k] == np.inf:
                row |= dict.fromkeys(("slack", "decrease", "increase"))
            if definition.function:  # The ranges are only those of its linearisation.
                del row["decrease"], row["increase"]
            found.append(row)
        return found

    def _priced(
        self, i: int, sign: int, factor: int, reach: tuple[Scalar, Scalar]
    ) -> dict[str, Any]:
        """Returns a row's price, and how far its right side can move at that price. At a tie the
        price is that of a rise, if the side can rise."""
        sides = []
        for way, length in zip((-1, 1), reach[::sign], strict=True):
            sides.append((length, factor * self._z[i]))
            with suppress(TooSlow):
                if not length and (piece := self._walk(i, way * sign)):
                    sides[-1] = piece.last, factor * piece.z[i]
        (decrease, below), (increase, price) = sides
        price = price if increase or not decrease else below
        noise = 0 if self._pieces.exact else VERIFY * max(abs(price), abs(below))
        if decrease and abs(price - below) > noise:
            tie = {"price_below": below}
            return {"price": price, "decrease": 0, "increase": _limit(increase)} | tie
        return {"price": price, "decrease": _limit(decrease), "increase": _limit(increase)}

    def variables(self) -> list[dict[str, Any]]:
        """Returns the reduced costs, and the ranges of the costs over which x stays optimal. At a
        degenerate vertex that may take several bases."""
        costs, found = (self._sense * self._pieces.w[: self._n]).tolist(), []
        is_degenerate = self._pieces.exact or self._pieces.is_degenerate()
        for j, reach in enumerate(self._of_costs):
            ends = [*reach]
            for side, way in enumerate((-1, 1)) if is_degenerate and not self.has_given_up else ():
                with suppress(TooSlow):
                    if ends[side] < np.inf and (piece := self._walk(j, way, while_x_stays=True)):
                        ends[side] = max(ends[side], piece.last)
            decrease, increase = map(_limit, ends[:: self._sense])
            entry = {"name": self._names.variables[j], "reduced_cost": costs[j]}
            found.append(entry | {"decrease": decrease, "increase": increase})
        return found


def _limit(length: Scalar) -> Scalar:
    return None if length == np.inf else length
