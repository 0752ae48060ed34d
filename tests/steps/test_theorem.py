"""The paper's Theorem and Corollary on seeded degenerate problems."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from support import ARITHMETICS, assert_proved, degenerate, traced

from stationary_cli import Problem, solve


def parts(iterate):
    return np.array(
        [iterate.x, np.r_[iterate.s, iterate.t], np.r_[iterate.lam, iterate.mu], iterate.theta],
        dtype=object,
    )


def assert_stationary_for_its_set(problem, trace, x, slacks, multipliers, theta):
    """System (2), exactly. The data are whole numbers."""
    A, a, C, c = (getattr(problem, key).astype(int).astype(object) for key in "AaCc")
    G, g = np.vstack([A, trace.B]), np.r_[a, trace.b + theta]
    assert (G @ x + slacks == g).all()
    assert not (C @ x + c + multipliers @ G).any()
    assert min(*slacks, *multipliers, theta) >= 0
    assert slacks @ multipliers == 0


@pytest.mark.parametrize("seed", range(150))
def test_the_whole_path_is_stationary_and_theta_grows_on_its_last_ray(seed):
    problem = degenerate(seed)
    _, trace = traced(problem, "exact")
    points = [parts(iterate) for iterate in trace.iterates]
    midpoints = [(one + other) * Fraction(1, 2) for one, other in pairwise(points)]
    for point in [*points, *midpoints, points[-1] + 1000 * parts(trace.direction)]:
        assert_stationary_for_its_set(problem, trace, *point)
    assert trace.iterates[0].theta == 0
    assert trace.direction.theta > 0
    assert all(pivot.leaving != "theta" for pivot in trace.pivots)


@pytest.mark.parametrize("seed", range(60))
def test_solve_stops_at_the_first_iterate_without_mu_or_else_on_a_downhill_ray(seed):
    problem = degenerate(seed)
    result, (_, trace) = solve(problem), traced(problem, "exact")
    first = next((k for k, iterate in enumerate(trace.iterates) if not iterate.mu.any()), None)
    assert trace.stationary_at == first
    if first is None:
        assert result.status == "ray"
        assert result.exact.ray.point.tolist() == trace.iterates[-1].x.tolist()
    else:
        assert result.pivot_count == first
        assert result.exact.x.tolist() == trace.iterates[first].x.tolist()
    assert_proved(problem, result)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("family", ["any", "monotone", "bounded", "equalities"])
def test_every_outcome_is_proved(family, arithmetic):
    for seed in range(120):
        problem = degenerate(seed, 6, family)
        result = solve(problem, arithmetic=arithmetic)
        assert_proved(problem, result)
        assert result.arithmetic == arithmetic
        assert result.status in (["stationary"] if family == "bounded" else ["stationary", "ray"])
        if family == "monotone":
            assert result.exists is not None


@pytest.mark.parametrize("seed", range(40))
def test_floats_take_the_exact_pivots_on_nondegenerate_problems(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 8, 2)
    C, A, c, a = (rng.normal(size=shape).round(4) for shape in ((n, n), (m, n), n, m))
    problem = Problem(C=C, c=c, A=A, a=abs(a) + (A @ rng.normal(size=n)).round(4))
    (_, exact), (_, floats) = (traced(problem, arithmetic) for arithmetic in ARITHMETICS)
    assert floats.beta == exact.beta
    assert [(p.row, p.column) for p in floats.pivots] == [(p.row, p.column) for p in exact.pivots]
    for one, other in zip(floats.iterates, exact.iterates, strict=True):
        np.testing.assert_allclose(one.x, other.x.astype(float), rtol=1e-7, atol=1e-9)
