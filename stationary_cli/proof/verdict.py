"""What the verifier finds: each condition at its worst place, and the grade of the whole."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import attrgetter

import numpy as np

from ..numerics.arithmetic import Array
from ..numerics.tolerances import PROMISE

EQUATIONS = "the equations hold"


@dataclass(frozen=True)
class Condition:
    """A condition at its worst place, which is entry `index` of x or of a group of rows."""

    name: str
    holds: bool
    violation: float = 0.0
    relative: float = 0.0
    """The violation as the tolerance measures it."""
    group: str = ""
    index: int = 0
    backward_error: float = 0.0
    """The violation as a share of the equation's own terms."""

    @property
    def is_proved(self) -> bool:
        # The other half is for rounding: in our own sums, and in writing numbers as decimals.
        return self.holds and self.backward_error <= PROMISE / 2


@dataclass(frozen=True)
class Verdict:
    """An answer that `holds` is accepted. It is proved unless there is a `doubt`."""

    conditions: tuple[Condition, ...]
    tight: Array = field(default_factory=partial(np.zeros, 0, bool))
    """At a stationary point, the rows that are active."""
    artefact: Condition | None = None
    """A sign that rounding alone could have produced this answer, however small its errors."""

    @property
    def holds(self) -> bool:
        return all(condition.holds for condition in self.conditions)

    @cached_property
    def worst(self) -> Condition:
        return max(self.conditions, key=lambda condition: (not condition.holds, condition.relative))

    @property
    def residual(self) -> float:
        return self.worst.relative

    @property
    def backward_error(self) -> float:
        return max(condition.backward_error for condition in self.conditions)

    @cached_property
    def doubt(self) -> Condition | None:
        """The condition that makes an accepted answer a close call, if there is one."""
        worst = max(self.conditions, key=attrgetter("backward_error"))
        return self.artefact or (None if worst.is_proved else worst)
