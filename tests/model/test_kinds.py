"""LCPs, QPs, LPs and games, each in its own terms."""

from fractions import Fraction

import numpy as np
import pytest
from support import ARITHMETICS, assert_proved

from stationary_cli import game, lcp, qp, solve, solve_all

pytestmark = pytest.mark.parametrize("arithmetic", ARITHMETICS)


def test_lcp_gives_z_and_w(arithmetic):
    result = solve(lcp([[2, 1], [1, 2]], [-4, 1]), arithmetic=arithmetic)
    assert result.x == pytest.approx([2, 0])
    assert result.multipliers.lower == pytest.approx([0, 3])


def test_a_qp_is_symmetrised_and_keeps_its_constant(arithmetic):
    result = solve(qp(C=[[2, 2], [0, 2]], c=[-3, -3], constant="1/2"), arithmetic=arithmetic)
    assert result.x == pytest.approx([1, 1])
    assert (result.objective, result.optimality) == (pytest.approx(-2.5), "global")


def test_maximising_reports_the_users_objective(arithmetic):
    problem = qp(C=[[-2]], c=[6], constant=1, sense="max", upper=2)
    result = solve(problem, arithmetic=arithmetic)
    assert (result.objective, result.optimality) == (pytest.approx(9), "global")
    assert result.multipliers.upper == pytest.approx([2])


@pytest.mark.parametrize("C", [[[1, 2], [2, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1e-12]]])
def test_a_nonconvex_qp_is_not_called_optimal(C, arithmetic):
    result = solve(qp(C=C, c=[1, 1], lower=0, upper=1), arithmetic=arithmetic)
    assert result.optimality == "kkt"


def test_a_semidefinite_qp_is_convex(arithmetic):
    result = solve(qp(C=[[1, 1], [1, 1]], c=[-1, 0], lower=0), arithmetic=arithmetic)
    assert (result.objective, result.optimality) == (pytest.approx(-0.5), "global")


def test_an_unbounded_qp(arithmetic):
    problem = qp(C=[[1, 0], [0, 0]], c=[0, -1], lower=0, upper=[40, None])
    result = solve(problem, arithmetic=arithmetic)
    assert (result.status, result.optimality, result.objective) == ("ray", "unbounded", None)
    assert_proved(problem, result)


def test_a_zero_sum_game(arithmetic):
    result = solve(game([[3, -1], [-2, 1]]), arithmetic=arithmetic)
    assert result.strategies.row == pytest.approx([3 / 7, 4 / 7])
    assert result.strategies.column == pytest.approx([2 / 7, 5 / 7])
    assert (result.payoffs.row, result.payoffs.column) == pytest.approx((1 / 7, -1 / 7))
    if arithmetic == "exact":
        assert result.exact.payoffs.row == Fraction(1, 7)


def test_no_player_can_do_better_in_degenerate_games(arithmetic):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        R, K = rng.integers(-1, 2, (2, *rng.integers(1, 7, 2)))
        result = solve(game(R, K), arithmetic=arithmetic)
        x, y = result.strategies.row, result.strategies.column
        assert (x.sum(), y.sum(), min(*x, *y, 0)) == pytest.approx((1, 1, 0))
        assert result.payoffs.row == pytest.approx((R @ y).max()) == x @ R @ y
        assert result.payoffs.column == pytest.approx((x @ K).max()) == x @ K @ y


DILEMMA = [[3, 0], [5, 1]], [[3, 5], [0, 1]]


@pytest.mark.parametrize(
    "problem",
    [
        game(*DILEMMA, upper=0.6),
        game(*DILEMMA, A=[[0, 1, 0, 0]], a=[0.5], constraints=None),
        game(*DILEMMA).replace(aeq=[1, 2]),
        game(*DILEMMA).replace(c=[-9, 0, 0, 0]),
        game(*DILEMMA).replace(C=np.eye(4)),
        lcp([[1]], [2]).replace(lower=-5),
        lcp([[1]], [-2], upper=1),
        lcp([[1]], [-2], A=[[1]], a=[1]),
    ],
)
def test_a_problem_that_has_left_its_kind_is_reported_as_a_general_one(problem, arithmetic):
    result, listing = solve(problem, arithmetic=arithmetic), solve_all(problem)
    assert result.message.startswith("x is a stationary point")
    assert (result.strategies, listing.complete) == (None, True)
    assert "stationary point" in listing.message
    assert_proved(problem, result)


def test_a_problem_keeps_the_keys_of_its_kind_and_can_return_to_it(arithmetic):
    problem = lcp([[1]], [2]).replace(lower=-5).replace(q=[-3]).replace(lower=0)
    assert (solve(problem).message, solve(problem).x) == ("A solution of the LCP.", [3])
    assert solve(game(*DILEMMA, upper=1), arithmetic=arithmetic).message == "A Nash equilibrium."
