"""The derivatives of a whole answer by each defined number, as that number rises."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError
from ..expressions.exact import exact_values
from ..expressions.gradient import derivatives
from ..expressions.graph import Graph, Terms, add_to
from ..forms.conditions import conditions_of
from ..forms.mixed import Mixed
from ..inputs.numbers import Numbers
from ..model.data import Data
from ..model.functions import Expressions
from ..model.problem import Problem
from ..numerics.arithmetic import Array, NumericalTrouble, largest, to_floats
from ..numerics.matrices import absolute_times, entries, finite_entries
from ..numerics.tolerances import FOREIGN, VERIFY
from .first_pieces import Pieces


def rates(problem: Problem, pieces: Pieces, linear: Data) -> dict[str, Any]:
    """Returns the rates by each plain number of `define`. They are None for a number at which the
    solution jumps or ends, or on which the shape of the model depends. `linear` is the problem
    that `pieces` follows."""
    if not (written := problem.definition.written):
        return {}
    names = [*written.numbers]
    found: dict[str, Any] = dict.fromkeys(names)
    with suppress(InputError):
        return _Rates(problem, names, pieces, linear).of_each() if names else {}
    for name in names:
        with suppress(InputError):
            found |= _Rates(problem, [name], pieces, linear).of_each()
    return found


class _Slopes:
    """Some expressions, whose derivative is taken along one move after another."""

    def __init__(self, graph: Graph, roots: list[Terms], keys: Sequence[int], at: Array) -> None:
        self._graph, self._roots, self._keys, self._at = graph, roots, keys, at
        rough = to_floats(at)
        jacobian = Expressions(graph, roots or [{}], keys).jacobian(rough, rough, rough)
        self.jacobian = finite_entries(jacobian)

    def along(self, move: Array) -> Array:
        """Returns the derivatives, which are exact if the move is and they are rational."""
        rough = (self.jacobian @ to_floats(move))[: len(self._roots)]
        if move.dtype != object:
            return np.asarray(rough)
        slopes = derivatives(self._graph, self._roots, dict(zip(self._keys, move, strict=True)))
        exact = exact_values(self._graph, slopes, dict(zip(self._keys, self._at, strict=True)))
        pairs = zip(exact, rough.tolist(), strict=True)
        return np.array([other if value is None else value for value, other in pairs], dtype=object)


class _Rates:
    """The problem's conditions, with some defined numbers as further variables after z."""

    def __init__(self, problem: Problem, names: list[str], pieces: Pieces, linear: Data) -> None:
        written, z = problem.definition.written, pieces.z
        assert written is not None
        self._formulas = formulas = written.formulas(names)
        self._names, self._pieces, self._mixed = names, pieces, Mixed(linear)
        self._n = len(problem.c)
        graph, keys, components, _, lower, upper = conditions_of(problem.definition, formulas)
        self._keys = keys = [*keys, *range(self._n, self._n + len(names))]
        self._numbers = np.array([written.numbers[name] for name in names], dtype=z.dtype)
        at, self._components = np.append(z, self._numbers), components
        on_upper = (z == self._mixed.upper) & ((z != self._mixed.lower) | (pieces.w < 0))
        bounds = [(upper if on_upper[j] else lower).get(j, {}) for j in range(len(z))]
        self._is_on_bound = on_upper | (z == self._mixed.lower)
        self._conditions, self._bounds, self._results = (
            _Slopes(graph, roots, keys, at)
            for roots in (components, bounds, [formulas.objective, *formulas.defined.values()])
        )
        is_fixed = (self._mixed.lower == self._mixed.upper).nonzero()[0].tolist()
        widths = [add_to(dict(upper[j]), lower[j], -1) for j in is_fixed]
        self._widths, self._is_idle = _Slopes(graph, widths, keys, at), pieces.w[is_fixed] == 0
        self._steered = problem.definition.equations.variables

    def of_each(self) -> dict[str, Any]:
        found: dict[str, Any] = dict.fromkeys(self._names)
        for name, unit in zip(self._names, np.eye(len(self._names), dtype=int), strict=True):
            with suppress(NumericalTrouble):
                found[name] = self._of(unit.astype(self._numbers.dtype))
        return found

    def _of(self, unit: Array) -> dict[str, Any] | None:
        """Each variable on a bound is measured from that bound, so that only constants move."""
        z, n, conditions = self._pieces.z, self._n, self._conditions
        opening = self._widths.along(np.append(0 * z, unit))
        if ((opening < 0) | ((opening > 0) & self._is_idle)).any():  # Equal bounds cross or part.
            return None
        carried = self._bounds.along(np.append(0 * z, unit)) * self._is_on_bound
        d = conditions.along(np.append(carried, unit))[: len(z)]
        if any(isinstance(entry, float) for entry in d) and self._pieces.exact:
            d, carried = (Numbers.from_floats(to_floats(v)).exact() for v in (d, carried))
            unit = to_floats(unit)
        piece = next(self._pieces.along(d), None)
        if piece is None or largest((piece.z - z)[:n]) > VERIFY * largest(z[:n]):
            return None
        move = np.append(piece.rate + carried, unit).astype(unit.dtype)
        if largest(piece.z - z) > VERIFY * largest(z):  # The multipliers jump, and d may with them.
            after = _Slopes(
                self._formulas.graph,
                self._components,
                self._keys,
                np.append(piece.z, self._numbers),
            )
            other = after.along(np.append(carried, unit).astype(unit.dtype))[: len(z)]
            if largest(other - d) > VERIFY * largest(d) and entries(self._mixed.data.C).any():
                return None
        equations = [*self._steered, *range(len(z), len(self._components))]
        misses = abs(conditions.jacobian @ to_floats(move))[equations]
        if (
            misses > FOREIGN * absolute_times(conditions.jacobian, to_floats(move))[equations]
        ).any():
            return None
        objective, *defined = self._results.along(move).tolist()
        found = {"x": move[:n], **({"objective": objective} if self._formulas.objective else {})}
        return found | {"defined": dict(zip(self._formulas.defined, defined, strict=True))}
