"""Scaling by powers of two, which rounds nothing, so that fixed thresholds suit every problem."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..model.coefficients import Coefficients, learnt, sizes_in_C
from ..model.data import Data
from ..numerics.arithmetic import Array, Scalar, everywhere, inner, is_exact, largest
from ..numerics.matrices import Matrix, column_sizes, entries, entrywise, joined, row_sizes, scaled
from ..numerics.tolerances import DUST, WELL_SCALED
from .rows import Rows

_SWEEPS = 20  # The most for either way of scaling. Both mostly settle in a few.
_SETTLED_BITS = 0.03  # Bits by which a sweep moves the units.
_NEAR_ONE = 16.0  # A common factor below this is not worth a copy of C.
_NO_SAY = 2.0**-14  # Beside the largest entries of its row and its column.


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

    @cached_property
    def z(self) -> Array:
        """The units of x and of the multipliers of Aeq and A."""
        return np.concatenate([self.x, self.slack if is_exact(self.x) else self.work / self.slack])

    def slack_units(self, rows: Rows) -> Array:
        of_B = np.full(len(rows.b), self.theta, dtype=self.x.dtype)
        return np.concatenate([self.slack, self.x[rows.bound_variable], of_B])

    def multiplier_units(self, rows: Rows) -> Array:
        units = self.slack_units(rows)
        return units if is_exact(units) else self.work / units


def unscaled(data: Data) -> Scaling:
    ones = np.ones(data.order, dtype=data.c.dtype)
    return Scaling(data, ones[: len(data.c)], ones[len(data.c) :])


def scale(data: Data, always: bool) -> Scaling:
    """Returns the equilibrated problem. Exact data stay as they are, and so do the rows and
    columns of well-scaled data, unless `always`.

    Scaling rows or columns changes Step Two's rows B, and with them the path. A common factor on
    x or on F does not.
    """
    plain = unscaled(data)
    x, slack = plain.x, plain.slack
    if is_exact(x):
        return plain
    if always or not _is_well_scaled(data.matrices):
        # Only the cost of a variable whose entries are all negligible can tell its unit.
        costs = tuple(abs(data.c).tolist()) if _has_faint_variable(data.matrices) else ()
        matrices, x, slack = _balanced(data.matrices, costs)
        data = _in_units(data, matrices, x, slack, 1.0, 1.0)
    length, force = _typical_sizes(data, _slope(data.matrices))
    if length != 1 or force != 1:
        matrices = _with_C_times(data.matrices, length / force)
        x_units, slack_units = np.full_like(x, length), np.full_like(slack, length)
        data = _in_units(data, matrices, x_units, slack_units, length, length * force)
    return Scaling(data, x * length, slack * length, length, length * force)


@learnt
def _slope(matrices: Coefficients) -> float:
    """Returns the typical size of an entry of C."""
    return _middle(sizes_in_C(matrices))


@learnt
def _with_C_times(matrices: Coefficients, factor: float) -> Coefficients:
    return replace(matrices, C=entrywise(lambda values: values * factor, matrices.C))


def _in_units(
    data: Data, matrices: Coefficients, x: Array, slack: Array, theta: float, work: float
) -> Data:
    """Returns the data in the units of a `Scaling`. The `matrices` are in those units already."""
    return Data(
        matrices,
        c=data.c * (x / work),
        a=data.a / slack[len(data.aeq) :],
        aeq=data.aeq / slack[: len(data.aeq)],
        lower=data.lower / x,
        upper=data.upper / x,
        B=scaled(data.B, None, x / theta),
        b=data.b / theta,
        x0=None if data.x0 is None else data.x0 / x,
        beta=data.beta,
    )


@learnt
def _is_well_scaled(matrices: Coefficients) -> bool:
    sizes = [sizes_in_C(matrices) / (_slope(matrices) or 1)]
    for matrix in (matrices.A, matrices.Aeq):
        if matrix.size:
            sizes += [row_sizes(matrix), row_sizes(matrix.T)]
    size = np.concatenate(sizes)
    return everywhere((size <= WELL_SCALED) & ((size >= 1 / WELL_SCALED) | (size == 0)))


@learnt
def _balanced(
    matrices: Coefficients, costs: tuple[float, ...]
) -> tuple[Coefficients, Array, Array]:
    """Returns the equilibrated matrices, and the units of x and of the rows that make them so.
    Negligible entries have no say in the units, but are not dropped."""
    G = joined([[matrices.Aeq], [matrices.A]])
    units = _ruiz_units(matrices.C, G, np.array(costs) if costs else np.zeros(len(matrices.C)))
    C, G_x = scaled(matrices.C, units, units), scaled(G, None, units)
    slope = _row_and_column_sizes(C)
    units *= _geometric_units(
        scaled(G_x, 1 / _or_one(row_sizes(G_x)), np.ones(len(units))),
        scaled(C, None, np.full(len(units), 1 / (_middle(slope) or 1))),
    )
    x = np.exp2(np.round(np.log2(units / np.median(units))))
    slack = np.exp2(np.round(np.log2(_or_one(column_sizes(G.T, x)))))
    of_Aeq, of_A = np.split(1 / slack, [len(matrices.Aeq)])
    A, Aeq = scaled(matrices.A, of_A, x), scaled(matrices.Aeq, of_Aeq, x)
    return Coefficients(scaled(matrices.C, x, x), A, Aeq), x, slack


@learnt
def _has_faint_variable(matrices: Coefficients) -> bool:
    G = joined([[matrices.Aeq], [matrices.A]])
    return bool(_variable_sizes(matrices.C, G, np.ones(len(matrices.C))).min() <= DUST)


def _variable_sizes(C: Matrix, G: Matrix, units: Array) -> Array:
    """Returns each variable's largest entry in these units, as a share of the largest in its row
    of G, or as the root of its share of the largest in C."""
    in_G = column_sizes(G, 1 / _or_one(column_sizes(G.T, units))) * units
    in_C = np.maximum(column_sizes(C, units), column_sizes(C.T, units)) * units
    return np.asarray(np.maximum(in_G, np.sqrt(in_C / (in_C.max() or 1))))


def _or_one(sizes: Array) -> Array:
    return np.where(sizes > 0, sizes, 1.0)


def _row_and_column_sizes(C: Matrix) -> Array:
    return np.asarray(np.maximum(row_sizes(C), row_sizes(C.T)))


def _ruiz_units(C: Matrix, G: Matrix, costs: Array) -> Array:
    """Returns units in which each variable's largest entry in G, C or c is about 1 (Ruiz).

    Only the largest entries count, so a small entry affects the units only if its whole column is
    small.
    """
    units = np.ones(len(C))
    for _ in range(_SWEEPS):
        sizes, in_c = _variable_sizes(C, G, units), costs * units
        sizes = _or_one(np.where(sizes > DUST, sizes, np.maximum(sizes, in_c / (in_c.max() or 1))))
        units /= sizes
        if sizes.min() > 0.5:
            break
    return units


def _geometric_units(G: Matrix, C: Matrix) -> Array:
    """Curtis and Reid's scaling: units that bring the entries' logarithms near 0 by least squares.

    Unlike equilibration, this undoes a scaling that the problem came with.
    """
    in_G, G_rows, G_columns = _logarithms(G)
    in_C, C_rows, C_columns = _logarithms(C)
    ones = np.ones(len(C))
    G_counts = in_G.T @ np.ones(len(G))
    row_counts, C_counts = in_G @ ones, in_C @ ones + in_C.T @ ones
    # Where a variable has entries in the constraints, its entries of C count as one more at most.
    share = 1 / np.maximum(C_counts, 1)
    column_counts = np.maximum(G_counts + share * C_counts, 1)
    x = np.zeros(len(C))
    for _ in range(_SWEEPS):
        slack = (G_rows + in_G @ x) / np.maximum(row_counts, 1)
        work = (C_rows.sum() + inner(C_counts, x)) / max(C_counts.sum() / 2, 1)
        from_C = C_rows + C_columns + in_C @ x + in_C.T @ x + C_counts * (x - work)
        from_G = G_columns - in_G.T @ slack + G_counts * x
        x -= (step := (from_G + share * from_C / 2) / column_counts)
        if largest(step) < _SETTLED_BITS:
            break
    return np.exp2(x)


def _logarithms(matrix: Matrix) -> tuple[Matrix, Array, Array]:
    """Returns a matrix with 1 for each entry that is not negligible, and the sums of those entries'
    logarithms by row and by column.
    """
    table = entrywise(np.abs, matrix)
    values = entries(table)
    counted = values > _NO_SAY
    np.log2(np.where(counted, values, 1), out=values)
    sums = table @ np.ones(matrix.shape[1]), table.T @ np.ones(len(matrix))
    return entrywise(lambda _: counted * 1.0, table), *sums


def _typical_sizes(data: Data, slope: float) -> tuple[float, float]:
    """Returns typical sizes of x and F(x). The right-hand sides suggest one size of x, and c over
    C another."""
    reach = _middle(np.concatenate([data.a, data.aeq, data.lower, data.upper]))
    constant = _middle(data.c)
    guesses = [guess for guess in (reach, constant / slope if slope else 0) if guess]
    if guesses and min(guesses) < DUST * max(guesses):  # One of them comes from rounding errors.
        guesses = [min(guesses, key=lambda guess: abs(np.log(guess)))]
    length = _power_of_two((guesses[0] ** 0.5 * guesses[-1] ** 0.5) if guesses else 1)
    return length, _power_of_two(max(constant, slope * length) or 1)


def _middle(array: Array) -> float:
    """Returns the median magnitude of the entries that are finite and not negligible, or 0."""
    sizes = abs(array)
    sizes.sort()
    sizes = sizes[sizes.searchsorted(0, "right") : sizes.searchsorted(np.inf)]
    if not sizes.size:
        return 0.0
    # A huge entry, such as 1e20 for no bound, does not make the others negligible.
    reference = min(sizes[-1], max(1, sizes[len(sizes) // 2]))
    return float(sizes[(sizes.searchsorted(DUST * reference) + len(sizes)) // 2])


def _power_of_two(size: float) -> float:
    return 1.0 if 1 / _NEAR_ONE <= size <= _NEAR_ONE else float(np.exp2(np.round(np.log2(size))))
