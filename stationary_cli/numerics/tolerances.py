"""The numerical tolerances, each with its reason. Exact arithmetic uses none of them."""

from dataclasses import dataclass

PROMISE = 1e-13
"""An answer in floats that is no close call is exact for data within this share of the user's."""

UNDERFLOW = 1e-300
"""Smaller terms may have lost digits, so they count as this large, as they do in LAPACK."""

VERIFY = 1e-9
"""The default tolerance: the relative error up to which a stationary point is accepted at all."""

FOREIGN = 1e-8
"""The same for a bare x from another solver, most of which stop at about this accuracy."""

PROOF_FACTOR = 1e-2
"""A ray or certificate must be this much more accurate, since it denies that something exists."""

NOISE_FLOOR = 1e-5
"""The tolerance counts this share of the largest terms towards every equation. At the default
tolerance that is their rounding, which an equation with tiny terms of its own may inherit."""

CANCELLATION = 1e11
"""Terms this many times a constant hide it, since `PROMISE` lets them move by a hundredth of it."""

DUST = 1e-13
"""A number below this share of the others in its array may be the rounding error of a zero."""

FAINT = 1e-9
"""A term of a nonlinear F below this share of its sum keeps few digits, and the tolerance could
hide it altogether."""

CLEAN = 1e-10
"""A close call with a smaller residual is about as good as another strategy could make it."""

SYMMETRY = 1e-14
"""A matrix this near to its transpose gets Cholesky factors; refinement makes up the rest."""
TIE = 1e-9
"""Scores this close count as equal, so that rounding does not part floats from exact choices."""
SAFE_PIVOT = 1e-5
"""A pivot smaller than this share of its column is taken only after the column has been checked."""
CHECK_EVERY = 200
"""Pivots between checks for drift. A check costs about as much as ten pivots."""
WELL_SCALED = 2.0**6
"""Data within this factor of 1 are not scaled at first, so that floats take the exact path."""


@dataclass(frozen=True)
class Tolerances:
    """One attempt's thresholds, for scaled data, whose typical entry is 1."""

    feasible: float = 0
    """A slack within this of zero is zero."""
    zero: float = 0
    """A tableau entry or a price below this is rounding noise."""
    independent: float = 0
    """An active row joins eta only on a pivot this large; eta need not be the largest possible."""
    perturbation: float = 0
    """The size that stands in for the paper's epsilon."""
    drift: float = 0
    """A column with a larger relative residual has the tableau rebuilt from the data."""
    always_scale: bool = False
    seed: int = 0


EXACT = Tolerances()

STANDARD = Tolerances(feasible=1e-10, zero=1e-10, independent=1e-4, perturbation=1e-8, drift=1e-10)
"""What the five steps use in floats."""
CAUTIOUS = Tolerances(
    feasible=1e-10,
    zero=1e-9,
    independent=1e-2,
    perturbation=1e-6,
    drift=1e-11,
    always_scale=True,
    seed=2,
)
"""For a path that rounding has lost: a larger perturbation survives it, and the path from the last
basis then makes the answer accurate."""


STEEP = 1e150
"""Stands for an infinite slope, so that sums with it stay finite."""
