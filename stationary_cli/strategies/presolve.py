"""Presolve: rows with one entry become bounds, and empty rows and fixed variables are left out.

Modelling tools often send bounds as rows, which makes the interior point's factors several times as
large. The smaller problem's answer is mapped back, and verified on the user's own.
"""

from dataclasses import replace

import numpy as np

from ..model.data import Data
from ..model.kinds import QP, Kind
from ..model.problem import Problem, kind_of, of_kind
from ..numerics.arithmetic import Array
from ..numerics.matrices import absolute_times, is_sparse, joined, part, row_counts, sparse
from ..numerics.tolerances import PROMISE
from ..results.result import Multipliers
from ..workspace.outcome import Empty, OnRay, Solution, Verified
from ..workspace.workspace import Order, Workspace

_WORTHWHILE = 0.05  # The share of the variables and rows that must go, to repay a second problem.


def presolve(work: Workspace, order: Order) -> Verified | None:
    """Solves the smaller problem by `order`, which may presolve it again."""
    data = work.data
    if data.order > len(data.c) and (empty := _row_beyond_reach(work)):
        return empty
    removable = np.count_nonzero(data.lower == data.upper)
    removable += sum(np.count_nonzero(row_counts(G) < 2) for G in (data.Aeq, data.A))
    if removable < _WORTHWHILE * data.order or not len((reduction := _Reduction(data)).free):
        return None
    settings = replace(work.settings, start=None)
    found = work.auxiliary(reduction.problem(work.problem), settings).solve(order)
    evidence, rows = work.unscaled.evidence, work.unscaled.mixed.rows
    answer: Verified | None = None
    if isinstance(found, Solution):
        x = reduction.whole(found.x, reduction.fixed_x)
        y = reduction.weights(found.multipliers, data.F(x))
        answer = evidence.stationary(rows, [(x, rows.stacked(y))])
    elif isinstance(found, OnRay):
        x = reduction.whole(found.ray.point, reduction.fixed_x)
        d = reduction.whole(found.ray.direction, 0 * x)
        weights = np.zeros(rows.count)
        if found.certificate:
            weights = rows.stacked(reduction.weights(found.certificate, -(data.C.T @ d)))
        answer = evidence.ray(rows, [(x, (d, weights))])
    elif isinstance(found, Empty):
        y = reduction.weights(found.certificate, 0 * data.c)
        answer = evidence.infeasible(rows, rows.stacked(y))
    return answer and replace(answer, method="guess", pivot_count=found.pivot_count)


def _row_beyond_reach(work: Workspace) -> Empty | None:
    """Returns proof that X is empty, if one row cannot be met anywhere within the bounds."""
    data, mixed, first = work.data, work.unscaled.mixed, 0
    for G, g, signs in ((data.Aeq, data.aeq, (1, -1)), (data.A, data.a, (1,))):
        if is_sparse(G):
            stored = sparse(G)
            for sign in signs:
                values, j = sign * stored.values, stored.columns
                least = np.where(
                    values, values * np.where(values > 0, data.lower[j], data.upper[j]), 0
                )
                excess = np.bincount(stored.rows, least, len(g)) - sign * g
                if excess.max(initial=0) > 0:
                    z = np.zeros(data.order)
                    z[mixed.n + first + excess.argmax()] = sign
                    weights = mixed.multipliers(z, mixed.times(z))
                    empty = work.unscaled.evidence.infeasible(mixed.rows, weights)
                    return empty and replace(empty, method="guess")
        first += len(g)
    return None


class _Reduction:
    """The rows are those of Aeq and then of A, as Gx <= g. A bound's owner is the row that gave
    it, or -1 if it is the variable's own."""

    def __init__(self, data: Data) -> None:
        self._data, self._G = data, joined([[data.Aeq], [data.A]])
        self._g = g = np.concatenate([data.aeq, data.a])
        is_equal, counts = np.arange(len(g)) < len(data.aeq), row_counts(self._G)
        lone = (counts == 1).nonzero()[0]
        found = sparse(part(self._G, lone))
        found = found.only(found.values != 0)
        rows, columns, self._entry = lone[found.rows], found.columns, np.ones(len(g))
        self._entry[rows] = found.values
        self._owners, bounds = [], []
        for sign, given in ((-1, data.lower), (1, data.upper)):
            chosen = is_equal[rows] | (sign * found.values > 0)
            i, j, limits, owners = (
                rows[chosen],
                columns[chosen],
                sign * given,
                np.full(len(given), -1),
            )
            np.minimum.at(limits, j, values := sign * g[i] / self._entry[i])
            is_tightest = (values == limits[j]) & (values < sign * given[j])
            owners[j[is_tightest]] = i[is_tightest]
            self._owners.append(owners)
            bounds.append(sign * limits + 0.0)
        self._lower, self._upper = bounds
        self.free = (self._lower != self._upper).nonzero()[0]
        self.fixed_x = np.where(self._lower == self._upper, self._lower, 0)
        self._rest = g - self._G @ self.fixed_x
        miss = np.where(is_equal, abs(self._rest), -self._rest)
        holds = miss <= PROMISE / 4 * (abs(g) + absolute_times(self._G, self.fixed_x))
        is_idle = holds & (row_counts(part(self._G, None, self.free)) == 0)
        self._kept = ((counts != 1) & ~is_idle).nonzero()[0]

    def problem(self, whole: Problem) -> Problem:
        """Returns the smaller problem. It is a QP if the whole one is."""
        data, free, kept = self._data, self.free, self._kept
        equal, unequal = np.split(kept, [kept.searchsorted(len(data.aeq))])
        return of_kind(
            QP() if isinstance(kind_of(whole), QP) else Kind(),
            C=part(data.C, free, free),
            c=data.F(self.fixed_x)[free],
            A=part(self._G, unequal, free),
            a=self._rest[unequal],
            Aeq=part(self._G, equal, free),
            aeq=self._rest[equal],
            lower=self._lower[free],
            upper=self._upper[free],
        )

    def whole(self, values: Array, of_fixed: Array) -> Array:
        """Returns a vector over all variables, from one over the free ones."""
        vector = of_fixed.copy()
        vector[self.free] = values
        return vector

    def weights(self, y: Multipliers, force: Array) -> Multipliers:
        """Returns the whole problem's multipliers. A fixed variable's bounds take up what the rows
        leave of the force on it, and each bound passes its weight on to its owner."""
        on_rows = np.zeros(len(self._g))
        on_rows[self._kept] = np.concatenate([y.Aeq, y.A])
        left, on_bounds = force + self._G.T @ on_rows, []
        for sign, given, owners in zip((-1, 1), (y.lower, y.upper), self._owners, strict=True):
            weights, is_owned = self.whole(given, np.maximum(-sign * left, 0)), owners >= 0
            on_rows[owners[is_owned]] += sign * weights[is_owned] / self._entry[owners[is_owned]]
            on_bounds.append(np.where(is_owned, 0, weights))
        on_Aeq, on_A = np.split(on_rows, [len(self._data.aeq)])
        return Multipliers(on_A, on_Aeq, *on_bounds)
