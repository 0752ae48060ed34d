"""A nonlinear F: from expressions, or from the user's Python functions."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError
from ..expressions.graph import Graph, Terms
from ..expressions.printing import Printer
from ..expressions.tape import Tape
from ..numerics.arithmetic import ROUNDING, Array
from ..numerics.budget import checkpoint
from ..numerics.matrices import Matrix, dense
from .numbers import as_numbers

_SPARSE_FROM = 100  # Smaller problems do not repay the import of SciPy.


class Function(ABC):
    """Where F or a derivative is not defined, it has entries that are not finite."""

    @abstractmethod
    def values(self, x: Array) -> Array: ...

    @abstractmethod
    def jacobian(self, x: Array, lower: Array, upper: Array) -> Matrix:
        """Returns the derivatives at x, without calling F outside the bounds."""

    @abstractmethod
    def culprit(self, x: Array, component: int, names: Sequence[str]) -> str:
        """Says what keeps a component from being defined at x, or returns ""."""


@dataclass(frozen=True, eq=False)
class Expressions(Function):
    graph: Graph
    components: Sequence[Terms]
    variables: Sequence[int]
    """The graph's index for each entry of x."""

    @cached_property
    def _tape(self) -> Tape:
        return Tape(self.graph, self.components, self.variables)

    def values(self, x: Array) -> Array:
        # Underflow is left to the caller, since the verifier watches for it.
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            return self._tape.values(x)

    def jacobian(self, x: Array, lower: Array, upper: Array) -> Matrix:
        with np.errstate(all="ignore"):
            matrix = self._tape.jacobian(x)
        return dense(matrix) if len(x) < _SPARSE_FROM else matrix

    def culprit(self, x: Array, component: int, names: Sequence[str]) -> str:
        if (key := self._tape.first_undefined(x, component)) is None:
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
