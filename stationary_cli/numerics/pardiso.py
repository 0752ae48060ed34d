"""Sparse factors by MKL's PARDISO, which the extra `pardiso` installs.

One analysis serves all matrices of a pattern. No wrapper has a public call that keeps it, so this
calls the library's documented C function itself.
"""

import ctypes
import os
import sys
import threading
import weakref
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from .arithmetic import Array, NumericalTrouble, everywhere
from .factors import Factor, factorise
from .sparse import Sparse

_SYMMETRIC, _UNSYMMETRIC = -2, 1  # Its types of matrix. The second has a symmetric pattern.
_ANALYSE, _FACTORISE, _SOLVE, _RELEASE = 11, 22, 33, -1
_OUT_OF_MEMORY = (-2, -9)
_SINGULAR = (-4, -7)
_SETTINGS = {
    0: 1,  # What follows replaces the defaults, and all else is 0.
    1: 2,  # Order by METIS's nested dissection.
    9: 100,  # Perturb no pivot above 1e-100: the callers regularise and refine themselves.
    17: -1,  # Report the number of entries of the factors.
    23: 1,  # Use the two-level algorithm, whose solves stay quick when runs must repeat.
    34: 1,  # Indices count from 0.
}


@cache
def library() -> Any:
    """Returns MKL, or None if it is not installed, does not load, or is switched off."""
    if os.environ.get("STATIONARY_NO_PARDISO"):
        return None
    with suppress(metadata.PackageNotFoundError, OSError):
        for file in metadata.files("mkl") or ():
            if "mkl_rt" in file.name:
                return ctypes.CDLL(str(file.locate()))
    for folder in ("lib", "Library/bin"):  # Where conda puts it, under any version's number.
        for path in sorted(Path(sys.prefix, folder).glob("*mkl_rt.*"), reverse=True):
            with suppress(OSError):
                return ctypes.CDLL(str(path))
    return None


class PardisoError(NumericalTrouble):
    """PARDISO has failed for another reason than the matrix or a lack of memory."""


class Pardiso:
    """A pattern with its analysis. It holds the numbers of one factorisation at a time.

    If multiplying each row by its sign makes the matrices symmetric, `signs` has those signs.
    """

    def __init__(self, pattern: Sparse, signs: Array | None) -> None:
        size, rows, columns = len(pattern), pattern.rows, pattern.columns
        self._pattern = pattern
        self.order, self._signs = np.arange(size), np.ones(size) if signs is None else signs
        self._stored = np.flatnonzero(rows <= (size if signs is None else columns))
        self._row_signs, places = (
            self._signs[rows[self._stored]],
            (rows * size + columns)[self._stored],
        )
        mirrored = [columns * size + rows] * (signs is None)
        keys = np.unique(np.concatenate([places, *mirrored]))
        self._places, self._count = keys.searchsorted(places), len(keys)
        self._handle = _Handle(keys, size, _UNSYMMETRIC if signs is None else _SYMMETRIC)
        self._handle.call(_ANALYSE, self._spread(pattern.values))
        self.fill = self._handle.fill
        self._lock, self._held = threading.Lock(), np.zeros(0)
        weakref.finalize(self, self._handle.call, _RELEASE, self._held)

    def factorise(self, values: Array) -> Factor:
        factor = _PardisoFactor(self, self._spread(values))
        with suppress(PardisoError), self._lock:
            self._hold(factor.values)
            return factor
        return factorise(self._pattern.with_values(values))

    def solve(self, values: Array, right: Array) -> Array:
        with self._lock:
            self._hold(values)
            solution = self._handle.call(_SOLVE, values, right * self._signs)
        if not everywhere(np.isfinite(solution)):
            raise NumericalTrouble("a basis is singular")
        return solution

    def _hold(self, values: Array) -> None:
        """Factorises these values, unless it was they that were factorised last."""
        if values is not self._held:
            self._held = np.zeros(0)
            self._handle.call(_FACTORISE, values)
            self._held = values

    def _spread(self, values: Array) -> Array:
        spread = np.zeros(self._count)
        spread[self._places] = values[self._stored] * self._row_signs
        return spread


class _PardisoFactor(Factor):
    def __init__(self, pattern: Pardiso, values: Array) -> None:
        self._pattern, self.values = pattern, values

    def solve(self, right: Array) -> Array:
        return self._pattern.solve(self.values, right)


class _Handle:
    """The arguments of the C function that stay the same. `keys` are row * size + column."""

    def __init__(self, keys: Array, size: int, matrix_type: int) -> None:
        self._size, self._type = size, matrix_type
        self._starts = keys.searchsorted(np.arange(size + 1) * size).astype(np.int64)
        self._columns = (keys % size).astype(np.int64)
        self._memory, self._settings = np.zeros((2, 64), dtype=np.int64)
        self._settings[list(_SETTINGS)] = list(_SETTINGS.values())
        # Naming the number of threads fixes the order of the sums, so that runs repeat exactly.
        self._settings[33] = library().MKL_Get_Max_Threads()

    @property
    def fill(self) -> int:
        """The entries of one triangular factor, once the pattern is analysed."""
        return int(self._settings[17]) // (1 if self._type == _SYMMETRIC else 2)

    def call(self, phase: int, values: Array, right: Array | None = None) -> Array:
        """Runs one phase, and returns the solution if there is a right-hand side."""
        one, kind, step, size, quiet, error = np.array(
            [[1], [self._type], [phase], [self._size], [0], [0]], dtype=np.int64
        )
        right = np.zeros(1) if right is None else right
        solution, matrix = np.zeros_like(right), (values, self._starts, self._columns)
        arguments = (
            self._memory,
            one,
            one,
            kind,
            step,
            size,
            *matrix,
            quiet,
            one,
            self._settings,
            quiet,
            right,
            solution,
            error,
        )
        library().pardiso_64(*(ctypes.c_void_p(array.ctypes.data) for array in arguments))
        if error[0] in _OUT_OF_MEMORY:
            raise MemoryError
        if error[0] in _SINGULAR:
            raise NumericalTrouble("a basis is singular")
        if error[0] and phase != _RELEASE:
            raise PardisoError(f"PARDISO ended with error {error[0]}")
        return solution
