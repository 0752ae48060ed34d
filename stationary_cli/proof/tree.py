"""Grants that a branching has covered every case, and so that no solution was missed."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..forms.rows import Rows
from ..model.coefficients import Coefficients
from ..model.data import Data
from ..model.definition import Definition
from ..numerics.arithmetic import Array, is_exact
from ..numerics.matrices import dense
from ..results.result import Multipliers
from .verify import Verifier


def relaxed(data: Data) -> Data:
    """Returns system (1) without s . lambda = 0, as a polyhedron in x and the multipliers by row.

    Pair k is row k of its A, whose slack is s_k, and the lower bound of lambda_k.
    """
    rows = Rows(data)
    n, p, G = len(data.c), rows.first_A, dense(rows.take(np.arange(rows.count)))
    padded = np.hstack([G, np.zeros((rows.count, rows.count), dtype=G.dtype)])
    zeros: Array = np.zeros(n + rows.count, dtype=G.dtype)
    lower, upper = zeros.copy(), zeros + np.inf
    lower[: n + p] = -np.inf
    Aeq = np.vstack([np.hstack([dense(data.C), G.T]), padded[:p]])
    return Data(
        Coefficients(np.zeros((len(zeros), len(zeros)), dtype=G.dtype), padded[p:], Aeq),
        c=zeros,
        a=rows.g[p:],
        aeq=np.concatenate([-data.c, data.aeq]),
        lower=lower,
        upper=upper,
        B=padded[:0],
        b=zeros[:0],
    )


@dataclass(frozen=True, eq=False)
class Branch:
    """For each of some pairs, the member that is zero: 0 for the slack, 1 for the multiplier."""

    zeros: tuple[tuple[int, int], ...] = ()


class Tree:
    """The cases of a search. Every solution lies in one of the open branches, or in one that was
    taken as a face.
    """

    def __init__(self, definition: Definition, tolerance: float) -> None:
        self.root = Branch()
        self.pruned, self.ruled_out, self.covered = 0, 0.0, 0.0
        self._open = {self.root}
        self.relaxed = polyhedron = cache(
            lambda exact: relaxed(definition.exact if exact else definition.floats)
        )
        self._verifier = cache(lambda exact: Verifier(polyhedron(exact), tolerance))

    @property
    def is_complete(self) -> bool:
        return not self._open

    def split(self, branch: Branch, pair: int) -> list[Branch]:
        """Replaces a branch by its two halves, and returns them. In a solution one member of each
        pair is zero, so the halves cover the branch.
        """
        halves = [Branch((*branch.zeros, (pair, member))) for member in (0, 1)]
        self._open.remove(branch)
        self._open.update(halves)
        return halves

    def prune(self, branch: Branch, certificate: Multipliers) -> bool:
        """Closes a branch if this Farkas certificate shows beyond doubt that it is empty."""
        tight = Multipliers(
            *(np.zeros(len(weights), dtype=bool) for weights in vars(certificate).values())
        )
        for pair, member in branch.zeros:
            (tight.lower[-len(tight.A) :] if member else tight.A)[pair] = True
        verifier = self._verifier(is_exact(certificate.lower))
        verdict = verifier.infeasible(certificate, tight)
        if not verdict.holds or verdict.doubt:
            return False
        self.pruned += 1
        self.ruled_out += 0.5 ** len(branch.zeros)
        self.close(branch)
        return True

    def close(self, branch: Branch) -> None:
        """Closes a branch that is a face whose vertices have all been listed."""
        self._open.remove(branch)
        self.covered += 0.5 ** len(branch.zeros)
