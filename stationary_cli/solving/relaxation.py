"""The polyhedron on whose faces the search and the list of all points branch."""

import numpy as np

from ..model.data import Data
from ..model.limits import check_size
from ..model.problem import Problem, data_of
from ..model.rows import Rows
from ..model.scaling import scale, unscaled
from ..numerics.arithmetic import Array, NumericalTrouble
from ..numerics.matrices import dense
from ..numerics.tolerances import EXACT, Tolerances
from ..steps.feasible_point import (
    EmptySet,
    find_feasible_point,
    impose_equalities,
    reach_feasibility,
)
from ..steps.frame import Frame
from .evidence import Evidence, Outcome
from .settings import Settings


class Relaxation:
    """System (1) without s . lambda = 0: a polyhedron in (x, lambda), on which Phase I runs.

    A branch fixes one member of some complementary pairs at zero. Both members are slacks here.
    """

    def __init__(self, problem: Problem, tolerances: Tolerances, settings: Settings) -> None:
        self.tolerances, self._budget = tolerances, settings.budget
        data = data_of(problem, tolerances is EXACT)
        check_size(data.order + data.bound_count, data.order + data.bound_count)
        data = data.stored(dense)
        self._own_rows = rows = Rows(data)
        self._own = Evidence(data, unscaled(data), settings.tolerance)
        relaxed = _relaxed(rows)
        self._scaling = scale(relaxed, tolerances.always_scale)
        self._rows = Rows(self._scaling.data)
        self._evidence = Evidence(relaxed, self._scaling, settings.tolerance)
        pairs = np.arange(len(relaxed.a))
        self.pairs = np.stack([self._rows.first_A + pairs, self._rows.first_bound + pairs])

    def settle(self, zeros: tuple[int, ...], parent: Frame | None) -> Frame | None:
        """A feasible frame for a branch, or None once the verifier has agreed that it is empty."""
        tight = np.zeros(self._rows.count, dtype=bool)
        tight[list(zeros)] = True
        if parent is not None:
            tight |= parent.fixed[: self._rows.count]
        try:
            if parent is None:
                frame = find_feasible_point(self._rows, self.tolerances, self._budget)
            else:
                frame, zeros = parent.copy(), tuple(z for z in zeros if not parent.fixed[z])
            impose_equalities(frame, zeros)
            reach_feasibility(frame)
        except EmptySet as empty:
            if self._evidence.infeasible(self._rows, empty.weights, tight) is None:
                raise NumericalTrouble("the verifier rejected a pruned branch") from None
            return None
        return frame

    def worst_pair(self, frame: Frame) -> list[int]:
        """The pair furthest from complementary, smaller member last; empty if there is none."""
        slacks = frame.by_variable(frame.tableau.values())[self.pairs]
        open_pairs = (slacks.min(axis=0) > self.tolerances.feasible).nonzero()[0]
        open_pairs = open_pairs[~frame.fixed[self.pairs[:, open_pairs]].any(axis=0)]
        if not open_pairs.size:
            return []
        pair = open_pairs[slacks[:, open_pairs].prod(axis=0).argmax()]
        return list(self.pairs[(-slacks[:, pair]).argsort(), pair].tolist())

    def answer(self, frame: Frame) -> Outcome:
        x, y = np.split(frame.point() * self._scaling.x, [len(self._own_rows.data.c)])
        found = self._own.stationary(self._own_rows, [(x, y)])
        if found is None:
            raise NumericalTrouble("the verifier rejected a stationary point")
        return found


def _relaxed(rows: Rows) -> Data:
    data, n, p = rows.data, len(rows.data.c), rows.first_A
    G = dense(rows.take(np.arange(rows.count)))
    padded = np.hstack([G, np.zeros((rows.count, rows.count), dtype=G.dtype)])
    zeros: Array = np.zeros(n + rows.count, dtype=G.dtype)
    lower, upper = zeros.copy(), zeros + np.inf
    lower[: n + p] = -np.inf
    return Data(
        C=np.zeros((len(zeros), len(zeros)), dtype=G.dtype),
        c=zeros,
        A=padded[p:],
        a=rows.g[p:],
        Aeq=np.vstack([np.hstack([dense(data.C), G.T]), padded[:p]]),
        aeq=np.concatenate([-data.c, data.aeq]),
        lower=lower,
        upper=upper,
        B=padded[:0],
        b=zeros[:0],
    )
