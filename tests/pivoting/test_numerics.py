"""Floats on large, badly scaled and ill-conditioned problems, with exact pivots as the oracle."""

import numpy as np
import pytest
from support import assert_proved, degenerate, dense_monotone, traced

from stationary_cli import Problem, lcp, qp, solve
from stationary_cli.pivoting.exact import ExactTableau
from stationary_cli.pivoting.floating import DelayedTableau, LazyTableau, PlainTableau
from stationary_cli.pivoting.perturbed import PerturbedBasis
from stationary_cli.proof.verdict import Condition, Verdict
from stationary_cli.proof.verify import Verifier
from stationary_cli.solving.api import run
from stationary_cli.solving.trace import Trace
from stationary_cli.strategies import exact, restarts
from stationary_cli.workspace.settings import Settings


@pytest.mark.parametrize("kind", [PlainTableau, DelayedTableau, LazyTableau])
def test_each_float_tableau_agrees_with_the_exact_one(kind):
    rng = np.random.default_rng(0)
    T, values = rng.integers(-9, 10, (9, 12)), rng.integers(-9, 10, 9)
    labels = np.arange(9), np.arange(9, 21)
    oracle = ExactTableau(T.astype(object), values.astype(object), *labels)
    if kind is LazyTableau:
        floats = kind(lambda chosen: T.T[chosen] * 1.0, values, *labels)
    else:
        floats = kind(T, values, *labels)
    for j in rng.integers(0, 12, 100):  # More pivots than one block holds.
        column = oracle.column(j).astype(float)
        np.testing.assert_allclose(floats.column(j), column, atol=1e-9)
        for tableau in (oracle, floats):
            tableau.pivot(abs(column).argmax(), j)
    np.testing.assert_allclose(floats.matrix(), oracle.matrix().astype(float), atol=1e-9)
    np.testing.assert_allclose(floats.values(), oracle.values().astype(float), atol=1e-9)


@pytest.mark.parametrize(("n", "rows", "shift"), [(400, 0, 0), (120, 240, 0), (60, 120, 1)])
def test_dense_monotone_problems(n, rows, shift):
    problem = dense_monotone(n, rows, shift=shift)
    result = solve(problem)
    assert (result.status, result.arithmetic) == ("stationary", "float")
    assert_proved(problem, result, 1e-11)


def test_the_head_start_reaches_the_interior_and_trace_shows_the_path_that_solve_takes():
    problem = dense_monotone(120, 240, shift=1)
    result, (shown, trace) = solve(problem, method="paper"), traced(problem, "float")
    assert problem.a.min() < 0 < (problem.a - problem.A @ trace.x0).min()
    assert (trace.stationary_at, shown.x.tolist()) == (result.pivot_count, result.x.tolist())
    assert_proved(problem, result)


@pytest.mark.parametrize(("gap", "status"), [(0, "stationary"), (-1, "infeasible")])
def test_phase_one_takes_over_where_x_has_no_interior(gap, status):
    open_set = dense_monotone(110, 150, shift=1)
    A, a = np.vstack([open_set.A, -open_set.A[0]]), np.r_[open_set.a, gap - open_set.a[0]]
    problem = Problem(C=open_set.C, c=open_set.c, A=A, a=a)
    result = solve(problem)
    assert result.status == status
    assert_proved(problem, result)


@pytest.mark.parametrize("seed", range(40))
def test_units_do_not_change_a_convex_optimum(seed):
    plain, rng = degenerate(seed, 8, "monotone"), np.random.default_rng(seed)
    fields = {"lower": -5, "upper": 5, "A": plain.A, "a": plain.a}
    expected = solve(qp(C=plain.C, c=plain.c, **fields), arithmetic="exact").objective
    x, rows = (2.0 ** rng.integers(-20, 20, len(side)) for side in (plain.c, plain.a))
    rescaled = qp(
        C=plain.C * np.outer(x, x),
        c=plain.c * x,
        A=plain.A * np.outer(rows, x),
        a=plain.a * rows,
        lower=-5 / x,
        upper=5 / x,
    )
    assert solve(rescaled, arithmetic="float").objective == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("seed", [1611, 4312, 6221, 7301])
