"""All that a user has said of a problem, and the `Data` that follow from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from ..errors import InputError
from ..inputs.limits import check_size, check_sparse_size
from ..inputs.numbers import Numbers
from ..numerics.arithmetic import Array, Scalar
from ..numerics.matrices import (
    Matrix,
    are_equal,
    dense,
    entries,
    scaled,
    stored_like,
)
from ..numerics.sparse import has_scipy
from .coefficients import Coefficients, has_monotone_C, learnt
from .data import Data
from .equations import Equations
from .kinds import Kind
from .storage import Storage

if TYPE_CHECKING:
    from ..expressions.graph import Graph, Terms
    from .defined import Defined
    from .formulas import Formulas
    from .functions import Expressions, Function

RATES = {"c": "dc", "a": "da", "aeq": "daeq", "lower": "dlower", "upper": "dupper"}
"""The vectors that a sweep can move, and the keys of their rates."""


class Written(Protocol):
    """A file of expressions that has been read with its tables, and can be evaluated again."""

    @property
    def numbers(self) -> Mapping[str, Scalar]:
        """The plain numbers of `define`."""

    @property
    def has_equations_under_F(self) -> bool: ...

    def formulas(self, parameters: Sequence[str] = (), keeps_constants: bool = False) -> "Formulas":
        """Returns its expressions, with these defined numbers as further variables.
        `keeps_constants` is that of `Graph`."""

    def has_number(self, name: str) -> bool:
        """Whether this is a defined number or a datum, which `with_values` can set."""

    def with_values(self, changes: Mapping[str, str]) -> tuple["Definition", list[str]]:
        """Returns the problem with some changes as --set takes them, and any new warnings."""

    def in_parameter(self, name: str) -> "Definition | None":
        """Returns the problem in which this number is a sweep's t, or None unless it enters just
        the constants, and linearly."""


@dataclass(frozen=True, eq=False)
class Definition:
    """The contents of a `Problem`, which have been validated. Each arithmetic's `Data` are made
    from them on demand.
    """

    numbers: Mapping[str, Numbers]
    """The arrays by key. x0 and the rates are there only if they were given."""
    asked: Kind = field(default_factory=Kind)
    """The kind that the user named. The data may since have left it; see `kind`."""
    beta: tuple[int, ...] | None = None
    name: str = ""
    variables: tuple[str, ...] = ()
    constraints: tuple[str, ...] = ()
    typed: tuple[str, ...] = ()
    """The text of each row of A and then of Aeq that was typed as a relation, or ""."""
    negated: frozenset[int] = frozenset()
    """The rows of A that the file wrote with >=."""
    function: "Function | None" = None
    """A nonlinear F, which stands in place of C and c."""
    equations: Equations = field(default_factory=Equations)
    start: Array | None = None
    """The problem's own warm start."""
    defined: "Defined | None" = None
    written: Written | None = None
    """The file of expressions that it came from, for as long as it is still that file's problem."""
    original: Written | None = None
    """The same file, kept after `replace` too, since it has the constants of F unrounded."""
    graph: "Graph | None" = None
    """That of its equations."""
    is_loosely_paired: bool = False
    """Whether it was left to us which equation goes with which variable."""
    storage: Storage = field(default=None, repr=False)  # type: ignore[assignment]
    """It is passed on to a changed definition for as long as C, A and Aeq are the very same."""

    def __post_init__(self) -> None:
        given = self.numbers["C"], self.numbers["A"], self.numbers["Aeq"]
        if self.storage is None or self.storage.given != given:
            object.__setattr__(self, "storage", Storage(given))

    @cached_property
    def kind(self) -> Kind:
        """The kind as which the problem is solved and reported."""
        return self.asked if self.asked.describes(self.numbers) else Kind()

    def changed(self, *dropped: str, **numbers: Numbers) -> "Definition":
        kept = {key: entry for key, entry in self.numbers.items() if key not in dropped}
        return replace(self, numbers=kept | numbers)

    def require_affine(self, what: str, instead: str) -> None:
        if self.function:
            raise InputError(f"{what} needs an affine F, and this one is nonlinear; {instead}")

    def expressions(self, components: "Sequence[Terms] | None" = None) -> "Expressions | None":
        """Returns some expressions as a function of x: by default those of a nonlinear F, or none
        for an affine one. It returns None if the problem has no graph."""
        from .functions import Expressions

        function = self.function
        if self.graph and not function:
            function = Expressions(self.graph, [], range(len(self.numbers["c"].floats)))
        if not isinstance(function, Expressions):
            return None
        return function if components is None else replace(function, components=components)

    def defined_at(self, x: Array | None) -> dict[str, Scalar]:
        """Returns the value of each entry of the file's `define`."""
        return self.defined.values(x) if self.defined else {}

    def sharing(self, other: "Definition") -> "Definition":
        """Returns this problem, with what is known of the other's matrices if they are equal."""
        pairs = zip(self.storage.given, other.storage.given, strict=True)
        if not all(are_equal(ours.floats, theirs.floats) for ours, theirs in pairs):
            return self
        return replace(self, storage=Storage(self.storage.given, other.storage.floats))

    def check_size(self) -> None:
        n, a, aeq, lower, upper = (self.numbers[key].floats for key in RATES)
        if self.storage.is_sparse and has_scipy():
            check_sparse_size(len(n), len(a) + len(aeq), self.storage.entry_count)
        else:
            bounds = np.count_nonzero(np.isfinite(entries(lower)))
            bounds += np.count_nonzero(np.isfinite(entries(upper)))
            check_size(len(n), len(a) + len(aeq), int(bounds), self.storage.is_sparse)

    @cached_property
    def floats(self) -> Data:
        return self._data(self.storage.floats, lambda numbers: numbers.floats)

    @cached_property
    def exact(self) -> Data:
        return self._data(self.storage.exact, lambda numbers: numbers.exact())

    @property
    def is_monotone(self) -> bool:
        return has_monotone_C(self.floats.matrices)

    def rate(self, key: str, exact: bool) -> Array:
        """Returns how one of the vectors in `RATES` moves with t. Infinite entries do not move."""
        still = np.isinf(dense(self.numbers[key].floats))
        if (given := self.numbers.get(RATES[key])) is None:
            return np.zeros(len(still), dtype=object if exact else float)
        return np.where(still, 0, dense(given.exact() if exact else given.floats))

    def _data(self, matrices: Coefficients, values: Callable[[Numbers], Matrix]) -> Data:
        keys = (key for key in (*RATES, "b", "x0") if key in self.numbers)
        vectors: dict[str, Any] = {key: dense(values(self.numbers[key])) for key in keys}
        if len(vectors["a"]) and (idle := vectors["a"] == np.inf).any():
            # A row that binds nothing keeps its place as 0 <= 1.
            matrices = _with_zero_rows(matrices, tuple(idle.nonzero()[0].tolist()))
            vectors["a"] = np.where(idle, 1, vectors["a"])
        B = stored_like(matrices.C, values(self.numbers["B"]))
        return Data(matrices, **vectors, B=B, beta=self.beta)


@learnt
def _with_zero_rows(matrices: Coefficients, rows: tuple[int, ...]) -> Coefficients:
    kept, ones = (np.ones(count, dtype=matrices.A.dtype) for count in matrices.A.shape)
    kept[list(rows)] = 0
    return replace(matrices, A=scaled(matrices.A, kept, ones))
