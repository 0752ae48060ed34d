"""LAPACK's factors of a band matrix. Cholesky's are taken while other threads go on.

SciPy's wrapper keeps the interpreter's lock, and with it the time limit and Ctrl-C, waiting for the
whole factorisation. So the same routine is called through the address that SciPy offers to Cython.
"""

import ctypes
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from .arithmetic import Array, NumericalTrouble
from .factors import Factor


class BandCholesky(Factor):
    def __init__(self, band: Array) -> None:
        """Works in place. Row j of this contiguous array is column j, from the diagonal down."""
        routine, integer = _dpbtrf()
        size, width = band.shape
        counts, failed = [ctypes.byref(integer(n)) for n in (size, width - 1, width)], integer()
        routine(b"L", counts[0], counts[1], band.ctypes.data, counts[2], ctypes.byref(failed))
        if failed.value:
            raise NumericalTrouble("a basis is singular")
        self._band, self.fill = band, band.size

    def solve(self, right: Array) -> Array:
        from scipy.linalg.lapack import dpbtrs

        return np.asarray(dpbtrs(self._band.T, right, lower=1)[0])


class BandLU(Factor):
    """For narrow bands only, which take no time to speak of."""

    def __init__(self, band: Array, reach: int) -> None:
        from scipy.linalg.lapack import dgbtrf

        self._band, self._pivots, failed = dgbtrf(band.T, reach, reach, overwrite_ab=True)
        if failed:
            raise NumericalTrouble("a basis is singular")
        self._reach, self.fill = reach, band.size

    def solve(self, right: Array) -> Array:
        from scipy.linalg.lapack import dgbtrs

        return np.asarray(dgbtrs(self._band, self._reach, self._reach, right, self._pivots)[0])


@cache
def _dpbtrf() -> tuple[Any, Any]:
    """The routine, and the type of its integers."""
    capsule = import_module("scipy.linalg.cython_lapack").__pyx_capi__["dpbtrf"]
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    signature = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    address = address_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, signature)
    integer = ctypes.c_int64 if b"int64" in signature else ctypes.c_int
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 6)(address), integer
