"""Looks for a direction of negative curvature at a KKT point of a QP."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..forms.rows import Rows
from ..model.data import Data
from ..numerics.arithmetic import Array, largest
from ..numerics.factors import null_space
from ..numerics.matrices import absolute_times, dense, joined, part, row_counts
from ..numerics.tolerances import VERIFY
from ..proof.verify import Verifier
from ..results.result import Multipliers

_MOST_MOVING = 600  # Variables up to which an eigenvector is cheap.
_SMALL, _MOST_WEAK = 30, 8  # Variables, and tight rows without a multiplier, for all the faces.
_RANK_NOISE = 1e-11  # A smaller entry of a unit vector counts as zero.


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
    on each face that keeps the rows with a multiplier tight. Of many faces, it tries the largest
    and the smallest.
    """
    all_tight = joined([[data.Aeq], [part(data.A, tight.A.nonzero()[0])]])
    is_alone = ~held & (absolute_times(all_tight.T, np.ones(len(all_tight))) == 0)
    bends = np.where(is_alone, data.C.diagonal(), 0)
    if bends.min() < 0:
        yield np.eye(1, len(bends), int(bends.argmin()))[0]
    is_kept = np.append(loaded, held)
    weak = (np.append(tight.A, tight.lower | tight.upper) & ~is_kept).nonzero()[0]
    counts = (
        range(len(weak) + 1) if len(weak) <= _MOST_WEAK and len(held) <= _SMALL else (0, len(weak))
    )
    for face in (chosen for count in counts for chosen in combinations(weak, count)):
        rows, fixed = np.split(is_kept | np.isin(np.arange(len(is_kept)), face), [len(loaded)])
        G, moving = joined([[data.Aeq], [part(data.A, rows.nonzero()[0])]]), (~fixed).nonzero()[0]
        if not 0 < len(moving) <= _MOST_MOVING:
            continue
        G = part(G, None, moving)
        basis = null_space(dense(part(G, row_counts(G).nonzero()[0])))
        if basis.size:
            reduced = basis.T @ dense(part(data.C, moving, moving)) @ basis
            d = np.zeros(len(held))
            d[moving] = basis @ np.linalg.eigh(reduced)[1][:, 0]
            yield np.where(abs(d) > _RANK_NOISE, d, 0)


def longest_step(data: Data, x: Array, d: Array) -> float:
    """Returns how far x can go along a feasible direction before it leaves X, which may be
    infinity.
    """
    rows = Rows(data)
    growth, slacks = (v[rows.first_A :] for v in (rows.times(d), rows.g - rows.times(x)))
    rising = growth > _RANK_NOISE * largest(growth)
    return float((np.maximum(slacks[rising], 0) / growth[rising]).min(initial=np.inf))
