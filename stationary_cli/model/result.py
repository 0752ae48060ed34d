"""What solving returns, and what a saved answer claims."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass, replace
from enum import StrEnum
from typing import Any, Literal, TypeVar

import numpy as np

from ..errors import InputError
from ..numerics.arithmetic import Array, Scalar, to_float, to_floats

ANSWER_VERSION = 1
"""Of the JSON in which results are saved."""

GROUPS = ("A", "Aeq", "lower", "upper")


class Status(StrEnum):
    STATIONARY = "stationary"
    RAY = "ray"
    INFEASIBLE = "infeasible"
    LIMIT = "limit"
    FAILED = "failed"
    ERROR = "error"


@dataclass(frozen=True, eq=False)
class Multipliers:
    """A weight for each constraint; all but `Aeq` are >= 0, and an absent bound has 0.

    At a stationary point, Cx + c + A' y.A + Aeq' y.Aeq - y.lower + y.upper = 0.
    """

    A: Array
    Aeq: Array
    lower: Array
    upper: Array


@dataclass(frozen=True, eq=False)
class Ray:
    """point + r * direction lies in X, and direction . F < 0 there, for every r >= 0."""

    point: Array
    direction: Array


@dataclass(frozen=True, eq=False)
class LastIterate:
    """Where a limit stopped the path. This x lies in X but is not known to be stationary."""

    x: Array
    theta: Scalar


@dataclass(frozen=True, eq=False)
class Players:
    row: Any
    column: Any


@dataclass(frozen=True)
class SearchReport:
    """How far the search got. `covered` is the share of all sign patterns that it ruled out."""

    starts: int
    nodes: int
    pruned: int
    covered: float
    complete: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """The numbers of a result. The status says which of them are there."""

    x: Array | None = None
    multipliers: Multipliers | None = None
    ray: Ray | None = None
    certificate: Multipliers | None = None
    last_iterate: LastIterate | None = None
    objective: Scalar | None = None
    strategies: Players | None = None
    payoffs: Players | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Answer):
    """An outcome, in floats. After exact pivoting, `exact` has the numbers as fractions."""

    status: Status
    message: str
    arithmetic: Literal["exact", "float"]
    pivot_count: int
    seconds: float
    residual: float | None
    exists: bool | None
    optimality: Literal["global", "kkt", "unbounded"] | None = None
    search: SearchReport | None = None
    exact: Answer | None = None
    method: Literal["paper", "guess", "warm"] = "paper"
    close_call: bool = False
    """Floats decided within the tolerance, and exact arithmetic has not confirmed it."""
    unverified_x: Array | None = None
    """After a failure, the best point found. It is not an answer."""


@dataclass(frozen=True, eq=False, kw_only=True)
class AllPoints(Result):
    """The fields of a `Result` describe the first point."""

    points: tuple[Answer, ...]
    exact_points: tuple[Answer, ...] | None
    complete: bool
    continuum: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Breakpoint(Answer):
    """`change` names the constraints that become "tight" here, and those that become "slack"."""

    t: Scalar
    change: dict[str, list[str]] = field(default_factory=dict, metadata={"words": True})


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep:
    """The solution from `first` towards `last`, linear in t between one point and the next.

    If it ends early, `end` is the outcome at `beyond`, just past its last point.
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

    def at(self, t: float) -> Breakpoint:
        """In floats. At a jump, the point after it."""
        way, t = 1 if self.last >= self.first else -1, float(t)
        places = [way * point.t for point in self.points]
        if not (places and places[0] <= way * t <= places[-1]):
            raise InputError(f"the sweep has no solution at t = {t:g}")
        k = bisect_right(places, way * t) - 1
        if places[k] == way * t:
            return self.points[k]
        share = (way * t - places[k]) / (places[k + 1] - places[k])
        return between(self.points[k], self.points[k + 1], share)


def between(one: Breakpoint, other: Breakpoint, share: Scalar) -> Breakpoint:
    """Without the objective, which is not linear."""

    def mixed(start: Any, end: Any) -> Any:
        return start + (end - start) * share

    groups = (mixed(getattr(one.multipliers, g), getattr(other.multipliers, g)) for g in GROUPS)
    return Breakpoint(
        t=mixed(one.t, other.t), x=mixed(one.x, other.x), multipliers=Multipliers(*groups)
    )


@dataclass(frozen=True, eq=False)
class Claim:
    """What an answer asserts, with its numbers exactly as they were written."""

    status: Status
    answer: Answer
    exists: bool | None = None
    optimality: str | None = None
    in_fractions: bool = False
    points: tuple[Answer, ...] | None = None
    """Of --all."""
    complete: bool = False


@dataclass(frozen=True, eq=False)
class SweepClaim:
    """`end` is what is asserted at `beyond`, if the sweep ends early."""

    status: Status
    first: Scalar
    last: Scalar
    vary: str | None
    points: tuple[Breakpoint, ...]
    in_fractions: bool
    beyond: Scalar | None
    end: Claim | None


_Part = TypeVar("_Part")


def mapped(part: _Part, function: Callable[[Any], Any]) -> _Part:
    """An answer, or a part of one, with `function` applied to each array and scalar."""
    if part is None:
        return part
    if not is_dataclass(part) or isinstance(part, type):
        return function(part)  # type: ignore[no-any-return]
    numeric = (own.name for own in fields(part) if "words" not in own.metadata)
    changed = {name: mapped(getattr(part, name), function) for name in numeric}
    return replace(part, **changed)


def in_floats(part: _Part) -> _Part:
    return mapped(part, lambda v: to_floats(v) if isinstance(v, np.ndarray) else to_float(v))
