"""The Fischer-Burmeister function, and Levenberg and Marquardt's method on it.

The function is zero just at a solution of a mixed complementarity problem. Least squares on it do
not care which equation goes with which variable.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..numerics.arithmetic import Array, everywhere, inner, largest
from ..numerics.factors import damped_least_squares
from ..numerics.matrices import (
    Matrix,
    plus_diagonal,
    scaled,
)

_MOST_DAMPED_STEPS = 200  # A limit for a run that gains just enough not to count as stalled.
_DAMPING_RANGE = (
    1e-14,
    1e-3,
    1e8,
)  # The least, the first and the largest, beside the residual's norm.
_STALLED_STEPS, _LEAST_FALL = 25, 0.9  # In so many steps the residual must fall to this share.


def _pair(a: Array, b: Array) -> tuple[Array, Array]:
    """Returns a + b - |(a, b)|, which for an infinite a is b; and the length |(a, b)|."""
    length, total = np.hypot(a, b), a + b
    value = np.where(total > 0, 2 * a * (b / (total + length)), total - length)  # No cancellation.
    return np.where(a == np.inf, b, value), length


def _with_slopes(a: Array, b: Array) -> tuple[Array, Array, Array]:
    """Returns the function of a pair, and its two derivatives."""
    value, length = _pair(a, b)
    by_a, by_b = (1 - np.where(length > 0, side / length, 0.5**0.5) for side in (a, b))
    return value, np.where(a == np.inf, 0, by_a), by_b


def fischer_burmeister(
    z: Array, w: Array, lower: Array, upper: Array
) -> tuple[Array, Array, Array]:
    """Returns the function for two bounds (Billups), and its derivatives by z and by w."""
    inside, by_room, by_minus_w = _with_slopes(upper - z, -w)
    value, by_z, by_inside = _with_slopes(z - lower, -inside)
    return value, by_z + by_inside * by_room, by_inside * by_minus_w


def merit(z: Array, w: Array, lower: Array, upper: Array) -> float:
    """Returns the length of the function, which is infinite where w is not defined."""
    if not everywhere(upper == np.inf):
        w = -_pair(upper - z, -w)[0]
    value = w if everywhere(lower == -np.inf) else _pair(z - lower, w)[0]
    size = largest(value)  # The squares themselves could underflow or overflow.
    norm = float(size * np.sqrt(inner(value / size, value / size))) if size else 0.0
    return norm if norm < np.inf else np.inf


def levenberg_marquardt(
    w_at: Callable[[Array], Array],
    jacobian_at: Callable[[Array], Matrix],
    lower: Array,
    upper: Array,
    z: Array,
) -> Iterator[tuple[Array, float]]:
    """Yields each better point with its merit, until it stalls. The points may break the bounds."""
    w, damping = w_at(z), _DAMPING_RANGE[1]
    merits = [merit(z, w, lower, upper)]
    while 0 < merits[-1] < np.inf and len(merits) < _MOST_DAMPED_STEPS:
        value, by_z, by_w = fischer_burmeister(z, w, lower, upper)
        H = plus_diagonal(scaled(jacobian_at(z), by_w, np.ones(len(z))), by_z)
        while True:
            step = damped_least_squares(H, -value, max(damping * merits[-1], 1e-24) ** 0.5)
            trials = (z + share * step for share in (1, 0.5, 0.25, 0.1))
            found = ((k, trial, w_at(trial)) for k, trial in enumerate(trials))
            if best := next(
                (t for t in found if merit(t[1], t[2], lower, upper) < merits[-1]), None
            ):
                break
            if (damping := damping * 30) > _DAMPING_RANGE[2]:
                return
        cuts, z, w = best
        damping = max(damping * (4 if cuts else 0.25), _DAMPING_RANGE[0])
        merits.append(merit(z, w, lower, upper))
        yield z, merits[-1]
        if len(merits) > _STALLED_STEPS and merits[-1] > _LEAST_FALL * merits[-_STALLED_STEPS]:
            return
