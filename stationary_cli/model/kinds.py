"""The kinds of problem. Each says which data it describes, and puts an answer in its own terms."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..errors import InputError
from ..inputs import shapes
from ..inputs.numbers import Numbers, combine
from ..numerics.arithmetic import Array, Scalar, everywhere
from ..numerics.matrices import Matrix, dense, entries, entrywise, symmetric_part
from ..results.result import Players
from .data import Data

if TYPE_CHECKING:
    from .functions import Expressions

Arrays = Mapping[str, Numbers]
Form = Callable[[Array, int, Scalar], Iterator[Scalar]]
"""Takes a row `left` for each point x, a divisor and a constant. Yields for each point the value of
left . (Cx / divisor + c) + constant."""


@dataclass(frozen=True)
class Kind:
    """The general problem, an affine variational inequality. The other kinds refine it."""

    name: ClassVar[str] = "avi"
    point: ClassVar[str] = "stationary point"
    points: ClassVar[str] = "stationary points"
    letter: ClassVar[str] = "x"
    keys: ClassVar[tuple[str, ...]] = ()
    """What `Problem.replace` takes besides the keys of `Problem`."""
    has_figures: ClassVar[bool] = False
    """Whether `figures` adds anything to an answer."""

    def describes(self, arrays: Arrays) -> bool:
        """Whether these data are a problem of this kind. If not, they are a general one."""
        return True

    def replaced(self, arrays: Arrays, changes: dict[str, Any]) -> tuple["Kind", dict[str, Any]]:
        """Returns the kind after `Problem.replace`, and its changes as keywords of `Problem`."""
        return self, changes

    def figures(self, xs: Array, form: Form) -> list[dict[str, Any]]:
        """Returns, for each row x, the fields of an `Answer` that only this kind has."""
        return [{} for _ in xs]

    def title(self, data: Data) -> str:
        return "F(x) = Cx + c"

    def solved(self, convexity: str | None) -> str:
        """Returns the sentence that announces a stationary point. For a convex objective,
        `convexity` says how surely it is so."""
        return "x is a stationary point: (y - x) . F(x) >= 0 for every y in X."

    def on_ray(self) -> str:
        return "The path ends on a ray."


@dataclass(frozen=True)
class LCP(Kind):
    """z >= 0 with w = Mz + q >= 0 and z . w = 0."""

    name, point, points, letter, keys = "lcp", "solution", "solutions", "z", ("M", "q")

    def describes(self, arrays: Arrays) -> bool:
        has_rows = len(arrays["a"].floats) + len(arrays["aeq"].floats) > 0
        has_upper = not everywhere(arrays["upper"].floats == np.inf)
        return not (has_rows or has_upper or _has_entries(arrays, "lower", "dlower"))

    def replaced(self, arrays: Arrays, changes: dict[str, Any]) -> tuple[Kind, dict[str, Any]]:
        return self, {{"M": "C", "q": "c"}.get(key, key): new for key, new in changes.items()}

    def title(self, data: Data) -> str:
        return "An LCP"

    def solved(self, convexity: str | None) -> str:
        return "A solution of the LCP."


@dataclass(frozen=True)
class QP(Kind):
    """F is the gradient of x'Cx / 2 + c . x + constant. To maximise, C and c are negated."""

    name, point, points, keys, has_figures = "qp", "KKT point", "KKT points", ("constant",), True

    maximise: bool = False
    constant: Scalar = 0
    constant_rates: tuple[Scalar, Scalar] = (0, 0)
    """In a sweep, the coefficients of t and of its square in the objective."""

    @property
    def optimum(self) -> str:
        return "maximum" if self.maximise else "minimum"

    def replaced(self, arrays: Arrays, changes: dict[str, Any]) -> tuple[Kind, dict[str, Any]]:
        """Takes C, c and dc as `qp` does, so it makes C symmetric and negates them all to
        maximise."""
        kind, changes = self, dict(changes)
        if "C" in changes:
            C, _ = shapes.square_system("C", changes["C"], "c", changes.get("c", arrays["c"]))
            changes["C"] = combine(symmetric_part, C)
        if self.maximise:
            if changes.get("dc") is not None:
                changes["dc"] = shapes.rates("dc", changes["dc"], "c", len(arrays["c"].floats))
            if "c" in changes:
                changes["c"] = shapes.vector("c", changes["c"])
            changes |= {k: combine(negated, changes[k]) for k in ("C", "c", "dc") if changes.get(k)}
        if "constant" in changes:
            constant = shapes.vector("constant", changes.pop("constant"), 1, "problem").exact()[0]
            kind = replace(self, constant=constant)
        return kind, changes

    def added_constant(self, t: Scalar) -> Scalar:
        """Returns what a sweep's t adds to the objective, apart from its effect on c."""
        linear, square = self.constant_rates
        return t * (linear + t * square)

    def figures(self, xs: Array, form: Form) -> list[dict[str, Any]]:
        objectives = form(-xs if self.maximise else xs, 2, self.constant)
        return [{"objective": objective} for objective in objectives]

    def title(self, data: Data) -> str:
        return ("A QP" if entries(data.C).any() else "An LP") + " to maximise" * self.maximise

    def solved(self, convexity: str | None) -> str:
        if convexity is not None:
            return f"A global {self.optimum}: the problem is convex{convexity}."
        shape = "concave" if self.maximise else "convex"
        return (
            f"A KKT point. The objective is not {shape}, "
            f"so it may not be the global {self.optimum}."
        )

    def on_ray(self) -> str:
        return f"The objective is unbounded {'above' if self.maximise else 'below'} along a ray."


