"""Branching on complementary pairs, for the search and for the list of all points."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain

import numpy as np

from ..forms.rows import Rows
from ..forms.scaling import scale, unscaled
from ..inputs.limits import check_size
from ..model.data import Data
from ..model.problem import Problem, data_of
from ..numerics.arithmetic import Array, NumericalTrouble
from ..numerics.tolerances import EXACT, Tolerances
from ..proof.tree import Branch, Tree
from ..steps.feasible_point import (
    EmptySet,
    find_feasible_point,
    impose_equalities,
    reach_feasibility,
)
from ..steps.frame import Frame
from ..workspace.evidence import Evidence
from ..workspace.outcome import Solution
from ..workspace.settings import Settings

_BRANCH_WORK = 1_000  # Copying a tableau and verifying a certificate.


class Relaxation:
    """Phase I on the polyhedron of `relaxed`, in one arithmetic. Both members of a complementary
    pair are slacks there."""

    def __init__(
        self, original: Data, relaxed: Data, tolerances: Tolerances, settings: Settings
    ) -> None:
        self._tolerances, self._budget = tolerances, settings.budget
        self._original_rows, self._original = (
            Rows(original),
            Evidence(original, unscaled(original), settings),
        )
        self._scaling = scale(relaxed, tolerances.always_scale)
        self._rows = Rows(self._scaling.data)
        self._evidence = Evidence(relaxed, self._scaling, settings)
        pairs = np.arange(len(relaxed.a))
        self.pairs = np.stack([self._rows.first_A + pairs, self._rows.first_bound + pairs])

    def feasible_frame(self, branch: Branch, parent: Frame | None) -> Frame:
        """Goes on from the frame of the branch's parent, if given. Raises `EmptySet`."""
        if parent is None:
            frame = find_feasible_point(self._rows, self._tolerances, self._budget)
        else:
            frame = parent.copy()
        impose_equalities(frame, [slack for slack in self._zeros(branch) if not frame.fixed[slack]])
        reach_feasibility(frame)
        return frame

    def prune(self, tree: Tree, branch: Branch, empty: EmptySet) -> None:
        tight = np.zeros(self._rows.count, dtype=bool)
        tight[self._zeros(branch)] = True
        found = self._evidence.infeasible(self._rows, empty.weights, tight)
        if not (found and tree.prune(branch, found.certificate)):
            raise NumericalTrouble("the verifier rejected a pruned branch")

    def _zeros(self, branch: Branch) -> list[int]:
        return [self.pairs.item(member, pair) for pair, member in branch.zeros]

    def worst_pair(self, frame: Frame) -> tuple[int, int] | None:
        """Returns the pair furthest from complementary, and its smaller member."""
        slacks = frame.by_variable(frame.tableau.values())[self.pairs]
        open_pairs = (slacks.min(axis=0) > self._tolerances.feasible).nonzero()[0]
        open_pairs = open_pairs[~frame.fixed[self.pairs[:, open_pairs]].any(axis=0)]
        if not open_pairs.size:
            return None
        pair = int(open_pairs[slacks[:, open_pairs].prod(axis=0).argmax()])
        return pair, int(slacks[1, pair] <= slacks[0, pair])

    def answer(self, point: Array) -> Solution:
        """Returns a point of the polyhedron as a verified solution."""
        x, y = np.split(point * self._scaling.x, [len(self._original_rows.data.c)])
        found = self._original.stationary(self._original_rows, [(x, y)])
        if found is None or found.doubt:
            raise NumericalTrouble("the verifier rejected a stationary point")
        return found


Leaf = Callable[[Relaxation, Frame], int | None]
"""Is shown each frame that stands at a solution. Returns a pair on which to branch further, or None
once it has done with the whole face."""


class Branching:
    """Goes through the cases of a search, depth first.

    A branch starts from its parent's tableau. Where floats fail on it or leave a doubt, it starts
    afresh with the next of `attempts`, the last of which is exact.
    """

    def __init__(
        self, problem: Problem, settings: Settings, attempts: Sequence[Tolerances]
    ) -> None:
        data = data_of(problem, False)
        check_size(data.order + data.bound_count, data.order + data.bound_count)
        self._problem, self._settings, self._attempts = problem, settings, attempts
        self.tree, self.nodes = Tree(problem.definition, settings.tolerance), 0

    def _relaxation(self, tolerances: Tolerances) -> Relaxation:
        exact = tolerances is EXACT
        original = data_of(self._problem, exact)
        return Relaxation(original, self.tree.relaxed(exact), tolerances, self._settings)

    def steps(self, leaf: Leaf) -> Iterator[None]:
        """Yields after each branch, so that the caller can stop."""
        tree, budget, built = self.tree, self._settings.budget, cache(self._relaxation)
        stack: list[tuple[Branch, list[tuple[Relaxation, Frame | None]]]] = [(tree.root, [])]
        while stack:
            branch, inherited = stack.pop()
            budget.detail = f", {self.nodes:,} branches, {tree.covered:.1%} covered"
            budget.charge(_BRANCH_WORK)
            afresh = ((built(tolerances), None) for tolerances in self._attempts)
            for relaxation, parent in chain(inherited, afresh):
                with suppress(NumericalTrouble):
                    halves, frame = self._visit(relaxation, branch, parent, leaf)
                    stack += [(half, [(relaxation, frame)]) for half in halves]
                    break
            self.nodes += 1
            yield

    def _visit(
        self, relaxation: Relaxation, branch: Branch, parent: Frame | None, leaf: Leaf
    ) -> tuple[list[Branch], Frame | None]:
        """Returns the halves of a branch, the more promising one last, and their parent's frame."""
        try:
            frame = relaxation.feasible_frame(branch, parent)
        except EmptySet as empty:
            relaxation.prune(self.tree, branch, empty)
            return [], None
        if worst := relaxation.worst_pair(frame):
            return self.tree.split(branch, worst[0])[:: 1 if worst[1] else -1], frame
        if (pair := leaf(relaxation, frame)) is not None:
            return self.tree.split(branch, pair), frame
        self.tree.close(branch)
        return [], None
