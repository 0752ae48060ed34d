"""The problem: F(x) = Cx + c on X = {x : Ax <= a, Aeq x = aeq, lower <= x <= upper}."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..errors import InputError, counted
from ..numerics.arithmetic import Array, Scalar, product
from . import shapes
from .limits import check_size
from .numbers import Numbers, as_numbers


@dataclass(frozen=True, eq=False)
class Data:
    """A problem's numbers in one arithmetic. Absent rows are empty; absent bounds are infinite."""

    C: Array
    c: Array
    A: Array
    a: Array
    Aeq: Array
    aeq: Array
    lower: Array
    upper: Array
    B: Array
    b: Array
    x0: Array | None = None
    beta: tuple[int, ...] | None = None


def force_at(data: Data, x: Array) -> Array:
    """F(x)."""
    force: Array = product(data.C, x) + data.c
    return force


def has_chosen_path(data: Data) -> bool:
    """Whether the user made any of the choices of Steps One to Three."""
    return data.x0 is not None or len(data.b) > 0 or data.beta is not None


@dataclass(frozen=True)
class Kind:
    """What the user asked, so that the answer can be put in the same terms."""

    name: Literal["avi", "lcp", "qp", "game"] = "avi"
    maximise: bool = False
    constant: Scalar = 0
    row_strategies: int = 0


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem(Data):
    """Find x in X with (y - x) . F(x) >= 0 for every y in X.

    Matrices and vectors are arrays or lists of numbers, fractions or strings such as "3/4". They
    are copied and validated; the attributes of the same names are read-only float arrays.
    `constraints` names the rows of A, then those of Aeq. `beta` counts from 1.
    """

    name: str = ""
    variables: tuple[str, ...] = ()
    constraints: tuple[str, ...] = ()
    _kind: Kind = Kind()
    _numbers: Mapping[str, Numbers] = field(default_factory=dict)

    def __init__(
        self,
        *,
        C: Any,
        c: Any,
        A: Any = None,
        a: Any = None,
        Aeq: Any = None,
        aeq: Any = None,
        lower: Any = None,
        upper: Any = None,
        name: str = "",
        variables: Sequence[str] | None = None,
        constraints: Sequence[str] | None = None,
        x0: Any = None,
        B: Any = None,
        b: Any = None,
        beta: Any = None,
    ) -> None:
        numbers = dict(zip("Cc", shapes.square_system("C", C, "c", c), strict=True))
        n = len(numbers["c"].floats)
        for left, matrix, right, vector in (
            ("A", A, "a", a),
            ("Aeq", Aeq, "aeq", aeq),
            ("B", B, "b", b),
        ):
            numbers[left], numbers[right] = shapes.rows(left, matrix, right, vector, n)
        numbers["lower"] = shapes.bounds("lower", lower, n, -math.inf)
        numbers["upper"] = shapes.bounds("upper", upper, n, math.inf)
        if x0 is not None:
            numbers["x0"] = shapes.vector("x0", x0, n, "variable")
        m, p = len(numbers["a"].floats), len(numbers["aeq"].floats)
        for entry in numbers.values():
            entry.floats.setflags(write=False)
        vars(self).update({"x0": None} | {key: entry.floats for key, entry in numbers.items()})
        check_size(n, m + p, bound_count(self))
        vars(self).update(
            beta=None if beta is None else _row_numbers(beta),
            name=str(name),
            variables=_labels("variables", variables, (n,), "variable"),
            constraints=_labels("constraints", constraints, (m + p, m), "row of A, then of Aeq"),
            _numbers=numbers,
        )

    def __repr__(self) -> str:
        rows = len(self.a) + len(self.aeq)
        return f"<Problem: {counted(len(self.c), 'variable')}, {counted(rows, 'constraint')}>"

    @cached_property
    def _exact(self) -> Data:
        return Data(**{key: entry.exact() for key, entry in self._numbers.items()}, beta=self.beta)


def bound_count(problem: Problem) -> int:
    return int(np.isfinite(problem.lower).sum() + np.isfinite(problem.upper).sum())


def data_of(problem: Problem, exact: bool) -> Data:
    return problem._exact if exact else problem


def kind_of(problem: Problem) -> Kind:
    return problem._kind


def of_kind(kind: Kind, **fields: Any) -> Problem:
    problem = Problem(**fields)
    vars(problem)["_kind"] = kind
    return problem


def started_at(problem: Problem, x0: Any) -> Problem:
    """The same problem from another x0, without the choices that went with the old one."""
    fields = {key: entry for key, entry in problem._numbers.items() if key not in ("B", "b")}
    return of_kind(
        problem._kind,
        **fields | {"x0": x0},
        name=problem.name,
        variables=problem.variables or None,
        constraints=problem.constraints or None,
    )


def _labels(
    key: str, labels: Sequence[str] | None, counts: tuple[int, ...], each: str
) -> tuple[str, ...]:
    if labels is None:
        return ()
    texts = (labels,) if isinstance(labels, str) else tuple(str(label) for label in labels)
    if len(texts) not in counts:
        raise InputError(
            f"{key} has {counted(len(texts), 'name')} but needs {counts[0]}: one for each {each}",
            key,
        )
    return texts


def _row_numbers(beta: Any) -> tuple[int, ...]:
    numbers = as_numbers(beta, "beta").floats.ravel().tolist()
    if not all(number >= 1 and number.is_integer() for number in numbers):
        raise InputError("beta must list row numbers, counted from 1", "beta")
    if len(set(numbers)) < len(numbers):
        raise InputError("beta lists a row twice; its rows must be linearly independent", "beta")
    return tuple(sorted(int(number) for number in numbers))
