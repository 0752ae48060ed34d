"""The problem: F(x) = Cx + c on X = {x : Ax <= a, Aeq x = aeq, lower <= x <= upper}."""

import math
from collections.abc import Sequence
from dataclasses import FrozenInstanceError, replace
from functools import cached_property
from typing import Any

from ..errors import InputError, counted, quoted
from ..inputs import shapes
from ..inputs.frames import in_order_of, is_labelled, matching_labels
from ..inputs.numbers import Numbers, as_numbers
from ..numerics.arithmetic import Array
from ..numerics.matrices import Matrix, dense
from .data import MATRICES, Data
from .definition import RATES, Definition
from .equations import Equations
from .kinds import Kind

_KEYS = {*MATRICES, *RATES, *RATES.values(), "b", "x0", "beta", "name", "variables", "constraints"}


def _array(key: str) -> "cached_property[Array]":
    """Returns an attribute that is dense however the problem stores it, and is formed when it is
    read.
    """

    def read(problem: "Problem") -> Any:
        if (numbers := problem.definition.numbers.get(key)) is None:
            return None
        array = dense(numbers.floats)
        array.setflags(write=False)
        return array

    return cached_property(read)


class Problem:
    """Find x in X with (y - x) . F(x) >= 0 for every y in X.

    Matrices and vectors are arrays, SciPy sparse matrices, or lists of numbers, fractions or
    strings such as "3/4". They are copied and validated; the attributes of the same names are
    read-only float arrays. `constraints` names the rows of A, then those of Aeq. `beta` counts
    from 1. `dc`, `da`, `daeq`, `dlower` and `dupper` are the rates for `sweep`.

    >>> solve(Problem(C=[[2, 1], [1, 2]], c=[-4, 1], lower=0)).x.tolist()
    [2.0, 0.0]
    """

    definition: Definition
    """For the package's own use."""

    C, c, A, a, Aeq, aeq = map(_array, ("C", "c", "A", "a", "Aeq", "aeq"))
    lower, upper, x0, B, b = map(_array, ("lower", "upper", "x0", "B", "b"))
    dc, da, daeq, dlower, dupper = map(_array, RATES.values())

    @matching_labels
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
        dc: Any = None,
        da: Any = None,
        daeq: Any = None,
        dlower: Any = None,
        dupper: Any = None,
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
        for (moved, key), rate in zip(RATES.items(), (dc, da, daeq, dlower, dupper), strict=True):
            if rate is not None:
                numbers[key] = shapes.rates(key, rate, moved, len(numbers[moved].floats))
        m, p = len(numbers["a"].floats), len(numbers["aeq"].floats)
        definition = Definition(
            numbers,
            beta=None if beta is None else _row_numbers(beta),
            name=str(name),
            variables=_labels("variables", variables, (n,), "variable"),
            constraints=_labels("constraints", constraints, (m + p, m), "row of A, then of Aeq"),
        )
        definition.check_size()
        object.__setattr__(self, "definition", definition)

    def replace(self, **changes: Any) -> "Problem":
        """Returns the problem with some keys changed, as its own constructor takes them.

        All else is shared, along with what solving has learnt of the matrices if they stay.

        >>> qp(C=[[1]], c=[0]).replace(c=[5]).c.tolist()
        [5.0]
        """
        old = self.definition
        if unknown := sorted(changes.keys() - _KEYS - {*old.asked.keys}):
            raise InputError(f"this problem has no key {quoted(unknown[0])} to replace")
        if any(map(is_labelled, changes.values())):
            changes = in_order_of(self.variables, self.constraints, changes, len(self.a))
        kind, changes = old.asked.replaced(old.numbers, changes)
        unwritten = replace(old, asked=kind, written=None, defined=None)
        if changes.keys() & {"A", "a", "Aeq", "aeq"}:
            unwritten = replace(unwritten, typed=())
        return defined_by(_replaced(unwritten, changes))

    @property
    def beta(self) -> tuple[int, ...] | None:
        return self.definition.beta

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def variables(self) -> tuple[str, ...]:
        return self.definition.variables

    @property
    def constraints(self) -> tuple[str, ...]:
        return self.definition.constraints

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete field {name!r}")

    def __repr__(self) -> str:
        rows = len(self.a) + len(self.aeq)
        return f"<Problem: {counted(len(self.c), 'variable')}, {counted(rows, 'constraint')}>"


