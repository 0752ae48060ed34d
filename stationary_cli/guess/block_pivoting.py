"""Block principal pivoting (Júdice and Pires), also known as the primal-dual active set method:
solve a basis's equations, and exchange every wrong sign at once."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ..forms.mixed import Mixed, Start
from ..numerics.arithmetic import Array, NumericalTrouble, largest
from ..numerics.budget import checkpoint
from ..numerics.krylov import gcr_solve
from ..numerics.shifted import Factoriser

MOST_SOLVES, SETBACKS = 30, 2
"""A guess that settles takes about five solves, so these limits end one that cycles."""

_POLISH_SHIFT = 1e-7  # Lets a singular basis be solved, for the solution nearest to the guess.
_POLISH_ACCURACY, _POLISH_SOLVES = 1e-15, 20  # It refines to rounding, or for so many solves.
_SIGN_NOISE = 1e-14  # Of the largest entry of z. A smaller wrong sign is not exchanged.
_SMALL_ROW = 1e-2  # Chasing the rounding in smaller rows would send z far along a null space.
_SIGNS_LEFT = 0.9  # A step that leaves more than this share of the wrong signs is a setback.
_FEW_WRONG = 3  # With so few wrong signs left, a step that gains nothing is no setback.

BasisSolver = Callable[[Start], tuple[Array, Array, float]]
"""Returns z and w of a basis, and the size up to which a wrong sign is only rounding."""


class Exchange(NamedTuple):
    """The next basis, w of the last one, and the number of wrong signs that it had."""

    start: Start
    w: Array
    wrong: int


def block_pivots(
    solve: BasisSolver, lower: Array, upper: Array, start: Start, most: int, setbacks: int
) -> Iterator[Exchange]:
    """Yields up to `most` steps. The method may cycle, so it also ends once the wrong signs have
    failed to fall more than `setbacks` times."""
    fewest = len(lower) + 1
    for _ in range(most):
        checkpoint()
        z, w, noise = solve(start)
        clipped = np.minimum(np.maximum(z, lower), upper)
        pulled = np.where(w > 0, z > lower, z < upper) & (abs(w) > noise)
        is_wrong = np.where(start.is_basic, abs(clipped - z) > noise, pulled)
        start, wrong = Start(clipped, start.is_basic ^ is_wrong), int(np.count_nonzero(is_wrong))
        yield Exchange(start, w, wrong)
        setbacks -= wrong >= _SIGNS_LEFT * fewest and wrong > _FEW_WRONG
        if not wrong or setbacks < 0:
            return
        fewest = min(fewest, wrong)


def balance(mixed: Mixed, z: Array) -> Array:
    """Returns, for each entry of z, about how large its w is beside it. A shift of the diagonal in
    these proportions disturbs x and the multipliers alike.
    """
    x, y = z[: mixed.n], z[mixed.n :]
    if not len(y):
        return np.ones(len(z))
    typical = [np.sqrt(abs(part)).mean() ** 2 + 1e-2 for part in (x, y)]
    ratio = np.clip(typical[1] / typical[0], 1e-8, 1e8)
    return np.repeat([ratio, 1 / ratio], [len(x), len(y)])


def polish(mixed: Mixed, factoriser: Factoriser, start: Start, rounds: int) -> Iterator[Start]:
    """Yields bases that may solve a scaled, monotone problem, by block pivots from a good guess.
    This crossover needs no vertex. It gives up as soon as the wrong signs are many, or stop
    falling.
    """
    solve, size = partial(_nearest_solution, mixed, factoriser), len(start.z)
    with suppress(NumericalTrouble):
        for step in block_pivots(solve, mixed.lower, mixed.upper, start, rounds, 1):
            if step.wrong <= size // 100:
                yield step.start
            if step.wrong > 20 + size // 10:
                return


def _nearest_solution(
    mixed: Mixed, factoriser: Factoriser, start: Start
) -> tuple[Array, Array, float]:
    """Returns the solution of a basis's equations that is nearest to its z, as a `BasisSolver`
    does. The basis may be singular.
    """
    z, is_basic = start
    solve = factoriser(_POLISH_SHIFT * balance(mixed, z), is_basic).solve
    terms = mixed.terms(z) + abs(mixed.q)
    terms += _SMALL_ROW * (largest(terms) or 1)

    def times(step: Array) -> Array:
        return np.asarray(mixed.times(step) * is_basic)

    for _ in range(2):  # The second pass sees the rounding of the first.
        right = -(mixed.times(z) + mixed.q) * is_basic
        if largest(right / terms) <= _POLISH_ACCURACY:
            break
        z = z + gcr_solve(times, solve, right, terms, _POLISH_ACCURACY, _POLISH_SOLVES)[0]
    return z, mixed.times(z) + mixed.q, _SIGN_NOISE * max(1, largest(z))
