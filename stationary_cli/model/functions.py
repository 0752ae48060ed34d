"""A nonlinear F: from expressions, or from the user's Python functions."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..errors import InputError
from ..expressions.graph import Graph, Terms
from ..expressions.jacobian import chain_rule
from ..expressions.operators import SELECTING
from ..expressions.printing import Printer
from ..expressions.tape import Tape
from ..inputs.limits import check_entries
from ..inputs.numbers import as_numbers
from ..numerics.arithmetic import ROUNDING, Array, scatter
from ..numerics.budget import checkpoint
from ..numerics.matrices import Matrix, absolute_times, dense
from ..numerics.tolerances import PROMISE

_SPARSE_JACOBIAN_FROM = 100  # Smaller problems do not repay the import of SciPy.

_SECANT, _SECANT_MARGIN = 1e-6, 100
"""The reach of a secant, as a share of x, and the factor by which it may fall short."""
_REACH = 1e-3  # Of each variable. A multiple root moves F within it, and a far tail does not.
_OUTWARD, _INWARD_FACTORS = 1.1, (0.5, 1e-3, 1e-9)
"""The factors on x at which F is looked at, to see whether it has levelled off."""


class Function(ABC):
    """A nonlinear F. Where it or a derivative is not defined, its entries are not finite."""

    @abstractmethod
    def values(self, x: Array) -> Array: ...

    @abstractmethod
    def jacobian(self, x: Array, lower: Array, upper: Array) -> Matrix:
        """Returns the derivatives at x, without calling F outside the bounds."""

    @abstractmethod
    def terms(self, x: Array, jacobian: Matrix) -> Array:
        """Returns the size of each component's terms, to which its rounding is proportional."""

    @abstractmethod
    def most_terms(self, x: Array, lower: Array, upper: Array) -> Array:
        """Returns the largest terms that the values of F about x bear out. Beside a pole, or with a
        wrong Jacobian, the slopes are huge although F moves by no more than its own value."""

    def faint(self, x: Array, lower: Array, upper: Array) -> Array:
        """Returns, for each component, how much its faint terms add to it; see `Rounding`.

        From the values alone, this can only give a token amount to a component that has levelled
        off: the variables between their bounds leave it unchanged but for rounding when they grow,
        and yet change it nearer to 0.
        """
        is_inner, values, noise = (x > lower) & (x < upper), self.values(x), self._noise(x)
        level = np.where(abs(values) > noise, values, 0)

        # All move by one factor, since a function of their ratios, as of prices, is truly level.
        nearest = np.clip(0, lower, upper) / np.where(is_inner & (x != 0), x, np.inf)
        least = nearest.max(initial=0)

        def differs(factor: float) -> Array:
            probe = np.clip(np.where(is_inner, max(factor, least) * x, x), lower, upper)
            return np.asarray(abs(self.values(probe) - level) > self._noise(probe))

        is_level, changes = ~differs(_OUTWARD), np.zeros(len(x), dtype=bool)
        for factor in _INWARD_FACTORS if is_level.any() else ():
            changes |= differs(factor)
        return np.where(is_level & changes, np.where(noise > 0, noise, PROMISE), 0)

    def _noise(self, x: Array) -> Array:
        """Returns by how much rounding could change each value, as far as that is known."""
        return np.zeros(len(x))

    @abstractmethod
    def culprit(self, x: Array, component: int, names: Sequence[str]) -> str:
        """Says what keeps a component from being defined at x, or returns ""."""

    def movement(self, x: Array, moves: Array, lower: Array, upper: Array) -> Array:
        """Returns the most by which each component changes at four points about x. They lie within
        the bounds, and no further from x than `moves` in any entry."""
        values, most = self.values(x), np.zeros(len(x))
        for seed in (0, 1):
            shares = scatter(len(x), seed) / 2 * np.sign(scatter(len(x), seed + 2) - 1.5)
            for side in (moves, -moves):
                probe = np.clip(x + shares * side, lower, upper)
                most = np.fmax(most, abs(self.values(probe) - values))
        return most


