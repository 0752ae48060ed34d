"""Sparse problems stay sparse, and get the same proofs."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from support import PAPER, assert_proved, membrane, network

from stationary_cli import InputError, Problem, lcp, qp, solve
from stationary_cli.model import definition, storage
from stationary_cli.numerics import factors
from stationary_cli.strategies import five_steps


def unbounded():
    costs, nothing = -network(120).c, sp.csr_array((360, 360))
    return network(120, C=nothing, c=costs, A=None, a=None)


CASES = {
    "box": (lambda: membrane(20, wind=0.5), "stationary"),
    "rows": (lambda: network(120), "stationary"),
    "empty": (lambda: network(120, upper=0.2), "infeasible"),
    "unbounded": (unbounded, "ray"),
}


@pytest.mark.parametrize(
    "options", [{}, {"method": "paper"}, {"arithmetic": "exact"}], ids=["guess", "paper", "exact"]
)
@pytest.mark.parametrize("name", CASES)
def test_each_outcome_is_proved(name, options, monkeypatch):
    monkeypatch.setattr(five_steps, "_DENSE_ROWS", 0)
    make, status = CASES[name]
    result = solve(problem := make(), **options)
    assert (result.status, result.exists) == (status, status == "stationary")
    assert result.arithmetic == options.get("arithmetic", "float")
    assert result.method == options.get("method", "guess")
    assert_proved(problem, result)


def test_factors_take_the_pivots_of_the_dense_tableau(monkeypatch):
    problem = membrane(18, wind=0.3)
    dense = solve(problem, method="paper")
    monkeypatch.setattr(five_steps, "_DENSE_ROWS", 0)
    factored = solve(problem, method="paper")
    assert factored.pivot_count == pytest.approx(dense.pivot_count, abs=4)
    assert factored.x == pytest.approx(dense.x, abs=1e-9)


def test_a_nonconvex_qp_takes_proximal_steps():
    C = sp.diags_array([1.0, -1.0, 1.0], offsets=[-1, 0, 1], shape=(400, 400))
    result = solve(problem := qp(C=C, c=np.sin(np.arange(400)), lower=-1, upper=1))
    assert (result.method, result.optimality) == ("guess", "kkt")
    assert_proved(problem, result)


def test_nothing_of_size_n_squared_is_formed_from_the_file_to_the_check(cli, write, tmp_path):
    n = 20_000
    sp.save_npz(tmp_path / "C.npz", sp.diags_array([-1.0, 3, -1], offsets=[-1, 0, 1], shape=(n, n)))
    np.save(tmp_path / "c.npy", np.sin(np.arange(n)))
    path = write("p.yaml", "kind: qp\nC: C.npz\nc: c.npy\nlower: 0")
    tracemalloc.start()
    answer = cli("solve", path, "--json")
    codes = answer.code, cli("solve", path).code, cli("check", path, "-", stdin=answer.out).code
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (codes, peak < n**2 / 4) == ((0, 0, 0), True)


def test_the_attributes_are_dense_arrays():
    assert membrane(20).C[0, :3].tolist() == [4, -1, 0]


def test_without_scipy_a_large_problem_is_told_what_to_install(monkeypatch):
    for module in (definition, storage):
        monkeypatch.setattr(module, "has_scipy", lambda: False)
    with pytest.raises(InputError, match=r"pip install .*\[sparse\]"):
        lcp(sp.eye_array(100_000), np.ones(100_000))


def test_a_small_problem_does_not_import_scipy():
    script = f"import sys, stationary_cli.cli as c; c.run(['solve', '--float', {str(PAPER)!r}]); "
    subprocess.run([sys.executable, "-c", script + "assert 'scipy' not in sys.modules"], check=True)


def test_memory_that_runs_out_in_a_factorisation(cli, write, tmp_path, monkeypatch):
    def refusing(*_, **__):
        raise RuntimeError("SUPERLU_MALLOC fails for buf in intCalloc()")

    monkeypatch.setattr("scipy.sparse.linalg.splu", refusing)
    sp.save_npz(
        tmp_path / "C.npz",
        2 * sp.eye_array(4_000) - sp.eye_array(4_000, k=1) / 2 - sp.eye_array(4_000, k=63) / 2,
    )
    ran = cli("solve", write("p.yaml", f"C: C.npz\nc: {[-1] * 4_000}\nlower: 0"))
    assert (ran.code, "too large for the memory available" in ran.err) == (2, True)


def test_a_limit_ends_a_large_problem_with_its_pivots():
    result = solve(membrane(70), max_pivots=50)
    assert (result.status, result.pivot_count) == ("limit", 50)
    assert solve(membrane(70), time_limit=0).status == "limit"


def test_dependent_columns_are_found_in_a_sparse_matrix():
    M = Problem(C=sp.kron(sp.eye_array(200), np.ones((2, 2))), c=np.ones(400)).definition.floats.C
    assert factors.nonsingular_subset(M).reshape(200, 2).sum(axis=1).tolist() == [1] * 200
