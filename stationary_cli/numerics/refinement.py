"""Iterative refinement towards a small backward error in every equation, each by its own terms."""

from typing import NamedTuple

import numpy as np

from .accurate import checked_product
from .arithmetic import Array
from .factors import damped_least_squares
from .fill import fills_in
from .krylov import conjugate_least_squares
from .matrices import Matrix, absolute_times, diagonal_matrix, is_sparse, joined, part, scaled
from .tolerances import PROMISE, UNDERFLOW

_REFINING_STEPS = 5  # One nearly always does it. A further one serves what the last set to zero.
_DAMPING = 1e-10  # Rounding in the residual then moves no entry by more than a millionth.
_VANISHED = 1e-3  # An entry that a step shrinks to this share was only the rounding of a zero.
_NEARLY_TIGHT = 1e-9  # An inequality with less room, beside its terms, is held as it is.
_ITERATIONS = 50  # Of conjugate gradients, before factors are worth their cost.
_EQUATIONS_PER_ITERATION = 100  # Larger systems get more, since their factors cost far more.
_DIRECT = 150  # Equations up to which factors cost less than the iterations.
_MOST_DENSE = 1_500  # Equations beyond which dense factors cost more than the solve did.


class Limits(NamedTuple):
    """Bounds on each entry of a vector, which may be infinite."""

    lower: Array
    upper: Array


def refined(matrix: Matrix, constants: Array, z: Array, on_z: Limits, on_w: Limits) -> Array:
    """Returns a z near the given one, for which w = matrix z + constants meets its limits, each of
    them 0 or infinite, to within the rounding of its own terms. If it finds none, the best it has.

    Each step divides every tight equation by its terms, and solves by least squares for relative
    changes of the entries that are neither zero nor on a bound. So units do not matter.
    """
    best, fewest, is_held = z, np.inf, on_w.lower == on_w.upper
    for step in range(_REFINING_STEPS + 1):
        w = checked_product(matrix, z) + constants
        terms = absolute_times(matrix, z) + abs(constants) + UNDERFLOW
        misses = (w - np.clip(w, *on_w)) / terms
        missed = int(np.count_nonzero(~(abs(misses) <= PROMISE / 4)))
        if missed < fewest:
            best, fewest = z, missed
        elif step > 1:
            break
        moving = ((z != 0) & (z > on_z.lower) & (z < on_z.upper)).nonzero()[0]
        if (
            not missed
            or not len(moving)
            or step == _REFINING_STEPS
            or not np.isfinite(misses).all()
        ):
            break
        has_limit = (on_w.lower == 0) | (on_w.upper == 0)
        is_held = is_held | (misses != 0) | (has_limit & (abs(w) <= _NEARLY_TIGHT * terms))
        held = is_held.nonzero()[0]
        relative = scaled(part(matrix, held, moving), 1 / terms[held], z[moving])
        factors = 1 - _least_squares(relative, misses[held])
        z = z.copy()
        z[moving] *= np.where(abs(factors) < _VANISHED, 0, factors)
        z = np.clip(z, *on_z) + 0.0
    return best


def _least_squares(matrix: Matrix, right: Array) -> Array:
    """Returns a short x with matrix x near `right`: by iterations, or if need be by factors."""
    if len(matrix) > _DIRECT:
        most = max(_ITERATIONS, len(matrix) // _EQUATIONS_PER_ITERATION)
        x, left = conjugate_least_squares(matrix, right, PROMISE / 20, most)
        is_cheap = len(matrix) <= _MOST_DENSE or (is_sparse(matrix) and not _fills_in(matrix))
        if left <= PROMISE / 4 or not is_cheap:
            return x
    return damped_least_squares(matrix, right, _DAMPING)


def _fills_in(matrix: Matrix) -> bool:
    return fills_in(joined([[diagonal_matrix(np.ones(len(matrix))), matrix], [matrix.T, None]]))
