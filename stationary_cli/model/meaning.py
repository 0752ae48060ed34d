"""What an answer means in the problem's own terms: objective, strategies, payoffs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

import numpy as np

from ..numerics import accurate
from ..numerics.arithmetic import Array, Scalar, is_exact, quotient, to_exact, to_float
from ..numerics.matrices import Matrix, absolute_times, entries, product
from ..results.result import Answer
from .problem import Problem, data_of, kind_of

_CANCELLING = 1e3  # From this ratio of the terms to their sum, the data's own rounding shows.
_MOST_EXACT = 50_000  # Entries of C and c whose exact values take a fraction of a second.


_Answer = TypeVar("_Answer", bound=Answer)


def interpret(problem: Problem, answer: _Answer) -> _Answer:
    """Adds the defined values to an answer, and to a stationary point its objective, or a game's
    strategies and payoffs."""
    if problem.definition.defined:
        answer = replace(answer, defined=problem.definition.defined_at(answer.x))
    if (x := answer.x) is None or not kind_of(problem).has_figures:
        return answer
    data = data_of(problem, is_exact(x))
    is_cheap = not is_exact(x) and entries(data.C).size + len(x) <= _MOST_EXACT

    def values(lefts: Array, divisor: int, constant: Scalar) -> Iterator[Scalar]:
        """Where the terms cancel, the exact data give the value that the user expects."""
        value = next(_values(problem, x[None], data.c[None], lefts, divisor, constant))
        if not is_exact(x) and np.isfinite(x).all():
            terms = abs(lefts[0]) @ (absolute_times(data.C, x) + abs(data.c)) if is_cheap else 0
            if not terms <= _CANCELLING * abs(value):
                exact = data_of(problem, True)
                left, right = to_exact(lefts[0]), to_exact(x)
                value = to_float(_exact(exact.C, exact.c, left, right, divisor, constant))
        yield value

    return replace(answer, **kind_of(problem).figures(x[None], values)[0])


def interpret_all(problem: Problem, answers: Sequence[_Answer], costs: Array) -> list[_Answer]:
    """Does what `interpret` does for many points at once. Point k has costs[k] for its c."""
    if not kind_of(problem).has_figures:
        return list(answers)
    xs = np.array([answer.x for answer in answers])
    figures = kind_of(problem).figures(xs, partial(_values, problem, xs, costs))
    return [replace(answer, **more) for answer, more in zip(answers, figures, strict=True)]


def _values(
    problem: Problem, xs: Array, costs: Array, lefts: Array, divisor: int, constant: Scalar
) -> Iterator[Scalar]:
    """Yields left . (Cx / divisor + c) + constant for each point. In floats it is correctly
    rounded, or NaN after an overflow."""
    C = data_of(problem, is_exact(xs)).C
    if is_exact(xs):
        for left, x, c in zip(lefts, xs, costs, strict=True):
            yield _exact(C, c, left, x, divisor, constant)
        return
    rough = to_float(constant)
    constants, count = [rough, to_float(constant - Fraction(rough))], 1 + _MOST_EXACT // len(C)
    for rows in (slice(start, start + count) for start in range(0, len(xs), count)):
        left, x, c = lefts[rows], xs[rows], costs[rows]
        terms = [*accurate.form_terms(left / divisor, C, x), *accurate.product_terms(left, c)]
        for row in np.hstack([*terms, [constants] * len(x)]):
            yield accurate.total(row) + 0.0


def _exact(C: Matrix, c: Array, left: Array, x: Array, divisor: int, constant: Scalar) -> Scalar:
    value = quotient(product(left, product(C, x))[()], divisor)
    return quotient(value + product(left, c)[()] + constant, 1)
