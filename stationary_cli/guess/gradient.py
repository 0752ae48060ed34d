"""Projected gradient steps, which cost only products and spare most block pivots."""

from collections.abc import Callable

import numpy as np

from ..forms.mixed import Start
from ..numerics.arithmetic import Array

STEPS_ON_X, STEPS_ON_MULTIPLIERS = 14, 24
"""Steps before block pivoting. They cost less than one of its solves, and spare several."""


def projected_gradient(
    w_at: Callable[[Array], Array], lower: Array, upper: Array, slopes: Array, steps: int
) -> Start:
    """Returns a guess at the active set. `slopes`, all positive, are about the matrix's diagonal.

    The step lengths are Barzilai and Borwein's. They need not gain, so the best point is kept.
    """
    z = np.minimum(np.maximum(0.0, lower), upper)
    w, length, best, least = w_at(z), 0.5, z, np.inf
    for _ in range(steps):
        pull = w / slopes
        aim = np.minimum(np.maximum(z - pull, lower), upper)
        if (error := ((aim - z) ** 2).dot(slopes)) < least:
            best, least = aim, error
        moved = np.minimum(np.maximum(z - length * pull, lower), upper)
        step, z, before, w = moved - z, moved, w, w_at(moved)
        change = (w - before) * ((z > lower) & (z < upper))
        length = step.dot(change) / change.dot(change / slopes)
        if not 0 < length < np.inf:
            break
    return Start(best, (best > lower) & (best < upper))
