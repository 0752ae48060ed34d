"""Encloses the expressions of a tape on boxes, and bounds how far they are from linear there."""

from functools import cached_property

import numpy as np

from ..expressions.tape import Group, Tape
from ..numerics.arithmetic import ROUNDING, Array
from ..numerics.budget import checkpoint
from ..numerics.tolerances import UNDERFLOW
from .intervals import SLOPES, VALUES, Interval, product

SPARE = 1 + 1e-9
"""Outweighs the rounding in working out a bound from sums and products of positive numbers."""


class Enclosure:
    """`low` and `high` have a row for each variable and a column for each box."""

    def __init__(self, tape: Tape, low: Array, high: Array) -> None:
        shape, self._tape = (len(tape.levels), low.shape[1]), tape
        checkpoint(300 * len(tape.groups) + len(tape.children) * shape[1] / 10)
        self.nodes = nodes = Interval(np.ones(shape), np.ones(shape), np.zeros(shape, np.int8))
        nodes.low[: tape.n], nodes.high[: tape.n] = low, high
        self.operands: list[list[Interval]] = []
        for group in tape.groups:
            below = nodes[tape.children[group.edges]]
            fault = tape.by_operand(group, below.fault, np.maximum)
            sums = Interval(self._least(group, below), -self._least(group, -below), fault)
            self.operands.append([sums[k] for k in range(len(fault))])
            found, at = VALUES[group.operator](*self.operands[-1]), group.nodes
            nodes.low[at], nodes.high[at], nodes.fault[at] = found.low, found.high, found.fault
        self.values = nodes[shape[0] - tape.count :]

    def _least(self, group: Group, below: Interval) -> Array:
        """Returns a lower bound on each operand, which is a sum of coefficients times values.

        A term is exact if its coefficient is, and either factor is 1 in size. Adding two terms errs
        by a share of their sum, and adding more by a share of each.
        """
        tape = self._tape
        weights, is_exact = tape.coefficients[group.edges, None], tape.is_exact[group.edges, None]
        ends = np.where(weights > 0, below.low, below.high)
        terms = product(np.where(is_exact | (weights != 0), weights, UNDERFLOW), ends)
        is_rounded = ~(is_exact & ((abs(weights) == 1) | (abs(ends) == 1))) & (terms != 0)
        errors = np.where(is_rounded, ROUNDING * abs(terms) + UNDERFLOW, 0)
        parts = np.stack([terms, abs(terms), errors, terms != 0], axis=-1)
        total, size, error, count = np.moveaxis(tape.by_operand(group, parts), -1, 0)
        error += (
            np.where(count > 2, count / 2 * size, np.where(count > 1, abs(total), 0)) * ROUNDING
        )
        return np.asarray(
            np.fmax(total - np.where(error, error + ROUNDING * abs(total), 0), -np.inf)
        )

    @cached_property
    def slopes(self) -> tuple[Array, Array]:
        """The middle and the half-width of each edge's weight, apart from its rounding."""
        tape, lows, highs = self._tape, [], []
        for group, operands in zip(tape.groups, self.operands, strict=True):
            value = self.nodes[group.nodes]
            for slope in SLOPES[group.operator](value, *operands):
                lows.append(np.broadcast_to(slope.low, value.low.shape))
                highs.append(np.broadcast_to(slope.high, value.low.shape))
        low, high = np.concatenate(lows), np.concatenate(highs)
        middle = np.nan_to_num(low / 2 + high / 2, posinf=0, neginf=0)
        width, weights = np.maximum(high - middle, middle - low), tape.coefficients[:, None]
        return middle[tape.slots] * weights, product(width[tape.slots], abs(weights))

    def spread(self, weights: Array, radius: Array) -> Array:
        """Bounds |F(z) - F(centre) - J (z - centre)| for any z within the radius of a centre, both
        in the box. J is the Jacobian that floats make of these weights on the edges.

        That includes the rounding in J, and in a product of J with another matrix.
        """
        tape, (middle, width) = self._tape, self.slopes
        fans = np.bincount(tape.parents)[tape.parents] + np.bincount(tape.children)[tape.children]
        errors = abs(middle - weights) + width + ROUNDING * (fans[:, None] + 4) * abs(middle)
        moves, misses = np.zeros((2, *self.nodes.low.shape))
        moves[: tape.n] = radius
        for group in tape.groups:
            size, error = abs(weights[group.edges]), errors[group.edges]
            move, miss = moves[tape.children[group.edges]], misses[tape.children[group.edges]]
            lost = product(error, move) + product(size, miss) + UNDERFLOW * (move != 0)
            misses[group.nodes] = tape.by_operand(group, lost).sum(axis=0)
            moves[group.nodes] = tape.by_operand(group, product(size + error, move)).sum(axis=0)
        first = len(moves) - tape.count
        return np.asarray(SPARE * (misses[first:] + ROUNDING * (tape.n + 2) * moves[first:]))


def middle_and_error(values: Interval) -> tuple[Array, Array]:
    """Returns the middle of some values, and how far they may be from it after a matrix product."""
    middle = values.low / 2 + values.high / 2
    width = np.maximum(values.high - middle, middle - values.low)
    return middle, width + ROUNDING * (len(middle) + 2) * abs(middle)
