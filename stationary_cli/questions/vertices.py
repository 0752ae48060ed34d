"""Moves about the polyhedron of an exact, feasible frame."""

from collections.abc import Iterator

import numpy as np

from ..numerics.arithmetic import Array
from ..pivoting.bases import feasible_bases
from ..pivoting.exact import ExactTableau
from ..pivoting.exact_ratios import blocking_rows
from ..steps.feasible_point import impose_equalities
from ..steps.frame import Frame


def _blocking(frame: Frame, j: int, way: int = 1) -> list[int]:
    """Returns the rows whose slacks reach zero first as the variable of column j moves this way,
    in the order of their variables."""
    tableau = frame.tableau
    assert isinstance(tableau, ExactTableau)
    rows = frame.is_inequality(tableau.basic).nonzero()[0].tolist()
    ratios = [[way * tableau.integers[i][j], *tableau.integers[i][-2:]] for i in rows]
    return sorted((rows[k] for k in blocking_rows(ratios, 0)), key=tableau.basic.item)


def _direction(frame: Frame, j: int) -> Array:
    """Returns how the coordinates move with the variable of column j."""
    rates = frame.by_variable(frame.tableau.column(j))
    rates[frame.tableau.nonbasic[j]] = 1
    return np.asarray(frame.sign * rates[frame.carrier])


def reach_a_vertex(frame: Frame) -> list[Array]:
    """Makes the free variables basic, and pins those that nothing blocks either way. Returns the
    directions of those lines."""
    lines = []
    for j in (frame.tableau.nonbasic < 0).nonzero()[0].tolist():
        if rows := _blocking(frame, j) or _blocking(frame, j, -1):
            frame.pivot(rows[0], j)
        else:
            frame.fixed[frame.tableau.nonbasic[j]] = True
            lines.append(_direction(frame, j))
    return lines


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
        rows = _blocking(frame, j)
        if not rows or tableau.values()[rows[0]]:
            return False
        frame.pivot(rows[0], j)


def vertices(frame: Frame) -> Iterator[tuple[Array, list[Array]]]:
    """Yields each vertex, perhaps more than once, with the directions of its endless edges."""
    for slack in frame.tableau.basic[frame.active_rows()].tolist():
        if is_always_zero(frame, slack):  # It would only multiply the bases.
            impose_equalities(frame, [slack])
    whole = frame.tableau
    rows, columns = (
        frame.is_inequality(side).nonzero()[0] for side in (whole.basic, whole.nonbasic)
    )
    point, count = frame.point(), len(rows)
    moves: Array = np.zeros((len(point), len(columns)), dtype=object)
    for k, j in enumerate(columns.tolist()):
        moves[:, k] = _direction(frame, j)
    moving = moves.any(axis=1).astype(bool)
    matrix = np.vstack([whole.rows(rows)[:, columns], moves[moving]])
    values = np.concatenate([whole.values()[rows], point[moving]])
    labels = np.arange(len(columns) + len(values))
    first = ExactTableau(matrix, values, labels[len(columns) :], labels[: len(columns)])
    for tableau, endless in feasible_bases(first, count, frame.budget):
        vertex, edges = point.copy(), np.zeros((len(endless), len(point)), dtype=object)
        vertex[moving] = tableau.values()[count:]
        for edge, j in zip(edges, endless, strict=True):
            edge[moving] = tableau.column(j)[count:]
        yield vertex, list(edges)
