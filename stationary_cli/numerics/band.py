"""LAPACK's factors of a band matrix."""

import numpy as np

from .arithmetic import Array, NumericalTrouble
from .factors import Factor


class BandCholesky(Factor):
    def __init__(self, band: Array) -> None:
        """Works in place. Row j of this contiguous array is column j, from the diagonal down."""
        from scipy.linalg.lapack import dpbtrf

        self._band, failed = dpbtrf(band.T, lower=1, overwrite_ab=True)
        if failed:
            raise NumericalTrouble("a basis is singular")
        self.fill = band.size

    def solve(self, right: Array) -> Array:
        from scipy.linalg.lapack import dpbtrs

        return np.asarray(dpbtrs(self._band, right, lower=1)[0])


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
