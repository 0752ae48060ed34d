"""Scaling by powers of two, which rounds nothing, so that fixed thresholds suit every problem."""

from dataclasses import dataclass

import numpy as np

from ..numerics.arithmetic import Array, Scalar, is_exact, row_sizes
from ..numerics.tolerances import WELL_SCALED
from .problem import Data
from .rows import Rows

_SWEEPS = 20
_NEAR_ONE = 16.0  # A common factor below this is not worth a copy of C.


@dataclass(frozen=True, eq=False)
class Scaling:
    """The scaled problem, and the units in which it measures the user's quantities.

    x is in units of `x`; a slack of Aeq or A in units of `slack`; theta and t in units of `theta`;
    and a multiplier in units of `work` over those of its slack.
    """

    data: Data
    x: Array
    slack: Array
    theta: Scalar = 1
    work: Scalar = 1

    def slack_units(self, rows: Rows) -> Array:
        of_B = np.full(len(rows.b), self.theta, dtype=self.x.dtype)
        return np.concatenate([self.slack, self.x[rows.bound_variable], of_B])

    def multiplier_units(self, rows: Rows) -> Array:
        units = self.slack_units(rows)
        return units if is_exact(units) else self.work / units


def scale(data: Data, always: bool) -> Scaling:
    """Exact data stay as they are. So do the rows and columns of well-scaled data, unless `always`.

    Scaling rows or columns changes Step Two's rows B, and with them the path. A common factor on
    x or on F does not.
    """
    x = np.ones(len(data.c), dtype=data.c.dtype)
    slack = np.ones(len(data.aeq) + len(data.a), dtype=data.c.dtype)
    if is_exact(x):
        return Scaling(data, x, slack)
    sizes = row_sizes(data.C)
    if always or not _well_scaled(data, sizes):
        x, slack = _balance(data)
        data = _in_units(data, x, slack, 1.0, 1.0)
        sizes = row_sizes(data.C)
    length, force = _typical_sizes(data, _middle(sizes))
    if length != 1 or force != 1:
        ones = np.ones_like
        data = _in_units(data, length * ones(x), length * ones(slack), length, length * force)
    return Scaling(data, x * length, slack * length, length, length * force)


def _in_units(data: Data, x: Array, slack: Array, theta: float, work: float) -> Data:
    equal, unequal = slack[: len(data.aeq)], slack[len(data.aeq) :]
    C = data.C * x
    C *= (x / work)[:, None]
    return Data(
        C=C,
        c=data.c * (x / work),
        A=data.A * x / unequal[:, None],
        a=data.a / unequal,
        Aeq=data.Aeq * x / equal[:, None],
        aeq=data.aeq / equal,
        lower=data.lower / x,
        upper=data.upper / x,
        B=data.B * (x / theta),
        b=data.b / theta,
        x0=None if data.x0 is None else data.x0 / x,
        beta=data.beta,
    )


def _well_scaled(data: Data, sizes_of_C: Array) -> bool:
    sizes = [sizes_of_C / (_middle(sizes_of_C) or 1)]
    for matrix in (data.A, data.Aeq):
        if matrix.size:
            sizes += [row_sizes(matrix), row_sizes(matrix.T)]
    size = np.concatenate(sizes)
    return bool(((size <= WELL_SCALED) & ((size >= 1 / WELL_SCALED) | (size == 0))).all())


def _balance(data: Data) -> tuple[Array, Array]:
    """Units that bring the logarithms of the nonzero entries near 0, in the least-squares sense.

    Unlike making each row's largest entry 1, this undoes any scaling that the problem came with.
    """
    G = np.vstack([data.Aeq, data.A])
    in_G, G_rows, G_columns = _logarithms(G)
    in_C, C_rows, C_columns = _logarithms(data.C)
    row_counts, C_counts = in_G.sum(axis=1), in_C.sum(axis=0) + in_C.sum(axis=1)
    # Where a variable has entries in the constraints, its entries of C count as one more at most.
    share = 1 / np.maximum(C_counts, 1)
    column_counts = np.maximum(in_G.sum(axis=0) + share * C_counts, 1)
    x = np.zeros(len(data.c))
    for _ in range(_SWEEPS):
        slack = (G_rows + in_G @ x) / np.maximum(row_counts, 1)
        work = (C_rows.sum() + C_counts @ x) / max(C_counts.sum() / 2, 1)
        from_C = C_rows + C_columns + in_C @ x + x @ in_C + C_counts * (x - work)
        from_G = G_columns - slack @ in_G + in_G.sum(axis=0) * x
        x -= (from_G + share * from_C / 2) / column_counts
    units = np.exp2(np.round(x - np.median(x)))
    sizes = row_sizes(G * units)
    return units, np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1))))


def _logarithms(matrix: Array) -> tuple[Array, Array, Array]:
    """Where the nonzero entries are, and the sums of their logarithms by row and by column."""
    present = matrix != 0
    logarithms = np.abs(matrix)
    np.log2(logarithms, out=logarithms, where=present)
    sums = logarithms.sum(axis=1), logarithms.sum(axis=0)
    logarithms[:] = present
    return logarithms, *sums


def _typical_sizes(data: Data, slope: float) -> tuple[float, float]:
    """Of x and of F(x). The right-hand sides suggest one size of x, and c over C another."""
    reach = _middle(np.concatenate([data.a, data.aeq, data.lower, data.upper]))
    constant = _middle(data.c)
    guesses = [guess for guess in (reach, constant / slope if slope else 0) if guess]
    length = _power_of_two((guesses[0] ** 0.5 * guesses[-1] ** 0.5) if guesses else 1)
    return length, _power_of_two(max(constant, slope * length) or 1)


def _middle(array: Array) -> float:
    """The median magnitude of the finite nonzero entries, or 0."""
    sizes = np.abs(array[np.isfinite(array) & (array != 0)])
    sizes.sort()
    return float(sizes[len(sizes) // 2]) if sizes.size else 0.0


def _power_of_two(size: float) -> float:
    return 1.0 if 1 / _NEAR_ONE <= size <= _NEAR_ONE else float(np.exp2(np.round(np.log2(size))))
