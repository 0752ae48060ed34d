"""Solves linear equations exactly, by numerical lifting (Wan) with a factor in floats.

Each round solves for the residual in floats, keeps the leading bits, and forms the new residual in
integers. Once there are enough bits, continued fractions give the rationals that they stand for.
That costs a product with the matrix for every 30 bits or so, where elimination would cost n^3
operations on long numbers.
"""

import math
from typing import Any

import numpy as np

from .arithmetic import Array, NumericalTrouble, largest, over_common_denominator, quotient
from .budget import checkpoint, product_work
from .factors import Factor, factorise, trial_error
from .matrices import Matrix, sparse

_BITS = (4, 44)  # Gained in a round: the fewest that are worth it, and the most that floats hold.
_SPARE_BITS = 5  # Fewer are taken from each solve than a trial suggests, since solves vary.
_GROWTH = 1.4  # Of the number of bits, between attempts to recognise the rationals.

_lengths: Any = np.frompyfunc(int.bit_length, 1, 1)


class ExactFactor(Factor):
    """Solves exact equations by iterative refinement with factors in floats."""

    def __init__(self, matrix: Matrix) -> None:
        """Scales the matrix to integers, and factorises it in floats. Raises `NumericalTrouble` if
        those factors gain too few bits in a solve.
        """
        self._matrix = entries = sparse(matrix)
        size, rows, columns = len(entries), entries.rows, entries.columns
        self.fill = len(rows)
        multiples = [1] * size
        for i, value in zip(rows.tolist(), entries.values.tolist(), strict=True):
            multiples[i] = math.lcm(multiples[i], value.denominator)
        self._multiples = np.array(multiples, dtype=object)
        pairs = zip(entries.values.tolist(), self._multiples[rows].tolist(), strict=True)
        whole = np.array([v.numerator * (m // v.denominator) for v, m in pairs], dtype=object)
        # Rows and columns get powers of two that bring their largest entries near 1.
        lengths = _lengths(whole).astype(int)
        row_bits, spare = np.zeros(size, dtype=int), np.full(size, lengths.max(initial=0))
        np.maximum.at(row_bits, rows, lengths)
        np.minimum.at(spare, columns, row_bits[rows] - lengths)
        self._row_bits, self._column_bits = row_bits.astype(object), spare.astype(object)
        whole = whole << self._column_bits[columns]
        floats = entries.with_values(_shifted(whole, self._row_bits[rows]))
        self._factor = factorise(floats)
        error = max(trial_error(floats, self._factor), 2.0**-60)
        self._bits = min(-math.frexp(error)[1] - _SPARE_BITS, _BITS[1])
        if not self._bits >= _BITS[0]:
            raise NumericalTrouble("a basis is nearly singular")
        order = rows.argsort(kind="stable")
        self._whole, self._columns = whole[order], columns[order]
        self._starts = rows[order].searchsorted(np.arange(size))

    def solve_transposed(self, right: Array) -> Array:
        return ExactFactor(self._matrix.T).solve(right)

    def solve(self, right: Array) -> Array:
        """Returns the exact solution. It gathers ever more bits of it, until the fractions that
        they suggest satisfy the equations.
        """
        target, common = over_common_denominator(right * self._multiples)
        if not target.any():
            return target
        residual, estimate, bits, wanted = target, np.zeros_like(target), 0, 64
        while True:
            gained, digits, residual = self._rounds(residual, wanted - bits)
            estimate, bits = (estimate << gained) + digits, bits + gained
            found = _rationals(estimate, bits) if residual.any() else (estimate, 1 << bits)
            if found and (self._times(found[0]) == target * found[1]).all():
                return np.asarray(quotient(found[0] << self._column_bits, found[1] * common))
            wanted = max(int(bits * _GROWTH), bits + 64)

    def _times(self, integers: Array) -> Array:
        return np.asarray(np.add.reduceat(self._whole * integers[self._columns], self._starts))

    def _rounds(self, residual: Array, wanted: int) -> tuple[int, Array, Array]:
        """Bits b, integers z and r, with 2^b residual = matrix z + r."""
        gained, digits, setbacks, level = 0, np.zeros_like(residual), 0, math.inf
        while gained < wanted and residual.any():
            checkpoint(100 + len(self._whole) / 10 + len(residual) * (1 + gained / 2_000))
            top = int((_lengths(residual) - self._row_bits)[residual != 0].max())
            step = self._factor.solve(_shifted(residual, self._row_bits + top))
            size = math.frexp(largest(step))[1]
            setbacks += top + size - gained >= level
            if setbacks > 8:
                raise NumericalTrouble("a basis is nearly singular")
            level = min(level, top + size - gained)
            new = np.rint(np.ldexp(step, self._bits - size)).astype(np.int64).astype(object)
            shift = self._bits - size - top
            if shift < 0:
                new, shift = new << -shift, 0
            residual = (residual << shift) - self._times(new)
            digits, gained = (digits << shift) + new, gained + shift
        return gained, digits, residual


def _shifted(integers: Array, bits: Array) -> Array:
    """Returns integers / 2^bits in floats, for results up to about 1."""
    cut = np.maximum(np.asarray(_lengths(integers), dtype=int) - 60, 0)
    leading = (integers >> cut.astype(object)).astype(float)
    return np.asarray(np.ldexp(leading, np.maximum(cut - bits.astype(int), -2000)))


def _rationals(estimate: Array, bits: int) -> tuple[Array, int] | None:
    """Numerators over one denominator that estimate / 2^bits may stand for, to a few units."""
    common, one, noise = 1, 1 << bits, 10
    most = 1 << (bits - noise) // 2
    for entry in estimate.tolist():
        rest = entry * common & one - 1
        if min(rest, one - rest) > common << noise:
            common *= _denominator(rest, one, common << noise, most // common)
            if not 0 < common <= most:
                return None
        if bits > 2_000:
            checkpoint(product_work(bits, common.bit_length()))
    return (estimate * common + (one >> 1)) >> bits, common


def _denominator(top: int, bottom: int, error: int, most: int) -> int:
    """Returns the denominator of the first convergent of top / bottom that is within
    error / bottom of it, or 0 if that is over `most`."""
    before, now = 0, 1
    while now <= most:
        if top.bit_length() < error.bit_length() + now.bit_length():
            return now
        whole, rest = divmod(bottom, top)
        bottom, top, before, now = top, rest, now, whole * now + before
        if not now & 1023:
            checkpoint(1024 * product_work(top.bit_length(), 100))
    return 0
