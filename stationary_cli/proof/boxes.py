"""Shrinks a box to small ones that hold all solutions of a nonlinear problem in it.

A box is dropped where some component of F can neither vanish nor press on its bound. It is cut
down to its image under Krawczyk's operator, which loses no zero, and otherwise cut in two.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..expressions.tape import Tape
from ..numerics.arithmetic import ROUNDING, Array
from .enclosure import SPARE, Enclosure, middle_and_error
from .intervals import UNDEFINED, WHOLE
from .radius import Prover

ANYWHERE, VANISHING, ON_LOWER, ON_UPPER, FIXED = range(5)
"""What a box assumes of a variable: nothing yet, that its F is zero, or that it is on a bound."""

_NARROWEST = (1e-11, 1e-30)  # Shares of a variable, and of its range, below which no box is cut.
_ENTRIES = 2_000_000  # Of the arrays for the boxes that are judged together.


class Boxes(NamedTuple):
    """Each array has a row for each variable and a column for each box."""

    low: Array
    high: Array
    state: Array

    def only(self, chosen: Array | slice) -> "Boxes":
        return Boxes(*(part[:, chosen].copy() for part in self))

    @property
    def size(self) -> int:
        return int(self.low.shape[1])


def _together(parts: list[Boxes]) -> Boxes:
    return Boxes(*map(np.hstack, zip(*parts, strict=True)))


class _Image(NamedTuple):
    """Each zero in a box is within `noise` + `reach` of `centre`. The reach shrinks with the box,
    and `smear` says how much of the change in F is due to each variable."""

    centre: Array
    noise: Array
    reach: Array
    smear: Array


class Search:
    """Branch and prune on the bounds of a problem that has no other constraints."""

    def __init__(self, prover: Prover, objective: Tape | None) -> None:
        self._prover, self._tape, self._objective = prover, prover.function.tape, objective
        self._least, self._most = prover.least.low[:, None], prover.most.high[:, None]
        self._range = np.maximum(self._most - self._least, 1e-300)
        self.is_continuous = True
        """Whether the objective is defined and continuous wherever the search has been."""
        self.waiting = 1.0
        """The share of the box that is still to be looked at."""

    def remains(self) -> Iterator[Boxes]:
        """Yields the boxes that can be neither dropped nor made smaller, a few at a time."""
        prover, tape = self._prover, self._tape
        state = np.select([prover.is_steered, prover.lower == prover.upper], [VANISHING, FIXED])
        stack = [Boxes(self._least.copy(), self._most.copy(), state[:, None])]
        most = max(1, min(2_000, _ENTRIES // (len(tape.children) * (tape.n + 4))))
        while stack:
            boxes = stack.pop()
            if boxes.size > most:
                stack.append(boxes.only(slice(most, None)))
                boxes = boxes.only(slice(most))
            done, further = self._divided(self._by_signs(boxes))
            stack += [further] if further.size else []
            shares = (np.where(b.state < ON_LOWER, b.high - b.low, 0) / self._range for b in stack)
            self.waiting = min(self.waiting, sum(s.prod(axis=0).sum() for s in shares))
            yield done

    def _by_signs(self, boxes: Boxes) -> Boxes:
        """Drops what the signs of F rule out, and moves to its bound what must press on it."""
        (low, high, state), n, prover = boxes, self._tape.n, self._prover
        values = Enclosure(self._tape, low, high).values
        is_known = values.fault != UNDEFINED
        rises, falls = (values.low > 0) & is_known, (values.high < 0) & is_known
        may_rest = (state == ANYWHERE) & (low == self._least) | (state == ON_LOWER)
        may_lean = (state == ANYWHERE) & (high == self._most) | (state == ON_UPPER)
        is_broken = (rises[:n] & ~may_rest | falls[:n] & ~may_lean) & (state != FIXED)
        is_out = is_broken.any(axis=0) | (rises | falls)[n:].any(axis=0)
        down, up = rises[:n] & (state == ANYWHERE), falls[:n] & (state == ANYWHERE)
        if self._objective:
            fault = Enclosure(self._objective, low, high).values.fault[0]
            is_out |= fault == UNDEFINED
            self.is_continuous &= not fault[is_out | (down | up).any(axis=0)].any()
        else:
            is_out |= ~is_known.all(axis=0)
        is_inside = (state == ANYWHERE) & ~may_rest & ~may_lean
        state = np.select([down, up, is_inside], [ON_LOWER, ON_UPPER, VANISHING], state)
        low = np.where(up, prover.most.low[:, None], low)
        return Boxes(low, np.where(down, prover.least.high[:, None], high), state).only(~is_out)

    def _divided(self, boxes: Boxes) -> tuple[Boxes, Boxes]:
        """Returns the boxes that are as small as they can be, and the parts of the others."""
        is_open = (boxes.state == ANYWHERE).any(axis=0)
        parts, (low, high, state) = self._faces(boxes.only(is_open)), boxes.only(~is_open)
        if is_open.all():
            return boxes.only(~is_open), _together(parts)
        image, width = self._image(Boxes(low, high, state)), high - low
        margin = image.noise + image.reach
        low = np.fmax(low, np.nextafter(image.centre - margin, -np.inf))
        high = np.fmin(high, np.nextafter(image.centre + margin, np.inf))
        least = np.maximum(_NARROWEST[0] * abs(high), _NARROWEST[1] * self._range)
        is_narrow = (width <= least) | (image.reach <= image.noise) & (width <= 8 * image.noise)
        shrunk = np.where(is_narrow, 1, (high - low) / width).prod(axis=0) < 0.4
        boxes, is_left = Boxes(low, high, state), (low <= high).all(axis=0)
        is_done = is_narrow.all(axis=0)
        sizes = np.where(is_narrow, 0, (high - low) / self._range)
        scores = np.where(is_narrow, -1, image.smear + sizes / (sizes.max(axis=0) + 1e-300) / 2)
        is_cut = is_left & ~is_done & ~shrunk
        parts += _halves(boxes.only(is_cut), scores[:, is_cut].argmax(axis=0))
        return boxes.only(is_left & is_done), _together([*parts, boxes.only(is_left & shrunk)])

    def _faces(self, boxes: Boxes) -> list[Boxes]:
        """Returns the cases of each box's first open variable: on either bound, or with F zero."""
        prover, is_open = self._prover, boxes.state == ANYWHERE
        first = is_open & (is_open.cumsum(axis=0) == 1)
        low, high, state = boxes
        below = low, np.where(first, prover.least.high[:, None], high), state + ON_LOWER * first
        above = np.where(first, prover.most.low[:, None], low), high, state + ON_UPPER * first
        return [
            Boxes(*below).only((first & (low == self._least)).any(axis=0)),
            Boxes(*above).only((first & (high == self._most)).any(axis=0)),
            Boxes(low, high, state + VANISHING * first),
        ]

    def _image(self, boxes: Boxes) -> _Image:
        """Applies Krawczyk's operator, by the equations that must hold and are continuous."""
        (low, high, state), tape = boxes, self._tape
        centre = low / 2 + high / 2
        radius = np.maximum(high - centre, centre - low) * (1 + 2 * ROUNDING)
        enclosure = Enclosure(tape, low, high)
        weights = enclosure.slopes[0]
        J, spread = _jacobians(tape, weights), enclosure.spread(weights, radius)
        middle, error = middle_and_error(Enclosure(tape, centre, centre).values)
        is_used = (enclosure.values.fault == WHOLE) & np.isfinite(spread + error + J.sum(axis=2).T)
        is_used[: tape.n] &= state == VANISHING
        middle, error, spread = (np.where(is_used, v, 0) for v in (middle, error, spread))
        J, units = np.where(is_used.T[:, :, None], J, 0), np.where(state == VANISHING, radius, 0).T
        moves = J * units[:, None, :]
        totals = np.maximum(abs(moves).sum(axis=2, keepdims=True), 1e-280)
        R = np.zeros_like(J).swapaxes(1, 2)
        with suppress(np.linalg.LinAlgError):
            R = np.linalg.pinv(np.nan_to_num(moves / totals)) * units[:, :, None]
            R /= totals.swapaxes(1, 2)

        def times(matrices: Array, columns: Array) -> Array:
            return np.asarray(np.einsum("kij,jk->ik", matrices, columns))

        step = times(R, middle)
        reach = times(abs(np.eye(tape.n) - R @ J), radius) + times(abs(R), spread)
        noise = times(abs(R), error) + ROUNDING * (abs(centre) + abs(step)) * (step != 0)
        smear = np.nan_to_num(abs(moves) / totals).max(axis=1).T
        return _Image(centre - step, SPARE * noise, SPARE * reach, smear)

    def has_one_at_most(self, box: Boxes) -> bool:
        """Whether Krawczyk's operator is a contraction about one box, so that it cannot hold two
        solutions."""
        moves, (low, high, state) = box.state == VANISHING, box
        margin = high - low + np.spacing(abs(high)) + 1e-200
        for _ in range(4):
            wider = Boxes(low - margin * moves, high + margin * moves, state)
            reach = self._image(wider).reach
            if (reach < (wider.high - wider.low) / 2)[moves].all():
                return True
            margin = np.maximum(margin, 4 * reach)
        return False


