"""Whether X is bounded."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..model.problem import auxiliary
from ..numerics.arithmetic import Array
from ..numerics.sparse import Sparse
from .outcome import Solution
from .workspace import Order, Workspace


def is_bounded(work: Workspace, order: Order) -> bool:
    """Whether linear programs, solved by `order`, show that X is bounded and not empty."""
    n = len(work.data.c)
    settings = replace(work.settings, start=None)
    linear = auxiliary(work.problem, C=Sparse.zeros(n, n))
    for cost in _costs(np.isfinite(work.data.lower), np.isfinite(work.data.upper)):
        program = auxiliary(linear, c=cost)
        if not isinstance(work.auxiliary(program, settings).solve(order), Solution):
            return False
    return True


def _costs(has_lower: Array, has_upper: Array) -> Iterator[Array]:
    """Yields costs that all have a minimum only if X is bounded. If each free variable has a least
    value, then every variable is bounded on one side, and one cost can push them all towards the
    other.
    """
    yield np.where(has_upper, ~has_lower, -1.0)
    for j in (~has_lower & ~has_upper).nonzero()[0].tolist():
        yield np.eye(1, len(has_lower), j)[0]
