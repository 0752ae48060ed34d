"""Multiplies an expression out into a polynomial, exactly."""

import math
from collections import defaultdict

from ..errors import InputError
from ..numerics.arithmetic import Scalar, fraction
from .graph import ONE, Graph, Terms, checked

Polynomial = dict[tuple[int, ...], Scalar]
"""By the sorted indices of a term's variables."""

MAX_DEGREE = 8
"""Higher powers are never multiplied out, even if they would cancel."""
MAX_PRODUCTS = 20_000_000
"""Products of two terms in one expression."""
_SLOW_PRODUCT = 100  # What one counts for beyond the second degree.


class TooManyTerms(InputError):
    pass


def affine(graph: Graph, terms: Terms) -> Terms | None:
    """Returns the expression in variables alone, or None if it is not affine."""
    if graph.degree(terms) <= 1:
        return graph.flattened(terms)
    found = polynomial(graph, terms, 1)
    return None if found is None else {key[0] if key else ONE: v for key, v in found.items()}


def polynomial(graph: Graph, terms: Terms, degree: int) -> Polynomial | None:
    """Returns None unless the expression has at most this degree."""
    terms = graph.flattened(terms)
    if graph.degree(terms) > MAX_DEGREE:
        return None
    try:
        found = _Expansion(graph).of(terms)
    except TooManyTerms:
        if graph.degree(terms) <= degree:
            raise
        return None  # Its higher terms could only have cancelled.
    return found if max(map(len, found), default=0) <= degree else None


class _Expansion:
    """Multiplies expressions out, and counts the products of terms against their limit."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._products = graph, 0

    def _spend(self, products: int) -> None:
        self._products += products
        if self._products > MAX_PRODUCTS:
            raise TooManyTerms(
                f"multiplying it out takes more than the limit of {MAX_PRODUCTS:,} products of "
                "terms"
            )

    def of(self, terms: Terms) -> Polynomial:
        """Returns the polynomial of an expression that holds only sums, products and whole
        powers."""
        graph, total, pairs = self._graph, defaultdict[tuple[int, ...], Scalar](int), []
        for key, weight in graph.flattened(terms).items():
            if key < graph.variables:
                monomial: tuple[int, ...] = () if key == ONE else (key,)
                total[monomial] = total[monomial] + weight if monomial in total else weight
                continue
            operator, (left, right), degree = graph[key]
            factors = [left, right] if operator == "*" else [left] * right[ONE]
            if degree == 2:
                first, second = map(graph.flattened, factors)
                self._spend(len(first) * len(second))
                pairs.append((weight, first, second))
            else:
                for monomial, value in self._product(weight, factors).items():
                    total[monomial] += value
        for monomial, value in _sum_of_products(pairs).items():
            total[monomial] = total[monomial] + value if monomial in total else value
        return {monomial: checked(value) for monomial, value in total.items() if value}

    def _product(self, weight: Scalar, factors: list[Terms]) -> Polynomial:
        result: Polynomial = {(): weight}
        for factor in map(self.of, factors):
            self._spend(_SLOW_PRODUCT * len(result) * len(factor))
            before, result = result, defaultdict(int)
            for one, first in before.items():
                for other, second in factor.items():
                    result[tuple(sorted(one + other))] += checked(first * second)
        return result


def _in_integers(terms: Terms) -> tuple[list[tuple[int, int]], int]:
    common = math.lcm(*{value.denominator for value in terms.values()})
    return [(k, v.numerator * (common // v.denominator)) for k, v in terms.items()], common


def _sum_of_products(pairs: list[tuple[Scalar, Terms, Terms]]) -> Polynomial:
    """Returns the sum of some weighted products of two affine factors. Products with one
    denominator are added up in integers, which is many times as quick as in fractions.
    """
    sums: dict[int, dict[int, defaultdict[int, int]]] = defaultdict(
        lambda: defaultdict(lambda: defaultdict(int))
    )
    for weight, *factors in pairs:
        (first, below), (second, beneath) = map(_in_integers, factors)
        rows = sums[weight.denominator * below * beneath]
        for i, value in first:
            row, scaled = rows[i], weight.numerator * value
            for j, other in second:
                row[j] += scaled * other
    total: Polynomial = {}
    for denominator, rows in sums.items():
        for i, row in rows.items():
            for j, value in row.items():
                mirrored = rows[j].get(i) if j != i and j in rows else None
                if mirrored is None or i < j:
                    key = tuple(k for k in sorted((i, j)) if k != ONE)
                    share = fraction(value + (mirrored or 0), denominator)
                    total[key] = total[key] + share if key in total else share
    return total
