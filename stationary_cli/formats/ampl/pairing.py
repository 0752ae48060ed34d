"""A model with complementarity conditions, as F(x) on a box."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from ...errors import InputError
from ...numerics.arithmetic import Scalar, fraction
from .nl_expressions import Polynomial, added
from .nl_file import Interval, Model

_FREE = (-math.inf, math.inf)
_MANY_EQUATIONS = 200  # A variable in more equations says little of which one goes with which.


class Pairing:
    """Gives each variable its function.

    A requirement that pairs with nothing, such as an inequality or the bound of an unpaired
    variable, gets an added variable that appears in no function. So it must hold, but cannot push.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self.functions: dict[int, Polynomial] = {}
        self.bounds: dict[int, Interval] = dict(enumerate(model.bounds))
        self.names = dict(enumerate(model.variables))
        self.eliminated: dict[int, Polynomial] = {}
        """The value of each variable that is left out."""
        for i, j in model.partners.items():
            if j in self.functions:
                raise InputError(
                    f"{model.row_name(i)} is complementary to a variable that has a row"
                )
            self.functions[j] = model.bodies[i]
        self._equations: dict[int, Polynomial] = {}
        for i, (low, high) in enumerate(model.sides):
            if low == high:
                self._equations[i] = added(
                    [dict(model.bodies[i]), {(): -low}] if low else [model.bodies[i]]
                )
            elif i not in model.partners:
                self._require(model.bodies[i], low, high, model.rows[i])
        self._eliminate_copies()
        self._pair_equations()

    def _require(self, body: Polynomial, low: Scalar, high: Scalar, name: str) -> None:
        for side, bounds in ((low, (0, math.inf)), (high, (-math.inf, 0))):
            if abs(side) != math.inf:
                self._add_variable(added([dict(body), {(): -side}]), bounds, name)

    def _add_variable(self, function: Polynomial, bounds: Interval, name: str) -> None:
        j = max(len(self._model.variables), next(reversed(self.bounds)) + 1)
        self.functions[j], self.bounds[j] = function, bounds
        self.names[j] = name and f"({name} holds)"

    def _eliminate_copies(self) -> None:
        """Pyomo writes each condition as a free variable, and an equation that defines it."""
        uses = Counter(key for body in self._model.bodies.values() for key in body)
        equation_of = {key: i for i, body in self._equations.items() for key in body}
        for j, function in self.functions.items():
            if len(function) != 1 or not (key := next(iter(function))):
                continue
            copy = key[0] not in self.functions and self.bounds[key[0]] == _FREE
            if copy and uses[key] == 2 and equation_of.get(key) in self._equations:
                rest = dict(self._equations.pop(equation_of[key]))
                factor = fraction(-1, rest.pop(key))
                self.eliminated[key[0]] = value = _times(rest, factor)
                self.functions[j] = _times(value, function[key])
                del self.bounds[key[0]]

    def _pair_equations(self) -> None:
        spare: dict[int, None] = {}
        for j, (low, high) in list(self.bounds.items()):
            if j not in self.functions and low != high:
                spare[j], self.bounds[j] = None, _FREE
                self._require({(j,): 1}, low, high, self.names[j] and f"bound of {self.names[j]}")
        for i, j, factor in self._matches(spare):
            if i in self._equations and j in spare:
                self.functions[j] = _times(self._equations.pop(i), factor)
                del spare[j]
        for i, equation in self._equations.items():
            if spare:
                self.functions[spare.popitem()[0]] = equation
            else:
                self._add_variable(equation, _FREE, self._model.rows[i])

    def _matches(self, spare: dict[int, None]) -> Iterator[tuple[int, int, Scalar]]:
        """Equations, variables and factors, best first. Any pairing has the same solutions, but
        one that makes the matrix skew, or its diagonal positive, keeps a monotone model so."""
        forces: dict[int, dict[int, Scalar]] = {}
        for k, function in self.functions.items():
            if k < len(self._model.variables):
                forces[k] = {key[0]: v for key, v in function.items() if key and key[0] in spare}
        reach = Counter(j for force in forces.values() for j in force)
        ranked = []
        for i, equation in self._equations.items():
            own = [(key[0], v) for key, v in equation.items() if key and forces.get(key[0])]
            factors: defaultdict[int, list[Scalar]] = defaultdict(list)
            for k, value in own:
                for j, force in forces[k].items() if len(forces[k]) < _MANY_EQUATIONS else ():
                    factors[j].append(fraction(-force, value))
            for j, found in factors.items():
                factor, agreeing = Counter(found).most_common(1)[0]
                ranked.append((agreeing / max(reach[j], len(own)), (j,) in equation, i, j, factor))
            largest = max(map(abs, equation.values()), default=1)
            for key, value in equation.items():
                if key and key[0] in spare:
                    ranked.append((0, abs(value) == largest, i, key[0], 1 if value > 0 else -1))
        return (match[2:] for match in sorted(ranked, key=lambda m: m[:2], reverse=True))


def _times(terms: Polynomial, factor: Scalar) -> Polynomial:
    if factor == -1:
        return {key: -value for key, value in terms.items()}
    return terms if factor == 1 else {key: value * factor for key, value in terms.items()}
