"""The shape of the set of solutions: one polyhedron for monotone C, and a continuum's witness."""

from dataclasses import replace

import numpy as np

from ..forms.rows import Rows
from ..model.data import Data
from ..numerics.arithmetic import Array, quotient
from ..numerics.matrices import dense, product, symmetric_part
from ..results.result import Answer, Multipliers
from .tree import Branch, relaxed
from .verify import Verifier


def monotone_solutions(data: Data, x: Array, y: Multipliers) -> tuple[Data, Branch]:
    """Returns all solutions of an exact monotone problem, as a branch of a relaxation whose x0 is
    the given solution (Adler and Gale).

    For any point of the relaxation, with * for the given one,

        (x - x*)'C(x - x*) = s . lambda - s . lambda* - s* . lambda.

    The left side is never negative. So s . lambda is zero just if the other three terms all are.
    """
    rows = Rows(data)
    on_bounds = [y.lower[data.lower != -np.inf], y.upper[data.upper != np.inf]]
    weights, slacks = np.concatenate([y.Aeq, y.A, *on_bounds]), rows.g - rows.times(x)
    pairs = enumerate(zip(weights[rows.first_A :], slacks[rows.first_A :], strict=True))
    zeros = tuple((k, 0 if weight else 1) for k, (weight, slack) in pairs if weight or slack)
    S = dense(symmetric_part(data.C))
    S, whole = S[(S != 0).any(axis=1)], relaxed(data)
    padded = np.hstack([S, np.zeros((len(S), rows.count), dtype=object)])
    Aeq, aeq = np.vstack([dense(whole.Aeq), padded]), np.concatenate([whole.aeq, product(S, x)])
    return replace(whole.with_matrices(Aeq=Aeq), aeq=aeq, x0=np.concatenate([x, weights])), Branch(
        zeros
    )


def spans_a_continuum(data: Data, one: Answer, other: Answer) -> bool:
    """Whether two exact solutions differ in x, and their midpoint is one too. Then all between
    them are, since that makes each one's multipliers complementary to the other's slacks."""
    assert one.x is not None
    if (one.x == other.x).all():
        return False
    groups = zip(vars(one.multipliers).values(), vars(other.multipliers).values(), strict=True)
    middle = Multipliers(*(quotient(first + second, 2) for first, second in groups))
    return Verifier(data, 0).stationary(quotient(one.x + other.x, 2), middle).holds
