"""Problems on which a careless pivoting code cycles, crashes or gives a wrong answer."""

import pytest
from support import ARITHMETICS, assert_proved, traced

from stationary_cli import Problem, game, lcp, qp, solve

I2 = [[1, 0], [0, 1]]
TRAPS = {
    "cycles without the lexicographic rule": (
        Problem(A=[[-1, -1]], a=[2], C=[[-1, 1], [1, -2]], c=[2, 0]),
        "stationary ray",
    ),
    "theta leaves without the lexicographic rule": (
        Problem(A=[[-2, 0]], a=[0], C=[[-1, 1], [2, 2]], c=[0, 1]),
        "stationary ray",
    ),
    "the path passes a stationary point": (
        Problem(A=[[0, 1]], a=[0], C=[[-2, -2], [-1, 1]], c=[0, -2]),
        "stationary",
    ),
    "no constraints": (Problem(C=[[2, 1], [-1, 3]], c=[1, -4]), "stationary"),
    "no vertex": (
        Problem(A=[[1, 1], [-1, -1]], a=[3, -1], C=[[1, 1], [1, 1]], c=[2, 2]),
        "stationary",
    ),
    "a single point": (
        Problem(A=[*I2, [-1, -1]], a=[1, 2, -3], C=[[0, 1], [5, -2]], c=[3, -7]),
        "stationary",
    ),
    "one variable": (Problem(A=[[3]], a=[-5], C=[[1]], c=[0]), "stationary"),
    "zero map": (Problem(A=[[-1, -2]], a=[-4], C=[[0, 0], [0, 0]], c=[0, 0]), "stationary"),
    "zero rows": (Problem(A=[[0, 0], [0, 0], [1, 1]], a=[0, 1, -1], C=I2, c=[0, 0]), "stationary"),
    "zero row, empty": (Problem(A=[[0, 0], [1, 1]], a=[-1, 1], C=I2, c=[0, 0]), "infeasible"),
    "crossed bounds": (Problem(C=I2, c=[0, 0], lower=[0, 2], upper=1), "infeasible"),
    "fixed variables": (Problem(C=I2, c=[5, -5], lower=1, upper=1), "stationary"),
    "equalities that clash": (
        Problem(C=I2, c=[0, 0], Aeq=[[1, 1], [2, 2]], aeq=[1, 3]),
        "infeasible",
    ),
    "equalities that leave one point": (Problem(C=I2, c=[1, 1], Aeq=I2, aeq=[1, 3]), "stationary"),
    "narrowly empty": (qp(c=[1], A=[[1], [-1]], a=[0, -0.0001]), "infeasible"),
    "game of one cell": (game([[0]], [[0]]), "stationary"),
    "LCP with a zero diagonal": (
        lcp([[0, 0, -1, -1], [0, 0, 1, -2], [1, -1, 2, -2], [1, 2, -2, 4]], [2, 2, -2, -6]),
        "stationary",
    ),
}
OPTIMA = {
    "redundant equalities": (
        qp(C=[[2, 0], [0, 2]], c=[-2, -4], Aeq=[[1, 1], [3, 3], [4, 4]], aeq=[2, 6, 8]),
        -4.5,
    ),
    "bad scaling": (
        qp(C=[[6, 0], [0, 0]], c=[0, 1], A=[[-800, -1], [-400, -1]], a=[-4e4, -3e4], lower=0),
        50000 / 3,
    ),
    "small Hessian": (
        qp(
            C=[[0.0024, 0.0024, 0.0012], [0.0024, 0.0044, 0.0016], [0.0012, 0.0016, 0.0032]],
            c=[0, 0, 0],
            Aeq=[[1, 1, 1]],
            aeq=[1],
            lower=0,
            upper=1,
        ),
        0.000975,
    ),
}

pytestmark = pytest.mark.parametrize("arithmetic", ARITHMETICS)


@pytest.mark.parametrize("name", TRAPS)
def test_trap(name, arithmetic):
    problem, expected = TRAPS[name]
    result = solve(problem, arithmetic=arithmetic, max_pivots=100)
    assert result.status in expected.split()
    assert_proved(problem, result)


@pytest.mark.parametrize("name", OPTIMA)
def test_optimum(name, arithmetic):
    problem, objective = OPTIMA[name]
    assert solve(problem, arithmetic=arithmetic).objective == pytest.approx(objective, rel=1e-12)


def test_a_stationary_start_is_the_answer_though_the_path_goes_on(arithmetic):
    problem = Problem(A=[[2, -1]], a=[2], C=[[1, 0], [-2, -1]], c=[0, 0])
    result, trace = traced(problem, arithmetic)
    assert (result.status, result.x.tolist(), trace.stationary_at) == ("stationary", [0, 0], 0)
    assert trace.pivot_count > 0
    assert solve(problem, arithmetic=arithmetic).pivot_count == 0


def test_a_ray_alone_does_not_deny_a_stationary_point(arithmetic):
    problem = Problem(A=[[-2, 0]], a=[1], C=[[-1, 0], [2, -2]], c=[1, 1])  # F(1, 3/2) = 0.
    result = solve(problem, arithmetic=arithmetic)
    assert (result.status, result.exists, result.certificate) == ("ray", None, None)
    assert "may still exist" in result.message
    assert "--search" in result.message


def test_a_monotone_ray_carries_its_proof(arithmetic):
    problem = Problem(A=[[1, 0]], a=[0], C=[[0, 0], [0, 1]], c=[1, 0])
    result = solve(problem, arithmetic=arithmetic)
    assert (result.status, result.exists) == ("ray", False)
    assert result.certificate is not None
    assert_proved(problem, result)
