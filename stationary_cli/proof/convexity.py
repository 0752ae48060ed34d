"""Grants what follows from the curvature of F: a global optimum, and a unique solution."""

from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from typing import Literal

from ..model.computed import has_computed, without_dust
from ..model.data import Data
from ..model.definition import Definition
from ..model.kinds import QP
from ..numerics.arithmetic import ROUNDING, Array, inner
from ..numerics.budget import SECOND, Budget, TooSlow, watching
from ..numerics.definite import has_faint_rows, is_monotone, is_semidefinite, is_strongly_monotone
from ..numerics.matrices import (
    dense,
    is_sparse,
    part,
    row_counts,
    symmetric_part,
)
from ..numerics.tolerances import CANCELLATION
from ..results.result import Answer
from .verdict import Condition, Verdict

_CONVEXITY_WORK = 2 * SECOND  # After this, convexity is claimed only to within rounding.
_CHEAP_ORDER = 30  # Coupled variables up to which even an answer in floats gets an exact test.


class Convexity(Enum):
    PROVED = auto()
    """In the answer's own arithmetic, or more strictly."""
    WITHIN_ROUNDING = auto()
    """The answer is exact, but an exact factorisation would take too long."""
    CLOSE_CALL = auto()
    """It fails only by the last digits of computed numbers."""
    NO = auto()


def convexity(definition: Definition, exact: bool) -> Convexity:
    """Whether C is monotone, for an answer that is exact or in floats."""
    C = definition.floats.C
    if not definition.is_monotone:
        return Convexity.NO
    S = symmetric_part(C) if not isinstance(definition.kind, QP) else C
    if has_faint_rows(S) and not is_monotone(C, forgives_dust=False):
        is_dust = is_monotone(without_dust(definition).floats.C, forgives_dust=False)
        return Convexity.CLOSE_CALL if is_dust else Convexity.NO
    # A diagonal entry that is alone in its row has shown its sign already.
    coupled = (row_counts(S) > 1).nonzero()[0]
    if not exact and len(coupled) > _CHEAP_ORDER:
        return Convexity.PROVED
    if isinstance(definition.kind, QP) and is_strongly_monotone(part(S, coupled, coupled)):
        return Convexity.PROVED
    is_computed = has_computed(definition, "C")
    if is_computed and not exact:
        return Convexity.PROVED
    with suppress(TooSlow), watching(budget := Budget()), budget.at_most(_CONVEXITY_WORK):
        if is_semidefinite(symmetric_part(definition.exact.C)):
            return Convexity.PROVED
        return Convexity.CLOSE_CALL if is_computed else Convexity.NO
    return Convexity.WITHIN_ROUNDING if exact else Convexity.PROVED


def optimality(answer: Answer, convex: Convexity) -> Literal["global", "kkt", "unbounded"] | None:
    """Returns what a verified answer says of a QP's optimum."""
    if answer.x is not None:
        return "kkt" if convex is Convexity.NO else "global"
    return "unbounded" if answer.ray else None


def is_unique(definition: Definition) -> bool:
    """Whether F is strongly monotone on the directions that the equalities leave, so that there is
    at most one stationary point. This holds for the exact data too."""
    data = definition.floats
    if is_strongly_monotone(data.C):
        return True
    has_dense_rows = len(data.aeq) > 0 and not is_sparse(data.C)
    return has_dense_rows and is_strongly_monotone(data.C, dense(data.Aeq))


def with_objective(data: Data, x: Array, verdict: Verdict) -> Verdict:
    """Returns the verdict on a QP's point in floats, with a doubt if the terms of its objective
    cancel so far that the last digits of x decide its value."""
    terms = inner(abs(x), abs(data.c))
    if terms <= CANCELLATION or terms <= CANCELLATION * abs(inner(x, data.F(x) + data.c)):
        return verdict
    return replace(verdict, artefact=Condition("the objective is known", False, ROUNDING * terms))
