"""All that a user has said of a problem, and the `Data` that follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..errors import InputError
from ..numerics.arithmetic import Array, Scalar
from ..numerics.definite import is_monotone
from ..numerics.matrices import Matrix, are_equal, dense, entries, is_sparse, scaled, sparse
from ..numerics.sparse import has_scipy
from .data import MATRICES, Data, Memo
from .limits import check_size, check_sparse_size
from .numbers import Numbers

if TYPE_CHECKING:
    from .functions import Function

RATES = {"c": "dc", "a": "da", "aeq": "daeq", "lower": "dlower", "upper": "dupper"}
"""The vectors that a sweep can move, and the keys of their rates."""

_SPARSE_FROM = (100, 300)  # Variables, and with the rows. Smaller problems do not repay SciPy.
_SPARSE_SHARE = 0.1  # Of the entries. With more, the factors are full anyway.


@dataclass(frozen=True)
class Kind:
    """What the user asked, so that the answer can be put in the same terms."""

    name: Literal["avi", "lcp", "qp", "game", "nonlinear"] = "avi"
    maximise: bool = False
    constant: Scalar = 0
    row_strategies: int = 0
    constant_rates: tuple[Scalar, Scalar] = (0, 0)
    """In a sweep, the coefficients of t and of its square in the objective."""
    is_loosely_paired: bool = False
    """Whether it was left to us which equation goes with which variable."""


@dataclass(frozen=True, eq=False)
class Definition:
    numbers: Mapping[str, Numbers]
    """The arrays by key. x0 and the rates are there only if they were given."""
    kind: Kind = Kind()
    beta: tuple[int, ...] | None = None
    name: str = ""
    variables: tuple[str, ...] = ()
    constraints: tuple[str, ...] = ()
    negated: frozenset[int] = frozenset()
    """The rows of A that the file wrote with >=."""
    function: "Function | None" = None
    """A nonlinear F, which stands in place of C and c."""
    start: Array | None = None
    """The problem's own warm start."""
    in_parameter: "Callable[[str], Definition | None] | None" = None
    """Given the name of a defined number, returns the problem with that number as t."""
    memos: tuple[Memo, Memo] = field(default_factory=lambda: (Memo(), Memo()), repr=False)
    """For floats and for fractions. Definitions that are `changed` from this one share them."""

    def changed(self, *dropped: str, **numbers: Numbers) -> "Definition":
        kept = {key: entry for key, entry in self.numbers.items() if key not in dropped}
        return replace(self, numbers=kept | numbers)

    def require_affine(self, what: str, instead: str) -> None:
        if self.function:
            raise InputError(f"{what} needs an affine F, and this one is nonlinear; {instead}")

    def sharing(self, other: "Definition") -> "Definition":
        """Returns this problem, with what is known of the other's matrices if they are equal."""
        pairs = {key: (self.numbers[key], other.numbers[key].floats) for key in MATRICES}
        if not all(are_equal(own.floats, theirs) for own, theirs in pairs.values()):
            return self
        shared = {key: Numbers(theirs, own.exact) for key, (own, theirs) in pairs.items()}
        return replace(self.changed(**shared), memos=(other.memos[0], Memo()))

    def check_size(self) -> None:
        n, a, aeq, lower, upper = (self.numbers[key].floats for key in RATES)
        if self._is_sparse and has_scipy():
            check_sparse_size(len(n), len(a) + len(aeq), self._entry_count)
        else:
            bounds = np.count_nonzero(np.isfinite(entries(lower)))
            bounds += np.count_nonzero(np.isfinite(entries(upper)))
            check_size(len(n), len(a) + len(aeq), int(bounds), self._is_sparse)

    @cached_property
    def floats(self) -> Data:
        return self._data(False, self._is_sparse and has_scipy())

    @cached_property
    def exact(self) -> Data:
        return self._data(True, self._is_sparse)

    @property
    def is_monotone(self) -> bool:
        """To within rounding. This chooses the method; `proof` has the test for a claim."""
        C = self.floats.C
        return self.memos[0].get("is monotone", (C,), partial(is_monotone, C))

    def rate(self, key: str, exact: bool) -> Array:
        """Returns how one of the vectors in `RATES` moves with t. Infinite entries do not move."""
        still = np.isinf(dense(self.numbers[key].floats))
        if (given := self.numbers.get(RATES[key])) is None:
            return np.zeros(len(still), dtype=object if exact else float)
        return np.where(still, 0, dense(given.exact() if exact else given.floats))

    def _data(self, exact: bool, as_sparse: bool) -> Data:
        def values(key: str) -> Any:
            array = self.numbers[key].exact() if exact else self.numbers[key].floats
            return (sparse if as_sparse and key in MATRICES else dense)(array)

        memo = self.memos[exact]
        fields = {key: values(key) for key in (*RATES, "b", "x0") if key in self.numbers}
        for key in MATRICES:
            source = self.numbers[key] if exact else self.numbers[key].floats
            fields[key] = memo.get(key, (source,), partial(values, key), as_sparse)
        if len(fields["a"]) and (idle := fields["a"] == np.inf).any():
            # A row that binds nothing keeps its place as 0 <= 1.
            kept, ones = (~idle).astype(int).astype(fields["a"].dtype), np.ones_like(fields["c"])
            fields["A"] = scaled(fields["A"], kept, ones)
            fields["a"] = np.where(idle, 1, fields["a"])
        return Data(**fields, beta=self.beta, memo=memo)

    @cached_property
    def _is_sparse(self) -> bool:
        matrices = tuple(self.numbers[key].floats for key in MATRICES)
        return self.memos[0].get("is sparse", matrices, partial(self._has_few_entries, matrices))

    def _has_few_entries(self, matrices: tuple[Matrix, ...]) -> bool:
        n, order = len(matrices[0]), sum(map(len, matrices))
        if n < _SPARSE_FROM[0] or order < _SPARSE_FROM[1]:
            return False
        most = _SPARSE_SHARE * n * order
        return sum(map(_sampled_count, matrices)) <= 2 * most and self._entry_count <= most

    @cached_property
    def _entry_count(self) -> int:
        return sum(int(np.count_nonzero(entries(self.numbers[key].floats))) for key in MATRICES)


def _sampled_count(matrix: Matrix) -> int:
    """About how many entries are not zero, without a pass over a large dense matrix."""
    step = 1 if is_sparse(matrix) else max(1, len(matrix) // 16)
    return int(np.count_nonzero(entries(matrix)[step // 2 :: step])) * step
