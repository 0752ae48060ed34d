"""The defining conditions, written apart from the product's verifier, and seeded problems."""

import json
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from stationary_cli import Problem, qp, solve
from stationary_cli.solving.api import run
from stationary_cli.solving.trace import Trace
from stationary_cli.workspace.settings import Settings

ROOT = Path(__file__).parents[1]
GALLERY = ROOT / "problems"
PAPER = GALLERY / "eaves-1977.yaml"
COMMAND = [sys.executable, "-m", "stationary_cli"]
ARITHMETICS = ("exact", "float")


def fractions(text):
    """A vector, or with several lines a matrix, of exact numbers."""
    rows = [[Fraction(word) for word in line.split()] for line in text.strip().splitlines()]
    return rows if len(rows) > 1 else rows[0]


def traced(problem, arithmetic, **options):
    trace = Trace(**options)
    return run(problem, Settings(arithmetic, method="paper"), observer=trace), trace


def assert_proved(problem, result, tolerance=1e-8):
    """The result's evidence shows what its status says."""
    n = len(problem.c)
    g = np.concatenate([problem.aeq, problem.a, -problem.lower, problem.upper])
    real = np.isfinite(g)
    G, g = np.vstack([problem.Aeq, problem.A, -np.eye(n), np.eye(n)])[real], g[real]
    signed = np.arange(len(g)) >= len(problem.aeq)

    def stacked(y):
        y = np.concatenate([y.Aeq, y.A, y.lower, y.upper])
        assert not y[~real].any()
        assert (y[real][signed] >= 0).all()
        return y[real]

    def assert_inside(x, g):
        excess = np.where(signed, G @ x - g, abs(G @ x - g))
        assert (excess <= tolerance * (abs(G).sum(axis=1) * (1 + abs(x).max()) + abs(g))).all()

    def assert_cancel(matrix, x, constant, y):
        terms = abs(matrix).sum(axis=1) * (1 + abs(x).max()) + abs(constant) + abs(y) @ abs(G)
        assert abs(matrix @ x + constant + y @ G).max() <= tolerance * terms.max()

    if result.status == "stationary":
        x, y = result.x, stacked(result.multipliers)
        assert_inside(x, g)
        assert_cancel(problem.C, x, problem.c, y)
        assert (abs(y * (g - G @ x)) <= tolerance * abs(y) * (1 + abs(G) @ abs(x) + abs(g))).all()
    elif result.status == "ray":
        x, d = result.ray.point, result.ray.direction
        assert_inside(x, g)
        assert_inside(d, 0 * g)
        assert d @ (problem.C @ x + problem.c) < 0
        assert d @ problem.C @ d <= tolerance * abs(problem.C).max()
        if result.certificate:
            y = stacked(result.certificate)
            assert_cancel(-problem.C.T, d, np.zeros(n), y)
            assert g @ y + problem.c @ d < 0
    else:
        assert result.status == "infeasible", result.message
        y = stacked(result.certificate)
        assert_cancel(np.zeros((n, n)), np.zeros(n), np.zeros(n), y)
        assert g @ y < 0


