"""Judges what an answer states besides its point, ray or certificate."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..model.data import Data
from ..model.kinds import QP, Smooth
from ..model.meaning import interpret
from ..model.problem import Problem, data_of, kind_of
from ..numerics.arithmetic import Array, largest, to_float, to_floats
from ..numerics.matrices import absolute_times
from ..numerics.tolerances import FOREIGN, PROMISE, VERIFY
from ..proof.convexity import Convexity, convexity, optimality
from ..proof.verdict import Condition
from ..proof.verify import Verifier
from ..results.claim import Claim
from ..results.result import Answer, Status, mapped
from ..workspace.settings import Settings

_NEARLY_CONVEX = (Convexity.WITHIN_ROUNDING, Convexity.CLOSE_CALL)


def stated_figures(
    problem: Problem, data: Data, answer: Answer, tolerance: float
) -> tuple[Condition, ...]:
    """Judges the objective, the strategies and the payoffs that an answer states, by working them
    out again.
    """
    assert answer.x is not None
    true = interpret(problem, Answer(x=answer.x))
    sizes = abs(answer.x)
    terms = sizes @ (absolute_times(data.C, sizes) + abs(data.c)) if tolerance else 0
    conditions = []
    for name in ("objective", "strategies", "payoffs"):
        if (stated := getattr(answer, name)) is not None:
            written, computed = _flattened(stated), _flattened(getattr(true, name))
            gap = largest(written - computed) if len(written) == len(computed) else math.inf
            size = (0 if name == "strategies" else terms) + largest(written)
            holds = bool(gap <= (tolerance * size if tolerance else 0))
            verb = "is" if name == "objective" else "are"
            conditions.append(Condition(f"the {name} {verb} as stated", holds, to_float(gap)))
    return tuple(conditions)


def _flattened(figure: object) -> Array:
    parts: list[Array] = []
    mapped(figure, lambda value: parts.append(np.atleast_1d(value)))
    return np.concatenate(parts or [np.zeros(0)])


def stated_conclusions(
    problem: Problem, claim: Claim, answer: Answer, exact: bool
) -> tuple[Condition, ...]:
    """Judges what an answer says besides its numbers: `exists`, `optimality`, `defined` and
    `downhill`.
    """
    conditions = []
    if claim.exists is not None and not rests_on_search(claim):
        proved = answer.x is not None if claim.exists else answer.certificate is not None
        conditions.append(Condition("'exists' follows from the evidence", proved))
    is_qp = isinstance(kind_of(problem), QP)
    if claim.optimality == "global":
        convex = convexity(problem.definition, exact) if is_qp else Convexity.NO
        if isinstance(kind_of(problem), Smooth):
            from ..proof.curvature import is_convex

            convex = Convexity.PROVED if is_convex(problem.definition) else Convexity.NO
        name = "the problem is convex" + ", to within rounding" * (convex in _NEARLY_CONVEX)
        conditions.append(Condition(name, optimality(answer, convex) == "global"))
    elif claim.optimality is not None:
        has_objective = is_qp or isinstance(kind_of(problem), Smooth)
        follows = has_objective and claim.optimality == optimality(answer, Convexity.NO)
        conditions.append(Condition("'optimality' follows from the evidence", follows))
    if answer.defined:
        true = problem.definition.defined_at(answer.x)
        pairs = [
            (to_float(v), to_float(true[name]))
            for name, v in answer.defined.items()
            if name in true
        ]
        size = 0 if answer.x is None else largest(to_floats(answer.x))
        holds = all(math.isclose(*pair, rel_tol=FOREIGN, abs_tol=PROMISE * size) for pair in pairs)
        conditions.append(Condition("the defined values are as stated", holds))
    if answer.ray and answer.certificate and problem.definition.equations:
        is_shared = problem.definition.equations.shared_rows(data_of(problem, False)).any()
        conditions.append(Condition("the certificate covers the equations", not is_shared))
    if answer.radius is not None and not problem.definition.function:
        conditions.append(Condition("the problem is one that has a radius", False))
    if claim.downhill is not None and answer.x is not None:
        verifier = Verifier(data_of(problem, False), VERIFY)
        conditions += verifier.downhill(to_floats(answer.x), to_floats(claim.downhill)).conditions
    return tuple(conditions)


def rests_on_search(claim: Claim) -> bool:
    return claim.exists is False and claim.status == Status.RAY and not claim.answer.certificate


def stated_names(problem: Problem, names: dict[str, Sequence[str]]) -> Iterator[Condition]:
    """Judges that no name stands at another place than in the problem. The numbers go by their
    places, so they would mean something else."""
    for key, stated in names.items():
        known = getattr(problem, key)
        labels, pairs = set(known), zip(stated, known, strict=False)
        if any(name != own and name and name in labels for name, own in pairs):
            yield Condition(f"the {key} are in the problem's order", False)


def stated_proof(problem: Problem, answer: Answer) -> Iterator[Condition]:
    """Proves a nonlinear answer's radius again. Without one, an objective must not fall from a
    kink, where the slope of one side would pass."""
    from ..newton.linearisation import System
    from ..newton.minimising import lower_point
    from ..proof.radius import KINK, MARGIN

    kind, y = kind_of(problem), answer.multipliers
    if y is None or (answer.radius is None and not isinstance(kind, Smooth)):
        return
    point = System(problem, Settings()).at(np.concatenate([answer.x, y.Aeq, y.A]))
    proof = point.proof
    if answer.radius is not None:
        radius = proof.radius if proof else None
        holds = radius is not None and (radius / MARGIN + abs(point.x - answer.x) <= answer.radius)
        yield Condition("a true solution lies within the radius", bool(np.all(holds)))
    elif isinstance(kind, Smooth) and proof and proof.reason == KINK:
        yield Condition("the objective does not fall from its kink", not lower_point(point, kind))
