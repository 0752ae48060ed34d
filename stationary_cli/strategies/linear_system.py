"""Decides a problem without bounds or inequalities, which is only a system of linear equations."""

from dataclasses import replace

import numpy as np

from ..model.problem import Problem
from ..numerics.sparse import Sparse
from ..workspace.outcome import Empty, OnRay, Solution, Verified
from ..workspace.workspace import Workspace


def solve_linear_system(work: Workspace, ray: OnRay) -> Verified:
    """Returns a solution, or a ray with its certificate, in place of a bare ray if it can.

    The conditions are Mz + q = 0, as in `Mixed`. If no z satisfies them, weights u with M'u = 0 and
    q . u < 0 prove it. Their first part is a ray's direction, and the rest is its certificate.
    """
    form = work.fractions if ray.exact else work.unscaled
    mixed, size = form.mixed, len(form.mixed.q)
    system = Problem(C=Sparse.zeros(size, size), c=np.zeros(size), Aeq=mixed.M, aeq=-mixed.q)
    found = work.solve_program(system, "exact" if ray.exact else "float")
    answer: Verified | None = None
    if isinstance(found, Solution):
        answer = form.stationary(mixed.start_at(found.x))
    elif isinstance(found, Empty):
        d, y = np.split(-found.certificate.Aeq, [mixed.n])
        answer = form.evidence.ray(mixed.rows, [(ray.ray.point, (d, y))])
    note = "The path ended on a ray, so the equations were solved by elimination."
    return replace(answer, pivot_count=ray.pivot_count, notes=(note,)) if answer else ray
