"""What a sweep returns."""

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Any, Literal

from ..errors import InputError
from ..numerics.arithmetic import Array, Scalar
from .result import GROUPS, Answer, Multipliers, Result, Status


@dataclass(frozen=True, eq=False, kw_only=True)
class Breakpoint(Answer):
    """`change` names the constraints that become "tight" here, and those that become "slack"."""

    t: Scalar
    change: dict[str, list[str]] = field(default_factory=dict, metadata={"words": True})


@dataclass(frozen=True, eq=False)
class Gap:
    """No t between `first` and `last` has a solution. The certificate is that of an empty X, or of
    a ray along `direction`."""

    first: Scalar
    last: Scalar
    certificate: Multipliers
    direction: Array | None


@dataclass(frozen=True, eq=False)
class Unsolved:
    """A value of a sampled sweep at which no solution was found, with the reason."""

    t: Scalar
    status: Status
    message: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep:
    """The solution from `first` towards `last`, linear in t between one point and the next.

    If some t has no solution, `end` is the outcome at `beyond`: at `first` if that has none, and
    otherwise just past the last point. `gaps` holds the parts that are proved to have none.
    """

    status: Status
    message: str
    first: Scalar
    last: Scalar
    vary: str | None
    points: tuple[Breakpoint, ...]
    exact_points: tuple[Breakpoint, ...] | None
    arithmetic: Literal["exact", "float"]
    pivot_count: int
    seconds: float
    residual: float | None
    beyond: Scalar | None = None
    end: Result | None = None
    gaps: tuple[Gap, ...] = ()
    exact_gaps: tuple[Gap, ...] | None = None
    close_call: bool = False
    backward_error: float | None = None
    sampled: bool = False
    """Whether the points are separate solves, between which nothing is known."""
    unsolved: tuple[Unsolved, ...] = ()

    def at(self, t: float) -> Breakpoint:
        """Returns the solution at t, in floats. At a jump, that is the point after it."""
        way, t = 1 if self.last >= self.first else -1, float(t)
        places = [way * point.t for point in self.points]
        if not (places and places[0] <= way * t <= places[-1]):
            raise InputError(f"the sweep has no solution at t = {t:g}")
        k = bisect_right(places, way * t) - 1
        if places[k] == way * t:
            return self.points[k]
        if self.sampled:
            raise InputError(f"the sweep is sampled, and has no point at t = {t:g}")
        share = (way * t - places[k]) / (places[k + 1] - places[k])
        return between(self.points[k], self.points[k + 1], share)


def between(one: Breakpoint, other: Breakpoint, share: Scalar) -> Breakpoint:
    """Interpolates t, x and the multipliers. The objective is not linear, and is left out."""

    def mixed(start: Any, end: Any) -> Any:
        return start + (end - start) * share

    groups = (mixed(getattr(one.multipliers, g), getattr(other.multipliers, g)) for g in GROUPS)
    return Breakpoint(
        t=mixed(one.t, other.t), x=mixed(one.x, other.x), multipliers=Multipliers(*groups)
    )
