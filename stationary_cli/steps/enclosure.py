"""Step Two: rows Bx <= b that leave only x0."""

import numpy as np

from ..errors import InputError
from ..forms.rows import Rows
from ..numerics.matrices import dense, product, stored_like
from ..numerics.sparse import Sparse
from .coordinates import Coordinates
from .feasible_point import EmptySet, absorb_active_rows, reach_feasibility
from .first_basis import minimise_over_cone
from .frame import Frame


def enclose(frame: Frame) -> None:
    """Adjoins the user's rows, or those of system (9), to the frame."""
    if len(frame.rows.data.b):
        _adjoin_given_rows(frame)
    else:
        _adjoin_simplex(frame)


def _adjoin_simplex(frame: Frame) -> None:
    """Adjoins a row -x_j for each j in delta, and then the row that makes these and eta's rows sum
    to zero.
    """
    rows, nonbasic, x0 = frame.rows, frame.tableau.nonbasic, frame.point()
    free = (nonbasic < 0).nonzero()[0]
    free = free[(-nonbasic[free]).argsort()]
    delta = -1 - nonbasic[free]
    in_eta = np.zeros(rows.count, dtype=x0.dtype)
    in_eta[nonbasic[frame.is_inequality(nonbasic)]] = 1
    last = 0 - rows.transposed_times(in_eta)
    last[delta] += 1
    k, n = len(delta), len(x0)
    places = np.minimum(np.arange(k + n), k), np.concatenate([delta, np.arange(n)])
    values = np.concatenate([0 * x0[delta] - 1, last])
    B = stored_like(rows.data.C, Sparse((k + 1, n), *places, values).only(values != 0))
    # The slack of the row -x_j is x_j measured from x0, so it takes x_j's column without a pivot.
    last_slack = np.where(frame.fixed[nonbasic], 0, -1).astype(x0.dtype)
    nonbasic[free] = frame.carrier[delta] = rows.count + np.arange(len(delta))
    frame.adjoin(
        Rows(rows.data, B, product(B, x0)), np.zeros_like(x0[:1]), lambda: last_slack[None]
    )


def _adjoin_given_rows(frame: Frame) -> None:
    """Adjoins the user's B and b. Raises `InputError` unless they leave just one point of X."""
    data = frame.rows.data
    slacks = data.b - product(data.B, frame.point())
    H = Coordinates(frame)
    frame.adjoin(Rows(data, data.B, data.b), slacks, lambda: -H.after(dense(data.B)))
    try:
        reach_feasibility(frame)  # Where the user gave no x0, B and b single it out.
    except EmptySet:
        raise InputError(
            "Step Two needs a point of X with Bx <= b, but there is none", "B"
        ) from None
    absorb_active_rows(frame, 0)
    outward = np.full_like(data.c, -1)
    if (frame.tableau.nonbasic < 0).any() or not minimise_over_cone(frame.copy(), outward):
        raise InputError(
            "Step Two needs x0 to be the only point of X with Bx <= b, but there are others; "
            "add rows to B, or leave out B and b",
            "B",
        )
