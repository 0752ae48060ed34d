"""Goes on from a KKT point of a QP that is known to be no local optimum."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..model.meaning import interpret
from ..numerics.arithmetic import Array, NumericalTrouble, inner, is_exact, to_float, to_floats
from ..results.result import in_floats
from ..workspace.outcome import OnRay, Outcome, Solution
from ..workspace.settings import WarmStart
from ..workspace.workspace import Order, Workspace
from .downhill import downhill, longest_step
from .exact import make_exact

_MOST_SADDLES = 100  # Each is lower than the last, so only a very degenerate problem has more.


def onwards(work: Workspace, first: Solution, float_order: Order) -> Outcome:
    """Returns a point from which no way down is known, or a ray. After a search, which asks for a
    KKT point, the point stands in place of a ray."""
    quiet, point = work.auxiliary(work.problem, work.settings), first
    found: Outcome | None = first
    for _ in range(_MOST_SADDLES):
        x = to_floats(point.x)
        if (way := downhill(work.data, x, in_floats(point.multipliers))) is None:
            break
        if (length := longest_step(work.data, x, way)) == np.inf:
            found = _ray(quiet, point.x, way)
        else:
            found = _lower(quiet, point, x + length * way, float_order)
        if not isinstance(found, Solution):
            break
        point = found
    found = found if isinstance(found, OnRay) and not work.settings.search else point
    if found is first:
        return first
    start = to_float(interpret(work.problem, first.answer).objective)
    note = f"The first KKT point, with the objective {start:.6g}, was no local optimum, so the "
    return replace(
        found,
        reason=f"{note}steps went on from there.",
        method=first.method,
        search=first.search,
        pivot_count=max(first.pivot_count, work.budget.pivots),
        notes=(),
    )


def _lower(work: Workspace, point: Solution, start: Array, order: Order) -> Outcome | None:
    """Returns where a descent from the start ends, unless that is a point which is no lower."""
    settings = replace(work.settings, arithmetic="float", method="descent", start=WarmStart(start))
    found: Outcome | None = work.auxiliary(work.problem, settings).solve(order)
    if isinstance(found, OnRay):
        return _ray(work, point.x, found.ray.direction, found.ray.point) or found
    if point.exact and isinstance(rough := found, Solution):
        found = None
        with suppress(NumericalTrouble):
            found = make_exact(work, rough)
    if not isinstance(found, Solution):
        return None
    x, y = to_floats(point.x), to_floats(found.x)
    return found if inner(y - x, work.data.F((x + y) / 2)) < 0 else None


def _ray(work: Workspace, x: Array, way: Array, rough_start: Array | None = None) -> OnRay | None:
    """Returns the ray that starts a step from x along a direction, in fractions if x is exact."""

    def rational(values: Array) -> Array:
        return np.array([Fraction(v).limit_denominator(10**6) for v in values], dtype=object)

    start = to_floats(x) + way if rough_start is None else rough_start
    forms = [(work.unscaled, start, way)] if work.settings.arithmetic != "exact" else []
    if is_exact(x):
        d = rational(way)
        forms.insert(0, (work.fractions, x + d if rough_start is None else rational(start), d))
    for form, point, d in forms:
        rows = form.mixed.rows
        if found := form.evidence.ray(rows, [(point, (d, np.zeros(rows.count, dtype=d.dtype)))]):
            return found
    return None