def _jacobians(tape: Tape, weights: Array) -> Array:
    """Returns the Jacobian of each box, from its column of weights on the edges."""
    rows = np.zeros((len(tape.levels), weights.shape[1], tape.n))
    rows[: tape.n] = np.eye(tape.n)[:, None, :]
    for group in tape.groups:
        shares = weights[group.edges, :, None] * rows[tape.children[group.edges]]
        rows[group.nodes] = tape.by_operand(group, shares).sum(axis=0)
    return rows[len(rows) - tape.count :].swapaxes(0, 1)


def _halves(boxes: Boxes, variables: Array) -> list[Boxes]:
    """Cuts each box across a variable, at a round number near the middle. Poles and the edges of
    domains tend to lie at those, and a box that only ends there has a sign."""
    (low, high, state), is_cut = boxes, np.arange(len(boxes.low))[:, None] == variables
    width, cut = high - low, low / 2 + high / 2
    unit = 10 ** np.floor(np.log10(width))
    for rounded in (np.round(cut / unit) * unit, np.round(cut / unit / 10) * unit * 10):
        cut = np.where(abs(rounded - (low / 2 + high / 2)) < width / 4, rounded, cut)
    return [
        Boxes(low, np.where(is_cut, cut, high), state),
        Boxes(np.where(is_cut, cut, low), high, state),
    ]
