"""Looks for a direction of negative curvature at a KKT point of a QP."""

from collections.abc import Iterator

import numpy as np

from ..forms.rows import Rows
from ..model.data import Data
from ..numerics.arithmetic import Array, largest
from ..numerics.matrices import absolute_times, dense, joined, part
from ..numerics.tolerances import VERIFY
from ..proof.verify import Verifier
from ..results.result import Multipliers

_MOST_MOVING = 600  # Variables up to which an eigenvector is cheap.
_RANK_NOISE = 1e-11  # A smaller singular value, or entry of a unit vector, counts as zero.


def downhill(data: Data, x: Array, y: Multipliers) -> Array | None:
    """Returns a verified direction in X along which the objective falls to second order, or None.

    Deciding whether there is one is NP-hard, so only the cheap candidates are tried.
    """
    verifier = Verifier(data, VERIFY)
    tight = verifier.active(x)
    noise = VERIFY * (absolute_times(data.C, x) + abs(data.c))
    held = (y.lower > noise) | (y.upper > noise) | (tight.lower & tight.upper)
    for d in _candidates(data, tight, held, y.A > 0):
        for signed in (d, -d):
            inward = np.where(np.where(signed > 0, tight.upper, tight.lower), 0, signed)
            if inward.any() and verifier.downhill(x, inward).holds:
                return np.asarray(inward / largest(inward))
    return None


def _candidates(data: Data, tight: Multipliers, held: Array, loaded: Array) -> Iterator[Array]:
    """Yields directions that may curve down: one variable alone, then the most negative curvature
    that keeps the rows with a multiplier tight, and then that which keeps all tight rows so.
    """
    all_tight = joined([[data.Aeq], [part(data.A, tight.A.nonzero()[0])]])
    is_alone = ~held & (absolute_times(all_tight.T, np.ones(len(all_tight))) == 0)
    bends = np.where(is_alone, data.C.diagonal(), 0)
    if bends.min() < 0:
        yield np.eye(1, len(bends), int(bends.argmin()))[0]
    with_multiplier = joined([[data.Aeq], [part(data.A, loaded.nonzero()[0])]])
    for G, fixed in ((with_multiplier, held), (all_tight, tight.lower | tight.upper)):
        moving = (~fixed).nonzero()[0]
        if not 0 < len(moving) <= _MOST_MOVING:
            continue
        G = part(G, None, moving)
        lengths = absolute_times(G, np.ones(len(moving)))
        used = lengths.nonzero()[0]
        basis = _null_space(dense(part(G, used)) / lengths[used, None])
        if basis.size:
            reduced = basis.T @ dense(part(data.C, moving, moving)) @ basis
            d = np.zeros(len(held))
            d[moving] = basis @ np.linalg.eigh(reduced)[1][:, 0]
            yield np.where(abs(d) > _RANK_NOISE, d, 0)


def _null_space(G: Array) -> Array:
    if not len(G):
        return np.eye(G.shape[1])
    _, sizes, vectors = np.linalg.svd(np.linalg.qr(G, mode="r"))
    return np.asarray(vectors[np.count_nonzero(sizes > _RANK_NOISE) :].T)


def longest_step(data: Data, x: Array, d: Array) -> float:
    """Returns how far x can go along a feasible direction before it leaves X, which may be
    infinity.
    """
    rows = Rows(data)
    growth, slacks = (v[rows.first_A :] for v in (rows.times(d), rows.g - rows.times(x)))
    rising = growth > _RANK_NOISE * largest(growth)
    return float((np.maximum(slacks[rising], 0) / growth[rising]).min(initial=np.inf))
