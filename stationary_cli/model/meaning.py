"""What an answer means in the problem's own terms: objective, optimality, strategies, payoffs."""

from dataclasses import replace
from fractions import Fraction
from typing import Literal, TypeVar

import numpy as np

from ..numerics import accurate
from ..numerics.arithmetic import Array, Scalar, is_exact, quotient, to_exact, to_float
from ..numerics.matrices import absolute_times, entries, product
from .problem import Problem, data_of, kind_of
from .result import Answer, Players

_CANCELLING = 1e3  # From this ratio of the terms to their sum, the data's own rounding shows.
_MOST_EXACT = 50_000  # Entries of C and c whose exact values take a fraction of a second.


_Answer = TypeVar("_Answer", bound=Answer)


def interpret(problem: Problem, answer: _Answer) -> _Answer:
    """Add a QP's objective, or a game's strategies and payoffs, to a stationary point."""
    kind, x = kind_of(problem), answer.x
    if x is None or kind.name not in ("qp", "game"):
        return answer
    if kind.name == "qp":
        sign = -1 if kind.maximise else 1
        return replace(answer, objective=_value(problem, sign * x, x, 2, kind.constant))
    is_row = np.arange(len(x)) < kind.row_strategies
    payoffs = (_value(problem, np.where(own, -x, 0), x, 1, 0) for own in (is_row, ~is_row))
    return replace(answer, strategies=Players(x[is_row], x[~is_row]), payoffs=Players(*payoffs))


def _value(problem: Problem, left: Array, x: Array, divisor: int, constant: Scalar) -> Scalar:
    """left . (Cx / divisor + c) + constant; for floats, correctly rounded."""
    if is_exact(x):
        data = data_of(problem, True)
        value = quotient(product(left, product(data.C, x))[()], divisor)
        return quotient(value + product(left, data.c)[()] + constant, 1)
    data, rounded = data_of(problem, False), to_float(constant)
    terms = accurate.form_terms(left / divisor, data.C, x)
    terms += [*accurate.product_terms(left, data.c), np.array([rounded])]
    value = accurate.total([*terms, np.array([to_float(constant - Fraction(rounded))])])
    size = abs(left) @ (absolute_times(data.C, x) + abs(data.c))
    cheap = entries(data.C).size + len(x) <= _MOST_EXACT
    if np.isfinite(x).all() and (np.isnan(value) or (cheap and size > _CANCELLING * abs(value))):
        return to_float(_value(problem, to_exact(left), to_exact(x), divisor, constant))
    return value + 0.0


def optimality(problem: Problem, answer: Answer) -> Literal["global", "kkt", "unbounded"] | None:
    """What an answer says of a QP's optimum."""
    if kind_of(problem).name != "qp" or (answer.x is None and answer.ray is None):
        return None
    if answer.ray is not None:
        return "unbounded"
    return "global" if problem.definition.is_monotone else "kkt"
