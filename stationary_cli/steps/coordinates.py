"""H of equation (3): how x moves with the variables of some columns of a frame."""

from functools import cached_property

import numpy as np

from ..numerics.arithmetic import Array, Indices
from ..numerics.matrices import dense, is_sparse, product
from .frame import Frame


class Coordinates:
    """An x_j whose carrier is nonbasic has a row of the identity, which is never formed. The other
    rows are the tableau's, which must not pivot while this is in use."""

    def __init__(self, frame: Frame, columns: Indices | None = None) -> None:
        self._tableau, self._n = tableau, n = frame.tableau, len(frame.start)
        self._columns = np.arange(n) if columns is None else columns
        carried = np.full(len(frame.fixed), -1)
        carried[frame.carrier] = np.arange(n)
        self._variable = carried[tableau.nonbasic[self._columns]]
        self._is_unit = self._variable >= 0
        self._sign = frame.sign[self._variable] * self._is_unit
        self._rows = (carried[tableau.basic] >= 0).nonzero()[0]
        self._basic = carried[tableau.basic[self._rows]]
        self._basic_sign = frame.sign[self._basic]
        self._C = frame.rows.data.C

    @cached_property
    def _block(self) -> Array:
        """The rows of the basic x_j."""
        rows = self._tableau.rows(self._rows)[:, self._columns]
        return np.asarray(rows * self._basic_sign[:, None])

    @cached_property
    def _block_of_C(self) -> Array:
        return np.asarray(dense(self._C).T[self._basic])

    def times(self, w: Array) -> Array:
        x = np.zeros(self._n, dtype=w.dtype)
        x[self._variable[self._is_unit]] = (self._sign * w)[self._is_unit]
        if len(self._rows) and is_sparse(self._C):
            moves = np.zeros_like(x)
            moves[self._columns] = w
            x[self._basic] = self._tableau.times(moves)[self._rows] * self._basic_sign
        elif len(self._rows):
            x[self._basic] = product(self._block, w)
        return x

    def after(self, rows: Array) -> Array:
        """Returns rows . H, for one row or, if the data are dense, for many."""
        result: Array = rows.take(self._variable, axis=-1)
        result *= self._sign
        if len(self._rows) and is_sparse(self._C):
            weights = rows[self._basic] * self._basic_sign
            result += self._tableau.combination(self._rows, weights)[self._columns]
        elif len(self._rows):
            result += product(rows[..., self._basic], self._block)
        return result

    def forces(self, chosen: Indices) -> Array:
        """Returns the chosen columns of CH, one to a row, for dense data."""
        result: Array = dense(self._C).T[self._variable[chosen]]
        result *= self._sign[chosen, None]
        if len(self._rows):
            result += product(self._block[:, chosen].T, self._block_of_C)
        return result
