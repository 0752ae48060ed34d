"""Grants what the curvature of a smooth objective proves: a global or a strict local optimum.

Convexity is read off the graph, by the rules of disciplined convex programming (Grant, Boyd and
Ye), with each part's sign from its enclosure on the bounds.
"""

from collections.abc import Iterator
from enum import Flag, auto
from fractions import Fraction

import numpy as np

from ..expressions.expansion import polynomial
from ..expressions.graph import ONE, Graph, Terms, add_to, is_constant, times
from ..expressions.operators import SHARED
from ..expressions.tape import Tape
from ..model.data import Data
from ..model.definition import Definition
from ..model.kinds import Smooth
from ..numerics.arithmetic import Scalar, fraction
from ..numerics.definite import is_semidefinite, is_strongly_monotone
from ..numerics.factors import null_space
from ..numerics.matrices import Matrix, dense, joined, part, scaled
from ..numerics.sparse import Sparse
from .enclosure import Enclosure
from .radius import Proof

_MOST_SQUARES = 5_000  # Terms of a quadratic part, up to which it gets an exact test.


class Shape(Flag):
    """What is known of a function where it is defined on the bounds, which is a convex set."""

    UNKNOWN = 0
    CONVEX = auto()
    CONCAVE = auto()
    AFFINE = CONVEX | CONCAVE

    def __neg__(self) -> "Shape":
        return {Shape.CONVEX: Shape.CONCAVE, Shape.CONCAVE: Shape.CONVEX}.get(self, self)


CONVEX, CONCAVE, AFFINE, UNKNOWN = Shape.CONVEX, Shape.CONCAVE, Shape.AFFINE, Shape.UNKNOWN
_RISING = {
    **{"exp": CONVEX, "max": CONVEX, SHARED: AFFINE},
    **dict.fromkeys(("log", "log10", "sqrt", "min", "acosh"), CONCAVE),
}
_POWERS: dict[str, list[Scalar]] = {"*": [1, 1], "/": [1, -1], "sqrt": [Fraction(1, 2)]}
_MINUS: Terms = {ONE: -1}
_RISING_FROM_ZERO = {"sinh": CONVEX, **dict.fromkeys(("tanh", "atan", "erf", "asinh"), CONCAVE)}


def is_convex(definition: Definition) -> bool:
    """Whether the rules prove that what a smooth problem minimises is convex."""
    kind = definition.kind
    assert isinstance(kind, Smooth)
    with np.errstate(all="ignore"):
        shapes = _Shapes(kind.objective.graph, kind.objective.tape, definition.floats)
        return (CONCAVE if kind.maximise else CONVEX) in shapes.of(kind.objective.components[0])


def is_strict_optimum(data: Data, hessian: Matrix, proof: Proof | None) -> bool:
    """Whether the objective curves upwards along all moves that the proof leaves open. The proof
    has shown that no Hessian near x is singular on them, so that at x decides for all."""
    if proof is None or proof.moving is None:
        return False
    moving, tight = proof.moving.nonzero()[0], proof.tight.nonzero()[0]
    H, rows = part(hessian, moving, moving), part(joined([[data.Aeq], [data.A]]), tight, moving)
    if not len(moving) or not len(tight):
        return not len(moving) or is_strongly_monotone(H)
    units = np.where(H.diagonal(), abs(H.diagonal()), 1) ** -0.5
    face = null_space(dense(rows) * units)
    return not face.size or is_strongly_monotone(face.T @ dense(scaled(H, units, units)) @ face)


