"""What the strategies share while they work on one problem, and the loop that tries them."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, cached_property, partial

from ..forms.scaling import scale, unscaled
from ..model.problem import Problem, data_of
from ..numerics.arithmetic import Array, NumericalTrouble
from ..numerics.matrices import entries, is_sparse
from .evidence import Closest
from .formulation import Formulation
from .observer import Observer
from .outcome import Empty, Failure, Outcome, Verified
from .phase_one import solve_phase_one
from .settings import Arithmetic, Settings

Strategy = Callable[["Workspace"], Verified | None]
"""Returns a verified outcome. It passes the problem on by returning None, or by raising
`NumericalTrouble`."""
Order = Callable[["Workspace"], Iterable[Strategy]]
"""Gives the strategies for a problem, in the order in which they are to be tried."""

Review = Callable[["Workspace", Outcome], Outcome]
"""Takes the outcome so far, and returns it or a better one. Whatever other problem it may solve on
the way, what it returns has been verified on the workspace's own."""

PhaseOne = Callable[[], Empty | Array]
"""Gives proof that X is empty, or a point of X."""

_MANY_ENTRIES = 250_000  # A dense matrix this large is balanced only if it is badly scaled.


class Workspace:
    """One problem with its settings, its formulations in both arithmetics, and the best attempts so
    far.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        phase_one_order: Order | None,
        observer: Observer | None = None,
    ) -> None:
        """`phase_one_order` solves the Phase I program. That program itself needs none."""
        self.problem, self.settings, self.observer = problem, settings, observer
        self.data, self.budget = data_of(problem, False), settings.budget
        self.exact = settings.is_exact_for(problem)
        self.closest = Closest()
        self._phase_one_order = phase_one_order
        self._earlier_pivots = self.budget.pivots_in("Step Five")

    def solve(self, order: Order) -> Verified | Failure:
        """Returns the outcome of the first strategy that has one. Raises `LimitReached`."""
        reason, closest = "", self.closest
        for strategy in order(self):
            started, found, trouble = self.budget.seconds, None, ""
            try:
                found = strategy(self)
            except NumericalTrouble as error:
                reason = trouble = str(error)
            self.log(strategy, started, found.status if found else trouble or "no answer")
            if found:
                return found
        return closest.fallback or Failure(
            exact=self.exact,
            pivot_count=self.budget.pivots,
            reason=reason,
            best_x=closest.start.x if closest.start else None,
            condition=closest.condition,
        )

    def log(self, stage: object, started: float, end: str) -> None:
        """Logs a strategy or a review that began when the clock stood at `started`."""
        if logging := sys.modules.get("logging"):  # Otherwise nobody listens, and it loads slowly.
            name = getattr(getattr(stage, "func", stage), "__name__", "").strip("_")
            size = len(self.data.c), len(self.data.a) + len(self.data.aeq)
            logging.getLogger("stationary_cli").info(
                "%s on %d variables and %d rows: %s, %.3f s",
                *(name.replace("_", " "), *size, end, self.budget.seconds - started),
            )

    def auxiliary(
        self, problem: Problem, settings: Settings, observer: Observer | None = None
    ) -> "Workspace":
        """Returns a workspace for a problem that helps to solve this one."""
        return Workspace(problem, settings, self._phase_one_order, observer)

    @property
    def path_pivots(self) -> int:
        """The pivots of Step Five on this problem, those of abandoned paths included."""
        return self.budget.pivots_in("Step Five") - self._earlier_pivots

    @property
    def is_monotone(self) -> bool:
        return self.problem.definition.is_monotone

    @cached_property
    def unscaled(self) -> Formulation:
        return Formulation(self.data, unscaled(self.data), self.settings)

    @cached_property
    def floats(self) -> Formulation:
        is_cheap = entries(self.data.C).size < _MANY_ENTRIES or is_sparse(self.data.C)
        return Formulation(self.data, scale(self.data, is_cheap), self.settings, self.closest)

    @cached_property
    def fractions(self) -> Formulation:
        data = data_of(self.problem, True)
        return Formulation(data, unscaled(data), self.settings, floats=self.floats)

    @property
    def formulation(self) -> Formulation:
        """The one in the arithmetic that the settings ask for."""
        return self.fractions if self.exact else self.floats

    def phase_one(self, form: Formulation) -> PhaseOne | None:
        """Returns a function that finds a point of X, or proves that there is none."""
        if self._phase_one_order is None:
            return None
        solve = partial(self.solve_program, arithmetic="exact" if form.exact else "float")
        return cache(partial(solve_phase_one, form, solve))

    def solve_program(self, program: Problem, arithmetic: Arithmetic = "float") -> Outcome:
        """Solves an auxiliary program that is known to have a solution."""
        assert self._phase_one_order is not None
        settings = replace(self.settings, arithmetic=arithmetic, start=None)
        return Workspace(program, settings, None).solve(self._phase_one_order)

    def phase_one_for_rays(self, form: Formulation) -> PhaseOne | None:
        """Returns a Phase I solver if C is monotone, since a ray's certificate needs a feasible
        point. With any other C, a ray from a basis proves nothing."""
        return self.phase_one(form) if self.is_monotone else None
