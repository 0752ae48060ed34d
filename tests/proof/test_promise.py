"""Unless it is a close call, an answer in floats is exact for data within 1e-13 of the user's."""

import json
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from stationary_cli import Problem, lcp, qp, solve, solve_all, sweep
from stationary_cli.proof.verify import Verifier
from stationary_cli.results.result import Multipliers

exactly = np.vectorize(Fraction, otypes=[object])


def awkward(seed):
    """Short decimals in odd units, with a huge entry and two rows that are nearly parallel."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 7, 2)
    R, A = (rng.integers(-5, 6, (rows, n)) * (rng.random((rows, n)) < 0.7) * 1.0 for rows in (n, m))
    a = A @ rng.integers(0, 4, n) + rng.integers(-1, 3, m)
    A[0], a[0] = -A[1], -a[1] + rng.integers(-1, 2) * 10.0 ** rng.integers(-10, 0)
    A[0, 0] += rng.integers(-1, 2) * 10.0 ** rng.integers(-10, -3)
    A[-1, -1] *= 10.0 ** (rng.integers(4, 10) * (seed % 2))
    units, weights = (10.0 ** rng.integers(-4, 5, count) for count in (n, m))
    return Problem(
        C=[0 * R, R.T @ R, R][seed % 3] * np.outer(units, units),
        c=rng.integers(-5, 6, n) * units,
        A=A * np.outer(weights, units),
        a=a * weights,
        lower=np.where(rng.random(n) < 0.7, 0, -np.inf),
    )


def assert_keeps_the_promise(problem, result):
    """Every sum is taken in fractions."""
    C, c, A, a = (exactly(getattr(problem, key)) for key in "CcAa")
    signed, share = problem.lower == 0, Fraction(1, 10**13)

    def assert_inside(x, a, is_tight=False):
        excess = A @ x - a
        assert (np.where(is_tight, abs(excess), excess) <= share * (abs(A) @ abs(x) + abs(a))).all()
        assert (x[signed] >= 0).all()

    def weights_that_balance(C, x, c, y):
        on_rows, on_bounds = exactly(y.A), exactly(y.lower)
        assert min(*on_rows, *on_bounds) >= 0 == y.upper.any() == y.lower[~signed].any()
        terms = abs(C) @ abs(x) + abs(c) + on_rows @ abs(A)
        assert (abs(C @ x + c + on_rows @ A - on_bounds) <= share * terms).all()
        return on_rows

    if result.x is not None:
        x = exactly(result.x)
        assert_inside(x, a, weights_that_balance(C, x, c, result.multipliers) > 0)
        assert not (result.x * result.multipliers.lower).any()
        return
    d = exactly(result.ray.direction if result.ray else 0 * problem.c)
    if result.ray:
        x = exactly(result.ray.point)
        assert_inside(x, a)
        assert_inside(d, 0 * a)
        assert d @ (C @ x + c) < -share * abs(d) @ (abs(C) @ abs(x) + abs(c))
        assert d @ C @ d <= share * abs(d) @ abs(C) @ abs(d)
    if result.certificate:
        y = weights_that_balance(-C.T, d, 0 * c, result.certificate)
        assert a @ y + c @ d < -share * (abs(a) @ y + abs(c) @ abs(d))


def test_the_promise_holds_in_fractions_and_most_answers_earn_it():
    promised = Counter()
    for problem in map(awkward, range(300)):
        result = solve(problem, arithmetic="float")
        if result.arithmetic == "float" and not result.close_call:
            assert result.backward_error <= 1e-13
            assert_keeps_the_promise(problem, result)
            promised[result.status] += 1
    assert promised.total() > 260
    assert promised.keys() == {"stationary", "ray", "infeasible"}


@pytest.mark.parametrize(
    ("problem", "exists"),
    [
        (lcp([[5, 5], [0, 0]], [500, -1e-9]), False),
        (
            qp(
                c=[0, 0, 0],
                A=[[-0.04, 0.4, 0], [0.4, -3.9999999999, 4e6]],
                a=[-2000, 0],
                lower=[None, None, 0],
            ),
            True,
        ),
    ],
)
def test_a_verdict_in_floats_is_true_or_a_close_call(problem, exists):
    result = solve(problem, arithmetic="float")
    assert result.exists is exists or result.close_call


@pytest.mark.parametrize("seed", range(10))
def test_a_computed_redundant_equality_does_not_cut_off_the_optimum(seed):
    rng = np.random.default_rng(seed)
    A, c, mix = rng.random((4, 10)), rng.random(10), rng.random(4)
    a = A @ rng.random(10)
    plain = solve(qp(c=c, Aeq=A, aeq=a, lower=0))
    doubled = solve(qp(c=c, Aeq=[*A, mix @ A], aeq=[*a, mix @ a], lower=0))
    assert (plain.arithmetic, doubled.objective) == ("exact", pytest.approx(plain.objective))


def test_the_rule_for_computed_numbers_covers_lists_and_sweeps():
    problem = qp(c=[0, 1], Aeq=[[1, 3], [1 / 3, 1]], aeq=[3, 1], lower=0, dc=[0, 1])
    for result in (solve(problem), solve_all(problem), sweep(problem, 0, 1).points[-1]):
        assert result.objective == pytest.approx(0)
    assert solve(problem, arithmetic="exact").objective == 1


def test_a_point_that_only_the_last_digits_allow_gives_way_to_the_ray():
    problem = qp(C=[[3, 1], [1, 1 / 3 + 1e-16]], c=[1, -1])
    assert solve(problem, arithmetic="exact").status == "stationary"
    assert (solve(problem).status, solve(problem).close_call) == ("ray", True)


def test_check_judges_the_promise_only_where_it_was_made(cli, write):
    path = write("p.yaml", "C: [[3]]\nc: [-1]")
    saved = cli("solve", path, "--float", "--json").record
    moved = saved | {"x": [saved["x"][0] * (1 + 1e-11)]}
    older = {key: value for key, value in moved.items() if key != "backward_error"}
    answers = saved, moved, moved | {"close_call": True}, older
    assert [cli("check", path, "-", stdin=json.dumps(one)).code for one in answers] == [0, 1, 0, 0]


def test_a_huge_point_does_not_hide_a_free_lunch_among_larger_constants():
    problem = lcp([[1, -1, 0], [-1, 1, 0], [0, 0, 0.01]], [-2, 1, -90])
    x = np.array([4e12 + 1.5, 4e12, 9000])
    zeros = Multipliers(np.zeros(0), np.zeros(0), np.zeros(3), np.zeros(3))
    assert Verifier(problem.definition.floats, 1e-9).stationary(x, zeros).artefact