class _Shapes:
    """The shape of each node, and of its logarithm."""

    def __init__(self, graph: Graph, tape: Tape, data: Data) -> None:
        self._graph, nodes = graph, Enclosure(tape, data.lower[:, None], data.upper[:, None]).nodes
        keys, count = [*range(tape.n), ONE, *tape.keys], len(tape.levels) - tape.count
        ends = zip(nodes.low[:count, 0].tolist(), nodes.high[:count, 0].tolist(), strict=True)
        self._ranges = dict(zip(keys, ends, strict=True))
        self._known: dict[int, Shape] = {}
        for key in sorted(tape.keys):
            self._known[key] = self._of_node(key) or self._of_product(key)

    def _sign(self, terms: Terms) -> int:
        """Returns 1 if the terms are never negative, -1 if they are never positive, or else 0."""
        for sign in (1, -1):
            ends = [(v, self._ranges[key][v * sign < 0]) for key, v in terms.items()]
            if np.isfinite([end for _, end in ends]).all():
                least = sum(sign * v * Fraction(repr(end)) for v, end in ends if end)
                if least >= 0:
                    return sign
        return 0

    def of(self, terms: Terms) -> Shape:
        """Returns the shape of a sum. If its terms disagree, the quadratic ones go together."""
        shape = self._of_each(terms)
        if shape:
            return shape
        graph, terms = self._graph, self._graph.flattened(terms)
        squares = {k: v for k, v in terms.items() if k >= graph.variables and graph[k].degree == 2}
        rest = self._of_each({key: v for key, v in terms.items() if key not in squares})
        return rest and rest & self._of_quadratic(squares, False)

    def _of_each(self, terms: Terms) -> Shape:
        shape = AFFINE
        for key in terms.keys() & self._known.keys():
            shape &= self._known[key] if terms[key] > 0 else -self._known[key]
        return shape

    def _of_quadratic(self, terms: Terms, with_constant: bool) -> Shape:
        """Decides by its matrix. `with_constant` takes 1 for a further variable, so that CONVEX
        means a sum of squares."""
        graph = self._graph
        if graph.degree(terms) > 2 or graph.count_entries([terms]) ** 2 > 20 * _MOST_SQUARES:
            return UNKNOWN
        found, n = polynomial(graph, terms, 2) or {}, graph.variables
        entries = [
            ((*key, n, n)[:2], v) for key, v in found.items() if with_constant or len(key) == 2
        ]
        if len(entries) > _MOST_SQUARES:
            return UNKNOWN
        places = np.array([place for place, _ in entries], dtype=np.intp).reshape(-1, 2).T
        half = Sparse.summed(
            (n + 1,) * 2, places[0], places[1], np.array([v for _, v in entries], dtype=object)
        )
        S = half + half.T
        return (CONVEX if is_semidefinite(S) else UNKNOWN) | (
            CONCAVE if is_semidefinite(-S) else UNKNOWN
        )

    def _of_node(self, key: int) -> Shape:
        name, operands, _ = self._graph[key]
        first, last = operands[0], operands[-1]
        if name == "^" and is_constant(last):
            return self._of_power(first, last.get(ONE, 0))
        if name == "^" and is_constant(first) and (base := first.get(ONE, 0)) > 0:
            return CONVEX & (self.of(last) if base > 1 else -self.of(last))
        if name == "sqrt":
            return self._of_power(first, Fraction(1, 2))
        if name in ("abs", "cosh"):
            return self._of_power(first, 2)
        if name in ("log", "log10") and (shape := self._of_logarithm(first)):
            return shape
        if name == "/" and self.of(first) == self.of(last) == AFFINE:
            return self._of_ratio(first, last)
        shape = _RISING.get(name, UNKNOWN)
        if name in _RISING_FROM_ZERO and self._sign(first) > 0:
            shape = _RISING_FROM_ZERO[name]
        for terms in operands if shape else ():
            shape &= self.of(terms)
        return shape

    def _of_power(self, base: Terms, p: Scalar) -> Shape:
        shape, sign, is_whole = self.of(base), self._sign(base), p.denominator == 1
        if p == Fraction(1, 2) and CONVEX in self._of_quadratic(base, True):
            return CONVEX  # A norm.
        if is_whole and sign < 0:
            found = (
                self._of_power(times(base, -1), p) if self._sign(times(base, -1)) > 0 else UNKNOWN
            )
            return -found if p % 2 else found
        if is_whole and not sign:
            return CONVEX if shape == AFFINE and p > 0 and not p % 2 else UNKNOWN
        if p > 1:
            return CONVEX & shape if sign > 0 or shape == AFFINE else UNKNOWN
        return CONCAVE & shape if p > 0 else CONVEX & -shape

    def _of_ratio(self, top: Terms, bottom: Terms) -> Shape:
        """Returns the shape of a ratio such as x/(1 + x): a constant, plus one over the bottom."""
        top, bottom = map(self._graph.flattened, (top, bottom))
        key = max(bottom)
        rest = add_to(top, bottom, -fraction(top[key], bottom[key])) if key in top else top
        shape = self._of_power(bottom, -1) if is_constant(rest) else UNKNOWN
        return shape if rest.get(ONE, 0) > 0 else -shape

    def _factors(self, terms: Terms, p: Scalar = 1) -> Iterator[tuple[Terms, Scalar]]:
        """Yields the factors of a product with their powers, but for positive constants. A factor
        whose power is not whole is never negative where the product is defined."""
        (key, weight), *others = [*terms.items()] or [(ONE, 0)]
        is_node = not others and key >= self._graph.variables
        parts = self._operands_with_powers(key) if is_node else []
        if p.denominator > 1 and parts:  # The root of a product is not that of each factor.
            is_split = all(q.denominator > 1 or self._sign(part) > 0 for part, q in parts)
            parts = parts if is_split and weight > 0 else []
        for operand, q in parts:
            yield from self._factors(operand, p * q)
        if parts and weight < 0:
            yield _MINUS, p
        elif not parts and (others or key != ONE or weight <= 0):
            yield terms, p

    def _operands_with_powers(self, key: int) -> list[tuple[Terms, Scalar]]:
        name, operands, _ = self._graph[key]
        if name == "^" and is_constant(operands[1]):
            return [(operands[0], operands[1].get(ONE, 0))]
        return list(zip(operands, _POWERS.get(name, ()), strict=False))

    def _only_call(self, terms: Terms, name: str) -> Terms | None:
        """Returns the operand, if the terms are a positive multiple of this function."""
        key = next(iter(terms), ONE)
        is_call = len(terms) == 1 and key >= self._graph.variables and terms[key] > 0
        return (
            self._graph[key].operands[0] if is_call and self._graph[key].operator == name else None
        )

    def _of_logarithm(self, terms: Terms) -> Shape:
        """Returns the shape of the logarithm of a product. That of a sum of exponentials is
        convex."""
        total = AFFINE
        for factor, p in self._factors(terms):
            parts = self._graph.flattened(factor)
            inner = [self._only_call({key: v}, "exp") for key, v in parts.items() if key != ONE]
            if None not in inner and parts.get(ONE, 0) >= 0:
                shape = AFFINE if len(parts) == 1 else CONVEX
                for exponent in inner:
                    shape &= self.of(exponent or {})
            else:
                shape = CONCAVE & self.of(factor) if self._sign(factor) > 0 else UNKNOWN
            total &= shape if p > 0 else -shape
        return total

    def _of_product(self, key: int) -> Shape:
        """Knows x log(x/y), Cobb-Douglas products, and such as x^2/y and 1/(xy)."""
        name, operands, degree = self._graph[key]
        if name not in ("*", "/", "sqrt", "^") or degree == 2:
            return self._of_quadratic({key: 1}, False) if degree == 2 else UNKNOWN
        if name == "*" and (
            shape := self._of_entropy(*operands) or self._of_entropy(*operands[::-1])
        ):
            return shape
        factors = [*self._factors({key: 1})]
        if factors == [({key: 1}, 1)]:
            return UNKNOWN
        shape = self._of_monomial([(f, p) for f, p in factors if f != _MINUS])
        return -shape if sum(p for f, p in factors if f == _MINUS) % 2 else shape

    def _of_monomial(self, factors: list[tuple[Terms, Scalar]]) -> Shape:
        rising, total = [(f, p) for f, p in factors if p > 0], sum(p for _, p in factors)
        is_concave = [
            CONCAVE in self.of(f) and (p.denominator > 1 or self._sign(f) > 0) for f, p in factors
        ]
        if all(is_concave) and (not rising or (len(rising) == len(factors) and total <= 1)):
            return CONCAVE if rising else CONVEX
        if len(rising) == 1 and total >= 1 and self.of(top := rising[0][0]) == AFFINE:
            below = all(known for known, (_, p) in zip(is_concave, factors, strict=True) if p < 0)
            return CONVEX if below and (self._sign(top) > 0 or rising[0][1] % 2 == 0) else UNKNOWN
        return UNKNOWN

    def _of_entropy(self, weight: Terms, other: Terms) -> Shape:
        """Returns the shape of u (log(v / w) + a constant), where v is u times a constant, plus a
        constant that is not negative if there is no w."""
        calls = {key: v for key, v in other.items() if key != ONE}
        if len(calls) != 1 or self.of(weight) != AFFINE:
            return UNKNOWN
        ((key, outer),) = calls.items()
        inside = self._only_call({key: 1}, "log") or self._only_call({key: 1}, "log10")
        if inside is None:
            return UNKNOWN
        factors, u = (
            sorted(self._factors(inside), key=lambda pair: -pair[1]),
            self._graph.flattened(weight),
        )
        powers, v = [p for _, p in factors], self._graph.flattened(factors[0][0])
        if powers not in ([1], [1, -1]) or max(u) not in v:
            return UNKNOWN
        ratio = fraction(v[max(u)], u[max(u)])
        rest = add_to(v, u, -ratio)
        if len(factors) == 1:
            is_known = is_constant(rest) and rest.get(ONE, 0) >= 0
        else:
            below = factors[1][0]
            is_known = not rest and CONCAVE in self.of(below) and self._sign(below) > 0
        return (CONVEX if ratio * outer > 0 else CONCAVE) if is_known else UNKNOWN