def test_a_ray_is_proved_in_floats_whatever_the_units_of_x(seed):
    plain, rng = degenerate(seed, 12, "monotone"), np.random.default_rng(seed)
    x, rows = (2.0 ** rng.integers(-16, 17, len(side)) for side in (plain.c, plain.a))
    A, a = plain.A * np.outer(rows, x), plain.a * rows
    result = solve(Problem(C=plain.C * np.outer(x, x), c=plain.c * x, A=A, a=a), arithmetic="float")
    assert (result.arithmetic, result.exists) == ("float", solve(plain).exists)


def test_costs_that_differ_by_less_than_the_first_perturbation():
    n = 200  # Too many for exact pivots to come to the rescue.
    cost = 1 + 1e-8 * np.cos(np.arange(n))
    result = solve(qp(c=cost, Aeq=[np.ones(n)], aeq=[1], lower=0), tolerance=1e-13)
    assert (result.arithmetic, result.x.argmax()) == ("float", cost.argmin())


def test_rebuilding_the_tableau_keeps_the_path(monkeypatch):
    problem = dense_monotone(110, 220)
    expected, rebuilt = solve(problem, method="paper"), []
    monkeypatch.setattr(PerturbedBasis, "_residual", lambda *_: rebuilt.append(1) or np.nan)
    result = solve(problem, method="paper")
    assert rebuilt
    assert result.pivot_count == expected.pivot_count
    np.testing.assert_allclose(result.x, expected.x, atol=1e-10)


@pytest.fixture
def floats_never_pass(monkeypatch):
    honest = Verifier.stationary

    def biased(self, x, multipliers):
        rejected = Verdict((Condition("floats", False),))
        return honest(self, x, multipliers) if x.dtype == object else rejected

    monkeypatch.setattr(Verifier, "stationary", biased)


@pytest.mark.usefixtures("floats_never_pass")
def test_exact_pivots_are_the_last_resort_and_failed_comes_after(monkeypatch):
    problem = lcp([[2, 1], [1, 2]], [-4, 1])
    result = solve(problem, arithmetic="float")
    assert (result.status, result.arithmetic) == ("stationary", "exact")
    monkeypatch.setattr(exact, "LAST_RESORT_WORK", 0)
    result = solve(problem, arithmetic="float")
    assert (result.status, result.x, result.exists) == ("failed", None, None)


def test_a_wandering_path_is_begun_again_unless_the_user_chose_it():
    rng = np.random.default_rng(0)
    box = {"C": rng.integers(-50, 51, (110, 110)), "c": rng.integers(-99, 100, 110)}
    problem = Problem(C=(box["C"] + box["C"].T) / 2, c=box["c"], lower=0, upper=1)
    trace = Trace(whole_path=False)
    result = run(problem, Settings("float", method="paper"), observer=trace)
    assert "begun again" in result.message
    assert f"took {trace.pivot_count:,} of the {result.pivot_count:,} pivots" in result.message
    assert trace.pivot_count + 200 < result.pivot_count
    assert_proved(problem, result)
    chosen = solve(qp(**box, lower=0, upper=1, x0=[0] * 110), max_pivots=3000)
    assert (chosen.status, chosen.pivot_count) == ("limit", 3000)


def test_exact_paths_restart_too(monkeypatch):
    monkeypatch.setattr(restarts, "_LEAST_PATIENCE", 1)
    matrices = np.random.default_rng(3).integers(-50, 51, (6, 18, 18))
    results = [solve(qp(C=C, c=C[0], lower=0, upper=1), arithmetic="exact") for C in matrices]
    assert any("begun again" in result.message for result in results)
    assert {(r.status, r.arithmetic, r.residual) for r in results} == {("stationary", "exact", 0)}
