"""Finds the vertices of the set of solutions, by the quickest way that is known to miss none."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..inputs.limits import check_size
from ..model.equations import Equations
from ..model.kinds import Game
from ..model.problem import Problem, data_of, defined_by, kind_of
from ..numerics.arithmetic import Array, Scalar
from ..numerics.matrices import product
from ..numerics.tolerances import EXACT
from ..proof.convexity import Convexity, convexity, is_unique
from ..proof.solution_sets import monotone_solutions, spans_a_continuum
from ..results.result import Status
from ..solving.api import decide
from ..steps.feasible_point import impose_equalities
from ..steps.frame import Frame
from ..strategies.branching import Branching, Relaxation
from ..strategies.orders import workspace_for
from ..workspace.outcome import Outcome, Solution, Stopped, Verified
from ..workspace.settings import Settings
from .equilibria import extreme_equilibria
from .vertices import is_always_zero, reach_a_vertex, vertices


class Listing:
    """What has been found so far. A limit may end `steps` at any time."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        """Where F has equations, the list also has the points at which a bound pushes on them."""
        if equations := problem.definition.equations:
            if equations.shared_rows(data_of(problem, False)).any():
                raise InputError(
                    "the list of all points cannot be made where a constraint holds variables both "
                    "of F and of the equations; give its multiplier a variable and a condition"
                )
            problem = defined_by(replace(problem.definition, equations=Equations()))
        settings = replace(settings, search=False, descends=False)
        self._problem, self._settings = problem, settings
        self._exact_settings = replace(settings, arithmetic="exact")
        self.first: Outcome = Stopped(exact=True)
        self.found: dict[tuple[Scalar, ...], Solution] = {}
        self.branching: Branching | None = None
        self.is_unique = self.is_complete = self.is_continuum = self.has_line = False

    def steps(self) -> Iterator[None]:
        """Solves the problem, and lists its other solutions by the method that suits its kind. It
        yields after each step, so that the caller can stop early."""
        problem, definition = self._problem, self._problem.definition
        self.first = first = decide(problem, self._settings)
        if isinstance(first, Verified) and first.is_up_to_rounding:
            return  # An exact list would be that of another problem than the one that was meant.
        if isinstance(first, Verified) and not first.doubt:
            self.is_unique = first.status == Status.STATIONARY and is_unique(definition)
            if self.is_unique or first.proves_that_none_exists:
                self.is_complete = True
                return
        self._settings.budget.enter("the list of all points", pin=True)
        if convexity(definition, True) is Convexity.PROVED:
            yield from self._of_one_polyhedron()
        elif isinstance(kind := kind_of(problem), Game):
            yield from self._of_a_game(kind)
        else:
            self.branching = Branching(problem, self._settings, [EXACT])
            yield from self.branching.steps(self._leaf)
        self.is_complete = self.branching is None or self.branching.tree.is_complete

    def _of_one_polyhedron(self) -> Iterator[None]:
        data = data_of(self._problem, True)
        one = self.first if self.first.exact else decide(self._problem, self._exact_settings)
        if isinstance(one, Solution):
            check_size(data.order + data.bound_count, data.order + data.bound_count)
            polyhedron, branch = monotone_solutions(data, one.x, one.multipliers)
            relaxation = Relaxation(data, polyhedron, EXACT, self._settings)
            yield from self._of_a_face(relaxation, relaxation.feasible_frame(branch, None))

    def _of_a_game(self, game: Game) -> Iterator[None]:
        """Lists a game's extreme equilibria. Two that share a strategy are joined by a
        continuum."""
        form = workspace_for(self._problem, self._exact_settings).fractions
        R, K = game.payoffs(form.data.C, form.data.c)
        sharing: dict[tuple[Scalar, ...], Solution] = {}
        for x, y in extreme_equilibria(R, K, self._settings.budget):
            payoffs = [product(R, y).max(), product(K.T, x).max()]
            found = form.stationary(form.mixed.start_at(np.concatenate([x, y, payoffs])))
            assert found is not None, "the verifier rejected an exact equilibrium"
            self._keep(found)
            for key in ((0, *x), (1, *y)):
                self._join(sharing.setdefault(key, found), found)
            yield

    def _leaf(self, relaxation: Relaxation, frame: Frame) -> int | None:
        """Returns a pair of which either member may yet be positive, or else lists the face."""
        face = frame.copy()
        lines = reach_a_vertex(face)
        for pair, slacks in enumerate(relaxation.pairs.T.tolist()):
            if not face.fixed[slacks].any():
                idle = next((slack for slack in slacks if is_always_zero(face, slack)), None)
                if idle is None:
                    return pair
                impose_equalities(face, [idle])
        for _ in self._of_a_face(relaxation, face, lines):
            pass
        return None

    def _of_a_face(
        self, relaxation: Relaxation, face: Frame, lines: list[Array] | None = None
    ) -> Iterator[None]:
        """Lists the vertices of a face that holds only solutions, and notes whether it is more than
        one point.
        """
        n, corner = len(self._problem.c), None
        lines = reach_a_vertex(face) if lines is None else lines
        self.has_line |= any(line[:n].any() for line in lines)
        for vertex, edges in vertices(face):
            if corner is None or tuple(vertex[:n]) not in self.found or not self.is_continuum:
                found = relaxation.answer(vertex)
                self._keep(found)
                self._join(corner := corner or found, found)
                for direction in (*lines, *edges) * (not self.is_continuum):
                    self._join(found, relaxation.answer(vertex + direction))
            yield

    def _keep(self, found: Solution) -> None:
        self.found.setdefault(tuple(found.x.tolist()), found)
        self._settings.budget.detail = f", {len(self.found):,} found"

    def _join(self, one: Solution, other: Solution) -> None:
        data = data_of(self._problem, True)
        self.is_continuum = self.is_continuum or spans_a_continuum(data, one.answer, other.answer)
