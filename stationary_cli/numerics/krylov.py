"""Preconditioned Krylov solves, which take the place of plain iterative refinement."""

from collections.abc import Callable

import numpy as np

from .arithmetic import Array, inner, largest
from .budget import checkpoint
from .matrices import Matrix

Operator = Callable[[Array], Array]


def gcr_solve(
    times: Operator, solve: Operator, right: Array, sizes: Array, goal: float, most: int
) -> tuple[Array, float]:
    """Returns an x with times(x) near `right`, and its largest residual as a share of `sizes`. It
    stops when that is below `goal`, after `most` steps, or when it stalls.

    The method is generalised conjugate residuals (Eisenstat, Elman and Schultz), preconditioned by
    `solve`. Plain refinement crawls wherever the two matrices differ by more than an eigenvalue.
    Conjugate residuals take about one step for each such eigenvalue.
    """
    x = solve(right)
    rest = (right - times(x)) / sizes
    found: list[tuple[Array, Array]] = []
    idle = 0
    while largest(rest) > goal and len(found) < most and idle < 3:
        step = solve(rest * sizes)
        effect = times(step) / sizes
        for old_step, old_effect in found:
            share = inner(effect, old_effect)
            step, effect = step - share * old_step, effect - share * old_effect
        if not 0 < (length := np.sqrt(inner(effect, effect))) < np.inf:
            break
        found.append((step / length, effect / length))
        trial = x + inner(rest, found[-1][1]) * found[-1][0]
        left = (right - times(trial)) / sizes
        new, old = inner(left, left), inner(rest, rest)
        idle = 0 if new < 0.8 * old else idle + 1
        if not new < old:
            break
        x, rest = trial, left
    return x, float(largest(rest))


def conjugate_least_squares(
    matrix: Matrix, right: Array, goal: float, most: int
) -> tuple[Array, float]:
    """Returns an x that makes `right` - matrix x small, by up to `most` steps of conjugate
    gradients on the normal equations (CGLS), and the largest entry that is left of it."""
    x, rest = np.zeros(matrix.shape[1]), right
    direction = gradient = matrix.T @ rest
    size = inner(gradient, gradient)
    for _ in range(most):
        checkpoint()
        effect = matrix @ direction
        if largest(rest) <= goal or not 0 < (length := size / inner(effect, effect)) < np.inf:
            break
        x, rest = x + length * direction, rest - length * effect
        gradient, before = matrix.T @ rest, size
        size = inner(gradient, gradient)
        direction = gradient + size / before * direction
    return x, float(largest(rest))
