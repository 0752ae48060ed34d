"""Each solver's call, at its default settings, on one QP in SciPy's sparse matrices."""

from typing import NamedTuple

import clarabel
import highspy
import numpy as np
import piqp
import scipy.sparse as sp

from stationary_cli import Problem, qp, solve
from stationary_cli.numerics.matrices import sparse


class Program(NamedTuple):
    """Minimise x'Cx / 2 + c . x."""

    C: sp.csc_matrix
    c: np.ndarray
    A: sp.csc_matrix
    a: np.ndarray
    Aeq: sp.csc_matrix
    aeq: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    def objective(self, x: np.ndarray) -> float:
        return float(x @ (self.C @ x / 2 + self.c))


def program_of(problem: Problem) -> Program:
    fields = {key: getattr(problem.definition.floats, key) for key in Program._fields}
    for key in ("C", "A", "Aeq"):
        matrix = sparse(fields[key])
        fields[key] = sp.csc_matrix(
            (matrix.values, (matrix.rows, matrix.columns)), shape=matrix.shape
        )
    return Program(**fields)


def ours(p: Program) -> np.ndarray | None:
    return solve(qp(**p._asdict())).x


def with_piqp(p: Program) -> np.ndarray | None:
    solver = piqp.SparseSolver()
    solver.setup(p.C, p.c, p.Aeq, p.aeq, p.A, np.full(len(p.a), -np.inf), p.a, p.lower, p.upper)
    return np.array(solver.result.x) if solver.solve() == piqp.PIQP_SOLVED else None


def with_clarabel(p: Program) -> np.ndarray | None:
    unit, settings = sp.identity(len(p.c), format="csr"), clarabel.DefaultSettings()
    settings.verbose = False
    below, above = np.isfinite(p.lower), np.isfinite(p.upper)
    G = sp.vstack([p.Aeq, p.A, -unit[below], unit[above]], "csc")
    g = np.concatenate([p.aeq, p.a, -p.lower[below], p.upper[above]])
    cones = [clarabel.ZeroConeT(len(p.aeq)), clarabel.NonnegativeConeT(len(g) - len(p.aeq))]
    found = clarabel.DefaultSolver(sp.triu(p.C, format="csc"), p.c, G, g, cones, settings).solve()
    return np.array(found.x) if str(found.status) in ("Solved", "AlmostSolved") else None


def with_highs(p: Program) -> np.ndarray | None:
    solver, n, G = highspy.Highs(), len(p.c), sp.vstack([p.Aeq, p.A], "csr")
    solver.silent()
    solver.addVars(n, p.lower, p.upper)
    solver.changeColsCost(n, np.arange(n), p.c)
    low = np.concatenate([p.aeq, np.full(len(p.a), -np.inf)])
    solver.addRows(len(low), low, np.r_[p.aeq, p.a], G.nnz, G.indptr[:-1], G.indices, G.data)
    if (half := sp.tril(p.C, format="csc")).nnz:
        solver.passHessian(n, half.nnz, 1, half.indptr, half.indices, half.data)
    solver.run()
    solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return np.array(solver.getSolution().col_value) if solved else None


SOLVERS = {"stationary": ours, "PIQP": with_piqp, "Clarabel": with_clarabel, "HiGHS": with_highs}
