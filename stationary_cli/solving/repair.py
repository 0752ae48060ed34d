"""For an empty X: a conflict without a spare constraint, and the least change that mends X."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..forms.rows import Rows
from ..inputs.numbers import Numbers
from ..model.names import Names
from ..model.problem import Problem, data_of
from ..numerics.arithmetic import Array, is_exact
from ..numerics.budget import checkpoint
from ..numerics.factors import null_space
from ..numerics.matrices import Matrix, dense, diagonal_matrix, joined, part, row_counts, sparse
from ..numerics.sparse import Sparse
from ..proof.verify import Verifier
from ..results.result import in_floats
from ..strategies.orders import decide_affine
from ..workspace.outcome import Empty, Outcome, Solution
from ..workspace.settings import Settings

_MOST_ROWS = 3_000  # Of a conflict, up to which its dense null space takes some seconds at most.
_NOISE = 1e-10  # A smaller share of a null vector's largest entry is a rounded zero.


def _solved(settings: Settings, **arrays: Matrix) -> Outcome:
    """Returns the outcome of an LP in the arithmetic of its arrays."""
    exact, n = is_exact(dense(arrays["c"])), len(arrays["c"])
    numbers = Numbers.from_exact if exact else Numbers.from_floats
    fields: dict[str, Any] = {key: numbers(array) for key, array in arrays.items()}
    arithmetic: Any = "exact" if exact else "float"
    chosen = replace(settings, arithmetic=arithmetic, start=None, method="auto")
    return decide_affine(Problem(C=Sparse.zeros(n, n), **fields), chosen)


def least_repair(problem: Problem, exact: bool, settings: Settings) -> list[dict[str, Any]] | None:
    """Returns the changes of the right sides whose sizes have the least total, by the elastic LP;
    or None if the bounds themselves cross."""
    data, names = data_of(problem, exact), Names(problem, by_text=False)
    n, m, p = len(data.c), len(data.a), len(data.aeq)
    ones = np.ones(m + 2 * p, dtype=data.c.dtype)
    give = diagonal_matrix(-ones)
    rows = [
        part(give, np.arange(m)),
        sparse(part(give, m + np.arange(p))) + -sparse(part(give, m + p + np.arange(p))),
    ]
    found = _solved(
        settings,
        c=np.append(0 * data.c, ones),
        A=joined([[sparse(data.A), rows[0]]]),
        a=data.a,
        Aeq=joined([[sparse(data.Aeq), rows[1]]]),
        aeq=data.aeq,
        lower=np.append(data.lower, 0 * ones),
        upper=np.append(data.upper, np.full(len(ones), np.inf)),
    )
    if not isinstance(found, Solution):
        return None
    more, up, down = np.split(found.x[n:], [m, m + p])
    signs = [-1 if i in problem.definition.negated else 1 for i in range(m)]
    pairs = zip(names.A + names.Aeq, [*(more * signs), *(up - down)], strict=True)
    return [{"name": name, "change": change} for name, change in pairs if change]


def least_conflict(problem: Problem, empty: Empty, settings: Settings) -> Empty | None:
    """Returns a certificate none of whose constraints can be left out, or None if none is found.
    Floats choose the constraints, and the problem of those alone gives the weights."""
    data, rough = data_of(problem, empty.exact), Rows(data_of(problem, False))
    rows, weights = Rows(data), rough.stacked(in_floats(empty.certificate))
    if np.count_nonzero(weights) > _MOST_ROWS:
        return None
    if len(kept := _independent(rough, weights)) == np.count_nonzero(weights):
        return empty
    equal, unequal = kept[kept < rows.first_A], kept[kept >= rows.first_A]
    arrays = {"Aeq": rows.take(equal), "aeq": rows.g[equal], "A": rows.take(unequal)}
    found = _solved(settings, c=0 * data.c, a=rows.g[unequal], **arrays)
    if not isinstance(found, Empty) or found.exact != empty.exact:
        return None
    y = np.zeros_like(rows.g)
    y[equal], y[unequal] = found.certificate.Aeq, found.certificate.A
    verdict = Verifier(data, settings.tolerance).infeasible(certificate := rows.grouped(y))
    return replace(empty, certificate=certificate, verdict=verdict) if verdict.holds else None


def _independent(rows: Rows, weights: Array) -> Array:
    """Returns the rows that are left after moving a certificate along the null space of its rows
    and their right sides (Gleeson and Ryan). Each move drops one: a row if it can, not a bound."""
    chosen = weights.nonzero()[0]
    G = rows.take(chosen)
    terms = np.c_[dense(part(G, None, row_counts(G.T).nonzero()[0])), rows.g[chosen]]
    sizes = np.linalg.norm(terms, axis=1)
    null, y = (
        null_space((terms * (np.sign(weights[chosen]) / sizes)[:, None]).T),
        abs(weights[chosen]) * sizes,
    )
    while null.shape[1]:
        checkpoint(null.size / 100)
        null = np.where(abs(null) > _NOISE * abs(null).max(axis=0), null, 0)
        moves = np.c_[null, -null]
        steps = np.where(moves > 0, y[:, None] / moves, np.inf)
        firsts, lengths = steps.argmin(axis=0), steps.min(axis=0)
        k = int((np.isinf(lengths) * 2 + rows.is_bound(chosen[firsts])).argmin())
        if lengths[k] == np.inf:
            break
        i, before, y = firsts[k], y, y - lengths[k] * moves[:, k]
        y = np.where(y > _NOISE * before, y, 0)
        pivot = abs(null[i]).argmax()
        null = np.delete(null - np.outer(null[:, pivot], null[i] / null[i, pivot]), pivot, axis=1)
        null[i], y[i] = 0, 0
        null /= np.maximum(abs(null).max(axis=0, initial=0), 1e-300)
    return np.asarray(chosen[y > 0])
