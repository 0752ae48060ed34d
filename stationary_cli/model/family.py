"""A problem whose vectors move with a parameter t."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np

from ..errors import InputError, listed, nearest, quoted
from ..inputs import shapes
from ..inputs.numbers import Numbers, combine
from ..numerics.arithmetic import Array, Scalar, quotient, to_floats
from .data import Data
from .definition import RATES, Written
from .kinds import QP
from .names import Names
from .problem import Problem, data_of, defined_by

_CANCELLED = 1e-13  # What is left of two terms by less than this share is rounding.
_exactly: Any = np.frompyfunc(Fraction, 1, 1)


class NoExactSweep(InputError):
    """The parameter enters more than the constants of an affine problem, or not linearly."""


def problem_at(problem: Problem, vary: str | None) -> Callable[[Scalar], Problem]:
    """Returns the function from an exact t to its problem, however t enters."""
    if vary is not None and (written := written_with(problem, vary)):
        return lambda t: defined_by(written.with_values({vary: str(t)})[0])
    return Family(problem, vary).at


class Family:
    """The problems for all values of t. With `vary`, t is that defined number or the right-hand
    side of that constraint, in place of the problem's rates.
    """

    def __init__(self, problem: Problem, vary: str | None) -> None:
        if vary is not None and (written := written_with(problem, vary)):
            if (found := written.in_parameter(vary)) is None:
                raise NoExactSweep(f"a sweep must sample {quoted(vary)}")
            problem, vary = defined_by(found), None
        definition = replace(problem.definition.changed("x0"), beta=None, written=None)
        if definition.function:  # The proof must take the rows that move from the data.
            definition = replace(definition, typed=())
        else:
            definition = replace(definition, start=None)
        if len(problem.b):
            B, b = shapes.rows("B", None, "b", None, len(problem.c))
            definition = definition.changed(B=B, b=b)
        if vary is not None:
            key, i = _constraint(problem, vary)
            marks = np.arange(len(getattr(problem, key))) == i
            sign = -1.0 if key == "a" and i in definition.negated else 1.0
            moving = {
                key: combine(partial(np.where, marks, 0), definition.numbers[key]),
                RATES[key]: Numbers.from_floats(sign * marks),
            }
            definition = definition.changed(*RATES.values(), **moving)
        self._definition = definition
        self.problem = defined_by(definition)
        self.rate = cache(definition.rate)
        self.moving = [key for key in RATES if self.rate(key, False).any()]
        if not self.moving:
            raise InputError(
                f"nothing moves with t; give --vary NAME, or some of {', '.join(RATES.values())}"
            )

    def data_at(self, t: Scalar | Array, exact: bool) -> Data:
        """Returns the data at t. For several values of t, each vector has a column for each."""
        moved = {key: self.vector(key, t, exact) for key in RATES}
        moved["a"] = np.where(moved["a"] == np.inf, 1, moved["a"])  # Such a row stands as 0 <= 1.
        return replace(data_of(self.problem, exact), **moved)  # type: ignore[arg-type]

    def at(self, t: Scalar) -> Problem:
        moved = {
            key: Numbers(self.vector(key, t, False), partial(self.vector, key, t, True))
            for key in self.moving
        }
        definition, kind = self._definition.changed(**moved), self._definition.kind
        if isinstance(kind, QP):
            kind = replace(kind, constant=kind.constant + kind.added_constant(Fraction(t)))
        defined = definition.defined and replace(definition.defined, t=t)
        return defined_by(replace(definition, asked=kind, defined=defined))

    def vector(self, key: str, t: Scalar | Array, exact: bool) -> Array:
        numbers, rate = self._definition.numbers[key], self.rate(key, exact)
        if exact:
            return np.asarray(numbers.exact() + quotient(np.multiply.outer(_exactly(t), rate), 1)).T
        step = np.multiply.outer(to_floats(np.asarray(t)), rate)
        moved = numbers.floats + step
        return np.where(abs(moved) < _CANCELLED * abs(step), 0.0, moved).T


def written_with(problem: Problem, name: str | None) -> Written | None:
    """Returns the problem's file, if that has a number of this name. A constraint of the same name
    comes first."""
    written = problem.definition.written
    is_number = written and name and name not in problem.constraints and written.has_number(name)
    return written if is_number else None


def _constraint(problem: Problem, name: str) -> tuple[str, int]:
    """Returns the key and the index of the right-hand side or bound with this name."""
    names, typed = Names(problem, by_text=False), Names(problem)
    groups = {"a": names.A, "aeq": names.Aeq}
    for side in ("lower", "upper"):
        groups[side] = [names.row(side, j) for j in range(len(problem.c))]
    found = [
        (key, i)
        for key, labels in groups.items()
        for i, label in enumerate(labels)
        if label == name
    ]
    for key, texts in () if found else (("a", typed.A), ("aeq", typed.Aeq)):
        found += [(key, i) for i, text in enumerate(texts) if text == name]
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"{len(found)} constraints are called {quoted(name)}; rename one")
    rows = [*names.A, *names.Aeq]
    known = f"the rows are {listed(rows)}, and " * bool(rows)
    known += f"a bound goes by a name such as {groups['lower'][0]!r} or {groups['upper'][-1]!r}"
    near = nearest(name, [label for labels in groups.values() for label in labels])
    raise InputError(
        f"no constraint or defined number is called {quoted(name)}; "
        f"{near and near + ' Otherwise, '}{known}"
    )
