"""What a saved answer claims."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..numerics.arithmetic import Array, Scalar
from .result import Answer, Status
from .sweep import Breakpoint, Gap


@dataclass(frozen=True, eq=False)
class Claim:
    """What an answer asserts, with its numbers exactly as they were written."""

    status: Status
    answer: Answer
    exists: bool | None = None
    optimality: str | None = None
    in_fractions: bool = False
    points: tuple[Answer, ...] | None = None
    """The list that --all gives."""
    complete: bool = False
    continuum: bool = False
    downhill: Array | None = None
    names: dict[str, Sequence[str]] = field(default_factory=dict)
    """The labels that it gives for the variables and for the constraints."""
    is_promised: bool = False
    """Whether it is in floats, and says that it is no close call."""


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
    gaps: tuple[Gap, ...]
    is_promised: bool = False
    names: dict[str, Sequence[str]] = field(default_factory=dict)
    steps: int = 0
    """Of a sampled sweep."""
