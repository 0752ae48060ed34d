"""The Theorem in floats: on a bounded set, any C gets an answer."""

import itertools

import numpy as np
import pytest
from support import assert_proved

from stationary_cli import Problem, game, qp, solve
from stationary_cli.numerics.arithmetic import NumericalTrouble
from stationary_cli.strategies import descent, exact, restarts


@pytest.fixture(autouse=True)
def no_exact_last_resort(monkeypatch):
    monkeypatch.setattr(exact, "LAST_RESORT_WORK", 0)


def bounded(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 60))
    if seed % 2:
        return game(*rng.integers(0, 3, (2, n, n + 5)))
    A = rng.integers(-1, 2, (n // 2, n))
    C, c = rng.integers(-2, 3, (n, n)), rng.integers(-1, 2, n)
    return Problem(C=C, c=c, A=A, a=rng.integers(0, 2, n // 2), lower=-1, upper=1)


@pytest.mark.parametrize("seed", range(40))
def test_degenerate_problems_on_bounded_sets_end_stationary(seed):
    result = solve(problem := bounded(seed), arithmetic="float")
    assert (result.status, result.arithmetic) == ("stationary", "float")
    assert_proved(problem, result)


@pytest.mark.parametrize(("upper", "status"), [(1, "stationary"), (None, "failed")])
def test_lost_paths_are_followed_by_new_ones_only_on_a_bounded_set(monkeypatch, upper, status):
    real, losses = restarts.five_steps, iter(range(3))

    def unlucky(problem, *rest):
        if problem.C.any() and next(losses, None) is not None:
            raise NumericalTrouble("lost")
        return real(problem, *rest)

    monkeypatch.setattr(restarts, "five_steps", unlucky)
    problem = Problem(C=[[1, 3], [2, -1]], c=[-1, 1], lower=0, upper=upper)
    assert solve(problem, arithmetic="float", method="paper").status == status


@pytest.mark.parametrize("seed", range(4))
def test_large_games_with_opposed_interests(seed):
    row, noise = np.random.default_rng(seed).standard_normal((2, 50, 60))
    result = solve(problem := game(row, noise - seed * row))
    assert result.status == "stationary"
    assert_proved(problem, result)


@pytest.mark.parametrize("rows", [0, 20])
def test_a_large_nonconvex_qp_ends_at_a_local_minimum(rows):
    rng = np.random.default_rng(rows)
    C, A = rng.standard_normal((150, 150)), rng.random((rows, 150))
    problem = qp(C=C, c=np.zeros(150), Aeq=A, aeq=np.zeros(rows), lower=-1, upper=1)
    result = solve(problem)  # It starts on the saddle at 0.
    assert (result.method, result.downhill) == ("guess", None)
    assert result.objective < -500
    assert_proved(problem, result)


@pytest.mark.parametrize(
    ("fields", "downhill"),
    [
        ({"C": [[-2]], "c": [0]}, [1]),
        ({"C": [[2]], "c": [0], "sense": "max"}, [1]),
        ({"C": [[0, 1], [1, 0]], "c": [0, 0]}, [1, 1]),
        ({"C": [[1, 0], [0, -3]], "c": [0, 0], "Aeq": [[2, -1]], "aeq": [0]}, [0.5, 1]),
        ({"C": [[1, 0], [0, -3]], "c": [0, 0], "Aeq": [[1, -2]], "aeq": [0]}, None),
        ({"C": [[-2]], "c": [5]}, None),
    ],
)
def test_a_point_that_is_no_local_optimum_comes_with_the_way_down(fields, downhill):
    result = solve(problem := qp(**fields, lower=-1, upper=1), method="paper")
    if downhill is None:
        assert result.downhill is None
    else:
        assert not result.x.any()
        assert abs(result.downhill) == pytest.approx(downhill)
        assert result.downhill @ problem.C @ result.downhill < 0
        assert "downhill" in result.message
        onwards = solve(problem)
        assert (onwards.downhill, onwards.arithmetic, onwards.method) == (None, "exact", "paper")
        assert onwards.x @ problem.C @ onwards.x < 0
        assert "no local optimum" in onwards.message


@pytest.mark.parametrize("arithmetic", ["exact", "float"])
def test_the_way_down_may_be_a_ray_unless_a_point_is_asked_for(arithmetic):
    problem = qp(C=[[-1, 0], [0, 1]], c=[0, -1], A=[[-3, 1]], a=[1])
    result = solve(problem, arithmetic=arithmetic)
    assert (result.optimality, result.arithmetic) == ("unbounded", arithmetic)
    assert solve(problem, arithmetic=arithmetic, search=True).status == "stationary"


@pytest.mark.parametrize("change", ["none", "rescaled", "one concave variable"])
def test_an_ill_conditioned_nearly_convex_qp_takes_few_steps(monkeypatch, change):
    monkeypatch.setattr(descent, "_MOST_DESCENT_STEPS", 60)
    rng, t = np.random.default_rng(0), np.arange(n := 200)
    C = np.exp(-(((t[:, None] - t) / 8) ** 2)).round(5)  # Rounding leaves it indefinite.
    c = -C @ np.maximum(rng.normal(size=n), 0) + 0.01 * rng.normal(size=n)
    units = 10 ** rng.uniform(-2, 2, n) if change == "rescaled" else np.ones(n)
    if change == "one concave variable":
        C[0, 0] = -50
    problem = qp(C=C * np.outer(units, units), c=c * units, lower=0, upper=10 / units)
    result = solve(problem)
    assert (result.method, result.optimality) == ("guess", "kkt")
    assert_proved(problem, result)


def test_a_problem_beyond_the_range_of_floats_ends_without_a_time_limit():
    problem = Problem(C=3e160 * np.eye(200), c=np.full(200, -1e-160), lower=0, upper=1)
    assert solve(problem).status == "failed"


def test_inner_limits_count_work_and_not_seconds(monkeypatch):
    problem, hours = qp(C=[[1, 1], [1, 1]], c=[-1, -1]), itertools.count(step=3600)
    expected = solve(problem)
    monkeypatch.setattr("time.monotonic", lambda: next(hours))
    result = solve(problem)
    assert (result.message, result.pivot_count) == (expected.message, expected.pivot_count)
