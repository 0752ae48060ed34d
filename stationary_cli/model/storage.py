"""Chooses between dense and sparse storage, and holds a problem's matrices in both arithmetics."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..inputs.numbers import Numbers
from ..numerics.matrices import Matrix, dense, entries, is_sparse, sparse
from ..numerics.sparse import has_scipy
from .coefficients import Coefficients

_SPARSE_FROM = (100, 300)  # Variables, and with the rows. Smaller problems do not repay SciPy.
_SPARSE_SHARE = 0.1  # Of the entries. With more, the factors are full anyway.


@dataclass(frozen=True, eq=False)
class Storage:
    """C, A and Aeq as they were given. Each arithmetic's form is made when it is first needed."""

    given: tuple[Numbers, Numbers, Numbers]
    twin: Coefficients | None = None
    """The float matrices of another problem, if they are equal to these."""

    @cached_property
    def floats(self) -> Coefficients:
        store = sparse if self.is_sparse and has_scipy() else dense
        return self.twin or Coefficients(*(store(matrix.floats) for matrix in self.given))

    @cached_property
    def exact(self) -> Coefficients:
        store = sparse if self.is_sparse else dense
        return Coefficients(*(store(matrix.exact()) for matrix in self.given))

    @cached_property
    def is_sparse(self) -> bool:
        """Whether the problem is large enough, with few enough entries, to repay sparse storage."""
        matrices = [matrix.floats for matrix in self.given]
        n, order = len(matrices[0]), sum(map(len, matrices))
        if n < _SPARSE_FROM[0] or order < _SPARSE_FROM[1]:
            return False
        most = _SPARSE_SHARE * n * order
        return sum(map(_sampled_count, matrices)) <= 2 * most and self.entry_count <= most

    @cached_property
    def entry_count(self) -> int:
        return sum(int(np.count_nonzero(entries(matrix.floats))) for matrix in self.given)


def _sampled_count(matrix: Matrix) -> int:
    """Returns about how many entries are not zero, without a pass over a large dense matrix."""
    step = 1 if is_sparse(matrix) else max(1, len(matrix) // 16)
    return int(np.count_nonzero(entries(matrix)[step // 2 :: step])) * step
