"""A nonlinear problem as Newton's method sees it: its iterates, and the linear problem of a
step."""

from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..forms.mixed import Mixed
from ..guess.least_squares import merit
from ..model.functions import Expressions
from ..model.problem import Problem, auxiliary, data_of
from ..numerics.arithmetic import Array, NumericalTrouble, everywhere
from ..numerics.factors import ACCURATE_SOLVE, factorise, trial_error
from ..numerics.low_rank import LOW_RANK_FROM, low_rank
from ..numerics.matrices import (
    Matrix,
    absolute_times,
    column_sizes,
    diagonal_matrix,
    entries,
    entrywise,
    natural_units,
    part,
    plus_diagonal,
    product,
    scaled,
)
from ..numerics.tolerances import STEEP, VERIFY
from ..proof.curvature import is_strict_optimum
from ..proof.nonlinear import Candidate, linearised, values_at
from ..proof.radius import Proof, Prover
from ..proof.verdict import Verdict
from ..results.result import Multipliers, mapped
from ..strategies.orders import for_newton
from ..workspace.outcome import Solution
from ..workspace.settings import Settings, WarmStart
from ..workspace.workspace import Workspace

_INEXACT = 1e-4  # A linearisation that is solved to this residual still gives a useful step.
_INWARD = 1e-8  # Where a derivative is infinite, it is taken this far inside the bounds.
_ROOM_KEPT = 0.01  # Of the way to a bound that only steers. On the bound, F is often singular.
_BLOCK_PIVOTS = 4  # Changes of the active set that are tried before the path is.


