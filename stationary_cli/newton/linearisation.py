"""A nonlinear problem as Newton's method sees it: its iterates, and the linear problem of a
step."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..guess.least_squares import merit
from ..model.mixed import Mixed
from ..model.problem import Problem, auxiliary, data_of
from ..model.result import Multipliers
from ..numerics.arithmetic import Array, everywhere
from ..numerics.matrices import Matrix, entries, entrywise, plus_diagonal, product
from ..numerics.tolerances import VERIFY
from ..proof.nonlinear import judge_point, linearised
from ..proof.verdict import Verdict
from ..strategies.orders import for_newton
from ..workspace.outcome import Solution
from ..workspace.settings import Settings, WarmStart
from ..workspace.workspace import Workspace

_INEXACT = 1e-4
_INWARD = 1e-8  # Where a derivative is infinite, it is taken this far inside the bounds.


class System:
    """z is x and then the multipliers of the rows, as in `Mixed`."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        assert problem.definition.function is not None
        self.function, self.data = problem.definition.function, data_of(problem, False)
        self.mixed, self.settings = Mixed(self.data), settings
        self._problem = problem

    def at(self, z: Array) -> "Iterate":
        self.settings.budget.check_time()
        z = self.mixed.clipped(z)
        return Iterate(self, z, self.function.values(z[: self.mixed.n]))

    def target(self, at: "Iterate", pull: Array, diagonal: Array) -> Array | None:
        """Returns the z that solves the linearisation, with `pull` added to F and `diagonal` to its
        Jacobian. It is solved for the move of x, so that a small one keeps its digits."""
        data, x = self.data, at.x
        parts = {
            "C": plus_diagonal(at.slopes, diagonal) if diagonal.any() else at.slopes,
            "c": at.values + pull,
            "a": np.maximum(data.a - product(data.A, x), 0),
            "aeq": 0 * data.aeq,
            "lower": data.lower - x,
            "upper": data.upper - x,
        }
        y = at.multipliers
        start = WarmStart(0 * x, y)
        settings = replace(self.settings, arithmetic="float", tolerance=VERIFY, start=start)
        work = Workspace(auxiliary(self._problem, **parts), settings, None)
        found = work.solve(for_newton)
        answer = found.start if isinstance(found, Solution) else None
        if answer is None and work.closest.residual < _INEXACT:  # An inexact step may still gain.
            answer = work.closest.start
        if answer is None or answer.multipliers is None:
            return None
        new = answer.multipliers
        target = np.where(
            answer.x == parts["lower"],
            data.lower,
            np.where(answer.x == parts["upper"], data.upper, x + answer.x),
        )
        return np.concatenate([target, new.Aeq, new.A])


@dataclass(frozen=True, eq=False)
class Iterate:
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

    def merit_with(self, pull: Array | float) -> float:
        w, mixed = self.w.copy(), self.system.mixed
        w[: len(self.values)] += pull
        return merit(self.z, w, mixed.lower, mixed.upper)

    @cached_property
    def merit(self) -> float:
        return self.merit_with(0)

    @cached_property
    def multipliers(self) -> Multipliers:
        mixed = self.system.mixed
        return mixed.rows.grouped(mixed.point(self.z, self.w)[1])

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
            matrix = entrywise(lambda own: np.where(np.isfinite(own), own, 0), matrix)
        return matrix

    @cached_property
    def verdict(self) -> Verdict:
        system = self.system
        linear = linearised(system.data, self.x, self.values, self.jacobian)
        return judge_point(
            linear, system.function, self.x, self.multipliers, system.settings.tolerance
        )
