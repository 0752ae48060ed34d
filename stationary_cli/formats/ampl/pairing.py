"""A model with complementarity conditions, as F(x) on a box."""

import math
from collections import Counter

from ...errors import InputError
from ...expressions.graph import ONE, Terms, add_to, constant, times
from ...model.equations import Equation
from ...numerics.arithmetic import Scalar, fraction
from ..matching import matched
from .nl_file import Interval, Model

_FREE = (-math.inf, math.inf)


class Pairing:
    """Gives each variable its function.

    A requirement that pairs with nothing, such as an inequality or the bound of an unpaired
    variable, gets an added variable that appears in no function. So it must hold, but cannot push.
    """

    def __init__(self, model: Model, may_swap: bool) -> None:
        """With `may_swap`, either member of a pair may become its variable."""
        self._model = model
        self.functions: dict[int, Terms] = {}
        self.bounds: dict[int, Interval] = dict(enumerate(model.bounds))
        self.names = dict(enumerate(model.variables))
        self.equations: dict[int, Equation] = {}
        """In a nonlinear model, the equation of each variable that has no condition."""
        self.eliminated: dict[int, Terms] = {}
        """The value of each variable that is left out."""
        for i, j in model.partners.items():
            if j in self.functions:
                raise InputError(
                    f"{model.row_name(i)} is complementary to a variable that has a row"
                )
            self.functions[j] = model.bodies[i]
        self._equations: dict[int, Terms] = {}
        for i, (low, high) in enumerate(model.sides):
            if low == high:
                self._equations[i] = add_to(constant(-low), model.bodies[i])
            elif i not in model.partners:
                self._require(model.bodies[i], low, high, model.rows[i])
        graph = model.graph
        self._uses = Counter(key for body in model.bodies.values() for key in body)
        for key in graph.reached(model.bodies[i] for i in model.nonlinear):
            self._uses.update(2 * [used for terms in graph[key].operands for used in terms])
        self._equation_of = {key: i for i, body in self._equations.items() for key in body}
        self._eliminate_copies()
        for j in list(self.functions) if may_swap else ():
            self._swap(j)
        self._pair_equations()

    def _require(self, body: Terms, low: Scalar, high: Scalar, name: str) -> None:
        for side, bounds in ((low, (0, math.inf)), (high, (-math.inf, 0))):
            if abs(side) != math.inf:
                self._add_variable(add_to(constant(-side), body), bounds, name)

    def _add_variable(self, function: Terms, bounds: Interval, name: str) -> None:
        j = max(len(self._model.graph), next(reversed(self.bounds)) + 1)
        self.functions[j], self.bounds[j] = function, bounds
        self.names[j] = name and f"({name} holds)"

    def _eliminate_copies(self) -> None:
        """Puts each condition in place of its copy. Pyomo writes a condition as a free variable,
        with an equation that defines it.
        """
        for j, function in self.functions.items():
            copy = next(iter(function)) if len(function) == 1 else ONE
            is_free = copy not in self.functions and self.bounds.get(copy) == _FREE
            if is_free and (value := self._solved_for(copy, 2)) is not None:
                self.functions[j] = times(value, function[copy])

    def _solved_for(self, j: int, uses: int) -> Terms | None:
        """Eliminates a variable by its equation, if it stands in just that many rows."""
        if self._uses[j] != uses or self._equation_of.get(j) not in self._equations:
            return None
        rest = dict(self._equations.pop(self._equation_of[j]))
        factor = fraction(-1, rest.pop(j))
        self.eliminated[j] = times(rest, factor)
        del self.bounds[j]
        return self.eliminated[j]

    def _swap(self, j: int) -> None:
        """Makes the user's variable k the variable of a pair, where Pyomo has taken it for the
        function. The pair's variable j is then only a copy of an expression, which becomes the
        function of k.
        """
        function, (low, high) = self.functions[j], self.bounds[j]
        others = [key for key in function if key != ONE]
        if len(others) != 1 or (k := others[0]) in self.functions or k not in self.bounds:
            return
        is_one_sided = (low == -math.inf) != (high == math.inf)
        if not is_one_sided or self.bounds[k][0] == self.bounds[k][1]:
            return
        if (value := self._solved_for(j, 1)) is None:
            return
        slope, root = function[k], fraction(-function.get(ONE, 0), function[k])
        new = (root, math.inf) if (slope > 0) == (high == math.inf) else (-math.inf, root)
        self._require_bounds(k, new)
        del self.functions[j]
        distance = add_to(constant(-low if high == math.inf else -high), value)
        self.functions[k] = times(distance, 1 if slope > 0 else -1)

    def _require_bounds(self, j: int, new: Interval) -> None:
        """Gives a variable new bounds, and requires those of its old ones that they do not
        imply."""
        (low, high), self.bounds[j] = self.bounds[j], new
        low, high = low if low > new[0] else -math.inf, high if high < new[1] else math.inf
        self._require({j: 1}, low, high, self.names[j] and f"bound of {self.names[j]}")

    def _pair_equations(self) -> None:
        """Gives the equations to the variables that no condition names. Any equation that is left
        over gets an added variable.
        """
        spare = []
        for j, (low, high) in list(self.bounds.items()):
            if j not in self.functions and low != high:
                spare.append(j)
                if not self._model.nonlinear:
                    self._require_bounds(j, _FREE)
        given = {j: f for j, f in self.functions.items() if j < len(self._model.variables)}
        for j, (i, factor) in matched(given, self._equations, spare).items():
            self.functions[j] = times(self._equations.pop(i), factor)
            if self._model.nonlinear:
                label = self._model.rows[i] or f"row {i + 1}"
                self.equations[j] = Equation(label, self.functions[j], {})
        for i, equation in self._equations.items():
            self._add_variable(equation, _FREE, self._model.rows[i])
