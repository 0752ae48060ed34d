"""Presolve, and the quick ways to a proof that a large program has no solution."""

import numpy as np
import pytest
import scipy.sparse as sp

from stationary_cli import Problem, qp, solve
from stationary_cli.numerics import pardiso, pattern_factors
from stationary_cli.strategies import orders, presolve


def with_bounds_as_rows(rng, ending, n=160):
    """Returns the keys of a program with rows of one entry, empty rows and fixed variables."""
    x = rng.integers(1, 4, n) * 1.0
    G = sp.random_array((60, n), density=0.04, random_state=rng).ceil().tocsr()
    scales = rng.choice([0.3, 2, 7], n)
    upper = sp.diags_array(scales).tocsr()[: n - 10 * (ending == "ray")]
    A = sp.vstack([-sp.diags_array(scales), upper, 3 * upper[:9], sp.csr_array((2, n)), -G[:30]])
    a = A @ x + rng.integers(0, 3, A.shape[0])
    Aeq = sp.vstack([G[30:] @ sp.diags_array(1.0 * (np.arange(n) < n - 10)), -2 * sp.eye(5, n)])
    aeq = Aeq @ x
    if ending == "crossed":
        a[n + 7] = -a[7] - 1
    if ending == "empty":
        Aeq, aeq = (
            sp.vstack([Aeq, Aeq.tocsr()[[0, 1]].sum(axis=0).reshape(1, n)]),
            [*aeq, aeq[:2].sum() + 1],
        )
    C = sp.diags_array(rng.random(n) * (np.arange(n) < n // 2))
    lower = np.where(np.arange(n) % 9 == 0, x, -np.inf)
    return {
        "C": C,
        "c": rng.normal(size=n) - 1,
        "A": A,
        "a": a,
        "Aeq": Aeq,
        "aeq": aeq,
        "lower": lower,
    }


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("ending", ["point", "ray", "empty", "crossed"])
def test_answers_are_mapped_back_and_agree_with_the_path(ending, seed, monkeypatch):
    keys = with_bounds_as_rows(np.random.default_rng(seed), ending)
    by_path = solve(qp(**keys), method="paper")

    def only_presolve(work):
        yield lambda work: presolve.presolve(work, orders.for_floats)

    monkeypatch.setattr("stationary_cli.strategies.orders.with_last_resort", only_presolve)
    result = solve(qp(**keys))
    assert (
        result.status
        == by_path.status
        == {"point": "stationary", "ray": "ray"}.get(ending, "infeasible")
    )
    assert (result.exists, result.close_call) == (ending == "point", False)
    assert result.objective == pytest.approx(by_path.objective)


def grid_flow(side):
    step = sp.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(side - 1, side))
    one_way = sp.vstack([sp.kron(sp.eye(side), step), sp.kron(step, sp.eye(side))]).T
    return sp.hstack([one_way, -one_way], "csr")


@pytest.mark.parametrize("status", ["ray", "infeasible"])
def test_a_sparse_program_without_a_solution_is_decided_without_pivots(status):
    N, rng = grid_flow(15), np.random.default_rng(0)
    costs, supplies = rng.integers(1, 5, N.shape[1]), N @ rng.integers(0, 3, N.shape[1])
    costs[17] -= 30 * (status == "ray")
    supplies[3] += status == "infeasible"
    result = solve(qp(c=costs, Aeq=N, aeq=supplies, lower=0))
    assert (result.status, result.exists, result.pivot_count) == (status, False, 0)


def test_a_row_beyond_the_bounds_is_its_own_certificate():
    A = sp.eye(300, 400) + sp.eye(300, 400, k=1)
    result = solve(qp(c=np.ones(400), A=A, a=np.where(np.arange(300) == 7, -1, 1), lower=0))
    assert result.certificate.A.nonzero()[0].tolist() == [7]


def test_an_unbounded_nonconvex_program_takes_the_short_path():
    rng = np.random.default_rng(0)
    units, C = 10.0 ** rng.uniform(-3, 3, 115), rng.normal(size=(115, 115))
    A = rng.normal(size=(20, 115)) * units
    result = solve(qp(C=C * units * units[:, None], c=-units, A=A, a=np.ones(20), lower=0))
    assert (result.optimality, result.method) == ("unbounded", "paper")


@pytest.mark.skipif(not pardiso.library(), reason="the extra pardiso is not installed")
@pytest.mark.parametrize("skew", [0, 0.3])
def test_pardiso_gives_the_same_answer(skew, monkeypatch):
    N, rng = grid_flow(30), np.random.default_rng(0)
    n, made, make = N.shape[1], [], pardiso.Pardiso
    C = 2 * sp.eye(n) + (0.5 + skew) * sp.eye(n, k=41) + (0.5 - skew) * sp.eye(n, k=-41)
    keys = {"C": C, "c": rng.normal(size=n), "Aeq": N, "aeq": N @ rng.random(n), "lower": 0}
    monkeypatch.setattr(pattern_factors, "_COSTLY", np.inf)
    plain = solve(Problem(**keys))
    monkeypatch.setattr(pattern_factors, "_COSTLY", 0)
    monkeypatch.setattr(pardiso, "Pardiso", lambda *given: made.append(given) or make(*given))
    assert solve(Problem(**keys)).x == pytest.approx(plain.x, abs=1e-9)
    assert (made[0][1] is None) == bool(skew)
