"""A sweep's breakpoints, on the terminal and as CSV."""

from collections.abc import Collection

import numpy as np
from rich.text import Text

from ..errors import listed
from ..model.names import Names
from ..model.problem import Problem
from ..model.tidy import is_among
from ..numerics.arithmetic import Array, Scalar, to_floats
from ..results.sweep import Breakpoint, Sweep
from .page import Lines, Page, Row
from .result_view import ResultView

_MOST_VARIABLES, _OF_MANY = 8, 5  # All up to the first number; of more, the second.
_MOST_MULTIPLIERS = 3  # Columns of multipliers, and of defined values, that fit a terminal.
_STILL = 1e-9  # A multiplier that moves by a smaller share of itself is not worth a column.
_MOST_POINTS = 30  # From each end.


def sweep_view(page: Page, problem: Problem, sweep: Sweep, only: Collection[str] = ()) -> Lines:
    """Yields the whole report on a sweep. Of many breakpoints it shows the first and the last."""
    view = ResultView(page, problem, abridged=True, flags="--json")
    yield Text()
    yield from view.status(sweep)
    if points := list(enumerate(sweep.exact_points or sweep.points, 1)):
        if len(points) > 2 * _MOST_POINTS:
            points = points[:_MOST_POINTS] + points[-_MOST_POINTS:]
        yield from _breakpoints(page, problem, sweep, points, only)
        yield from _changes(page, problem, sweep, points)
    if sweep.end:
        yield from view.answer(sweep.end.exact or sweep.end)
    yield from view.proof(sweep)


def _breakpoints(
    page: Page,
    problem: Problem,
    sweep: Sweep,
    points: list[tuple[int, Breakpoint]],
    only: Collection[str],
) -> Lines:
    """Yields the table of these numbered breakpoints, with the columns that tell most."""
    all_names, is_qp = Names(problem), points[0][1].objective is not None
    names, n = all_names.variables, len(problem.c)
    titles = [*names, *(f"multiplier of {name}" for name in all_names.stacked())]
    table = np.array([_values(point) for _, point in points])
    columns = _columns(page, [point.t for _, point in points], table, n, len(titles) - 2 * n)
    stacked = [*names, *Names(problem, by_text=False).stacked()]
    columns = sorted(
        {
            *columns,
            *(
                j
                for j in range(n, len(titles))
                if sweep.vary in (stacked[j], titles[j].removeprefix("multiplier of "))
            ),
        }
    )
    if only:
        is_used = table.any(axis=0) | (np.arange(len(titles)) < len(titles) - 2 * n)
        columns = [j for j, name in enumerate(stacked) if is_used[j] and is_among(name, only)]
    shown = names if only else [j for j in columns if j < n]
    defined = [point.defined for point in sweep.exact_points or sweep.points]
    moving = [name for name in defined[0] if len({values[name] for values in defined}) > 1]
    moving = [name for name in moving if name != sweep.vary][:_MOST_MULTIPLIERS]
    moving = [name for name in defined[0] if is_among(name, only)] if only else moving
    rows: list[Row] = []
    for (k, point), values in zip(points, table, strict=True):
        numbers = [
            point.t,
            *[point.objective] * is_qp,
            *values[columns],
            *map(defined[k - 1].get, moving),
        ]
        rows.append([str(k), *map(page.cell, numbers)])
    header = [
        "k",
        _parameter(sweep),
        *["objective"] * is_qp,
        *(titles[j] for j in columns),
        *moving,
    ]
    for value in sweep.unsolved[:_MOST_POINTS]:
        before = sum((point.t < value.t) == (sweep.first < sweep.last) for _, point in points)
        place = before + len(rows) - len(points)
        rows.insert(place, ["", page.cell(value.t), value.status, *[""] * (len(header) - 3)])
    yield from page.heading("Samples" if sweep.sampled else "Breakpoints")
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


def _values(point: Breakpoint) -> Array:
    return np.concatenate([point.x, *vars(point.multipliers).values()])


def _columns(page: Page, ts: list[Scalar], table: Array, n: int, first_bound: int) -> list[int]:
    """Chooses the variables that move most, the rows' multipliers that do, and whatever else
    tells two points at one t apart."""
    floats = to_floats(table)
    moves = np.ptp(floats, axis=0)
    by_moves = (-moves).argsort(kind="stable").tolist()
    chosen = [j for j in by_moves if j < n][: _OF_MANY if n > _MOST_VARIABLES else n]
    moving = moves > _STILL * abs(floats).max(axis=0)
    chosen += [j for j in by_moves if n <= j < first_bound and moving[j]][:_MOST_MULTIPLIERS]

    def looks(k: int) -> list[str]:
        return [page.number(value) for value in (ts[k], *table[k, chosen])]

    for k in range(1, len(table)):
        if looks(k) == looks(k - 1):
            chosen.append(int(abs(floats[k] - floats[k - 1]).argmax()))
    return sorted(set(chosen))


def _changes(
    page: Page, problem: Problem, sweep: Sweep, points: list[tuple[int, Breakpoint]]
) -> Lines:
    """Yields a line for each breakpoint at which a constraint becomes tight or slack."""
    changed = [(k, point) for k, point in points if any(point.change.values())]
    typed = dict(
        zip(Names(problem, by_text=False).stacked(), Names(problem).stacked(), strict=True)
    )
    if changed:
        yield from page.heading("What becomes tight or slack")
    for k, point in changed:
        parts = [
            f"{state}: {listed((typed.get(row, row) for row in rows), 4)}"
            for state, rows in point.change.items()
            if rows
        ]
        lead = f"{k:>{len(str(len(sweep.points)))}}  "
        yield from page.paragraph(f"t = {page.number(point.t)}  " + "; ".join(parts), lead=lead)


def _parameter(sweep: Sweep) -> str:
    return f"t ({sweep.vary})" if sweep.vary else "t"
