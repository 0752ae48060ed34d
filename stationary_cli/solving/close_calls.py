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
from ..strategies.exact import exact_path, make_exact
from ..strategies.orders import for_floats, workspace_for
from ..workspace.observer import Observer
from ..workspace.outcome import Outcome, Solution, Verified
from ..workspace.settings import EXACT_PATH_REACH, EXACT_REACH, Settings

_EXACT_WORK = SECOND  # What settling a close call may add to a solve.
_SHARE_IF_COMPUTED = 0.1  # Such numbers are slow in fractions, and floats have the last word.


def settle(
    problem: Problem, settings: Settings, first: Verified, observer: Observer | None
) -> Verified:
    """Returns the outcome that the user gets in place of `first`, which is mostly that itself."""
    if isinstance(first, Solution) and not first.exact and isinstance(kind_of(problem), QP):
        first = replace(
            first, verdict=with_objective(data_of(problem, False), first.x, first.verdict)
        )
    found = _exactly(problem, settings, first) if first.doubt else first
    is_float_point = isinstance(found, Solution) and not found.exact
    if is_float_point and not found.verdict.artefact:  # Floats agree with it already.
        return found
    if not (settings.forgives_rounding and has_computed(problem.definition)):
        return found
    meant = defined_by(without_dust(problem.definition))
    has_dust = meant.definition is not problem.definition
    if not (found.exact or has_dust) or floats_agree(data_of(meant, False), found.answer):
        return found
    settings = replace(settings, arithmetic="float")
    rough: Outcome = first
    if first.exact or has_dust:
        rough = workspace_for(meant, settings).solve(for_floats)
    if not isinstance(rough, Verified) or _says_the_same(rough, found):
        return found
    if rough is not first and observer:  # It has followed the path to the other answer.
        again = workspace_for(meant, settings, observer).solve(for_floats)
        rough = again if isinstance(again, Verified) else rough
    return replace(rough, is_up_to_rounding=True)


def floats_agree(data: Data, answer: Answer) -> bool:
    """Whether an answer, once rounded, passes for these data in floats. If it rests on their last
    digits, a point has huge entries that hide the constants, and a denial has a total near 0."""
    verdict = Verifier(data, VERIFY).answer(in_floats(answer))
    return verdict.holds and not (verdict.doubt if answer.x is None else verdict.artefact)


def _says_the_same(rough: Verified, found: Verified) -> bool:
    if isinstance(rough, Solution) and isinstance(found, Solution):
        return bool(largest(rough.x - to_floats(found.x)) <= VERIFY * largest(rough.x))
    return rough.status == found.status


def _exactly(problem: Problem, settings: Settings, rough: Verified) -> Verified:
    """Returns the exact outcome. Returns `rough` itself if that is too much work, or if the user
    has asked for floats or for less accuracy."""
    is_chosen = settings.arithmetic == "float" or settings.tolerance > VERIFY
    if is_chosen or not EXACT_REACH.admits(problem):
        return rough
    effort = _EXACT_WORK * (_SHARE_IF_COMPUTED if has_computed(problem.definition) else 1)
    work, found = workspace_for(problem, replace(settings, arithmetic="exact", start=None)), None
    with suppress(TooSlow, LimitReached), settings.budget.at_most(effort):
        with suppress(NumericalTrouble):
            found = make_exact(work, rough)
        if found is None and EXACT_PATH_REACH.admits(problem):
            found = exact_path(work)
    note = "It was a close call in floats, so exact arithmetic settled it."
    return replace(found, method=rough.method, notes=(note,)) if found else rough
