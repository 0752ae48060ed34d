"""The outline of a polyhedron as two of its variables see it, found by our own linear programs."""

import time
from collections import deque

import numpy as np

from ..model.problem import Problem
from ..numerics.arithmetic import Array
from ..solving.api import solve

_OUTLINE_SECONDS = 5.0  # For one outline. After that it is drawn from the corners found so far.
_MOST_CORNERS = 200  # An outline with more looks no different.
_FLAT = 1e-4  # A corner that sticks out less than this share of the window does not show.
_COMPASS = np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])


class Shadow:
    """X, cut by any further rows Bx <= b, projected on two variables."""

    def __init__(
        self,
        problem: Problem,
        axes: tuple[int, ...],
        B: Array | None = None,
        b: Array | None = None,
    ) -> None:
        self._problem, self._axes = problem, list(axes)
        self._A = problem.A if B is None else np.vstack([problem.A, B])
        self._a = problem.a if b is None else np.concatenate([problem.a, b])
        self.complete = True
        """Whether every linear program of the last polygon was solved in time."""

    def extremes(self, point: Array) -> list[Array]:
        """Returns the point moved along each axis as far as X reaches that way, where that is
        finite.
        """
        deadline = time.monotonic() + _OUTLINE_SECONDS
        found = [(way, self._furthest(way, None, deadline)) for way in _COMPASS]
        return [np.where(way, far, point) for way, far in found if far is not None]

    def polygon(self, window: Array, inside: Array) -> Array:
        """Returns the corners of the shadow within a window, whose rows are its low and its high
        corner. Each edge of the hull of the points so far, at first those `inside`, is pushed out
        until none moves.
        """
        size, deadline = window[1] - window[0], time.monotonic() + _OUTLINE_SECONDS
        self.complete = True
        points = [point / size for point in inside]
        waiting = deque(_COMPASS)
        tried: set[tuple[float, ...]] = set()
        while waiting and len(tried) < _MOST_CORNERS and time.monotonic() < deadline:
            direction = waiting.popleft()
            found = self._furthest(direction / size, window, deadline)
            if found is not None and all((found / size - p) @ direction > _FLAT for p in points):
                points.append(found / size)
            if not waiting:
                hull = _hull(points)
                for start, end in zip(hull, hull[1:] + hull[:1], strict=True):
                    if (edge := (*start, *end)) not in tried and (start != end).any():
                        tried.add(edge)
                        normal = np.array([end[1] - start[1], start[0] - end[0]])
                        waiting.append(normal / np.hypot(*normal))
        self.complete &= not waiting
        return np.array([point * size for point in _hull(points)])

    def _furthest(self, direction: Array, window: Array | None, deadline: float) -> Array | None:
        """Returns the point of the shadow that lies furthest in a direction, by an LP, or None if
        there is none.
        """
        problem, n = self._problem, len(self._problem.c)
        c, lower, upper = np.zeros(n), problem.lower.copy(), problem.upper.copy()
        c[self._axes] = -direction / abs(direction).max()
        if window is not None:
            lower[self._axes] = np.maximum(lower[self._axes], window[0])
            upper[self._axes] = np.minimum(upper[self._axes], window[1])
        rows = {"A": self._A, "a": self._a, "Aeq": problem.Aeq, "aeq": problem.aeq}
        program = Problem(C=np.zeros((n, n)), c=c, lower=lower, upper=upper, **rows)  # type: ignore[arg-type]
        result = solve(program, arithmetic="float", time_limit=max(0, deadline - time.monotonic()))
        self.complete &= result.residual is not None
        return None if result.x is None else result.x[self._axes]


def _hull(points: list[Array]) -> list[Array]:
    """Returns the corners of the points' convex hull, anticlockwise, by Andrew's monotone chain."""
    ordered = [np.array(point) for point in sorted({tuple(point) for point in points})]
    if len(ordered) < 3:
        return ordered
    hull: list[Array] = []
    for half in (ordered, ordered[::-1]):
        chain: list[Array] = []
        for point in half:
            while len(chain) > 1 and _turn(chain[-1] - chain[-2], point - chain[-2]) <= 1e-12:
                chain.pop()
            chain.append(point)
        hull += chain[:-1]
    return hull


def _turn(first: Array, second: Array) -> float:
    return float(first[0] * second[1] - first[1] * second[0])
