"""An answer in long form: one number in each row, with its name and its indices apart."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..expressions.entries import split_entry
from ..numerics.arithmetic import Array, Scalar, is_exact, to_floats
from ..numerics.matrices import Matrix, absolute_times, dense, product
from ..numerics.tolerances import PROMISE
from ..results.result import Answer
from .names import filled
from .problem import Problem

_PART = re.compile(r"^(?:lower|upper) bound of | \((?:lower|upper|\d+)\)$")


def slacks(A: Matrix, a: Array, x: Array) -> Array:
    """Returns a - Ax, without the rounding in the tight rows."""
    rooms = a - product(A, x)
    if is_exact(rooms):
        return np.asarray(rooms)
    return np.where(rooms > PROMISE * absolute_times(A, x), rooms, 0.0)


def is_among(label: str, names: Collection[str]) -> bool:
    """Whether --only keeps a label: by its whole text, or by its name without the indices. Both
    sides of a range go by the range's name, and a bound by its variable's."""
    bare = _PART.sub("", label) if names else label
    return not names or label in names or bare in names or split_entry(bare)[0] in names


@dataclass(frozen=True, eq=False)
class Tidy:
    """What is needed of a problem to lay its answers out. It is light, and can be pickled."""

    variables: tuple[str, ...]
    constraints: tuple[str, ...]
    letter: str
    A: Matrix
    a: Array

    @classmethod
    def of(cls, problem: Problem) -> "Tidy":
        definition = problem.definition
        labels = definition.variables, definition.constraints, definition.kind.letter
        return cls(*labels, definition.floats.A, dense(definition.numbers["a"].floats))

    def __call__(self, answer: Answer, only: Collection[str] = ()) -> list[dict[str, Any]]:
        """Returns the rows, which all have the same keys. Of the bounds' multipliers, they have
        those that are not zero."""
        found = [
            (quantity, *split_entry(label), value)
            for quantity, pairs in self._quantities(answer)
            for label, value in pairs
            if is_among(label, only)
        ]
        count = max([2, *(len(indices) for _, _, indices, _ in found)])
        keys = ["quantity", "name", *(f"index{k + 1}" for k in range(count)), "value"]
        return [
            dict(
                zip(
                    keys,
                    (quantity, name, *indices, *[""] * (count - len(indices)), value),
                    strict=True,
                )
            )
            for quantity, name, indices, value in found
        ]

    def _quantities(self, answer: Answer) -> Iterator[tuple[str, Iterable[tuple[str, Scalar]]]]:
        if (x := answer.x) is None or (y := answer.multipliers) is None:
            return
        variables, m = filled(self.variables, self.letter + "{}", len(x)), len(y.A)
        rows = filled(self.constraints[:m], "A row {}", m)
        rows += filled(self.constraints[m:], "Aeq row {}", len(y.Aeq))
        yield "variable", zip(variables, x.tolist(), strict=True)
        yield "multiplier", zip(rows, [*y.A.tolist(), *y.Aeq.tolist()], strict=True)
        for side, weights in (("lower", y.lower.tolist()), ("upper", y.upper.tolist())):
            pairs = zip(variables, weights, strict=True)
            yield "multiplier", [(f"{side} bound of {name}", v) for name, v in pairs if v]
        rooms = slacks(self.A, self.a, to_floats(x)).tolist()
        yield "slack", zip(rows, rooms + [0.0] * len(y.Aeq), strict=True)
        yield "defined", answer.defined.items()
        if answer.objective is not None:
            yield "objective", [("objective", answer.objective)]
