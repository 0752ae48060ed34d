"""A sweep's breakpoints, on the terminal and as CSV."""

from collections.abc import Iterator

import numpy as np
from rich.text import Text

from ..errors import listed
from ..model.names import Names
from ..model.problem import Problem, kind_of
from ..model.result import GROUPS
from ..model.sweep import Breakpoint, Sweep
from .export import csv_line
from .page import Lines, Page, Row
from .result_view import ResultView
from .text import csv_text, number_text

_MOST_VARIABLES, _OF_MANY = 8, 5  # All up to the first number; of more, the second.
_MOST_POINTS = 30  # From each end.


def sweep_view(page: Page, problem: Problem, sweep: Sweep) -> Lines:
    view = ResultView(page, problem, abridged=True, flags="--json")
    yield Text()
    yield from view.status(sweep)
    if points := list(enumerate(sweep.exact_points or sweep.points, 1)):
        if len(points) > 2 * _MOST_POINTS:
            points = points[:_MOST_POINTS] + points[-_MOST_POINTS:]
        yield from _breakpoints(page, problem, sweep, points)
        yield from _changes(page, sweep, points)
    if sweep.end:
        yield from view.answer(sweep.end.exact or sweep.end)
    yield from view.proof(sweep)


def _breakpoints(
    page: Page, problem: Problem, sweep: Sweep, points: list[tuple[int, Breakpoint]]
) -> Lines:
    names, is_qp = Names(problem).variables, kind_of(problem).name == "qp"
    moves = np.ptp(np.array([point.x for point in sweep.points]), axis=0)
    count = _OF_MANY if len(names) > _MOST_VARIABLES else len(names)
    shown = np.sort((-moves).argsort(kind="stable")[:count]).tolist()
    rows: list[Row] = []
    for k, point in points:
        assert point.x is not None
        values = [point.t, *[point.objective] * is_qp, *point.x[shown]]
        rows.append([str(k), *map(page.cell, values)])
    header = ["k", _parameter(sweep), *["objective"] * is_qp, *(names[j] for j in shown)]
    yield from page.heading("Breakpoints")
    yield from page.table(header, rows, "n", labels=2)
    left_out = []
    if len(shown) < len(names):
        left_out.append(f"the {len(shown)} of {len(names):,} variables that move most")
    if len(points) < len(sweep.points):
        left_out.append(f"{len(points)} of {len(sweep.points):,} points")
    if left_out:
        yield from page.paragraph(
            f"Shown are {', and '.join(left_out)}; --csv or --json gives all.", "dim"
        )


def _changes(page: Page, sweep: Sweep, points: list[tuple[int, Breakpoint]]) -> Lines:
    changed = [(k, point) for k, point in points if any(point.change.values())]
    if changed:
        yield from page.heading("What becomes tight or slack")
    for k, point in changed:
        parts = [f"{state}: {listed(rows, 4)}" for state, rows in point.change.items() if rows]
        lead = f"{k:>{len(str(len(sweep.points)))}}  "
        yield from page.paragraph(f"t = {page.number(point.t)}  " + "; ".join(parts), lead=lead)


def _parameter(sweep: Sweep) -> str:
    return f"t ({sweep.vary})" if sweep.vary else "t"


def sweep_csv(problem: Problem, sweep: Sweep, digits: int, fractions: bool) -> Iterator[str]:
    """The multipliers are those of the rows of A and Aeq."""
    names, is_qp = Names(problem), kind_of(problem).name == "qp"
    multipliers = [f"multiplier of {name}" for name in names.A + names.Aeq]
    header = ["t", *["objective"] * is_qp, *names.variables, *multipliers, "tight", "slack"]
    yield csv_line(map(csv_text, header))
    for point in sweep.exact_points or sweep.points:
        assert point.x is not None
        y = [weight for group in GROUPS[:2] for weight in getattr(point.multipliers, group)]
        values = [point.t, *[point.objective] * is_qp, *point.x, *y]
        changes = (csv_text("; ".join(rows)) for rows in point.change.values())
        yield csv_line([*(number_text(value, digits, fractions) for value in values), *changes])