def degenerate(seed, most=5, family="any"):
    """Small integers and many rows through one point of X, so that ties abound."""
    rng = np.random.default_rng(seed)
    n = rng.integers(1, most + 1)
    inside, A = rng.integers(-2, 3, n), rng.integers(-2, 3, (rng.integers(1, 2 * n + 1), n))
    a = A @ inside + rng.choice([0, 0, 1, 3], len(A))
    C, c = rng.integers(-2, 3, (n, n)), rng.integers(-2, 3, n)
    fields = {"A": A, "a": a}
    if seed % 3 == 0:  # An equality that is written as two inequalities, and a repeated row.
        fields = {"A": np.vstack([A, A[0], -A[0]]), "a": np.r_[a, A[0] @ inside, -A[0] @ inside]}
    if family == "monotone":
        R = rng.integers(-1, 2, (n, 1 + n // 2))
        C = R @ R.T + (C - C.T) * rng.integers(2)
    if family == "bounded":
        fields |= {"lower": inside - rng.integers(0, 3, n), "upper": inside + rng.integers(0, 3, n)}
    if family == "equalities":
        Aeq = rng.integers(-2, 3, (2, n))
        Aeq = np.vstack([Aeq, Aeq[0] - Aeq[1]])
        fields |= {"Aeq": Aeq, "aeq": Aeq @ inside, "lower": inside - 1}
    return Problem(C=C, c=c, **fields)


def non_monotone(seed, n=None):
    rng = np.random.default_rng(seed)
    n, m = (n, n) if n else rng.integers(2, 5, 2)
    A, C = rng.integers(-9, 10, (m, n)), rng.integers(-9, 10, (n, n))
    a = A @ rng.integers(-2, 3, n) + rng.integers(0, 4, m)
    return Problem(C=C, c=rng.integers(-9, 10, n), A=A, a=a)


def needing_search():
    """A problem without a stationary point, for which no ray proves that."""
    problems = map(non_monotone, range(80))
    return next(p for p in problems if (s := solve(p, search=True).search) and s.complete)


def as_json(problem):
    return json.dumps({key: getattr(problem, key).tolist() for key in "CcAa"})


def dense_monotone(n, rows, seed=0, shift=0.0):
    """With `rows` at 0, an LCP."""
    rng = np.random.default_rng(seed)
    R, S, A = (rng.standard_normal((height, n)) / n**0.5 for height in (n, n, rows))
    a = rng.random(rows) + shift * A @ rng.standard_normal(n)
    C = R @ R.T + 0.1 * np.eye(n) + S - S.T
    return Problem(C=C, c=rng.standard_normal(n), A=A, a=a, lower=None if rows else 0)


def long_path_yaml(n=40):
    """Murty's LCP, whose path has 2^n pivots."""
    M = np.tril(np.full((n, n), 2), -1) + np.eye(n, dtype=int)
    q = [-(2 ** (n + 1) - 2 ** (n - i)) for i in range(n)]
    return f"kind: lcp\nM: {M.tolist()}\nq: {q}\n"


def solved_exactly(matrix, right):
    """None if the matrix is singular."""
    table = np.vectorize(Fraction)(np.column_stack([matrix, right]).astype(int).astype(object))
    for j in range(len(table)):
        if not (rest := table[j:, j].nonzero()[0]).size:
            return None
        table[[j, j + rest[0]]] = table[[j + rest[0], j]]
        row = table[j] / table[j, j]
        table -= np.outer(table[:, j], row)
        table[j] = row
    return table[:, -1]


def membrane(side, wind=0.0, **changes):
    """A sparse monotone problem on a box: a sheet on a grid, between two obstacles."""
    line = sp.diags_array([-1 - wind, 2 + wind, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    waves = np.outer(*[np.sin(np.linspace(0.3, 9, side))] * 2).ravel()
    fields = {"C": sp.kronsum(line, line), "c": np.full(side**2, -1 / side**2)}
    return Problem(**fields | {"lower": waves**3, "upper": waves**2 + 0.02} | changes)


def network(nodes, seed=0, **changes):
    """A sparse convex flow problem, with a redundant equality, shared limits and a singular C."""
    rng = np.random.default_rng(seed)
    unit, arcs = sp.eye_array(nodes, format="csc"), 3 * nodes
    tails = np.arange(arcs) % nodes
    Aeq = unit[:, (tails + rng.integers(1, 9, arcs)) % nodes] - unit[:, tails]
    A, flow = sp.kron(unit, np.ones((1, 3))), rng.integers(0, 4, arcs)
    fields = {"C": sp.diags_array(rng.integers(0, 3, arcs) / 2), "c": rng.integers(1, 9, arcs)}
    fields |= {"A": A, "a": A @ flow + 1, "Aeq": Aeq, "aeq": Aeq @ flow, "lower": 0}
    return qp(**fields | changes)