def _replaced(old: Definition, changes: dict[str, Any]) -> Definition:
    """Returns the definition with keywords of `Problem` changed. New vectors of the old lengths, as
    in a control loop, need no second look at the rest."""
    if changes.keys() & {"C", "c"}:
        old.require_affine("replacing C or c", "make a new problem")
    lengths = {key: len(old.numbers[key].floats) for key in RATES}
    if changes.keys() <= RATES.keys() and all(value is not None for value in changes.values()):
        return old.changed(**{k: shapes.moved(k, v, lengths[k]) for k, v in changes.items()})
    fields: dict[str, Any] = {"name": old.name, "beta": old.beta, **old.numbers}
    fields |= {"variables": old.variables or None, "constraints": old.constraints or None}
    new = Problem(**fields | changes).definition
    return replace(
        old,
        numbers={**new.numbers, **({} if changes.keys() & {*MATRICES} else _matrices_of(old))},
        beta=new.beta,
        name=new.name,
        variables=new.variables,
        constraints=new.constraints,
        equations=Equations() if "C" in changes else old.equations,
        negated=frozenset() if "A" in changes else old.negated,
        start=old.start if len(new.numbers["c"].floats) == lengths["c"] else None,
    )


def _matrices_of(definition: Definition) -> dict[str, Numbers]:
    return {key: definition.numbers[key] for key in MATRICES}


def defined_by(definition: Definition) -> Problem:
    """Returns a problem from parts that are valid already."""
    problem = object.__new__(Problem)
    object.__setattr__(problem, "definition", definition)
    return problem


def data_of(problem: Problem, exact: bool) -> Data:
    return problem.definition.exact if exact else problem.definition.floats


def kind_of(problem: Problem) -> Kind:
    return problem.definition.kind


def of_kind(kind: Kind, **fields: Any) -> Problem:
    return defined_by(replace(Problem(**fields).definition, asked=kind))


def started_at(problem: Problem, x0: Any) -> Problem:
    """Returns the same problem from another x0, without the B, b and beta that went with the old
    one.
    """
    n = len(problem.c)
    B, b = shapes.rows("B", None, "b", None, n)
    moved = problem.definition.changed(x0=shapes.vector("x0", x0, n, "variable"), B=B, b=b)
    return defined_by(replace(moved, beta=None))


def _labels(
    key: str, labels: Sequence[str] | None, counts: tuple[int, ...], each: str
) -> tuple[str, ...]:
    """Returns the labels as texts. Raises unless there are as many as one of `counts`."""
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
    numbers = dense(as_numbers(beta, "beta").floats).ravel().tolist()
    if not all(number >= 1 and number.is_integer() for number in numbers):
        raise InputError("beta must list row numbers, counted from 1", "beta")
    if len(set(numbers)) < len(numbers):
        raise InputError("beta lists a row twice; its rows must be linearly independent", "beta")
    return tuple(sorted(int(number) for number in numbers))


def auxiliary(problem: Problem, **arrays: Matrix) -> Problem:
    """Returns a general problem that helps to solve this one, with some of its arrays replaced by
    floats. It has no names, no start and none of the user's choices for the path."""
    numbers = {key: problem.definition.numbers[key] for key in (*MATRICES, *RATES)}
    numbers["B"], numbers["b"] = shapes.rows("B", None, "b", None, len(problem.c))
    numbers |= {key: Numbers.from_floats(array) for key, array in arrays.items()}
    return defined_by(Definition(numbers, storage=problem.definition.storage))
