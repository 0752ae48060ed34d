"""The matrices of a problem, with what has been learnt of them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from ..numerics.arithmetic import Array, largest
from ..numerics.definite import is_monotone
from ..numerics.matrices import Matrix, joined, row_sizes
from ..numerics.sparse import Sparse
from ..numerics.tolerances import SYMMETRY


@dataclass(frozen=True, eq=False)
class Coefficients:
    """C, A and Aeq in one arithmetic, all stored alike.

    Problems that differ only in their vectors share this object, and with it every result of a
    function marked `learnt`. It holds no vector, so such a result is right for all of them.
    """

    C: Matrix
    A: Matrix
    Aeq: Matrix
    results: dict[object, tuple[object, Any]] = field(default_factory=dict, init=False, repr=False)

    def __reduce__(self) -> tuple[type, tuple[Matrix, ...]]:
        return Coefficients, (self.C, self.A, self.Aeq)  # Factors cannot be pickled.


_Value = TypeVar("_Value")
_Arguments = ParamSpec("_Arguments")


def learnt(
    work: Callable[Concatenate[Coefficients, _Arguments], _Value],
) -> Callable[Concatenate[Coefficients, _Arguments], _Value]:
    """Decorates a function of the matrices, so that they keep its latest result. It is worked out
    again only for other matrices, or if its further arguments differ."""

    @wraps(work)
    def recalled(
        matrices: Coefficients, /, *arguments: _Arguments.args, **keywords: _Arguments.kwargs
    ) -> _Value:
        kept = matrices.results.get(work)
        if kept is None or kept[0] != (arguments, keywords):
            kept = (arguments, keywords), work(matrices, *arguments, **keywords)
            matrices.results[work] = kept
        value: _Value = kept[1]
        return value

    return recalled


@learnt
def sizes_in_C(matrices: Coefficients) -> Array:
    """Returns the largest magnitude in each row of C."""
    return row_sizes(matrices.C)


@learnt
def has_monotone_C(matrices: Coefficients) -> bool:
    """Whether C is monotone to within rounding. This chooses the method; `proof` has the test for
    a claim."""
    return is_monotone(matrices.C)


@learnt
def has_symmetric_C(matrices: Coefficients) -> bool:
    """Whether C is dense, and symmetric to within rounding."""
    C = matrices.C
    return not isinstance(C, Sparse) and bool(largest(C - C.T) <= SYMMETRY * largest(C))


@learnt
def stacked_system(matrices: Coefficients) -> Matrix:
    """Returns the matrix M of `Mixed`."""
    if not len(matrices.A) + len(matrices.Aeq):
        return matrices.C
    G = joined([[matrices.Aeq], [matrices.A]])
    return joined([[matrices.C, G.T], [-G, None]])
