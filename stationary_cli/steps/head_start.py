"""A head start for Step One on large problems in floats.

Phase I needs about a pivot for each free variable, and ends at a vertex, whose basis is often
ill-conditioned. Where X has an interior, a few products with A usually reach it instead.
"""

import numpy as np

from ..forms.rows import Rows
from ..numerics.arithmetic import Array, is_exact
from ..numerics.matrices import row_lengths

_LEAST_FREE = 100  # With fewer variables, floats take the same x0 as exact arithmetic.
_MOST_GRADIENT_STEPS = 60  # If these do not reach X, Phase I is quicker.
_OVERSHOOT = 2  # Each step aims this many times the typical violation inside X.


def head_start(rows: Rows, start: Array) -> Array:
    """Returns a point inside X if one is found quickly, and otherwise `start` itself.

    It takes conjugate gradient steps (Polak and Ribiere) on the squared distances to the rows'
    half-spaces.
    """
    data = rows.data
    if len(start) < _LEAST_FREE or is_exact(start) or rows.first_A or data.has_chosen_path:
        return start
    free = np.count_nonzero((start != data.lower) & (start != data.upper))
    if free < max(_LEAST_FREE, len(start) / 2):
        return start
    excess = rows.times(start) - rows.g
    if not (excess > 0).any():
        return start
    norms = np.ones(rows.count)
    norms[: len(data.a)] = row_lengths(data.A)
    norms[norms == 0] = np.inf
    x, distance = start.copy(), excess / norms
    direction = previous = np.zeros_like(x)
    for _ in range(_MOST_GRADIENT_STEPS):
        outside = distance[distance > 0]
        if not outside.size:
            return x if np.isfinite(x).all() else start
        missed = distance + _OVERSHOOT * np.sqrt(outside @ outside / outside.size)
        gradient = rows.transposed_times(np.maximum(missed, 0) / norms)
        momentum = max(0, gradient @ (gradient - previous)) / (previous @ previous or np.inf)
        direction, previous = momentum * direction - gradient, gradient
        rates = rows.times(direction) / norms
        step = _best_step(missed, rates)
        x += step * direction
        distance += step * rates
    return start


def _best_step(missed: Array, rates: Array) -> float:
    """Returns the step that about minimises the sum of the squares of what is still missed, by a
    few of Newton's steps.
    """
    step = 0.0
    for _ in range(3):
        moved = missed + step * rates
        counted = rates * (moved > 0)
        step -= counted @ moved / (counted @ rates or np.inf)
    return step
