"""LCPs, QPs, LPs and games, each in its own terms."""

from fractions import Fraction

import numpy as np
import pytest
from support import ARITHMETICS, assert_proved

from stationary_cli import game, lcp, qp, solve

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
