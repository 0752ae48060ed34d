"""Which start is tried when, until the verifier passes an outcome."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from ..model.problem import Problem, data_of, kind_of
from ..model.result import Answer, Status
from ..model.scaling import scale, unscaled
from ..numerics.arithmetic import Array, NumericalTrouble, everywhere
from ..numerics.budget import LimitReached, TooSlow
from ..numerics.matrices import is_sparse
from ..numerics.tolerances import ATTEMPTS, EXACT, Tolerances
from .evidence import Closest, Outcome, better
from .five_steps import Observer
from .restarts import follow_path
from .settings import Arithmetic, Settings, is_within
from .workspace import Workspace

GUESS_FROM = 100
"""Variables. Below this the paper's path is quick, and short enough to be worth showing."""
EXACT_AS_LAST_RESORT = (150, 450)
"""Variables and constraints, bounds included, up to which the exact path may be tried unasked."""
LAST_RESORT_SECONDS = 15
_WARM_PIVOTS = 300  # From a start that needs more, a guess is quicker.
_QUICK_SECONDS = 5  # After this, an exact path gives way to the basis that floats find.

Attempt = Callable[[], Outcome | None]


def _in_order(run: "Attempts") -> Iterator[Attempt]:
    """Each is tried only if all before it have failed."""
    if run.may_start_elsewhere and run.settings.start and not (run.exact and run.is_large):
        yield run.warm
    if run.exact:
        if run.may_start_elsewhere:
            yield from [] if run.is_large else [run.paper_if_quick]
            yield run.exactly_after_floats
        yield partial(run.paper, EXACT)
        return
    if run.may_start_elsewhere and run.is_large:
        yield run.guess
    for tolerances in ATTEMPTS:
        yield partial(run.paper, tolerances)
        yield run.resumed
        if run.may_start_elsewhere and tolerances is ATTEMPTS[0]:
            yield run.interior_point
    if run.has_last_resort:
        yield run.last_resort


