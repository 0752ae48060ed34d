"""The numerical tolerances, each with its reason. Exact arithmetic uses none of them."""

from dataclasses import dataclass

VERIFY = 1e-9
"""The verifier's default: the relative error that a stationary point may have."""
FOREIGN = 1e-8
"""The same for a bare x from another solver, most of which stop at about this accuracy."""
PROOF_FACTOR = 1e-2
"""A ray or certificate must be this much more accurate, since it denies that something exists."""
NOISE_FLOOR = 1e-5
"""An equation is judged by its own terms, plus this share of the largest equation's terms.

Without the floor, an equation whose terms are all rounding noise could never pass.
"""
CANCELLATION = 1e3
"""Terms count towards a tolerance only up to this many times the size that the data imply.

Without the cap, a huge x would pass for a solution of a problem that has none.
"""
CLEAN = 1e-10
"""An answer with a smaller residual is not worth refining, unless it is a close call."""
CLOSE = 5e-14
"""Rounding explains a violation up to this share of the largest terms. More is a close call."""
SNAP = (1e-15, 1e-13, 1e-11)
"""Entries this small beside their vector's largest are set to zero; each level is tried in turn."""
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
