"""A sweep as CSV, wide or in long form."""

from collections.abc import Collection, Iterator
from fractions import Fraction

import numpy as np

from ..model.family import Family, problem_at
from ..model.names import Names
from ..model.problem import Problem
from ..model.tidy import Tidy
from ..numerics.arithmetic import Array, Scalar, is_exact
from ..results.sweep import Breakpoint, Sweep
from .export import distinct
from .record import Record
from .text import csv_line, csv_text, number_text
from .tidy import tidy_csv


def in_order(sweep: Sweep, exact: bool = True) -> list[tuple[Scalar, Breakpoint | None]]:
    """Returns each t with its point, or with None where a sampled sweep has none."""
    points = (exact and sweep.exact_points) or sweep.points
    pairs = [*((p.t, p) for p in points), *((value.t, None) for value in sweep.unsolved)]
    way = 1 if sweep.last >= sweep.first else -1
    return sorted(pairs, key=lambda pair: way * pair[0]) if sweep.unsolved else [*pairs]


def sweep_csv(
    problem: Problem, sweep: Sweep, digits: int | None, fractions: bool, with_defined: bool
) -> Iterator[str]:
    """Yields a row for each value of t. The multipliers are those of the rows of A and Aeq."""
    names, first = Names(problem, by_text=False), (*sweep.points, Breakpoint(t=0))[0]
    objective = ["objective"] * (
        first.objective is not None or problem.definition.kind.name == "qp"
    )
    multipliers = [f"multiplier of {name}" for name in names.A + names.Aeq]
    header = ["t", *objective, *names.variables, *multipliers, "tight", "slack"]
    header += first.defined if with_defined else ()
    yield csv_line(map(csv_text, distinct(header)))

    def text(value: Scalar) -> str:
        return number_text(value, digits or 17, fractions)

    def texts(values: Array) -> Iterator[str]:
        """Most floats need no more than their shortest decimal, which is far quicker."""
        if digits or is_exact(values):
            return map(text, values)
        is_plain = (abs(values) >= 1e-4) & (abs(values) < 1e15)
        cells = np.full(len(values), "0", dtype=object)
        cells[is_plain] = [repr(value).removesuffix(".0") for value in values[is_plain].tolist()]
        is_odd = ~is_plain & (values != 0)
        cells[is_odd] = [*map(text, values[is_odd])]
        return iter(list[str](cells))

    for t, point in in_order(sweep):
        if point is None or point.x is None or point.multipliers is None:
            yield text(t) + "," * (len(header) - 1)
            continue
        numbers = np.concatenate([point.x, point.multipliers.A, point.multipliers.Aeq])
        lead = map(text, [t, *[point.objective] * len(objective)])
        changes = csv_line(csv_text("; ".join(rows)) for rows in point.change.values())
        further = map(text, point.defined.values() if with_defined else ())
        yield ",".join([*lead, *texts(numbers), changes, *further])


def sweep_tidy(
    problem: Problem, sweep: Sweep, file: str, only: Collection[str], fractions: bool
) -> Iterator[str]:
    at = problem_at(problem, sweep.vary) if sweep.sampled else Family(problem, sweep.vary).at
    parts: list[tuple[Record, list[Record]]] = [
        (
            {"file": file, "t": number_text(t, 17, fractions)},
            Tidy.of(at(Fraction(str(t))))(point, only) if point else [],
        )
        for t, point in in_order(sweep, fractions)
    ]
    return tidy_csv(parts)
