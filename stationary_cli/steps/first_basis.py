"""Step Three: n independent active rows beta whose multipliers, all >= 0, balance -F(x0)."""

import numpy as np

from ..errors import InputError, counted
from ..numerics.arithmetic import Array, NumericalTrouble, largest
from .coordinates import Coordinates
from .frame import Frame, first_largest


def choose_basis(frame: Frame) -> None:
    """Pivots until the frame's nonbasic variables are the slacks of beta and of the equalities."""
    data = frame.rows.data
    if data.beta is not None:
        _pivot_to(frame, data.beta)
    force = data.F(frame.point())
    multipliers = Coordinates(frame).after(force)
    if data.beta is None:
        if not minimise_over_cone(frame, multipliers):
            raise NumericalTrouble("Step Three found no basis")
    elif (negative := _negative(frame, multipliers)).any():
        row = frame.tableau.nonbasic[negative].min() - frame.rows.first_A + 1
        raise _bad_beta(f"multipliers >= 0 that balance -F(x0), but that of row {row} is negative")


def minimise_over_cone(frame: Frame, prices: Array) -> bool:
    """Runs the simplex method at the vertex x0. Returns False if an edge leads away from it
    downhill.

    With the rows of system (9) one pivot does it: the multipliers are one solution plus tau e, and
    the row that leaves has the least of them (the last such row, on a tie). Other rows B may need
    more pivots, which follow Bland's rule with the rows in reverse order.
    """
    first = True
    while (columns := _negative(frame, prices).nonzero()[0]).size:
        columns = columns[(-frame.tableau.nonbasic[columns]).argsort()]
        j = int(columns[first_largest(-prices[columns]) if first else 0])
        column, active = frame.tableau.column(j), frame.active_rows()
        blocking = active[column[active] < -frame.tolerances.zero]
        if not blocking.size:
            return False
        frame.pivot_prices(int(blocking[-1]), j, prices, column)
        first = False
    return True


def _negative(frame: Frame, prices: Array) -> Array:
    noise = frame.tolerances.drift * largest(prices)
    negative: Array = (prices < -noise) & frame.is_inequality(frame.tableau.nonbasic)
    return negative


def _pivot_to(frame: Frame, numbers: tuple[int, ...]) -> None:
    """Pivots until the nonbasic rows are those of the user's beta. Raises `InputError` if they
    cannot be.
    """
    rows, tableau = frame.rows, frame.tableau
    size, total = int(frame.is_inequality(tableau.nonbasic).sum()), rows.count - rows.first_A
    if len(numbers) != size:
        raise _bad_beta(f"{counted(size, 'row')}, one for each dimension, but got {len(numbers)}")
    if numbers and numbers[-1] > total:
        raise _bad_beta(f"rows of A, the bounds and B, from 1 to {total}, but got {numbers[-1]}")
    beta = np.array(numbers, dtype=np.intp) + rows.first_A - 1
    for number, row in zip(numbers, beta, strict=True):
        for i in (tableau.basic == row).nonzero()[0].tolist():
            if tableau.values()[i] > frame.tolerances.feasible:
                raise _bad_beta(f"rows that hold with equality at x0, but row {number} has slack")
            spare = frame.is_inequality(tableau.nonbasic) & ~np.isin(tableau.nonbasic, beta)
            sizes = np.where(spare, abs(tableau.row(i)), 0)
            if sizes.max() <= frame.tolerances.zero:
                raise _bad_beta(
                    f"linearly independent rows, but row {number} depends on the others"
                )
            frame.pivot(i, first_largest(sizes))


def _bad_beta(need: str) -> InputError:
    return InputError(f"for beta, Step Three needs {need}; change beta, or leave it out", "beta")
