"""How an attempt ends. Each ending is a class that has just the fields which it can fill."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal, TypeVar

from ..model.problem import Problem
from ..numerics.arithmetic import Array
from ..numerics.budget import LimitReached
from ..numerics.tolerances import CLEAN
from ..proof.verdict import Condition, Verdict
from ..results.result import Answer, LastIterate, Multipliers, NewtonStep, Ray, SearchReport, Status
from .settings import WarmStart

if TYPE_CHECKING:
    from ..proof.radius import Proof


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """What all endings have in common. `reason` explains a limit or a failure, and `notes` tell of
    the way there.
    """

    status: ClassVar[Status]

    exact: bool
    pivot_count: int = 0
    reason: str = ""
    notes: tuple[str, ...] = ()
    method: Literal["paper", "guess", "warm", "newton"] = "paper"
    newton_iterates: tuple[NewtonStep, ...] = ()
    search: SearchReport | None = None

    @property
    def answer(self) -> Answer:
        """The numbers that the user gets."""
        return Answer()

    @property
    def proves_that_none_exists(self) -> bool:
        return self.answer.certificate is not None or bool(self.search and self.search.complete)


@dataclass(frozen=True, eq=False, kw_only=True)
class Verified(Outcome):
    """An answer with the verifier's verdict. Only one that holds ever leaves `Evidence`."""

    verdict: Verdict
    is_up_to_rounding: bool = False
    """Whether exact arithmetic on the last digits of computed numbers would answer otherwise."""

    @property
    def doubt(self) -> Condition | None:
        return self.verdict.doubt

    @property
    def is_close_call(self) -> bool:
        return self.is_up_to_rounding or self.doubt is not None

    @property
    def is_accurate(self) -> bool:
        """Whether it is proved, or is a close call that no other strategy is likely to better."""
        return self.verdict.residual <= CLEAN


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution(Verified):
    """A stationary point. `is_basic` is its basis, as in `Start`, if that is known."""

    status = Status.STATIONARY

    x: Array
    multipliers: Multipliers
    is_basic: Array | None = None
    proof: "Proof | None" = None
    """For a nonlinear problem in expressions: its radius, or why it has none."""
    is_global: bool = False
    """Whether a smooth objective is proved to be convex."""
    is_strict: bool = False
    """Whether this is proved to be a strict local optimum of a smooth objective."""

    @property
    def answer(self) -> Answer:
        radius = self.proof.radius if self.proof else None
        return Answer(x=self.x, multipliers=self.multipliers, radius=radius)

    @property
    def is_close_call(self) -> bool:
        return super().is_close_call or bool(self.proof and self.proof.is_in_doubt)

    @property
    def start(self) -> WarmStart:
        return WarmStart(self.x, self.multipliers, self.is_basic)


@dataclass(frozen=True, eq=False, kw_only=True)
class OnRay(Verified):
    """A ray. Only with a certificate does it prove that there is no stationary point."""

    status = Status.RAY

    ray: Ray
    certificate: Multipliers | None = None

    @property
    def answer(self) -> Answer:
        return Answer(ray=self.ray, certificate=self.certificate)


@dataclass(frozen=True, eq=False, kw_only=True)
class Empty(Verified):
    """A Farkas certificate that X is empty."""

    status = Status.INFEASIBLE

    certificate: Multipliers

    @property
    def answer(self) -> Answer:
        return Answer(certificate=self.certificate)


@dataclass(frozen=True, eq=False, kw_only=True)
class Unsolved(Outcome):
    """A run without an answer. `condition` is what its best point fails worst, if that is known."""

    condition: Condition | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Failure(Unsolved):
    """Every strategy has been tried, and nothing passed the verifier."""

    status = Status.FAILED

    best_x: Array | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Stopped(Unsolved):
    """A limit of the user's ended the run."""

    status = Status.LIMIT

    last_iterate: LastIterate | None = None

    @property
    def answer(self) -> Answer:
        return Answer(last_iterate=self.last_iterate)


class Interrupted(LimitReached):
    """A limit that says how far the work had got on one problem, which may be an auxiliary one."""

    def __init__(self, problem: Problem, outcome: Stopped) -> None:
        super().__init__(outcome.reason)
        self.problem, self.outcome = problem, outcome


_Verified = TypeVar("_Verified", bound=Verified)


def better(one: _Verified | None, other: _Verified | None) -> _Verified | None:
    """Returns the more accurate of two verified outcomes, either of which may be missing."""
    if one is None or other is None:
        return one or other
    return min(one, other, key=lambda found: (found.doubt is not None, found.verdict.residual))
