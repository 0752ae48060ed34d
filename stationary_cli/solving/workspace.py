"""What the strategies share while they work on one problem, and the loop that tries them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

from ..model.problem import Problem, data_of
from ..model.result import Answer, Status
from ..model.scaling import scale, unscaled
from ..numerics.arithmetic import Array, NumericalTrouble
from ..numerics.budget import LimitReached
from ..numerics.matrices import entries, is_sparse
from .evidence import Closest, Outcome
from .five_steps import Observer
from .formulation import Formulation
from .settings import Arithmetic, Settings

Strategy = Callable[["Workspace"], Outcome | None]
"""Returns a verified outcome. It passes the problem on by returning None, or by raising
`NumericalTrouble`."""
Order = Callable[["Workspace"], Sequence[Strategy]]
"""Returns the table of strategies for a kind of problem; see `orders`."""

_MANY_ENTRIES = 250_000  # A dense matrix this large is balanced only if it is badly scaled.


class Workspace:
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

    def solve(self, order: Order) -> Outcome:
        """Returns the outcome of the first strategy that has one, or else a limit or a failure."""
        reason, budget, closest = "", self.budget, self.closest
        try:
            for strategy in order(self):
                try:
                    if found := strategy(self):
                        return found
                except NumericalTrouble as trouble:
                    reason = str(trouble)
        except LimitReached as limit:
            return Outcome(Status.LIMIT, self.exact, pivot_count=budget.pivots, reason=str(limit))
        return Outcome(
            Status.FAILED,
            self.exact,
            Answer(x=closest.answer.x if closest.answer else None),
            pivot_count=budget.pivots,
            reason=reason,
            doubt=closest.condition,
        )

    def auxiliary(self, problem: Problem, settings: Settings) -> "Workspace":
        """Returns a workspace for a problem that helps to solve this one. It is not observed."""
        return Workspace(problem, settings, self._phase_one_order)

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

    def phase_one(self, form: Formulation) -> Callable[[], Outcome | Array] | None:
        """Returns a function that finds a point of X, or proves that there is none."""
        from .phase_one import solve_phase_one

        if (order := self._phase_one_order) is None:
            return None
        arithmetic: Arithmetic = "exact" if form.exact else "float"
        settings = replace(self.settings, arithmetic=arithmetic, start=None)

        def solve(program: Problem) -> Outcome:
            return Workspace(program, settings, None).solve(order)

        return cache(partial(solve_phase_one, form, solve))

    def phase_one_for_rays(self, form: Formulation) -> Callable[[], Outcome | Array] | None:
        """Returns a Phase I solver if C is monotone, since a ray's certificate needs a feasible
        point. With any other C, a ray from a basis proves nothing."""
        return self.phase_one(form) if self.is_monotone else None
