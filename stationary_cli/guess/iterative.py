"""Block principal pivoting without factors, for sparse problems whose factors would be dense."""

from functools import partial

import numpy as np

from ..forms.mixed import Mixed, Start
from ..numerics.arithmetic import Array, NumericalTrouble, largest
from ..numerics.budget import checkpoint
from ..numerics.matrices import entrywise, joined
from .block_pivoting import MOST_SOLVES, SETBACKS, block_pivots
from .gradient import STEPS_ON_X, projected_gradient

_ACCURACIES = (1e-4, 1e-14)  # While the basis is sought, and at the end.
_MOST_KRYLOV_STEPS = 1_000  # A basis that needs more is too ill-conditioned to do without factors.


def iterative_guess(mixed: Mixed, start: Start | None) -> Start:
    """Returns a basis whose signs are right, or raises `NumericalTrouble`."""
    data, bounds = mixed.data, (mixed.lower, mixed.upper)
    diagonal = data.C.diagonal()
    if not (diagonal > 0).all():
        raise NumericalTrouble("the diagonal is no preconditioner")
    of_rows = entrywise(np.square, joined([[data.Aeq], [data.A]])) @ (1 / diagonal)
    diagonal = np.concatenate([diagonal, np.where(of_rows > 0, of_rows, 1)])
    start = start or projected_gradient(mixed.w, *bounds, diagonal, STEPS_ON_X)
    for accuracy in _ACCURACIES:
        solve = partial(_solved, mixed, diagonal, accuracy)
        *_, last = block_pivots(solve, *bounds, start, MOST_SOLVES, SETBACKS)
        if last.wrong:
            raise NumericalTrouble("the guess did not settle")
        start = last.start
    return start


def _solved(
    mixed: Mixed, diagonal: Array, accuracy: float, start: Start
) -> tuple[Array, Array, float]:
    """Solves a basis's equations as a `BasisSolver` does, by BiCGSTAB (van der Vorst) with Jacobi's
    preconditioner, from the start's own z.
    """
    from scipy.sparse.linalg import LinearOperator, bicgstab

    units = start.is_basic / np.sqrt(diagonal)

    def times(step: Array) -> Array:
        checkpoint()
        return np.asarray(units * (mixed.M @ (units * step)))

    right, shape = -units * mixed.w(start.z), (len(units), len(units))
    size = largest(units * mixed.q) or largest(right) or 1
    operator = LinearOperator(shape, times, dtype=float)
    # Its test for a breakdown is absolute, so the right side gets a size of about 1.
    unit = largest(right) or 1
    step, failed = bicgstab(
        operator, right / unit, rtol=0, atol=accuracy * size / unit, maxiter=_MOST_KRYLOV_STEPS
    )
    if failed:
        raise NumericalTrouble("the iterative solve did not converge")
    z = start.z + unit * units * step
    return z, mixed.w(z), accuracy * largest(z)
