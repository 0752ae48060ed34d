"""What an answer means in the problem's own terms: objective, optimality, strategies, payoffs."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Literal, TypeVar

import numpy as np

from ..numerics import accurate
from ..numerics.arithmetic import Array, Scalar, is_exact, quotient, to_exact, to_float
from ..numerics.matrices import Matrix, absolute_times, entries, product
from .problem import Problem, data_of, kind_of
from .result import Answer, Players

_CANCELLING = 1e3  # From this ratio of the terms to their sum, the data's own rounding shows.
_MOST_EXACT = 50_000  # Entries of C and c whose exact values take a fraction of a second.


_Answer = TypeVar("_Answer", bound=Answer)


def interpret(problem: Problem, answer: _Answer) -> _Answer:
    """Add a QP's objective, or a game's strategies and payoffs, to a stationary point."""
    if answer.x is None:
        return answer
    c = data_of(problem, is_exact(answer.x)).c
    return interpret_all(problem, [answer], c[None], lambda _: problem)[0]


def interpret_all(
    problem: Problem, answers: Sequence[_Answer], costs: Array, own: Callable[[int], Problem]
) -> list[_Answer]:
    """The same for many points at once. Point k solves own(k), which has costs[k] for its c."""
    kind = kind_of(problem)
    if kind.name not in ("qp", "game"):
        return list(answers)
    xs = np.array([answer.x for answer in answers])

    def values(lefts: Array, divisor: int, constant: Scalar) -> Iterator[Scalar]:
        """left . (Cx / divisor + c) + constant; for floats, correctly rounded."""
        rounded = None if is_exact(xs) else _rounded(problem, lefts, xs, costs, divisor, constant)
        for k, (left, x) in enumerate(zip(lefts, xs, strict=True)):
            if rounded is None:
                yield _exact(data_of(problem, True).C, costs[k], left, x, divisor, constant)
            elif np.isnan(value := next(rounded)) and np.isfinite(x).all():
                data = data_of(own(k), True)
                yield to_float(
                    _exact(data.C, data.c, to_exact(left), to_exact(x), divisor, constant)
                )
            else:
                yield value + 0.0

    if kind.name == "qp":
        objectives = values(-xs if kind.maximise else xs, 2, kind.constant)
        return [replace(answer, objective=next(objectives)) for answer in answers]
    is_row = np.arange(xs.shape[1]) < kind.row_strategies
    payoffs = [values(np.where(plays, -xs, 0), 1, 0) for plays in (is_row, ~is_row)]
    return [
        replace(a, strategies=Players(x[is_row], x[~is_row]), payoffs=Players(*map(next, payoffs)))
        for a, x in zip(answers, xs, strict=True)
    ]


def _exact(C: Matrix, c: Array, left: Array, x: Array, divisor: int, constant: Scalar) -> Scalar:
    value = quotient(product(left, product(C, x))[()], divisor)
    return quotient(value + product(left, c)[()] + constant, 1)


def _rounded(
    problem: Problem, lefts: Array, xs: Array, costs: Array, divisor: int, constant: Scalar
) -> Iterator[float]:
    """NaN where exact arithmetic is needed."""
    C, rough = data_of(problem, False).C, to_float(constant)
    cheap = entries(C).size + len(C) <= _MOST_EXACT
    constants, count = [rough, to_float(constant - Fraction(rough))], 1 + _MOST_EXACT // len(C)
    for rows in (slice(start, start + count) for start in range(0, len(xs), count)):
        left, x, c = lefts[rows], xs[rows], costs[rows]
        terms = [*accurate.form_terms(left / divisor, C, x), *accurate.product_terms(left, c)]
        sizes = (abs(left) * (absolute_times(C, x.T).T + abs(c))).sum(axis=1)
        for row, size in zip(np.hstack([*terms, [constants] * len(x)]), sizes, strict=True):
            value = accurate.total(row)
            yield math.nan if cheap and size > _CANCELLING * abs(value) else value


def optimality(problem: Problem, answer: Answer) -> Literal["global", "kkt", "unbounded"] | None:
    """What an answer says of a QP's optimum."""
    if kind_of(problem).name != "qp" or (answer.x is None and answer.ray is None):
        return None
    if answer.ray is not None:
        return "unbounded"
    return "global" if problem.definition.is_monotone else "kkt"
