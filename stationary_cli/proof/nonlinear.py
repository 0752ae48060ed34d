"""Judges a point of a nonlinear problem.

A small residual proves nothing here, since F also becomes small on the way to infinity, and a steep
slope would excuse any value. So a point of X is stationary only if

1. each equation holds by its own terms, which count only as far as the values of F bear them out;
2. Newton's method has converged: a tiny step mends what is left, the faint terms included.
"""

from dataclasses import replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from ..forms.mixed import Mixed
from ..model.coefficients import Coefficients
from ..model.data import Data
from ..model.definition import Definition
from ..model.kinds import Smooth
from ..numerics.arithmetic import ROUNDING, Array
from ..numerics.factors import damped_least_squares
from ..numerics.matrices import (
    Matrix,
    absolute_times,
    entrywise,
    natural_units,
    part,
    scaled,
    stored_like,
)
from ..numerics.tolerances import FAINT, PROMISE, STEEP
from ..results.result import Multipliers
from .verdict import EQUATIONS, Condition, Verdict
from .verify import Verifier

LAST_DIGITS = 8 * ROUNDING
"""An equation that misses by no more than this share of its terms cannot be improved in floats."""


_TINY_STEP = 1e-6  # Of each entry. Newton's method would square the error that is left after it.
_SINGULAR = 1e-11  # A variable that moves no equation by this share of its terms cannot mend one.
_SHORTFALL = 1e-3  # A step that falls short by a larger share shows a singular Jacobian.
_MULTIPLES = (1, 2, 3, 4, 10, 100)  # Of Newton's step, to reach a multiple root or get past noise.


def values_at(definition: Definition, x: Array) -> Array:
    """Returns F(x). Where an objective rises infinitely steeply from a bound, as a square root does
    from 0, its slope is `STEEP`."""
    assert definition.function is not None
    values, data = definition.function.values(x), definition.floats
    if not isinstance(definition.kind, Smooth):
        return values
    presses = np.isinf(values) & (x == np.where(values > 0, data.lower, data.upper))
    return np.where(presses, np.sign(values) * STEEP, values)


def linearised(data: Data, x: Array, values: Array, jacobian: Matrix) -> Data:
    """Returns the affine problem that agrees with F and its Jacobian at x. An infinite derivative
    counts as zero, so that it cannot make an equation's terms infinite."""
    C = entrywise(lambda slopes: np.where(np.isfinite(slopes), slopes, 0), jacobian)
    A, Aeq, B = (stored_like(C, matrix) for matrix in (data.A, data.Aeq, data.B))
    return replace(data, matrices=Coefficients(C, A, Aeq), c=values - C @ x, B=B)


