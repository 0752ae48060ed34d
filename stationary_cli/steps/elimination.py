"""Step Four: eliminate x by equation (3), which leaves system (4), a parametric LCP."""

import numpy as np

from ..numerics.arithmetic import Array, Indices
from ..numerics.matrices import product
from ..pivoting.basis import Point, residual
from .coordinates import Coordinates
from .frame import Frame


class Eliminated:
    """System (4), solved for its first basis. With w = (s, t)_beta - theta e_beta:

        x                 = x0 + H w
        (lambda, mu)_beta = H'F(x0) + H'CH w - K' (lambda, mu)_alpha
        (s, t)_alpha      = slack at x0 + K w + theta e_alpha

    Here H is minus the inverse of the rows beta, and e is 1 on the rows of B. Both H and K come
    from the frame. H'CH is formed a few columns at a time, when Step Five asks for them.
    """

    def __init__(self, frame: Frame) -> None:
        self.rows = rows = frame.rows
        tableau, count = frame.tableau, frame.rows.count
        in_beta = _sorted_where(tableau.nonbasic, frame.is_inequality(tableau.nonbasic))
        in_alpha = _sorted_where(tableau.basic, frame.is_inequality(tableau.basic))
        fixed = frame.fixed[tableau.nonbasic].nonzero()[0]
        self.beta, self.equalities = tableau.nonbasic[in_beta], tableau.nonbasic[fixed]
        self._alpha = tableau.basic[in_alpha]
        self.x0 = frame.point()
        self._e = np.zeros(count, dtype=self.x0.dtype)
        self._e[rows.first_B :] = 1
        self._H = Coordinates(frame, in_beta)
        self._H_equalities = Coordinates(frame, fixed) if fixed.size else None
        # K is a part of the frame's tableau. A copy in the paper's order would be as large as A.
        self._tableau, self._in_alpha, self._in_beta = tableau, in_alpha, in_beta
        self.basic = np.concatenate([count + self.beta, self._alpha])
        self.nonbasic = np.concatenate([self.beta, count + self._alpha, [2 * count]])
        multipliers = self._H.after(rows.data.F(self.x0))
        self.values = np.concatenate([multipliers, tableau.values()[in_alpha]])

    def columns(self, chosen: Indices) -> Array:
        """Returns the chosen columns of the first tableau, one to a row. Those of beta's slacks
        come first, then those of the other rows' multipliers, and last theta's.
        """
        n, order = len(self.beta), len(self.basic)
        T, in_alpha, in_beta = self._tableau.matrix().T, self._in_alpha, self._in_beta
        result = np.zeros((len(chosen), order), dtype=self.values.dtype)
        if len(of_slacks := (chosen < n).nonzero()[0]):
            result[of_slacks, :n] = self._H.after(self._H.forces(chosen[of_slacks]))
            result[of_slacks, n:] = T[in_beta[chosen[of_slacks]]].take(in_alpha, axis=1)
        if len(of_multipliers := ((chosen >= n) & (chosen < order)).nonzero()[0]):
            K_rows = T.T[in_alpha[chosen[of_multipliers] - n]]
            result[of_multipliers, :n] = -K_rows.take(in_beta, axis=1)
        if len(of_theta := (chosen == order).nonzero()[0]):
            w = -self._e[self.beta]
            result[of_theta, :n] = self._H.after(product(self.rows.data.C, self._H.times(w)))
            by_column = np.zeros(len(T), dtype=w.dtype)
            by_column[in_beta] = w
            result[of_theta, n:] = product(T.T, by_column)[in_alpha] + self._e[self._alpha]
        return result

    def point(self, variables: Array, direction: bool = False) -> Point:
        rows, count = self.rows, self.rows.count
        slacks, y, theta = variables[:count], variables[count:-1], variables[-1:]
        x = self._H.times(slacks[self.beta] - theta * self._e[self.beta])
        if not direction:
            x += self.x0
        if self._H_equalities is not None:
            force, _ = residual(rows, Point(x, slacks, y, theta), direction)
            y[self.equalities] = self._H_equalities.after(force)
        return Point(x, slacks, y, theta)

    def shortfall(self, point: Point) -> Array:
        force, gap = residual(self.rows, point)
        return np.concatenate([self._H.after(force), gap[self._alpha]])


def _sorted_where(variables: Indices, wanted: Array) -> Indices:
    positions = wanted.nonzero()[0]
    return positions[variables[positions].argsort()]