@dataclass(frozen=True)
class Game(Kind):
    """x is the row player's probabilities and then the column player's, and -F their payoffs."""

    name, point, points = "game", "equilibrium", "equilibria"
    keys, has_figures = ("row", "column"), True

    row_strategies: int

    def describes(self, arrays: Arrays) -> bool:
        """Whether X is the two simplices, and no payoff depends on the player's own mix. c must be
        zero, unless a sweep moves it, which makes it a cost of each strategy.
        """
        C, height = dense(arrays["C"].floats), self.row_strategies
        return (
            not (C[:height, :height].any() or C[height:, height:].any())
            and np.array_equal(dense(arrays["Aeq"].floats), simplices(height, len(C)))
            and everywhere(arrays["aeq"].floats == 1)
            and everywhere(arrays["upper"].floats >= 1)
            and not len(arrays["a"].floats)
            and not _has_entries(arrays, "lower", "dlower", "dupper", "daeq")
            and ("dc" in arrays or not _has_entries(arrays, "c"))
        )

    def replaced(self, arrays: Arrays, changes: dict[str, Any]) -> tuple[Kind, dict[str, Any]]:
        if not changes.keys() & {*self.keys}:
            return self, changes
        changes, tables = dict(changes), []
        C = dense(arrays["C"].exact())
        for key, old in zip(self.keys, self.payoffs(C, 0 * C[0]), strict=True):
            new = changes.pop(key, None)
            tables.append(Numbers.from_exact(old) if new is None else shapes.matrix(key, new))
            if tables[-1].floats.shape != old.shape:
                raise InputError(f"{key} must stay {old.shape[0]} by {old.shape[1]}", key)
        return self, changes | {"C": combine(game_matrix, *tables)}

    def payoffs(self, C: Matrix, c: Array) -> tuple[Array, Array]:
        """Returns both players' payoffs, with a row for each strategy of the row player."""
        table, height = -(dense(C) + c[:, None]), self.row_strategies
        return table[:height, height:], table[height:, :height].T

    def figures(self, xs: Array, form: Form) -> list[dict[str, Any]]:
        is_row = np.arange(xs.shape[1]) < self.row_strategies
        payoffs = [form(np.where(plays, -xs, 0), 1, 0) for plays in (is_row, ~is_row)]
        return [
            {"strategies": Players(x[is_row], x[~is_row]), "payoffs": Players(*map(next, payoffs))}
            for x in xs
        ]

    def title(self, data: Data) -> str:
        return "A bimatrix game"

    def solved(self, convexity: str | None) -> str:
        return "A Nash equilibrium."


@dataclass(frozen=True)
class Feasibility(Kind):
    """F is zero, so every point of X is a solution. Linear equations alone are such a problem."""

    point, points = "solution", "solutions"

    def describes(self, arrays: Arrays) -> bool:
        return not (entries(arrays["C"].floats).any() or _has_entries(arrays, "c", "dc"))

    def title(self, data: Data) -> str:
        return "A linear system"

    def solved(self, convexity: str | None) -> str:
        return "x satisfies every equation and constraint."


@dataclass(frozen=True)
class Nonlinear(Kind):
    """F is the problem's `function`, and its C and c are zero."""

    name = "nonlinear"

    def title(self, data: Data) -> str:
        return "A nonlinear F"


@dataclass(frozen=True)
class NonlinearSystem(Nonlinear):
    """Every component of F is an equation."""

    point, points = "solution", "solutions"

    def title(self, data: Data) -> str:
        return "A nonlinear system"

    def solved(self, convexity: str | None) -> str:
        return "x satisfies every equation. There may be other solutions."


@dataclass(frozen=True)
class Smooth(Nonlinear):
    """F is the gradient of a smooth objective, or to maximise, of its negative."""

    point, points, has_figures = "KKT point", "KKT points", True

    objective: "Expressions"
    """Its one component is the objective as the user wrote it."""
    maximise: bool

    def cost(self, x: Array) -> float:
        """Returns what is minimised, which is NaN where it is not defined."""
        return float(self.objective.values(x)[0]) * (-1 if self.maximise else 1)

    def figures(self, xs: Array, form: Form) -> list[dict[str, Any]]:
        return [{"objective": float(self.objective.values(x)[0])} for x in xs]

    def title(self, data: Data) -> str:
        return f"A smooth objective to {'maximise' if self.maximise else 'minimise'}"

    @property
    def optimum(self) -> str:
        return "maximum" if self.maximise else "minimum"

    def graded(self, is_global: bool, is_strict: bool) -> str:
        """Returns the sentences that say what kind of optimum a KKT point is known to be."""
        if is_global:
            shape = "concave" if self.maximise else "convex"
            return f"A global {self.optimum}: the objective is {shape}."
        if is_strict:
            return f"A strict local {self.optimum}. It is not known to be the global one."
        return f"A KKT point. None nearby was found better, but it may not be a {self.optimum}."


def negated(array: Matrix) -> Matrix:
    return entrywise(lambda values: 0 - values, array)


def game_matrix(R: Matrix, K: Matrix) -> Array:
    """Returns the C of the game in which the row player gets R, and the column player K."""
    height, width = R.shape
    C = np.zeros((height + width, height + width), dtype=R.dtype)
    C[:height, height:] -= dense(R)
    C[height:, :height] -= dense(K).T
    return C


def simplices(row_strategies: int, variables: int) -> Array:
    """Returns the Aeq of a game, whose two rows add up each player's probabilities."""
    return np.eye(2)[:, (np.arange(variables) >= row_strategies).astype(int)]


def _has_entries(arrays: Arrays, *keys: str) -> bool:
    return any(arrays[key].floats.any() for key in keys if key in arrays)
