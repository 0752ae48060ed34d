"""The complete search, beside brute force."""

from itertools import combinations

import numpy as np
import pytest
from support import (
    ARITHMETICS,
    GALLERY,
    assert_proved,
    needing_search,
    non_monotone,
    solved_exactly,
)

from stationary_cli import Problem, load, solve
from stationary_cli.proof.verdict import Condition, Verdict
from stationary_cli.proof.verify import Verifier
from stationary_cli.strategies import search


def brute_force(problem):
    """Tries each active set. None if a singular one leaves the question open."""
    (m, n), certain = problem.A.shape, True
    for active in (list(s) for size in range(min(m, n) + 1) for s in combinations(range(m), size)):
        G = problem.A[active]
        matrix = np.block([[problem.C, G.T], [G, np.zeros((len(G), len(G)))]])
        solution = solved_exactly(matrix, np.r_[-problem.c, problem.a[active]])
        if solution is None:
            certain = False
        elif min(solution[n:], default=0) >= 0 and all(
            problem.A.astype(int) @ solution[:n] <= problem.a
        ):
            return True
    return False if certain else None


@pytest.mark.parametrize("starts", [0, 8])
@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_it_agrees_with_brute_force(arithmetic, starts, monkeypatch):
    monkeypatch.setattr(search, "_STARTS", starts)
    searched = set()
    for seed in range(80):
        problem = non_monotone(seed)
        result = solve(problem, arithmetic=arithmetic, search=True)
        assert_proved(problem, result)
        assert result.exists is not None
        assert brute_force(problem) in (result.exists, None)
        if result.search:
            searched.add(result.exists)
            assert result.search.complete == (result.search.covered == 1)
    assert searched == {True, False}


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_bounds_and_equalities_decide_as_the_same_rows_of_A_do(arithmetic, monkeypatch):
    monkeypatch.setattr(search, "_STARTS", 0)
    for seed in range(40):
        base = non_monotone(seed, 4)
        shared = {"C": base.C, "c": base.c}
        row, floor = base.A[:1], -np.eye(4)[:2]
        native = Problem(**shared, Aeq=row, aeq=[1], lower=[-1, -1, None, None])
        rows = Problem(**shared, A=np.vstack([row, -row, floor]), a=[1, -1, 1, 1])
        one, other = (solve(p, arithmetic=arithmetic, search=True) for p in (native, rows))
        assert one.exists is other.exists is not None


def test_a_limit_leaves_the_ray_and_says_how_far_the_search_got():
    problem = next(p for seed in range(9) if solve(p := non_monotone(seed, 25)).exists is None)
    result = solve(problem, search=True, max_pivots=150)
    assert (result.status, result.exists, result.search.complete) == ("ray", None, False)
    assert "NP-hard" in result.message
    assert_proved(problem, result)


def test_no_branch_is_pruned_without_the_verifier(monkeypatch):
    problem = needing_search()
    monkeypatch.setattr(Verifier, "infeasible", lambda *_, **__: Verdict((Condition("no", False),)))
    assert solve(problem, search=True).exists is None


def test_the_flag(cli):
    path = GALLERY / "ray-without-proof.yaml"
    assert cli("solve", path).code == 3
    assert cli("solve", path, "--search", "--json").record["x"] == [2, 1]
    assert solve(load(GALLERY / "ray-with-proof.yaml"), search=True).search is None


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_free_variables_are_tried_as_basic_before_any_branch(arithmetic):
    problem = Problem(C=[[-1]], c=[1])
    assert solve(problem, arithmetic=arithmetic, method="paper").status == "ray"
    result = solve(problem, arithmetic=arithmetic, method="paper", search=True)
    assert (result.x.tolist(), result.search.starts, result.search.nodes) == ([1], 0, 0)