class Candidate:
    """A point with its multipliers, and all that is measured to judge it.

    The equations are those of `Mixed`: one for each variable, and then one for each row.
    """

    def __init__(self, definition: Definition, x: Array, y: Multipliers, jacobian: Matrix) -> None:
        assert definition.function is not None
        self._function, self._data, self._y = definition.function, definition.floats, y
        self._kind = definition.kind
        self._x, self._z = x, np.concatenate([x, y.Aeq, y.A])
        self._must_vanish, self._values = definition.equations.variables, values_at(definition, x)
        self._definition = definition
        self._linear = linearised(self._data, x, self._values, jacobian)
        self._without_F = Mixed(self._data)  # A nonlinear problem's own C and c are zero.

    def verdict(self, tolerance: float) -> Verdict:
        """Returns the conditions up to the first group that fails, since later ones cost more."""
        is_undefined = ~np.isfinite(self._values)
        if isinstance(self._kind, Smooth):  # log(x) has a derivative where it has no value.
            is_undefined |= not np.isfinite(self._kind.cost(self._x))
        if not (defined := _none_of("F is defined at x", is_undefined)).holds:
            return Verdict((defined,))
        constant_F = Verifier(replace(self._data, c=self._values), tolerance, floor=0)
        *of_X, _ = constant_F.stationary(self._x, self._y).conditions
        errors = self.errors[: len(self._x)]
        if errors.max() <= tolerance:
            errors = _shares(self._misses[: len(self._x)], self._measured_terms())
        j = int(errors.argmax())
        name = "the multipliers balance F(x)" if self._has_constraints(j) else "F(x) = 0"
        error, miss = float(errors[j]), abs(float(self._misses[j]))
        balance = Condition(name, error <= tolerance, miss, error, "x", j, min(error, 1))
        if partner := self._definition.equations.partners.get(j):
            balance = replace(balance, name=EQUATIONS, group="equation", index=partner.equation)
        balances = (balance, *self._surplus(tolerance))
        if balance.name == EQUATIONS and not all(condition.holds for condition in balances):
            balances = (max(balances, key=attrgetter("relative")),)
        if not (verdict := Verdict((defined, *of_X, *balances))).holds:
            return verdict
        return Verdict((*verdict.conditions, *self._convergence(errors, tolerance)))

    def _surplus(self, tolerance: float) -> tuple[Condition, ...]:
        """Judges the equations that F has no place for, each by its own terms."""
        equations = self._definition.equations
        function = self._definition.expressions(
            [equations.listed[k].terms for k in equations.surplus]
        )
        if not (function and equations.surplus):
            return ()
        misses = function.values(self._x)
        errors = _shares(misses, function.terms(self._x, self._linear.C))
        error, k = float(errors.max()), int(errors.argmax())
        place = "equation", equations.surplus[k]
        return (Condition(EQUATIONS, error <= tolerance, abs(float(misses[k])), error, *place),)

    @cached_property
    def errors(self) -> Array:
        """The share of its own terms by which each equation misses."""
        return _shares(self._misses, self._terms)

    @cached_property
    def step(self) -> Array:
        """The step of Newton's method for x and the rows' multipliers, with the active constraints
        held.
        """
        return -self._step_for(self._misses)

    def _has_constraints(self, j: int) -> bool:
        data = self._data
        return data.order > len(self._x) or self._x[j] in (data.lower[j], data.upper[j])

    @cached_property
    def _misses(self) -> Array:
        return self._misses_at(self._z, self._values)

    def _misses_at(self, z: Array, values: Array) -> Array:
        """Returns what is left of each equation at z, where F has these values."""
        w, n, first_A = self._without_F.w(z), len(values), self._without_F.first_A
        w[:n] += values - self._y.lower + self._y.upper
        is_steep = (abs(values) == STEEP) & (
            abs(self._y.lower - self._y.upper - values) < STEEP / 2
        )
        w[:n][is_steep] = 0  # The bound takes up any force.
        w[first_A:] = np.where(self._y.A > 0, w[first_A:], np.minimum(w[first_A:], 0))
        w[self._must_vanish] = values[self._must_vanish]
        return w

    @cached_property
    def _linear_terms(self) -> Array:
        return np.asarray(self._without_F.terms(self._z) + abs(self._without_F.q))

    @cached_property
    def _terms(self) -> Array:
        of_F = self._function.terms(self._x, self._linear.C) + abs(self._values)
        return np.asarray(self._linear_terms + np.pad(of_F, (0, len(self._z) - len(of_F))))

    def _measured_terms(self) -> Array:
        """Returns the terms of the variables' equations, as far as F's values bear them out."""
        x, data, n = self._x, self._data, len(self._x)
        if not self._misses[:n].any():
            return self._terms[:n]
        most = self._function.most_terms(x, data.lower, data.upper) + abs(self._values)
        return np.asarray(np.minimum(self._terms[:n], self._linear_terms[:n] + most))

    @cached_property
    def _unknowns(self) -> Array:
        """The entries of z that a step may move, and whose equations it must keep."""
        z, mixed = self._z, self._without_F
        is_open = ((z > mixed.lower) & (z < mixed.upper)) | (self._misses != 0)
        is_open[self._must_vanish] = True
        return np.asarray(is_open.nonzero()[0])

    @cached_property
    def _equations(self) -> tuple[Matrix, Array, Array]:
        """The Jacobian of the unknowns in units that make it dimensionless, and those units: the
        terms of each equation, and the size of each unknown."""
        chosen = self._unknowns
        M, size = Mixed(self._linear).M, len(self._z)
        if self._must_vanish and size > len(self._x):  # No row pushes on those.
            marks = -1.0 * np.isin(np.arange(size), self._must_vanish)
            M = M + stored_like(M, scaled(self._without_F.M, marks, np.ones(size)))
        block = part(M, chosen, chosen)
        terms, sizes = natural_units(block, self._terms[chosen], abs(self._z[chosen]))
        return scaled(block, 1 / terms, sizes), terms, sizes

    def _step_for(self, changes: Array) -> Array:
        """Returns the shortest step that changes the equations so much, as nearly as one can."""
        step, (matrix, terms, units) = np.zeros(len(self._z)), self._equations
        wanted = changes[self._unknowns] / terms
        step[self._unknowns] = units * damped_least_squares(matrix, wanted, _SINGULAR)
        return step

    def _convergence(self, errors: Array, tolerance: float) -> tuple[Condition, ...]:
        """Judges the second rule. `errors` are those of the variables' equations."""
        n, is_missed = len(self._x), errors > PROMISE / 2
        is_moving = np.zeros(len(self._z), dtype=bool)
        if errors.max() > LAST_DIGITS:
            _, _, units = self._equations
            tiny = max(_TINY_STEP, 100 * tolerance) * units
            is_moving[self._unknowns] = ~(abs(self.step[self._unknowns]) <= tiny)
            is_moving[:n] |= is_missed & self._unmended(self._misses, -self.step)[:n]
        faint = np.zeros(len(self._z))
        faint[:n] = self._function.faint(self._x, self._data.lower, self._data.upper)
        is_lost = self._unmended(faint, self._step_for(faint)) if faint.any() else faint != 0
        return (
            _none_of("Newton's method has converged", is_moving[:n]),
            _none_of("F reaches zero beside x", self._unreached(is_missed)),
            _none_of("F is zero by more than rounding", is_lost[:n]),
        )

    def _unreached(self, is_missed: Array) -> Array:
        """Marks those of the missed equations that neither vanish nor change their sign along
        Newton's step. F may come close to zero and turn back, as |x - 1e6| + 1e-4 does."""
        n = len(self._x)
        for multiple in _MULTIPLES:
            if not is_missed.any():
                break
            z = self._without_F.clipped(self._z + multiple * self.step)
            left = self._misses_at(z, values_at(self._definition, z[:n]))[:n] / self._misses[:n]
            is_missed = is_missed & ~(left <= 100 * _TINY_STEP)
        return is_missed

    def _unmended(self, changes: Array, step: Array) -> Array:
        """Marks the equations that the step does not change as asked, because the Jacobian is
        singular. A faint term that no step can make up for is all that keeps its equation from
        holding, however far one goes, as 1/p is in 10 + 1/p = 10."""
        (matrix, terms, units), chosen = self._equations, self._unknowns
        wanted, moves = changes[chosen] / terms, step[chosen] / units
        allowed = _SHORTFALL * abs(wanted) + FAINT * absolute_times(matrix, moves)
        marks = np.zeros(len(changes), dtype=bool)
        marks[chosen] = (wanted != 0) & ~(abs(matrix @ moves - wanted) <= allowed)
        return marks


def _shares(misses: Array, terms: Array) -> Array:
    """Returns each miss as a share of its terms, and 1 where those mean nothing."""
    shares = abs(misses) / np.where(terms < np.inf, terms, 0)
    return np.where(misses == 0, 0, np.fmin(shares, 1))


def _none_of(name: str, faults: Array) -> Condition:
    """Returns a condition that fails at the first variable which is marked, if any is."""
    if faults.any():
        return Condition(name, False, 0, 1, "x", int(faults.argmax()))
    return Condition(name, True)
