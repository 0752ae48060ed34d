"""Proves that a true solution of a nonlinear problem lies beside a point (Krawczyk; Rump).

Hold the unknowns that press on a bound, and let R be an inverse in floats of the Jacobian of the
others. If z - R F(z) takes a box about the point into its own interior, then F has a zero there. If
the held unknowns keep pressing on all that box, the zero solves the problem.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import product

import numpy as np

from ..expressions.exact import exact_values
from ..expressions.graph import ONE, Terms, add_to
from ..expressions.tape import Tape
from ..forms.conditions import conditions_of
from ..forms.mixed import Mixed
from ..model.definition import Definition
from ..model.functions import Expressions
from ..model.kinds import Smooth
from ..numerics.arithmetic import Array, NumericalTrouble
from ..numerics.budget import SECOND, Budget, TooSlow, watching
from ..numerics.factors import independent_rows, scaled_inverse
from ..numerics.matrices import Matrix, absolute_times, dense, entries, part
from .enclosure import SPARE, Enclosure, middle_and_error
from .implied import implied_rows
from .intervals import JUMPS, WHOLE, Interval

MOST_UNKNOWNS = 4_000
"""Off their bounds. The proof needs a dense inverse, which takes some seconds at this order."""
_INFLATION, _INFLATIONS = 1.25, 12  # Of the box in each round, and the most rounds.
MARGIN = 2
"""On the radius, so that a proof on another machine, which rounds otherwise, stays within it."""
_SPARSE_FROM = 500  # Unknowns, from which sparse factors repay the import of SciPy.
_ROUNDS = 4  # In which unknowns that turn out to be degenerate are set apart.
_EXACT_WORK = SECOND  # For each attempt in fractions.
_SURPLUS_ROUNDING = 8  # Times its own rounding, by which a surplus equation may miss.
_BESIDE = 1e-12  # A kink within this share of x counts as being at x.

SINGULAR = (
    "the Jacobian is singular there, or nearly so. That usually means that the solutions are not "
    "isolated, as in an economy without a numeraire"
)
DEGENERATE = "it lies on a bound or a constraint that does not clearly hold it there"
ROUGH = "F has a jump, a pole or the edge of its domain there"
SURPLUS = "a surplus equation misses by more than rounding"
KINK = "the objective has a kink there, where it has no derivative"
TOO_LARGE = f"more than {MOST_UNKNOWNS:,} unknowns are off their bounds"


@dataclass(frozen=True, eq=False)
class Proof:
    """A true solution lies within `radius` of x; or there is the `reason` why that is unproved."""

    radius: Array | None = None
    reason: str = ""
    moving: Array | None = None
    """If the solution is isolated, this marks the variables that no bound presses."""
    tight: Array = field(default_factory=partial(np.zeros, 0))
    """Then this marks the rows of Aeq and of A whose multipliers keep them tight."""

    @property
    def is_in_doubt(self) -> bool:
        return self.radius is None and self.reason != TOO_LARGE


def is_short(z: Array) -> bool:
    """Whether all entries have so few digits that they may well be an exact solution."""
    return all(float(f"{value:.8g}") == value for value in z.tolist())


class Prover:
    """Holds the conditions of one problem in expressions, with no constant rounded."""

    def __init__(self, definition: Definition) -> None:
        function = definition.function
        assert isinstance(function, Expressions)
        original = definition.original if function.graph.has_rounded else None
        self.formulas = original.formulas(keeps_constants=True) if original else None
        self.conditions = found = conditions_of(definition, self.formulas)
        self.function = Expressions(found.graph, found.components, found.keys)
        if found.components == function.components and not original:
            self.function = function
        mixed, size = Mixed(definition.floats), len(found.keys)
        self.n, self.lower, self.upper = mixed.n, mixed.lower, mixed.upper
        self.is_objective = isinstance(definition.kind, Smooth)
        self.is_steered = np.isin(np.arange(size), definition.equations.variables)
        # A multiplier that pushes nothing, or a variable that we added, only states a requirement.
        is_ours = [not 0 <= key < found.graph.variables for key in found.keys]
        self.is_idle = is_ours & ~np.isin(np.arange(size), self.function.tape.children)
        with np.errstate(all="ignore"):
            self.least = self._enclosed(self.lower, found.lower)
            self.most = self._enclosed(self.upper, found.upper)

    def _enclosed(self, floats: Array, bounds: dict[int, Terms]) -> Interval:
        low, high = floats.copy(), floats.copy()
        if finite := {j: terms for j, terms in bounds.items() if terms}:
            tape, nothing = Tape(self.conditions.graph, [*finite.values()], []), np.zeros((0, 1))
            values = Enclosure(tape, nothing, nothing).values[:, 0]
            low[[*finite]], high[[*finite]] = values.low, values.high
        return Interval(low, high)

    def prove(self, z: Array) -> Proof:
        """Returns the proof for a point: x, and then the multipliers of Aeq and of A."""
        if np.count_nonzero((z > self.lower) & (z < self.upper)) > MOST_UNKNOWNS:
            return Proof(reason=TOO_LARGE)
        with np.errstate(all="ignore"):
            point, reasons = _Point(self, z), []
            for uses_rows, holds in product((False, True), repeat=2):
                if (proof := point.attempt(uses_rows, holds)).radius is not None:
                    exact = self._exactly(z) if is_short(z) else None
                    return replace(proof, radius=exact.radius) if exact else proof
                reasons.append(proof.reason)
            if self.is_objective and self.has_kink(z, _BESIDE * abs(z)):
                return Proof(reason=KINK)
            return self._exactly(z) or Proof(reason=reasons[0])

    def has_kink(self, z: Array, reach: Array) -> bool:
        """Whether F jumps within this reach, so that its range does not shrink with the box."""
        reaches = np.outer(np.maximum(reach, 1e-100), [1, 1e3])
        low = np.maximum(z[:, None] - reaches, self.least.low[:, None])
        high = np.minimum(z[:, None] + reaches, self.most.high[:, None])
        values = Enclosure(self.function.tape, low, high).values
        near, far = (values.high - values.low).T
        return bool(((values.fault[:, 0] == JUMPS) & (near > far / 2)).any())

    def _exactly(self, z: Array) -> Proof | None:
        """Returns a proof if the shortest decimals of z solve the problem in fractions."""
        graph, keys, components, _, lower, upper = self.conditions
        point = [Fraction(repr(value)) for value in z.tolist()]
        with suppress(TooSlow), watching(budget := Budget()), budget.at_most(_EXACT_WORK):
            known = dict(zip(keys, point, strict=True))
            limits = [[*side.values()] for side in (lower, upper)]
            values, lows, highs = (exact_values(graph, t, known) for t in (components, *limits))
            if None in (*values, *lows, *highs) or any(values[len(z) :]):
                return None
            low = dict(enumerate(self.lower.tolist())) | dict(zip(lower, lows, strict=True))
            high = dict(enumerate(self.upper.tolist())) | dict(zip(upper, highs, strict=True))
            for j, (value, at) in enumerate(zip(values, point, strict=False)):
                is_held = not self.is_steered[j] and at == (low[j] if value > 0 else high[j])
                if not low[j] <= at <= high[j] or (value and not is_held):
                    return None
            is_binary = np.array(point, dtype=object) == z
            return Proof(np.where(is_binary, 0, np.spacing(abs(z)))[: self.n])
        return None


class _Point:
    """The attempts at one point. An unknown on a bound stands for that bound's exact value."""

    def __init__(self, prover: Prover, z: Array) -> None:
        self._prover, self._z, self._tape = prover, z, prover.function.tape
        self._on_lower, self._on_upper = z == prover.lower, z == prover.upper
        on, sides = [self._on_lower, self._on_upper], (prover.least, prover.most)
        self._low = np.select(on, [side.low for side in sides], z)
        self._high = np.select(on, [side.high for side in sides], z)
        centre = self._enclosure(self._low, self._high)
        self._values, self._weights = centre.values[:, 0], centre.slopes[0]
        self._jacobian = prover.function.chain_rule(self._weights[:, 0])
        self._is_pressed = self._presses(self._low, self._high, self._values, strictly=True)
        self._is_loose = (self._on_lower | self._on_upper) & ~self._is_pressed

    def _enclosure(self, low: Array, high: Array) -> Enclosure:
        return Enclosure(self._tape, low[:, None], high[:, None])

    def _presses(self, low: Array, high: Array, values: Interval, strictly: bool = False) -> Array:
        """Marks the unknowns that press on their bound on all of a box, where F has these values.
        An objective's slope counts just inside the bound too, where a kink would show."""
        prover, size, lower, upper = self._prover, len(low), self._on_lower, self._on_upper
        if prover.is_objective and (lower | upper)[: prover.n].any():
            inward = 4 * np.spacing(abs(self._z)) + 1e-200
            values = self._enclosure(low - inward * upper, high + inward * lower).values[:, 0]
        values = values[:size]
        force = np.where(lower, values.low, np.where(upper, -values.high, -1))
        is_signed = (force > 0 if strictly else force >= 0) & ~prover.is_steered
        is_defined = prover.is_objective | (values.fault == WHOLE)
        return np.asarray((is_signed & is_defined) | (lower & upper & ~prover.is_steered))

    @cached_property
    def _is_implied(self) -> Array:
        """Marks the multipliers of rows, and the unknowns on bounds, whose constraint follows
        exactly from those that hold the point."""
        prover, marks = self._prover, np.zeros(len(self._z), dtype=bool)
        _, keys, _, rows, lower, upper = prover.conditions
        constraints = dict(enumerate(rows, prover.n))
        for j in (self._on_lower | self._on_upper)[: prover.n].nonzero()[0].tolist():
            sign, bound = (-1, lower[j]) if self._on_lower[j] else (1, upper[j])
            constraints[j] = add_to({keys[j]: sign}, bound, -sign)
        is_row = np.arange(len(marks)) >= prover.n
        is_firm = np.where(is_row, ~self._on_lower & ~prover.is_idle, self._is_pressed)
        firm = {j: constraints[j] for j in is_firm.nonzero()[0].tolist()}
        loose = {j: constraints[j] for j in self._is_loose.nonzero()[0].tolist()}
        with suppress(TooSlow), watching(budget := Budget()), budget.at_most(_EXACT_WORK):
            marks[implied_rows(firm, loose, {*keys} - {ONE})] = True
        return marks

    def attempt(self, uses_rows: bool, holds: bool) -> Proof:
        """Tries the theorem. With `uses_rows`, constraints that others imply are left out. With
        `holds`, degenerate unknowns are held, which proves something if their F is exactly zero."""
        prover, is_row = self._prover, np.arange(len(self._z)) >= self._prover.n
        if (holds and not self._is_loose.any()) or (uses_rows and not is_row.any()):
            return Proof()
        is_implied = self._is_implied if uses_rows else np.zeros(len(is_row), dtype=bool)
        if uses_rows and not is_implied.any():
            return Proof()
        is_soft = self._is_loose & ~is_implied & ~prover.is_steered & (not holds)
        is_held = self._is_pressed | (self._is_loose & holds & ~is_implied) | (is_implied & is_row)
        for _ in range(_ROUNDS):
            is_held, is_soft = is_held | prover.is_idle, is_soft & ~prover.is_idle
            if isinstance(box := self._box(is_held, is_soft, is_implied), str):
                return Proof(reason=box)
            low, high, values = box
            is_bound = is_held & (self._on_lower | self._on_upper) & ~prover.is_steered
            slips = is_bound & ~self._presses(low, high, values)
            slips |= ~is_held & ~is_soft & ((low < prover.least.high) | (high > prover.most.low))
            if not (slips := slips & ~is_implied).any():
                radius = np.maximum(self._z - low, high - self._z) * MARGIN
                is_tight = (low > prover.lower) | (self._z > prover.lower) & is_implied
                return Proof(radius[~is_row], "", ~self._is_pressed[~is_row], is_tight[is_row])
            if (slips & (prover.is_steered | prover.is_idle)).any():
                break
            is_held, is_soft = is_held & ~slips, is_soft | slips
        return Proof(reason=DEGENERATE)

    def _box(
        self, is_held: Array, is_soft: Array, is_implied: Array
    ) -> tuple[Array, Array, Interval] | str:
        """Returns a box that the map takes into itself, with F on it; or why there is none.

        The image of a soft unknown is cut off at its bounds, which moves it no further from the
        point. A fixed point of that map is complementary.
        """
        prover, size = self._prover, len(self._z)
        is_bound = (self._on_lower | self._on_upper) & ~prover.is_steered
        vanishing = np.append(
            ~is_held | ~(is_bound | is_implied), np.ones(self._tape.count - size, bool)
        )
        vanishing[:size] &= ~is_soft
        free, soft = (~is_held & ~is_soft).nonzero()[0], is_soft.nonzero()[0]
        equations = vanishing.nonzero()[0]
        try:
            chosen = equations[independent_rows(part(self._jacobian, equations, free))]
            unknowns, chosen = np.append(free, soft), np.append(chosen, soft)
            J = part(self._jacobian, chosen, unknowns)
            J = J if len(J) > _SPARSE_FROM and entries(J).size < len(J) ** 2 / 50 else dense(J)
            R = _preconditioner(J, len(free), abs(self._z[unknowns]))
        except NumericalTrouble:
            return SINGULAR if (self._values.fault[equations] == WHOLE).all() else ROUGH
        contraction, sizes = abs(np.eye(len(J)) - (J.T @ R.T).T), abs(R)
        middle, error = middle_and_error(self._values[chosen])
        image = offset = abs(R @ middle) + sizes @ error
        radius = np.zeros(size)
        for _ in range(_INFLATIONS):
            radius[unknowns] = _INFLATION * image + 1e-280
            low = np.where(radius, np.nextafter(self._low - radius, -np.inf), self._low)
            high = np.where(radius, np.nextafter(self._high + radius, np.inf), self._high)
            low[soft] = np.maximum(low, prover.least.low)[soft]
            high[soft] = np.minimum(high, prover.most.high)[soft]
            enclosure = self._enclosure(low, high)
            if (enclosure.values.fault[chosen] != WHOLE).any():
                return ROUGH if (radius <= 1e-6 * abs(self._z) + 1e-200).all() else SINGULAR
            spread = enclosure.spread(self._weights, radius[:, None])[:, 0]
            image = SPARE * (offset + contraction @ radius[unknowns] + sizes @ spread[chosen])
            if (image < radius[unknowns]).all():
                values, rest = enclosure.values[:, 0], np.setdiff1d(equations, chosen)
                step, slopes = R @ middle, part(self._jacobian, rest, unknowns)
                at, noise = middle_and_error(self._values[rest])
                noise = noise + spread[rest] + absolute_times(slopes, image - abs(step))
                if not (abs(at - slopes @ step) <= _SURPLUS_ROUNDING * noise).all():
                    return SURPLUS
                return self._surplus_fault(values, rest) or (low, high, values)
            if not np.isfinite(image).all():
                break
        return DEGENERATE if len(soft) else SINGULAR

    def _surplus_fault(self, values: Interval, left_out: Array) -> str:
        """Judges the equations that the theorem has left out. As many as the problem has too many
        need only hold to within rounding, and any others must be exactly zero."""
        rest, prover = values[left_out], self._prover
        if (rest.fault != WHOLE).any():
            return SURPLUS
        is_equality = prover.is_idle & ~self._on_lower & ~self._on_upper
        allowed = len(values.low) - len(self._z) + np.count_nonzero(is_equality)
        allowed += np.count_nonzero(prover.is_steered & self._on_lower & self._on_upper)
        return DEGENERATE if np.count_nonzero((rest.low != 0) | (rest.high != 0)) > allowed else ""


def _preconditioner(matrix: Matrix, free: int, sizes: Array) -> Array:
    """Returns R: the inverse for the `free` unknowns, which come first. The row of a soft one
    eliminates those, and divides by what is left of its diagonal, which must be positive."""
    inverse = scaled_inverse(part(matrix, np.arange(free), np.arange(free)), sizes[:free])
    if free == len(matrix):
        return inverse
    J = dense(matrix)
    across = J[free:, :free] @ inverse
    diagonal = J.diagonal()[free:] - np.einsum("ij,ji->i", across, J[:free, free:])
    if not (diagonal > 0).all():
        raise NumericalTrouble("a degenerate unknown does not resist")
    return np.block(
        [[inverse, 0 * J[:free, free:]], [-across / diagonal[:, None], np.diag(1 / diagonal)]]
    )
