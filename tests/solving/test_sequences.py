"""Problems that differ a little, and the choice of factors."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from support import assert_proved, dense_monotone, membrane

from stationary_cli import InputError, Problem, game, lcp, nonlinear, qp, solve
from stationary_cli.model import coefficients
from stationary_cli.numerics import lapack
from stationary_cli.numerics.fill import fills_in

KINDS = [
    (Problem, {"C": np.eye(2), "c": [1, -2], "A": [[1, 1]], "a": [1]}, {"a": ["1/3"], "lower": 0}),
    (Problem, {"C": np.eye(2), "c": [1, -2], "A": [[1, 1]], "a": [0]}, {"A": None, "a": None}),
    (Problem, {"C": np.eye(2), "c": [1, -2]}, {"C": [[2, 1], [0, 3]], "variables": ["u", "v"]}),
    (lcp, {"M": np.eye(2), "q": [1, -2]}, {"q": [-3, 1]}),
    (qp, {"C": -np.eye(2), "c": [1, 2], "sense": "max"}, {"c": [3, 1], "constant": 5}),
    (qp, {"C": -np.eye(2), "c": [1, 2], "sense": "max"}, {"C": [[-2, 1], [0, -2]]}),
    (game, {"row": [[2, 0], [0, 1]], "column": [[0, 1], [1, 0]]}, {"row": [[5, 0], [0, 1]]}),
]


@pytest.mark.parametrize(("make", "fields", "changes"), KINDS)
def test_replace_gives_what_the_constructor_would(make, fields, changes):
    before = solve(old := make(**fields))
    found, expected = (solve(own) for own in (old.replace(**changes), make(**fields | changes)))
    assert (found.x.tolist(), found.objective) == (expected.x.tolist(), expected.objective)
    assert found.x.tolist() != before.x.tolist() == solve(old).x.tolist()


@pytest.mark.parametrize("changes", [{"c": [1]}, {"q": [1, 2]}, {"lower": [np.nan, 0]}])
def test_replace_checks_its_input(changes):
    with pytest.raises(InputError):
        Problem(C=np.eye(2), c=[1, 2]).replace(**changes)


def test_a_sequence_tests_its_matrix_once_and_can_still_be_pickled(monkeypatch):
    calls, real = [], coefficients.is_monotone
    monkeypatch.setattr(coefficients, "is_monotone", lambda C: calls.append(1) or real(C))
    problem, result = membrane(20), None
    for k in range(1, 4):
        result = solve(nearby := problem.replace(c=problem.c * (1 + k / 50)), start=result)
        assert_proved(nearby, result)
    assert (len(calls), result.method) == (1, "warm")
    assert solve(pickle.loads(pickle.dumps(nearby))).x == pytest.approx(result.x)


def test_a_decaying_solution_keeps_its_tail():
    C = sp.diags([-0.5, 2.0, -1.0], [-1, 0, 1], (400, 400))
    result = solve(Problem(C=C, c=-np.eye(400)[0], lower=-1))
    assert result.x[1:30] / result.x[:29] == pytest.approx(1 - 0.5**0.5, rel=0.05)
    assert 0 < result.x[29] < 1e-15


@pytest.mark.parametrize("rows", [0, 3])
def test_a_randomly_coupled_problem_is_solved_without_factors(rows, monkeypatch):
    rng, n = np.random.default_rng(0), 3000
    R = sp.csr_array((rng.random(4 * n), rng.integers(0, n, (2, 4 * n))), shape=(n, n))
    C, c = R @ R.T + R - R.T + sp.eye(n), rng.standard_normal(n)
    problem = Problem(C=C, c=c, Aeq=rng.random((rows, n)), aeq=[50] * rows, lower=0)
    monkeypatch.setattr("scipy.sparse.linalg.splu", pytest.fail)
    assert solve(problem).method == "guess"
    assert not fills_in(membrane(70).definition.floats.C)


@pytest.mark.parametrize("has_scipy", [True, False])
@pytest.mark.parametrize("skew", [0, 1])
def test_the_dense_interior_point_needs_only_numpy(has_scipy, skew, monkeypatch):
    monkeypatch.setattr(lapack, "has_scipy", lambda: has_scipy)
    R = np.random.default_rng(0).standard_normal((320, 20))
    C = R @ R.T + skew * (R[:, :10] @ R[:, 10:].T - R[:, 10:] @ R[:, :10].T)
    result = solve(problem := dense_monotone(320, 800).replace(C=C))
    assert (result.status, result.method) == ("stationary", "guess")
    assert_proved(problem, result)


def test_a_warm_path_takes_about_as_many_pivots_as_bounds_change():
    """Bang-bang control of a cart, where block pivoting overshoots and the path takes over."""
    steps = 400
    moves = sp.eye(2 * steps + 2) - sp.kron(sp.eye(steps + 1, k=-1), [[1, 0.1], [0, 1]])
    pushes = sp.kron(sp.eye(steps + 1, steps, k=-1), [[0.005], [0.1]])
    weights = np.r_[np.tile([1, 0.1], steps + 1), np.full(steps, 0.01)]
    limit = np.r_[np.full(2 * steps + 2, np.inf), np.full(steps, 0.5)]
    fields = {"C": sp.diags(weights), "c": 0 * weights, "Aeq": sp.hstack([moves, -pushes])}
    result, pivots, changes = None, 0, 0
    for angle in np.arange(38, 46) / 20:
        state = np.r_[3 * np.cos(angle), 3 * np.sin(angle), np.zeros(2 * steps)]
        before, result = (
            result,
            solve(qp(**fields, aeq=state, lower=-limit, upper=limit), start=result),
        )
        if before:
            old, new = (
                np.sign(r.multipliers.upper - r.multipliers.lower) for r in (before, result)
            )
            pivots, changes = pivots + result.pivot_count, changes + abs(new - old).sum()
    assert 0 < pivots <= 2 * changes


@pytest.mark.parametrize("seed", range(40))
def test_a_problem_reached_by_replace_has_the_answer_of_one_built_afresh(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([6, 20, 110]))
    faint = np.where(rng.random(n) < 0.3, 1e-14, 1)
    R = rng.standard_normal((n // 2, n)) * faint * (seed % 2)

    def vectors():
        return {
            "c": rng.standard_normal(n) * np.where(rng.random(n) < 0.5, faint, 1),
            "a": np.where(rng.random(n // 2) < 0.1, np.inf, 10 ** rng.uniform(-1, 3)),
            "upper": 10.0 ** rng.integers(0, 3, n),
        }

    fields = {"C": R.T @ R, "A": rng.standard_normal((n // 2, n)) * faint, "lower": 0, **vectors()}
    problem = qp(**fields)
    for _ in range(3):
        solve(problem, arithmetic="float")
        changes = {key: value for key, value in vectors().items() if rng.random() < 0.7}
        problem, fields = problem.replace(**changes), fields | changes
        reached, fresh = (solve(p, arithmetic="float") for p in (problem, qp(**fields)))
        assert (reached.status, reached.pivot_count) == ("stationary", fresh.pivot_count)
        assert reached.x == pytest.approx(fresh.x, rel=1e-12, abs=0)


@pytest.mark.parametrize("bounds", [{"upper": 1}, {"lower": 1, "upper": 1}])
def test_a_replaced_bound_keeps_F_inside_X(bounds):
    def F(x):
        assert bounds.get("lower", 0) <= x[0] <= 1
        return x**3 - 8

    assert solve(nonlinear(F, [0.5]).replace(**bounds)).x.tolist() == [1]
