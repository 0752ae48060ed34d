"""What solving returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass, replace
from enum import StrEnum
from typing import Any, Literal, TypeVar

import numpy as np

from ..numerics.arithmetic import Array, Scalar, to_float, to_floats

ANSWER_VERSION = 1
"""The version of the JSON in which results are saved."""

GROUPS = ("A", "Aeq", "lower", "upper")


class Status(StrEnum):
    """How a solve has ended. Each equals its word.

    >>> solve(qp(c=[1])).status == Status.RAY == "ray"
    True
    """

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


@dataclass(frozen=True)
class NewtonStep:
    """The residual after a step, the share of the full step that was taken, and its pivots."""

    residual: float
    length: float
    pivots: int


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
    radius: Array | None = None
    """For a nonlinear problem: a true solution is proved to lie within this of x."""
    defined: dict[str, Scalar] = field(default_factory=dict)
    """The value of each entry of the file's `define`."""
    sensitivity: dict[str, Any] = field(default_factory=dict)
    """If it was asked for: `constraints`, `variables`, `rates` or `repair`, as in the JSON."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Answer):
    """An outcome, in floats. After exact pivoting, `exact` has the numbers as fractions.

    >>> result = solve(lcp([[3]], [-1]))
    >>> result.x.round(3).tolist(), result.exact.x.tolist()
    ([0.333], [Fraction(1, 3)])
    """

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
    method: Literal["paper", "guess", "warm", "newton"] = "paper"
    close_call: bool = False
    """Whether the answer is accepted within the tolerance, but not proved."""
    backward_error: float | None = None
    """In floats, the most by which an equation misses, as a share of its own terms."""
    unverified_x: Array | None = None
    """After a failure, the best point found. It is not an answer."""
    downhill: Array | None = None
    """At a KKT point of a QP, a direction in X along which the objective improves."""
    newton_iterates: tuple[NewtonStep, ...] = ()
    """For a nonlinear F: the start, and each step."""
    layout: Callable[..., list[dict[str, Any]]] | None = field(default=None, repr=False)
    """For the package's own use."""

    def tidy(self) -> list[dict[str, Any]]:
        """Returns the point in long form, as `pandas.DataFrame` takes it.

        Each dictionary has a `quantity` (variable, multiplier, slack, defined or objective), a
        `name`, its indices `index1`, `index2` and so on, and the `value`. Without a point the list
        is empty.

        >>> from stationary_cli import qp, solve
        >>> solve(qp(C=[[2]], c=[-4], variables=["x[Leeds]"])).tidy()[0]
        {'quantity': 'variable', 'name': 'x', 'index1': 'Leeds', 'index2': '', 'value': 2.0}
        """
        return self.layout(self) if self.layout else []

    @property
    def newton_steps(self) -> int | None:
        return max(len(self.newton_iterates) - 1, 0) if self.method == "newton" else None


@dataclass(frozen=True, eq=False, kw_only=True)
class AllPoints(Result):
    """The fields of a `Result` describe the first point."""

    points: tuple[Answer, ...]
    exact_points: tuple[Answer, ...] | None
    complete: bool
    continuum: bool


_Part = TypeVar("_Part")


def mapped(part: _Part, function: Callable[[Any], Any]) -> _Part:
    """Returns an answer, or a part of one, with `function` applied to each array and scalar."""
    if part is None or isinstance(part, str | bool):
        return part
    if isinstance(part, list):
        return [mapped(item, function) for item in part]  # type: ignore[return-value]
    if isinstance(part, dict):
        return {key: mapped(value, function) for key, value in part.items()}  # type: ignore[return-value]
    if not is_dataclass(part) or isinstance(part, type):
        return function(part)  # type: ignore[no-any-return]
    numeric = (each.name for each in fields(part) if "words" not in each.metadata)
    changed = {name: mapped(getattr(part, name), function) for name in numeric}
    return replace(part, **changed)


def in_floats(part: _Part) -> _Part:
    return mapped(part, lambda v: to_floats(v) if isinstance(v, np.ndarray) else to_float(v))
