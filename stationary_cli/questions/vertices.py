"""Moves about the polyhedron of an exact, feasible frame."""

from collections.abc import Iterator

from ..numerics.arithmetic import Array, quotient
from ..steps.feasible_point import impose_equalities
from ..steps.frame import Frame


def _blocking(frame: Frame, rates: Array) -> list[int]:
    """The rows whose slacks reach zero first, in the order of their variables."""
    tableau = frame.tableau
    rows = (frame.is_inequality(tableau.basic) & (rates < 0)).nonzero()[0]
    if len(rows) > 1:
        steps = quotient(tableau.values()[rows], -rates[rows])
        rows = rows[steps == steps.min()]
    return list(rows[tableau.basic[rows].argsort()].tolist())


def _moves_x(frame: Frame, j: int, column: Array, n: int) -> bool:
    rates = frame.by_variable(column)
    rates[frame.tableau.nonbasic[j]] = 1
    return bool(rates[frame.carrier[:n]].any())


def reach_a_vertex(frame: Frame, n: int) -> bool:
    """Makes the free variables basic, and pins those that nothing blocks either way.

    Returns whether the polyhedron holds a whole line along which its first n variables move.
    """
    has_line = False
    for j in (frame.tableau.nonbasic < 0).nonzero()[0].tolist():
        column = frame.tableau.column(j)
        if rows := _blocking(frame, column) or _blocking(frame, -column):
            frame.pivot(rows[0], j)
        else:
            frame.fixed[frame.tableau.nonbasic[j]] = True
            has_line |= _moves_x(frame, j, column, n)
    return has_line


def is_always_zero(frame: Frame, slack: int) -> bool:
    """Maximises the slack, by Bland's rule, until it can grow. The frame stays at its vertex."""
    tableau = frame.tableau
    while True:
        if len(found := (tableau.basic == slack).nonzero()[0]):
            if tableau.values()[found[0]]:
                return False
            gains = tableau.row(int(found[0])) > 0
        else:
            gains = tableau.nonbasic == slack
        columns = (gains & frame.is_inequality(tableau.nonbasic)).nonzero()[0]
        if not len(columns):
            return True
        j = int(columns[tableau.nonbasic[columns].argmin()])
        rows = _blocking(frame, tableau.column(j))
        if not rows or tableau.values()[rows[0]]:
            return False
        frame.pivot(rows[0], j)


def vertices(frame: Frame, n: int) -> Iterator[tuple[Frame, bool]]:
    """Each feasible basis, and whether an endless edge leaves it along which x moves."""
    for slack in frame.tableau.basic[frame.active_rows()].tolist():
        if is_always_zero(frame, slack):  # It would only multiply the bases.
            impose_equalities(frame, [slack])
    waiting, seen = [frame], {frozenset(frame.tableau.basic.tolist())}
    while waiting:
        frame, endless = waiting.pop(), False
        tableau, basis = frame.tableau, frozenset(frame.tableau.basic.tolist())
        for j in frame.is_inequality(tableau.nonbasic).nonzero()[0].tolist():
            rows = _blocking(frame, column := tableau.column(j))
            endless |= not rows and _moves_x(frame, j, column, n)
            for i in rows:
                if (other := basis ^ {tableau.basic.item(i), tableau.nonbasic.item(j)}) not in seen:
                    seen.add(other)
                    waiting.append(frame.copy())
                    waiting[-1].pivot(i, j)
        yield frame, endless