class Attempts:
    """A method returns None, or raises `NumericalTrouble`, to pass the problem on."""

    def __init__(
        self, problem: Problem, settings: Settings, observer: Observer | None = None, depth: int = 0
    ) -> None:
        """`depth` counts the problems that this one is an aid to."""
        self.problem, self.settings, self._observer = problem, settings, observer
        self._data, self._budget, self._depth = data_of(problem, False), settings.budget, depth
        self.exact = settings.is_exact_for(problem)
        self.is_large = len(self._data.c) >= GUESS_FROM
        self.has_last_resort = not depth
        self._closest = Closest()
        self._tried_interior = False
        self.may_start_elsewhere = (
            settings.method == "auto"
            and settings.budget.max_pivots == np.inf
            and not self._data.has_chosen_path
            and everywhere(self._data.lower <= self._data.upper)
        )

    def outcome(self) -> Outcome:
        reason = ""
        try:
            for attempt in _in_order(self):
                try:
                    if found := attempt():
                        return found
                except NumericalTrouble as trouble:
                    reason = str(trouble)
        except LimitReached as limit:
            return Outcome(
                Status.LIMIT, self.exact, pivot_count=self._budget.pivots, reason=str(limit)
            )
        closest = self._closest
        return Outcome(
            Status.FAILED,
            self.exact,
            Answer(x=closest.answer.x if closest.answer else None),
            pivot_count=self._budget.pivots,
            reason=reason,
            doubt=closest.condition,
        )

    def paper(self, tolerances: Tolerances) -> Outcome:
        found = follow_path(self.problem, tolerances, self.settings, self._observer, self._closest)
        if found.status == Status.STATIONARY and not found.is_clean:
            with suppress(NumericalTrouble):
                again = self._going_on(found.answer, found.inside, found.pivot_count)
                return better(found, again if again.status == found.status else None) or found
        return found

    def paper_if_quick(self) -> Outcome | None:
        with suppress(TooSlow), self._budget.at_most(_QUICK_SECONDS):
            return self.paper(EXACT)
        if self._observer:
            self._observer.begin()
        return None

    def resumed(self) -> Outcome | None:
        """From the best point that the verifier has rejected."""
        closest = self._closest
        answer, closest.is_new = closest.answer if closest.is_new else None, False
        return self._going_on(answer, None, self._budget.pivots) if answer else None

    def _going_on(self, answer: Answer, inside: Array | None, pivots: int) -> Outcome:
        self._budget.enter("the path from the last basis")
        found = self._from_basis(self.floats, answer, inside)
        note = "Rounding left the path short of an answer, so it went on from its last basis."
        return replace(found, pivot_count=pivots + found.pivot_count, notes=(note,))

    def warm(self) -> Outcome:
        from . import guessing
        from .from_basis import from_basis

        assert self.settings.start is not None
        self._budget.enter("the path from the start")
        found = None
        if self.is_large and self._may_guess:
            with suppress(NumericalTrouble):
                if not is_sparse(self._data.C):
                    start = self._plain.start_from(self.settings.start)
                    found = guessing.from_start(self._plain, start)
                elif self._is_monotone:
                    start = self.floats.start_from(self.settings.start)
                    found = guessing.by_polishing(self.floats, start)
        if found is None:
            work = self.fractions if self.exact else self.floats
            start = work.start_from(self.settings.start)
            most = _WARM_PIVOTS if self.is_large and self._may_guess and self._is_monotone else None
            found = from_basis(work, start, self._proof(work), most)
        return replace(found, method="warm")

    def guess(self) -> Outcome | None:
        from . import guessing

        if not self._may_guess:
            return None
        self._budget.enter("the guess")
        if not is_sparse(self._data.C):
            return replace(guessing.by_exchange(self._plain, None), method="guess")
        with suppress(NumericalTrouble):
            return self.interior_point()
        if self._is_monotone or self._data.order > len(self._data.c):
            return None
        origin = Answer(x=np.zeros(len(self._data.c)))
        return replace(self._from_basis(self.floats, origin, None), method="guess")

    def interior_point(self) -> Outcome | None:
        from . import guessing

        if self._tried_interior or not self._may_guess:
            return None
        self._tried_interior = True
        self._budget.enter("the interior point")
        found = guessing.by_interior_point(self.floats, self._is_monotone, self._proof(self.floats))
        return replace(found, method="guess")

    def exactly_after_floats(self) -> Outcome | None:
        settings = replace(self.settings, arithmetic="float")
        rough = Attempts(self.problem, settings, None, max(self._depth, 1)).outcome()
        if rough.status == Status.LIMIT:
            return rough
        return self.exactly_from(rough)

    def exactly_from(self, rough: Outcome) -> Outcome | None:
        """Solves the equations of a float answer's basis in rationals, and pivots if it must."""
        self._budget.enter("exact arithmetic")
        work, answer = self.fractions, rough.answer
        if answer.x is None and answer.ray is None:
            if isinstance(x := self._feasibility(work)(), Outcome):
                return replace(x, method="guess")
            answer = Answer(x=x)
        elif answer.ray is not None:
            if not self._is_monotone:
                return None
            answer = Answer(x=answer.ray.point)
        found = self._from_basis(work, answer, rough.inside)
        return replace(
            found,
            method=rough.method,
            pivot_count=rough.pivot_count + found.pivot_count,
            notes=("Floats found the basis, and exact arithmetic went on from there.",),
        )

    def last_resort(self) -> Outcome | None:
        found = None
        self._budget.detail = " in exact arithmetic, as a last resort"
        with suppress(TooSlow), self._budget.at_most(LAST_RESORT_SECONDS):
            if is_within(self.problem, *EXACT_AS_LAST_RESORT):
                found = self.paper(EXACT)
            elif self._closest.answer:
                found = self._from_basis(self.fractions, self._closest.answer, None)
        self._budget.detail = ""
        return found and replace(found, notes=("Floats failed, so exact arithmetic took over.",))

    def _from_basis(self, work: Workspace, answer: Answer, inside: Array | None) -> Outcome:
        from .from_basis import from_basis

        return from_basis(work, work.start_from(answer, inside), self._proof(work))

    def _proof(self, work: Workspace) -> Callable[[], Outcome | Array] | None:
        """What a ray needs to become a proof, where it can."""
        return self._feasibility(work) if self._depth < 2 and self._is_monotone else None

    def _feasibility(self, work: Workspace) -> Callable[[], Outcome | Array]:
        from .feasibility import feasibility

        arithmetic: Arithmetic = "exact" if work.exact else "float"
        settings = replace(self.settings, arithmetic=arithmetic, start=None)
        return cache(
            partial(feasibility, work, lambda aid: Attempts(aid, settings, None, 2).outcome())
        )

    @property
    def _is_monotone(self) -> bool:
        return self.problem.definition.is_monotone

    @property
    def _may_guess(self) -> bool:
        """A guess can land on a saddle or a maximum."""
        return kind_of(self.problem).name != "qp" or self._is_monotone

    @cached_property
    def _plain(self) -> Workspace:
        return Workspace(self._data, unscaled(self._data), self.settings)

    @cached_property
    def floats(self) -> Workspace:
        return Workspace(self._data, scale(self._data, True), self.settings, self._closest)

    @cached_property
    def fractions(self) -> Workspace:
        data = data_of(self.problem, True)
        return Workspace(data, unscaled(data), self.settings, floats=self.floats)
