"""A linear or quadratic program whose rows have two sides, as MPS and .nl files state it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..inputs.numbers import Numbers
from ..model import constructors
from ..model.problem import Problem, defined_by
from ..numerics.arithmetic import Scalar
from ..numerics.sparse import Sparse

Terms = Mapping[int, Scalar]

INFINITE = 10**20
"""From here on, a bound in these formats means that there is none."""


class TwoSided(NamedTuple):
    name: str
    terms: Terms
    low: Scalar
    high: Scalar


class Side(NamedTuple):
    """A row of A or Aeq: `sign` times one side of the row with this index."""

    row: int
    sign: int


def sides(rows: Sequence[TwoSided]) -> tuple[list[Side], list[Side]]:
    """Returns the rows of A, and those of Aeq."""
    unequal = [
        Side(i, sign)
        for i, row in enumerate(rows)
        for sign, side in ((1, row.high), (-1, row.low))
        if row.low != row.high and abs(side) != math.inf
    ]
    return unequal, [Side(i, 1) for i, row in enumerate(rows) if row.low == row.high]


def program(
    rows: Sequence[TwoSided], quadratic: Mapping[tuple[int, int], Scalar], **fields: Any
) -> Problem:
    """Returns the QP with these rows and these entries of C. `fields` are those of `qp`."""
    n, (unequal, equal) = len(fields["c"]), sides(rows)
    for matrix, vector, chosen in (("A", "a", unequal), ("Aeq", "aeq", equal)):
        fields[matrix] = by_rows(
            [rows[i].terms for i, _ in chosen], n, [sign for _, sign in chosen]
        )
        fields[vector] = [rows[i].high if sign > 0 else -rows[i].low for i, sign in chosen]
    names = [_name(rows[i], sign) for i, sign in unequal + equal]
    C = quadratic_form(quadratic, n)
    fields |= {key: exact_vector(fields[key]) for key in ("c", "a", "aeq", "lower", "upper")}
    problem = constructors.qp(**fields, C=C, constraints=names if any(names) else None)
    negated = frozenset(k for k, (_, sign) in enumerate(unequal) if sign < 0)
    return defined_by(replace(problem.definition, negated=negated))


def quadratic_form(entries: Mapping[tuple[int, int], Scalar], n: int) -> Sparse:
    places = np.array(list(entries), dtype=np.intp).reshape(-1, 2).T
    return Sparse.summed((n, n), places[0], places[1], _exact(entries.values()))


def _name(row: TwoSided, sign: int) -> str:
    both = row.name and -math.inf != row.low != row.high != math.inf
    return row.name + (" (upper)" if sign > 0 else " (lower)") * bool(both)


def by_rows(rows: Sequence[Terms], width: int, signs: Sequence[int] = ()) -> Sparse:
    counts = np.array([len(terms) for terms in rows], dtype=np.intp)
    columns = [j for terms in rows for j in terms]
    values = _exact(value for terms in rows for value in terms.values())
    if signs:
        values[np.repeat(signs, counts) < 0] *= -1
    return Sparse.summed((len(rows), width), np.arange(len(rows)).repeat(counts), columns, values)


def exact_vector(values: Iterable[Scalar]) -> Numbers:
    return Numbers.from_exact(_exact(values))


def _exact(values: Iterable[Scalar]) -> Any:
    return np.array(list(values), dtype=object)
