"""LCPs, quadratic programs and bimatrix games: into a `Problem`, and their answers back out."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..errors import InputError
from ..numerics.arithmetic import Array, is_exact, largest, product, quotient
from . import shapes
from .limits import check_size
from .numbers import Numbers, combine
from .problem import Data, Kind, Problem, kind_of, of_kind
from .result import Answer, Players


def lcp(M: Any, q: Any, **fields: Any) -> Problem:
    """Find z >= 0 with w = Mz + q >= 0 and z . w = 0. `fields` are those of `Problem`."""
    C, c = shapes.square_system("M", M, "q", q)
    return of_kind(Kind("lcp"), C=C, c=c, lower=0, **fields)


def qp(*, c: Any, C: Any = None, constant: Any = 0, sense: str = "min", **fields: Any) -> Problem:
    """Minimise, or with sense="max" maximise, x'Cx / 2 + c . x + constant. An LP has no C."""
    if sense not in ("min", "max"):
        raise InputError(f"sense must be min or max, not {sense!r}", "sense")
    if C is None:
        c = shapes.vector("c", c)
        n = len(c.floats)
        if not n:
            raise InputError("c is empty", "c")
        check_size(n, 0)
        C = Numbers.from_floats(np.zeros((n, n)))
    else:
        C, c = shapes.square_system("C", C, "c", c)
        C = combine(_symmetric_part, C)
    if sense == "max":
        C, c = combine(_negated, C), combine(_negated, c)
    offset = shapes.vector("constant", constant, 1, "problem").exact()[0]
    return of_kind(Kind("qp", sense == "max", offset), C=C, c=c, **fields)


def game(row: Any, column: Any = None, **fields: Any) -> Problem:
    """Find a Nash equilibrium, each player maximising. Without `column` the game is zero-sum.

    The variables are the row player's probabilities, then the column player's.
    """
    R = shapes.matrix("row", row)
    K = combine(_negated, R) if column is None else shapes.matrix("column", column)
    height, width = R.floats.shape
    if K.floats.shape != (height, width):
        raise InputError(
            f"column is {' by '.join(map(str, K.floats.shape))} but row is {height} by {width}; "
            "both have a row for each strategy of the row player",
            "column",
        )
    check_size(height + width, 2)
    owner = np.repeat([0, 1], [height, width])
    labels = {
        "variables": [f"row {i + 1}" for i in range(height)]
        + [f"column {j + 1}" for j in range(width)],
        "constraints": ["row player's total", "column player's total"],
    }
    return of_kind(
        Kind("game", row_strategies=height),
        C=combine(_game_matrix, R, K),
        c=np.zeros(height + width),
        Aeq=np.eye(2)[:, owner],
        aeq=[1, 1],
        lower=0,
        **labels | fields,
    )


def _symmetric_part(C: Array) -> Array:
    return np.asarray(quotient(C + C.T, 2))


def _negated(array: Array) -> Array:
    return 0 - array


def _game_matrix(R: Array, K: Array) -> Array:
    height, width = R.shape
    C = np.zeros((height + width, height + width), dtype=R.dtype)
    C[:height, height:] -= R
    C[height:, :height] -= K.T
    return C


def interpret(problem: Problem, data: Data, answer: Answer) -> Answer:
    """Add a QP's objective, or a game's strategies and payoffs, to a stationary point."""
    kind, x = kind_of(problem), answer.x
    if x is None or kind.name not in ("qp", "game"):
        return answer
    Cx = product(data.C, x)
    if kind.name == "qp":
        value = quotient(x @ Cx, 2) + data.c @ x
        return replace(answer, objective=(-value if kind.maximise else value) + kind.constant)
    row, column = slice(kind.row_strategies), slice(kind.row_strategies, None)
    payoffs = Players(0 - x[row] @ Cx[row], 0 - x[column] @ Cx[column])
    return replace(answer, strategies=Players(x[row], x[column]), payoffs=payoffs)


def optimality(
    problem: Problem, data: Data, answer: Answer
) -> Literal["global", "kkt", "unbounded"] | None:
    """What an answer says of a QP's optimum."""
    if kind_of(problem).name != "qp" or (answer.x is None and answer.ray is None):
        return None
    if answer.ray is not None:
        return "unbounded"
    return "global" if _is_convex(data.C) else "kkt"


def _is_convex(C: Array) -> bool:
    """Whether a symmetric C is positive semidefinite: exactly, or to within rounding."""
    used = (C != 0).any(axis=0)
    C = C[np.ix_(used, used)]
    if is_exact(C):
        while len(C):
            pivot, row = C[0, 0], C[0, 1:]
            if pivot < 0 or (pivot == 0 and largest(row)):
                return False
            C = C[1:, 1:] - np.outer(quotient(row, pivot or 1), row)
        return True
    diagonal = C.diagonal()
    if (diagonal <= 0).any():
        return False
    unit = C / np.sqrt(diagonal) / np.sqrt(diagonal)[:, None]
    unit[np.diag_indices(len(C))] += 8 * len(C) * np.finfo(float).eps
    try:
        np.linalg.cholesky(unit)
    except np.linalg.LinAlgError:
        return False
    return True