class System:
    """A nonlinear problem with its settings, which makes iterates and solves their linearisations.

    z is x and then the multipliers of the rows, as in `Mixed`. `lower` and `upper` are the bounds
    on z that may exert a force. Every iterate also keeps to those that only steer.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        assert problem.definition.function is not None
        self.function, self.data = problem.definition.function, data_of(problem, False)
        self.problem, self.mixed, self.settings = problem, Mixed(self.data), settings
        self.lower, self.upper = self.mixed.lower.copy(), self.mixed.upper.copy()
        steered = problem.definition.equations.variables
        self.lower[steered], self.upper[steered] = -np.inf, np.inf

    @cached_property
    def prover(self) -> Prover | None:
        """There is none for a Python function, which intervals cannot enclose."""
        return Prover(self.problem.definition) if isinstance(self.function, Expressions) else None

    def at(self, z: Array) -> "Iterate":
        self.settings.budget.check_time()
        z = self.mixed.clipped(z)
        return Iterate(self, z, values_at(self.problem.definition, z[: self.mixed.n]))

    def towards(self, point: "Iterate", target: Array, length: float) -> "Iterate":
        """Returns the iterate at this share of the way. An entry that would cross a bound stops
        short of it."""
        z = target if length == 1 else point.z + length * (target - point.z)
        inside = self.mixed.clipped(z)
        return self.at(np.where(inside == z, z, inside + _ROOM_KEPT * (point.z - inside)))

    def target(self, at: "Iterate", pull: Array, diagonal: Array) -> Array | None:
        """Returns the z that solves the linearisation, with `pull` added to F and `diagonal` to its
        Jacobian, or None if none is found."""
        C = plus_diagonal(at.slopes, diagonal) if diagonal.any() else at.slopes
        if (found := self._by_block_pivots(at, C, pull)) is None:
            found = self._by_path(at, C, at.values + pull)
        if found is None and len(at.z) == len(at.x):
            # On a box, each equation may have a unit of its own, which the path does not try.
            terms, sizes = at.units(at.z)
            C = scaled(C, sizes**-1 / terms, np.ones(len(C)))
            found = self._by_path(at, C, (at.values + pull) / terms / sizes)
        return found

    def target_within(self, at: "Iterate", C: Matrix, pull: Array, reach: Array) -> Array | None:
        """Does what `target` does with C for the Jacobian, and no move beyond `reach`."""
        boxed, wide = copy(self), np.append(reach, np.full(len(at.z) - len(reach), np.inf))
        boxed.lower = np.maximum(self.lower, at.z - wide)
        boxed.upper = np.minimum(self.upper, at.z + wide)
        is_free = (at.x > self.data.lower) & (at.x < self.data.upper)
        V = (
            low_rank(C)
            if isinstance(C, np.ndarray) and np.count_nonzero(is_free) > LOW_RANK_FROM
            else None
        )
        found = boxed._by_block_pivots(at, C, pull) if V is None else None  # Or it is singular.
        return boxed._by_path(at, C, at.values + pull) if found is None else found

    def projected(self, at: "Iterate", move: Array) -> "Iterate":
        """Returns the point of X that is nearest to x + move."""
        if len(at.z) == len(move):
            return self.at(at.z + move)
        target = self._by_path(at, diagonal_matrix(np.ones(len(move))), -move, self.mixed)
        return (
            at
            if target is None
            else self.at(np.concatenate([target[: len(move)], at.z[len(move) :]]))
        )

    def _by_block_pivots(self, at: "Iterate", C: Matrix, pull: Array) -> Array | None:
        """Solves the equations of the active set in natural units, so that the user's units do not
        matter. Near a solution, and without bounds, that is all there is to do."""
        M = at.M if C is at.slopes else Mixed(linearised(self.data, at.x, at.values, C)).M
        z, lower, upper, w = at.z, self.lower, self.upper, at.w.copy()
        w[: len(pull)] += pull
        is_basic = ~(((z == lower) & (w >= 0)) | ((z == upper) & (w <= 0)))
        target, (terms, sizes) = z, at.units(z)
        with suppress(NumericalTrouble):
            for _ in range(_BLOCK_PIVOTS if len(z) == len(pull) else 1):
                basic, target = is_basic.nonzero()[0], np.where(is_basic, z, target)
                block = scaled(part(M, basic, basic), 1 / terms[basic], sizes[basic])
                right = (w + M @ (target - z))[basic] / terms[basic]
                target[basic] -= _solved(block, right) * sizes[basic]
                after = w + M @ (target - z)
                leaves = is_basic & ((target < lower) | (target > upper))
                enters = ~is_basic & np.where(
                    after < 0, target < upper, (after > 0) & (target > lower)
                )
                if not (leaves | enters).any():
                    return target
                is_basic, target = is_basic ^ (leaves | enters), np.clip(target, lower, upper)
        return None

    def _by_path(
        self, at: "Iterate", C: Matrix, c: Array, box: Mixed | None = None
    ) -> Array | None:
        """Solves the linear problem for the move of x, so that a small move keeps its digits."""
        data, x = self.data, at.x
        lower, upper = (box or self).lower[: len(x)], (box or self).upper[: len(x)]
        rooms = {
            "a": np.maximum(data.a - product(data.A, x), 0),
            "aeq": 0 * data.aeq,
            "lower": lower - x,
            "upper": upper - x,
        }
        start = WarmStart(0 * x, at.multipliers)
        settings = replace(
            self.settings, arithmetic="float", tolerance=VERIFY, start=start, wants_proof=False
        )
        work = Workspace(auxiliary(self.problem, C=C, c=c, **rooms), settings, None)
        found = work.solve(for_newton)
        answer = found.start if isinstance(found, Solution) else None
        if answer is None and work.closest.residual < _INEXACT:
            answer = work.closest.start
        if answer is None or answer.multipliers is None:
            return None
        target = np.where(answer.x == rooms["upper"], upper, x + answer.x)
        target = np.where(answer.x == rooms["lower"], lower, target)
        return np.concatenate([target, answer.multipliers.Aeq, answer.multipliers.A])


def _solved(matrix: Matrix, right: Array) -> Array:
    """Solves with the matrix equilibrated. Raises `NumericalTrouble` if it is nearly singular."""
    columns = column_sizes(matrix, np.ones(len(matrix)))
    rows = column_sizes(matrix.T, 1 / columns) if columns.all() else columns
    if not rows.all():
        raise NumericalTrouble("a basis is singular")
    factor = factorise(matrix := scaled(matrix, 1 / rows, 1 / columns))
    if not trial_error(matrix, factor) <= ACCURATE_SOLVE:
        raise NumericalTrouble("a basis is singular")
    return np.asarray(factor.solve(right / rows) / columns)


@dataclass(frozen=True, eq=False)
class Iterate:
    """A point z, with the values of F there. All else is worked out when it is first needed."""

    system: System
    z: Array
    values: Array

    @property
    def x(self) -> Array:
        return self.z[: len(self.values)]

    @cached_property
    def w(self) -> Array:
        w = self.system.mixed.w(self.z)  # Its C and c are zero.
        w[: len(self.values)] += self.values
        return w

    def merit_in(self, units: tuple[Array, Array] | None, pull: Array | float = 0) -> float:
        """Returns the length of the Fischer-Burmeister function, with `pull` added to F. `units`
        are those of the equations and of z, and None stands for the user's."""
        w, system, (terms, sizes) = self.w.copy(), self.system, units or (1, 1)
        w[: len(self.values)] += pull
        return merit(self.z / sizes, w / terms, system.lower / sizes, system.upper / sizes)

    @cached_property
    def merit(self) -> float:
        return self.merit_in(None)

    def units(self, target: Array) -> tuple[Array, Array]:
        """Returns the sizes of each equation's terms and of each entry of z, on the way to a
        target. Measured in these, a problem looks the same in whatever units it was written."""
        sizes = np.maximum(abs(self.z), abs(target))
        return natural_units(self.M, absolute_times(self.M, sizes) + abs(self.w), sizes)

    @cached_property
    def M(self) -> Matrix:
        """The Jacobian of w."""
        return Mixed(linearised(self.system.data, self.x, self.values, self.slopes)).M

    @cached_property
    def multipliers(self) -> Multipliers:
        mixed, w = self.system.mixed, self.w.copy()
        w[self.system.problem.definition.equations.variables] = 0
        return mixed.rows.grouped(mixed.point(self.z, w)[1])

    @cached_property
    def jacobian(self) -> Matrix:
        return self.system.function.jacobian(self.x, self.system.data.lower, self.system.data.upper)

    @cached_property
    def slopes(self) -> Matrix:
        """The Jacobian, made finite. That of a square root at 0 is taken a little way off."""
        matrix, data, x = self.jacobian, self.system.data, self.x
        if not everywhere(np.isfinite(entries(matrix))):
            move = _INWARD * np.maximum(abs(x), 1)
            matrix = self.system.function.jacobian(
                np.where(x + move > data.upper, x - move, x + move), data.lower, data.upper
            )
            matrix = entrywise(lambda slopes: np.where(np.isfinite(slopes), slopes, 0), matrix)
        return matrix

    @cached_property
    def candidate(self) -> Candidate:
        return Candidate(self.system.problem.definition, self.x, self.multipliers, self.jacobian)

    @cached_property
    def error(self) -> float:
        """The most by which an equation misses, as a share of its own terms."""
        return float(self.candidate.errors.max())

    @cached_property
    def verdict(self) -> Verdict:
        return self.candidate.verdict(self.system.settings.tolerance)

    @cached_property
    def proof(self) -> Proof | None:
        return self.system.prover.prove(self.z) if self.system.prover else None

    @cached_property
    def is_strict_optimum(self) -> bool:
        return bool(self.proof) and is_strict_optimum(self.system.data, self.jacobian, self.proof)

    def solution(self) -> Solution:
        y = mapped(self.multipliers, lambda weights: np.where(weights < STEEP, weights, np.inf))
        return Solution(
            exact=False,
            method="newton",
            x=self.x,
            multipliers=y,
            verdict=self.verdict,
            proof=self.proof,
        )
