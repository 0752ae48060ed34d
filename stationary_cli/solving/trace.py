"""A record of the path, in the user's units and the paper's numbering."""

from collections import deque
from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from ..forms.scaling import Scaling
from ..numerics.arithmetic import Array, Scalar, is_exact
from ..numerics.matrices import dense, product
from ..pivoting.basis import Point
from ..steps.complementary import Path
from ..steps.elimination import Eliminated


@dataclass(frozen=True, eq=False)
class Iterate:
    """A column of Figure 3. `nu` holds the multipliers of the equalities."""

    x: Array
    s: Array
    t: Array
    lam: Array
    mu: Array
    nu: Array
    theta: Scalar


@dataclass(frozen=True)
class Pivot:
    """Iteration k, at its position in Figure 2, with theta after it."""

    k: int
    row: int
    column: int
    entering: str
    leaving: str
    theta: Scalar


@dataclass(frozen=True, eq=False)
class Snapshot:
    """System (4) in detached coefficients: a column for each of s, t, lambda, mu, theta, and the
    right-hand side. `basic` names each row's variable, and is empty before the first basis."""

    matrix: Array
    basic: list[str]


class Trace:
    """Records the paper's path, as the solver's observer. With `most`, it keeps only that many
    pivots from each end. It keeps no iterates once there are more of them, or if the problem has
    over `most_rows` rows.
    """

    def __init__(
        self,
        whole_path: bool = True,
        most: int | None = None,
        most_rows: int | None = None,
        snapshots_at: Container[int] = (),
    ) -> None:
        self.whole_path = whole_path
        self._most, self._most_rows, self._snapshots_at = most, most_rows, snapshots_at
        self.begin()

    def begin(self) -> None:
        self.started = False
        """Whether Step Five was reached. If not, nothing below is filled in."""
        self.pivot_count = 0
        self._first_pivots: list[Pivot] = []
        self._last_pivots: deque[Pivot] = deque(maxlen=self._most)
        self.iterates: list[Iterate] = []
        self.snapshots: dict[int, Snapshot] = {}
        self.direction: Iterate | None = None
        self.last_driving = ""
        self.stationary_at: int | None = None

    def start(self, system: Eliminated, path: Path, scaling: Scaling) -> None:
        """Records the choices of Steps One to Three and the first iterate, in the user's units."""
        self.started, self._system, self._path, self._scaling = True, system, path, scaling
        rows = system.rows
        self.exact = is_exact(system.x0)
        self.x0 = system.x0 * scaling.x
        self.b = rows.b * scaling.theta
        self.beta: list[int] = (system.beta - rows.first_A + 1).tolist()
        self.m, self._order = rows.first_B - rows.first_A, rows.count - rows.first_A
        """The number of inequalities."""
        self._slack_units = scaling.slack_units(rows)
        self._multiplier_units = scaling.multiplier_units(rows)
        if self._most_rows is None or len(self.x0) + 2 * self._order <= self._most_rows:
            self.iterates.append(self._iterate(path.basis.point()))
        self._take_snapshot()

    def pivot(self, row: int, driving: int, blocking: int) -> None:
        """Records a pivot and its iterate. Of a long path, it keeps only the pivots at both
        ends."""
        self.pivot_count += 1
        theta = self._path.basis.tableau.values()[self._path.theta_row] * self._scaling.theta
        column = self._column(driving)
        leaving = self.variable(self._column(blocking))
        pivot = Pivot(self.pivot_count, row + 1, column, self.variable(column), leaving, theta)
        if self._most is None or self.pivot_count <= self._most:
            self._first_pivots.append(pivot)
        else:
            self._last_pivots.append(pivot)
        if self._most is not None and self.pivot_count > 2 * self._most:
            self.iterates.clear()
        if self.iterates:
            self.iterates.append(self._iterate(self._path.basis.point()))
        self._take_snapshot()

    def stationary(self) -> None:
        self.stationary_at = self.pivot_count

    def ray(self) -> None:
        self.last_driving = self.variable(self._column(self._path.driving))
        direction = self._path.basis.direction(self._path.driving)
        if not self.exact:  # A unit of the driving variable, as the user measures it.
            unit = self._units()[self._path.driving]
            direction = Point(*(part / unit for part in direction))
        self.direction = self._iterate(direction)

    @property
    def pivots(self) -> list[Pivot]:
        return [*self._first_pivots, *self._last_pivots]

    @property
    def B(self) -> Array:
        B = dense(self._system.rows.B)
        return B if self.exact else B * (self._scaling.theta / self._scaling.x)

    def variable(self, column: int) -> str:
        """Returns the name of a column of Figure 2, counted from 1."""
        side, row = divmod(column - 1, self._order)
        if side == 2:
            return "theta"
        letters = (("s", "t"), ("lambda", "mu"))[side]
        return f"{letters[0]}{row + 1}" if row < self.m else f"{letters[1]}{row - self.m + 1}"

    def figure_two(self) -> Snapshot | None:
        """Returns system (4) before the first basis is solved for. It needs the snapshot at k = 0.

        With equalities, F has more equations than the basis has, so there is no such form and it
        returns None.
        """
        first, rows, beta = self.snapshots[0], self._system.rows, self._system.beta
        if rows.first_A:
            return None
        G = dense(rows.take(beta))
        if not self.exact:
            G = G * self._slack_units[beta, None] / self._scaling.x
        return Snapshot(
            np.vstack([product(G.T, first.matrix[: len(beta)]), first.matrix[len(beta) :]]), []
        )

    def _column(self, variable: int) -> int:
        rows = self._system.rows
        side, row = divmod(variable, rows.count)
        return side * self._order + (1 if side == 2 else row - rows.first_A + 1)

    def _units(self) -> Array:
        return np.concatenate([self._slack_units, self._multiplier_units, [self._scaling.theta]])

    def _iterate(self, point: Point) -> Iterate:
        rows = self._system.rows
        cuts = [rows.first_A, rows.first_B]
        _, s, t = np.split(point.slacks * self._slack_units, cuts)
        nu, lam, mu = np.split(point.multipliers * self._multiplier_units, cuts)
        x, theta = point.x * self._scaling.x, point.theta[0] * self._scaling.theta
        return Iterate(x, s, t, lam, mu, nu, theta)

    def _take_snapshot(self) -> None:
        """Records the whole tableau in the paper's layout, if it is wanted after this pivot."""
        if self.pivot_count not in self._snapshots_at:
            return
        tableau, order = self._path.basis.tableau, self._order
        T, values = tableau.matrix(), tableau.values()
        if not self.exact:
            units = self._units()
            T = T * units[tableau.basic, None] / units[tableau.nonbasic]
            values = values * units[tableau.basic]
        basic, nonbasic = (
            np.array([self._column(variable) for variable in variables.tolist()])
            for variables in (tableau.basic, tableau.nonbasic)
        )
        matrix = np.zeros((order, 2 * order + 2), dtype=values.dtype)
        matrix[np.arange(order), basic - 1] = 1
        matrix[:, nonbasic - 1], matrix[:, -1] = -T, values
        names = [self.variable(column) for column in basic.tolist()]
        self.snapshots[self.pivot_count] = Snapshot(matrix, names)
