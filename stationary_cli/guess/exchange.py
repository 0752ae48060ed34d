"""Block exchange: solve a basis's equations, and exchange every wrong sign at once."""

from collections.abc import Iterator

import numpy as np

from ..model.mixed import Mixed, Start
from ..numerics.arithmetic import Array, NumericalTrouble, largest
from ..numerics.krylov import accelerated
from ..numerics.matrices import absolute_times
from ..numerics.shifted import Shifted

_SHIFT = 1e-7  # Lets a singular basis be solved, for the solution nearest to the guess.
_ACCURACY, _MOST_SOLVES = 1e-15, 20
_NOISE = 1e-14
_NOISE_FLOOR = 1e-2  # Chasing the rounding in small rows would send z far along a null space.


def exchanged(
    lower: Array, upper: Array, start: Start, w: Array, noise: float = 0
) -> tuple[Start, int]:
    """The next basis, and the number of wrong signs."""
    z, inside = start.z, start.inside
    clipped = np.minimum(np.maximum(z, lower), upper)
    pulled = np.where(w > 0, z > lower, z < upper) & (abs(w) > noise)
    wrong = np.where(inside, abs(clipped - z) > noise, pulled)
    return Start(clipped, inside ^ wrong), int(np.count_nonzero(wrong))


def balance(mixed: Mixed, z: Array) -> Array:
    """For each entry of z, about how large its w is beside it. A shift of the diagonal in these
    proportions disturbs x and the multipliers alike."""
    x, y = z[: mixed.n], z[mixed.n :]
    if not len(y):
        return np.ones(len(z))
    typical = [np.sqrt(abs(part)).mean() ** 2 + 1e-2 for part in (x, y)]
    ratio = np.clip(typical[1] / typical[0], 1e-8, 1e8)
    return np.repeat([ratio, 1 / ratio], [len(x), len(y)])


def polished(mixed: Mixed, shifted: Shifted, start: Start, rounds: int) -> Iterator[Start]:
    """For a scaled, monotone problem and a good guess. It needs no vertex, and gives up as soon as
    the wrong signs are many, or grow in number."""
    fewest = 20 + len(start.z) // 10
    for _ in range(rounds):
        try:
            z = _solved(mixed, shifted, start)
        except NumericalTrouble:
            return
        w = mixed.w(z)
        noise = _NOISE * max(1, largest(z))
        start, wrong = exchanged(mixed.lower, mixed.upper, Start(z, start.inside), w, noise)
        if not wrong or wrong <= len(z) // 100:
            yield start
        if not wrong or wrong > fewest:
            return
        fewest = wrong


def _solved(mixed: Mixed, shifted: Shifted, start: Start) -> Array:
    z, inside, M = start.z, start.inside, mixed.M
    solve = shifted.solver(_SHIFT * balance(mixed, z), inside)
    terms = absolute_times(M, z) + abs(mixed.q)
    terms += _NOISE_FLOOR * (largest(terms) or 1)

    def times(step: Array) -> Array:
        return np.asarray(M @ step * inside)

    for _ in range(2):  # The second pass sees the rounding of the first.
        right = -(M @ z + mixed.q) * inside
        if largest(right / terms) <= _ACCURACY:
            break
        z = z + accelerated(times, solve, right, terms, _ACCURACY, _MOST_SOLVES)[0]
    return z
