"""A problem's numbers in one arithmetic, as the solver and the verifier see them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..numerics.arithmetic import Array
from ..numerics.matrices import Matrix, product
from .coefficients import Coefficients

MATRICES = ("C", "A", "Aeq", "B")


@dataclass(frozen=True, eq=False)
class Data:
    """The arrays of a problem. Absent rows are empty, and absent bounds are infinite. B is stored
    as the other matrices are.
    """

    matrices: Coefficients
    c: Array
    a: Array
    aeq: Array
    lower: Array
    upper: Array
    B: Matrix
    b: Array
    x0: Array | None = None
    beta: tuple[int, ...] | None = None

    @property
    def C(self) -> Matrix:
        return self.matrices.C

    @property
    def A(self) -> Matrix:
        return self.matrices.A

    @property
    def Aeq(self) -> Matrix:
        return self.matrices.Aeq

    @property
    def order(self) -> int:
        """The number of variables plus that of the rows of A and Aeq."""
        return len(self.c) + len(self.a) + len(self.aeq)

    @cached_property
    def bound_count(self) -> int:
        return int(np.count_nonzero(self.lower != -np.inf) + np.count_nonzero(self.upper != np.inf))

    @property
    def has_chosen_path(self) -> bool:
        """Whether the user made any of the choices of Steps One to Three."""
        return self.x0 is not None or len(self.b) > 0 or self.beta is not None

    def F(self, x: Array) -> Array:
        values: Array = product(self.C, x) + self.c
        return values

    def with_matrices(self, **changed: Matrix) -> "Data":
        """Returns the same data with another C, A or Aeq."""
        matrices = {"C": self.C, "A": self.A, "Aeq": self.Aeq} | changed
        return replace(self, matrices=Coefficients(*matrices.values()))

    def stored(self, store: Callable[[Matrix], Matrix]) -> "Data":
        """Returns the same data with all matrices `dense`, or all `sparse`."""
        C, A, Aeq, B = map(store, (self.C, self.A, self.Aeq, self.B))
        return replace(self, matrices=Coefficients(C, A, Aeq), B=B)
