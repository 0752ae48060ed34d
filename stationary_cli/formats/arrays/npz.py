"""Matrices saved by scipy.sparse.save_npz. Every index is checked before it is used."""

import numpy as np

from ...errors import InputError, quoted
from ...inputs.limits import check_sparse_size
from ...inputs.numbers import Numbers, from_entries
from ...numerics.arithmetic import Array, Indices
from ..archive import opened
from .npy import read_array


def npz_members(data: bytes) -> dict[str, bytes]:
    with opened(data, "a .npz file") as archive:
        return {name.removesuffix(".npy"): archive.read(name) for name in archive.namelist()}


def sparse_matrix(key: str, members: dict[str, bytes]) -> Numbers:
    """Returns the matrix that the arrays of an archive describe, in whichever layout they have."""
    parts = _Parts(members)
    shape = parts.indices("shape")
    if shape.shape not in ((1,), (2,)) or shape.min() < 0:
        raise InputError("its shape is not that of a matrix")
    height, width = [1, *shape.tolist()][-2:]
    values = parts.array("data", "biuf")
    check_sparse_size(max(height, width), 0, values.size)
    layout = parts.array("format", "SU").tobytes().replace(b"\0", b"").decode(errors="replace")
    rows, columns, values = parts.entries(layout, height, width, values)
    if not rows.shape == columns.shape == values.shape == (values.size,):
        raise InputError("its indices and its entries differ in number")
    for indices, size, name in ((rows, height, "row"), (columns, width, "column")):
        if len(bad := indices[(indices < 0) | (indices >= size)]):
            raise InputError(f"the {name} index {bad[0]} is outside its shape, {height} by {width}")
    return from_entries((height, width), rows, columns, values, key)


class _Parts:
    """The arrays in which SciPy has saved one sparse matrix."""

    def __init__(self, members: dict[str, bytes]) -> None:
        self._members = members

    def array(self, name: str, kinds: str) -> Array:
        if name not in self._members:
            raise InputError(f"its array {name!r} is missing")
        return read_array(self._members[name], kinds)

    def indices(self, name: str) -> Indices:
        return self.array(name, "iu").astype(np.intp)

    def entries(self, layout: str, height: int, width: int, values: Array) -> tuple[Array, ...]:
        """Rows, columns and values."""
        if layout == "coo" and "coords" in self._members:
            places = np.atleast_2d(self.indices("coords"))
            if len(places) not in (1, 2):
                raise InputError("its indices are not those of a matrix")
            return places[0] * (len(places) - 1), places[-1], values
        if layout == "coo":
            return self.indices("row"), self.indices("col"), values
        if layout == "csr":
            return *self._compressed(height), values
        if layout == "csc":
            return *self._compressed(width)[::-1], values
        if layout == "bsr" and values.ndim == 3 and all(values.shape[1:]):
            _, tall, wide = values.shape
            rows, columns = self._compressed(height // tall)
            if len(rows) == len(values) and abs(columns).max(initial=0) < width:
                block, i, j = np.indices(values.shape).reshape(3, -1)
                return rows[block] * tall + i, columns[block] * wide + j, values.ravel()
        if layout == "dia" and values.ndim == 2:
            offsets = self.indices("offsets")
            if offsets.shape == values.shape[:1]:
                band, columns = np.indices(values.shape).reshape(2, -1)
                rows = columns - offsets[band]
                inside = (rows >= 0) & (rows < height) & (columns < width)
                return rows[inside], columns[inside], values.ravel()[inside]
        raise InputError(f"its arrays do not make a matrix in the layout {quoted(layout)}")

    def _compressed(self, count: int) -> tuple[Indices, Indices]:
        starts, indices = self.indices("indptr"), self.indices("indices")
        sound = starts.shape == (count + 1,) and starts[0] == 0 and starts[-1] == indices.size
        if not sound or indices.ndim != 1 or (starts[1:] < starts[:-1]).any():
            raise InputError("its array 'indptr' does not fit its shape and its indices")
        return np.repeat(np.arange(count), np.diff(starts)), indices
