"""A problem's numbers in one arithmetic, as the solver and the verifier see them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import is_
from typing import Any, TypeVar

import numpy as np

from ..numerics.arithmetic import Array
from ..numerics.matrices import Matrix, product, row_sizes

MATRICES = ("C", "A", "Aeq", "B")

_Value = TypeVar("_Value")


class Memo:
    """What has been worked out from some matrices, kept for problems that share them."""

    def __init__(self) -> None:
        self._slots: dict[str, tuple[tuple[object, ...], Hashable, Any]] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Memo, ()  # Factors cannot be pickled.

    def get(
        self,
        name: str,
        sources: tuple[object, ...],
        work: Callable[[], _Value],
        key: Hashable = None,
    ) -> _Value:
        """Returns the last value of this name if it came from the very same `sources` and an equal
        `key`, and otherwise works it out."""
        slot = self._slots.get(name)
        if slot is None or slot[1] != key or not all(map(is_, slot[0], sources)):
            slot = self._slots[name] = sources, key, work()
        value: _Value = slot[2]
        return value


@dataclass(frozen=True, eq=False)
class Data:
    """Absent rows are empty, and absent bounds infinite. The matrices are all stored alike."""

    C: Matrix
    c: Array
    A: Matrix
    a: Array
    Aeq: Matrix
    aeq: Array
    lower: Array
    upper: Array
    B: Matrix
    b: Array
    x0: Array | None = None
    beta: tuple[int, ...] | None = None
    memo: Memo = field(default_factory=Memo, repr=False)

    def remembered(self, name: str, work: Callable[[], _Value], key: Hashable = None) -> _Value:
        """Does work that depends only on C, A, Aeq and `key` once, however the vectors change."""
        return self.memo.get(name, (self.C, self.A, self.Aeq), work, key)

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

    @property
    def rows_of_C(self) -> Array:
        """The largest magnitude in each."""
        return self.remembered("rows of C", lambda: row_sizes(self.C))

    def F(self, x: Array) -> Array:
        values: Array = product(self.C, x) + self.c
        return values

    def stored(self, store: Callable[[Matrix], Matrix]) -> "Data":
        C, A, Aeq, B = map(store, (self.C, self.A, self.Aeq, self.B))
        return replace(self, C=C, A=A, Aeq=Aeq, B=B, memo=self.memo if C is self.C else Memo())