@dataclass(frozen=True, eq=False)
class Expressions(Function):
    """An F whose components are expressions on a graph, and so have exact derivatives."""

    graph: Graph
    components: Sequence[Terms]
    variables: Sequence[int]
    """The graph's index for each entry of x."""

    @cached_property
    def tape(self) -> Tape:
        return Tape(self.graph, self.components, self.variables)

    @cached_property
    def chain_rule(self) -> Callable[[Array], Matrix]:
        what = f"the derivatives by {len(self.variables):,} variables"
        return chain_rule(self.tape, partial(check_entries, what=what))

    def values(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.tape.values(x)

    def terms(self, x: Array, jacobian: Matrix) -> Array:
        return self.tape.rounding(x).terms

    def most_terms(self, x: Array, lower: Array, upper: Array) -> Array:
        """Returns terms in proportion to how far F moves nearby. About a root, even a multiple one,
        it moves by far more than the miss that such terms excuse. A component that does not move at
        all has no slope to doubt.
        """
        moved = self.movement(x, _REACH * np.where(x, abs(x), 1), lower, upper)
        return np.where(moved > 0, _REACH / PROMISE * moved, np.inf)

    def faint(self, x: Array, lower: Array, upper: Array) -> Array:
        """The tape knows the faint terms. Only the values can show one that a function hides, as
        sin(a) hides a^3 / 6 beside a. They are not asked about polynomials, which hide nothing, or
        where a min or a max could make F truly level."""
        known, nodes = self.tape.rounding(x).faint, [self.graph[key] for key in self.tape.keys]
        is_polynomial = all(node.degree < np.inf for node in nodes)
        if is_polynomial or any(node.operator in SELECTING for node in nodes):
            return known
        return np.where(known != 0, known, super().faint(x, lower, upper))

    def _noise(self, x: Array) -> Array:
        return PROMISE * self.tape.rounding(x).terms

    def jacobian(self, x: Array, lower: Array, upper: Array) -> Matrix:
        with np.errstate(all="ignore"):
            matrix = self.chain_rule(self.tape.weights(x))
        return dense(matrix) if len(x) < _SPARSE_JACOBIAN_FROM else matrix

    def culprit(self, x: Array, component: int, names: Sequence[str]) -> str:
        if (key := self.tape.first_undefined(x, component)) is None:
            return ""
        printer = Printer(self.graph, [{key: 1}], dict(zip(self.variables, names, strict=True)))
        parts = [f"{name} = {text}" for name, text in reversed(printer.definitions.items())]
        text = ", with ".join([printer.text({key: 1}), *parts])
        return f"{text if len(text) <= 100 else text[:97] + '...'} has no finite value"


@dataclass(frozen=True, eq=False)
class PythonFunction(Function):
    """An `ArithmeticError` or a `ValueError` from the user's code means "not defined here"."""

    F: Callable[[Array], Any]
    derivative: Callable[[Array], Any] | None

    def values(self, x: Array) -> Array:
        try:
            given = self.F(x.copy())
        except (ArithmeticError, ValueError):
            return np.full(len(x), np.nan)
        values = np.asarray(given).ravel()
        if values.shape != x.shape:
            raise InputError(f"F returns {values.size:,} values for {len(x):,} variables", "F")
        return np.where(values.imag == 0, values.real, np.nan).astype(float)

    def jacobian(self, x: Array, lower: Array, upper: Array) -> Matrix:
        """Returns the user's Jacobian, or differences if there is none or it is not defined at
        x."""
        if self.derivative is None:
            return self._differences(x, lower, upper)
        try:
            given = self.derivative(x.copy())
        except (ArithmeticError, ValueError):
            return self._differences(x, lower, upper)
        matrix: Matrix = as_numbers(
            given if hasattr(given, "tocoo") else np.atleast_2d(np.asarray(given, dtype=float)),
            "jacobian",
        ).floats
        if matrix.shape != (len(x), len(x)):
            raise InputError(
                f"the jacobian has the shape {matrix.shape} for {len(x):,} variables", "jacobian"
            )
        return matrix

    def terms(self, x: Array, jacobian: Matrix) -> Array:
        """Returns the terms of the linearisation, since the function's code is hidden from us."""
        return absolute_times(jacobian, x)

    def most_terms(self, x: Array, lower: Array, upper: Array) -> Array:
        """Secants measure the slopes. In a long sum they partly cancel, so they get some margin."""
        return _SECANT_MARGIN / _SECANT * self.movement(x, _SECANT * abs(x), lower, upper)

    def _differences(self, x: Array, lower: Array, upper: Array) -> Array:
        """Returns forward differences, or backward ones where an upper bound leaves less room."""
        values, steps = self.values(x), ROUNDING**0.5 * np.where(x, np.maximum(abs(x), 1e-3), 1)
        ahead, behind = np.minimum(x + steps, upper), np.maximum(x - steps, lower)
        moved = np.where((ahead == x + steps) | (ahead - x >= x - behind), ahead, behind)
        matrix = np.zeros((len(x), len(x)))
        for j in (moved != x).nonzero()[0]:
            checkpoint()
            other = np.where(np.arange(len(x)) == j, moved, x)
            matrix[:, j] = (self.values(other) - values) / (moved[j] - x[j])
        return matrix

    def culprit(self, x: Array, component: int, names: Sequence[str]) -> str:
        try:
            self.F(x.copy())
        except (ArithmeticError, ValueError) as error:
            return f"it raises {error!r}"
        return ""
