"""How a problem is to be solved."""

import math
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Literal, NamedTuple

from ..errors import InputError
from ..model.problem import Problem, data_of
from ..numerics.arithmetic import Array
from ..numerics.budget import Budget
from ..numerics.tolerances import VERIFY
from ..results.result import Multipliers

Arithmetic = Literal["auto", "exact", "float"]
Method = Literal["auto", "paper"]


class Size(NamedTuple):
    """The most variables, and the most constraints with the bounds counted in."""

    variables: int
    constraints: int

    def admits(self, problem: Problem) -> bool:
        data = data_of(problem, False)
        constraints = len(data.a) + len(data.aeq) + data.bound_count
        return len(data.c) <= self.variables and constraints <= self.constraints


EXACT_BY_DEFAULT = Size(variables=12, constraints=40)
"""Up to here exact pivots take about a second at
most, even on data with 17 digits."""
EXACT_PATH_REACH = Size(variables=150, constraints=450)
"""Up to here the exact path may be tried unasked, where floats have left a doubt or failed."""

EXACT_REACH = Size(variables=3_000, constraints=10_000)
"""Beyond this, exact arithmetic is neither tried unasked nor advised."""


@dataclass(frozen=True, eq=False)
class WarmStart:
    """A point to go on from, in the user's units, with as much as is known of it."""

    x: Array
    multipliers: Multipliers | None = None
    is_basic: Array | None = None


@dataclass(frozen=True)
class Settings:
    """The user's choices for one run, and a few that we make for auxiliary problems."""

    arithmetic: Arithmetic = "auto"
    tolerance: float = VERIFY
    budget: Budget = field(default_factory=Budget)
    method: Method | Literal["guess", "descent"] = "auto"
    """With "guess", it is as "auto" even under a limit on pivots. With "descent", it goes downhill
    on a QP from `start`, whatever its size."""
    start: WarmStart | None = None
    search: bool = False
    """Whether a ray without a proof is followed by a complete search."""
    sensitivity: bool = False
    descends: bool = True
    """Whether a QP goes on from a KKT point that is known to be no local optimum."""
    most_steps: int = 500
    """Of Newton's method."""
    longest_path: float = math.inf
    """Pivots of Step Five, after which it raises `TooSlow`."""
    wants_proof: bool = True
    """Whether an answer that is accepted is worth refining. That of a Newton step is not."""

    @property
    def forgives_rounding(self) -> bool:
        """Whether an answer that rests on the last digits of computed numbers gives way."""
        return self.arithmetic != "exact"

    def is_exact_for(self, problem: Problem) -> bool:
        if self.arithmetic == "auto":
            return not problem.definition.function and EXACT_BY_DEFAULT.admits(problem)
        return self.arithmetic == "exact"


def checked_settings(
    problem: Problem,
    arithmetic: Arithmetic,
    tolerance: float,
    max_pivots: int | None,
    time_limit: float | None,
) -> Settings:
    """Validates the arguments of a public function, and returns them as settings."""
    if not isinstance(problem, Problem):
        raise TypeError("a Problem is needed; for a file, call solve(load(path))")
    if arithmetic not in ("auto", "exact", "float"):
        raise InputError(f"arithmetic must be 'auto', 'exact' or 'float', not {arithmetic!r}")
    if not (isinstance(tolerance, Real) and 0 < float(tolerance) < 1):
        raise InputError(f"tolerance must lie between 0 and 1, not {tolerance!r}")
    if max_pivots is not None and not (isinstance(max_pivots, Integral) and int(max_pivots) >= 0):
        raise InputError(f"max_pivots must be a whole number, 0 or more, not {max_pivots!r}")
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise InputError(f"time_limit must be 0 or more seconds, not {time_limit!r}")
    return Settings(arithmetic, tolerance, Budget(max_pivots, time_limit))
