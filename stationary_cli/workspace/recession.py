"""Finds the ray along which a convex objective falls for ever, without any pivots."""

import numpy as np

from ..model.constructors import qp
from ..numerics.arithmetic import Array
from ..numerics.matrices import diagonal_matrix, joined, part, row_counts
from .outcome import OnRay, Solution
from .workspace import Workspace


def steepest_ray(work: Workspace, x: Array) -> OnRay | None:
    """Returns a ray from the point x of X, with its certificate, or None if it finds none.

    Its direction is the projection of -c on the directions d that stay in X and have C'd = 0. If
    that is not zero, d . F is the same negative number everywhere.
    """
    form, data = work.floats, work.floats.scaling.data
    has_lower, has_upper = np.isfinite(data.lower), np.isfinite(data.upper)
    if (has_lower & has_upper).all():
        return None
    flat = joined([[data.Aeq], [part(data.C.T, row_counts(data.C.T).nonzero()[0])]])
    projection = qp(
        C=diagonal_matrix(np.ones(len(x))),
        c=data.c,
        A=data.A,
        a=0 * data.a,
        Aeq=flat,
        aeq=np.zeros(len(flat)),
        lower=np.where(has_lower, 0, -np.inf),
        upper=np.where(has_upper, 0, np.inf),
    )
    found, rows = work.solve_program(projection), form.mixed.rows
    if not isinstance(found, Solution):
        return None
    ray = form.evidence.ray(rows, [(x / form.scaling.x, (found.x, np.zeros(rows.count)))])
    return ray if ray and ray.certificate else None
