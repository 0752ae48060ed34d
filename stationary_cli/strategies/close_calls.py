"""Gives the other arithmetic its turn, where one alone could mislead.

Exact arithmetic settles what floats have left as a close call. But computed numbers carry rounding
that nobody meant, so on those, without --exact, an answer stands only where floats agree with it.
"""

from contextlib import suppress
from dataclasses import replace

from ..model.computed import has_computed, without_dust
from ..model.data import Data
from ..model.kinds import QP
from ..model.problem import Problem, data_of, defined_by, kind_of
from ..numerics.arithmetic import NumericalTrouble, largest, to_floats
from ..numerics.budget import SECOND, LimitReached, TooSlow
from ..numerics.tolerances import VERIFY
from ..proof.convexity import with_objective
from ..proof.verify import Verifier
from ..results.result import Answer, in_floats
from ..workspace.outcome import Outcome, Solution, Verified
from ..workspace.settings import EXACT_PATH_REACH, EXACT_REACH
from ..workspace.workspace import Order, Workspace
from .exact import exact_path, make_exact

_EXACT_WORK = SECOND  # What settling a close call may add to a solve.
_SHARE_IF_COMPUTED = 0.1  # Such numbers are slow in fractions, and floats have the last word.


def settle_exactly(work: Workspace, rough: Outcome) -> Outcome:
    """Returns the exact outcome in place of a close call. The close call stands if that is too much
    work, or if the user has asked for floats or for less accuracy."""
    problem, settings = work.problem, work.settings
    if isinstance(rough, Solution) and not rough.exact and isinstance(kind_of(problem), QP):
        rough = replace(rough, verdict=with_objective(work.data, rough.x, rough.verdict))
    is_chosen = settings.arithmetic == "float" or settings.tolerance > VERIFY
    is_doubted = isinstance(rough, Verified) and rough.doubt
    if is_chosen or not is_doubted or not EXACT_REACH.admits(problem):
        return rough
    effort = _EXACT_WORK * (_SHARE_IF_COMPUTED if has_computed(problem.definition) else 1)
    exact, found = work.auxiliary(problem, replace(settings, arithmetic="exact", start=None)), None
    with suppress(TooSlow, LimitReached), settings.budget.at_most(effort):
        with suppress(NumericalTrouble):
            found = make_exact(exact, rough)
        if found is None and EXACT_PATH_REACH.admits(problem):
            found = exact_path(exact)
    note = "It was a close call in floats, so exact arithmetic settled it."
    return replace(found, method=rough.method, notes=(note,)) if found else rough


def forgive_rounding(work: Workspace, found: Outcome, float_order: Order) -> Outcome:
    """Returns an answer in floats in place of one that rests on the last digits of computed
    numbers. It is sought without their dust, but must pass for the problem as it was written."""
    is_plain = isinstance(found, Solution) and not found.exact and not found.verdict.artefact
    if is_plain or not isinstance(found, Verified) or not (meant := as_meant(work)):
        return found
    if not (found.exact or meant is not work.problem):
        return found
    if floats_agree(data_of(meant, False), found.answer):
        return found
    settings = replace(work.settings, arithmetic="float")
    candidate = work.auxiliary(meant, settings).solve(float_order)
    if not isinstance(candidate, Verified) or _says_the_same(candidate, found):
        return found
    verdict = Verifier(work.data, settings.tolerance).answer(candidate.answer)
    if not verdict.holds:
        return found
    if work.observer:  # It has followed the path to the other answer.
        work.auxiliary(meant, settings, work.observer).solve(float_order)
    return replace(candidate, verdict=verdict, is_up_to_rounding=True)


def as_meant(work: Workspace) -> Problem | None:
    """Returns the problem without dust, if it has computed numbers whose rounding is forgiven."""
    definition = work.problem.definition
    if not (work.settings.forgives_rounding and has_computed(definition)):
        return None
    cleaned = without_dust(definition)
    return work.problem if cleaned is definition else defined_by(cleaned)


def floats_agree(data: Data, answer: Answer) -> bool:
    """Whether an answer, once rounded, passes for these data in floats. If it rests on their last
    digits, a point has huge entries that hide the constants, and a denial has a total near 0."""
    verdict = Verifier(data, VERIFY).answer(in_floats(answer))
    return verdict.holds and not (verdict.doubt if answer.x is None else verdict.artefact)


def _says_the_same(rough: Verified, found: Verified) -> bool:
    if isinstance(rough, Solution) and isinstance(found, Solution):
        return bool(largest(rough.x - to_floats(found.x)) <= VERIFY * largest(rough.x))
    return rough.status == found.status
