"""The path from any basis, and what it serves: warm starts, guesses and exact answers."""

import json

import numpy as np
import pytest
from support import ARITHMETICS, GALLERY, assert_proved, degenerate, dense_monotone, membrane

from stationary_cli import InputError, Problem, lcp, solve
from stationary_cli.forms.mixed import Start
from stationary_cli.model.constructors import qp
from stationary_cli.solving.api import as_result
from stationary_cli.strategies.from_basis import from_basis
from stationary_cli.strategies.orders import workspace_for
from stationary_cli.workspace.settings import Settings

KEYS = ("C", "c", "A", "a", "lower", "upper")


def changed(problem, **fields):
    return Problem(**{key: getattr(problem, key) for key in KEYS} | fields)


@np.errstate(all="ignore")
@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_for_monotone_c_every_basis_leads_to_an_answer_or_a_proof(arithmetic):
    statuses = set()
    for seed in range(60):
        problem, rng = degenerate(seed, 4, "monotone"), np.random.default_rng(seed)
        if seed % 5 == 0:
            problem = changed(
                problem, a=problem.a - 2, lower=-1, upper=[1, None, 2, None][: len(problem.c)]
            )
        for _ in range(4):
            run = workspace_for(problem, settings := Settings(arithmetic))
            work = run.formulation
            z = rng.integers(-2, 3, len(work.mixed.q)).astype(work.mixed.q.dtype)
            start = Start(work.mixed.clipped(z), rng.random(len(z)) < 0.5)
            result = as_result(problem, settings, from_basis(work, start, run.phase_one(work)))
            assert_proved(problem, result)
            assert result.exists is not None
            statuses.add(result.status)
    assert statuses == {"stationary", "ray", "infeasible"}


@pytest.mark.parametrize(
    "problem",
    [dense_monotone(5, 8), dense_monotone(30, 60), dense_monotone(110, 220), membrane(20)],
    ids=["exact", "float", "large", "sparse"],
)
def test_warm_starts(problem):
    first = solve(problem)
    again = solve(problem, start=first)
    assert (again.method, again.pivot_count) == ("warm", 0)
    nearby = changed(problem, c=problem.c * 1.05)
    cold = solve(nearby, method="paper")
    warm = solve(nearby, start=first)
    assert (warm.method, warm.pivot_count < cold.pivot_count / 2) == ("warm", True)
    for result in (warm, solve(nearby, start=first.x), solve(nearby, start=first.x + 1e9)):
        assert result.x == pytest.approx(cold.x, abs=1e-8)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_a_bad_start_costs_time_only(arithmetic):
    for seed in range(40):
        problem = degenerate(seed, family="bounded")
        start = np.random.default_rng(seed).integers(-9, 10, len(problem.c))
        result = solve(problem, arithmetic=arithmetic, start=start)
        assert result.status == "stationary"
        assert_proved(problem, result)


def test_a_start_of_the_wrong_shape():
    with pytest.raises(InputError, match="the start has 3 variables, but the problem has 2"):
        solve(lcp(np.eye(2), [1, 1]), start=[1, 2, 3])


def test_the_flags(cli, write):
    cournot, braess = GALLERY / "cournot.yaml", GALLERY / "braess.yaml"
    answer = write("answer.json", cli("solve", cournot, "--json").out)
    ran = cli("solve", cournot, "--start", answer)
    assert "--method paper" in ran.out
    assert (
        cli("solve", cournot, "--start", write("x.txt", "25 15 5"), "--json").record["method"]
        == "warm"
    )
    assert cli("solve", GALLERY / "spatial-price.yaml", "--start", answer).code == 2
    records = cli("solve", cournot, cournot, braess, "--warm", "--json").records
    assert [(r["method"], r["pivot_count"] > 0) for r in records[:2]] == [
        ("paper", True),
        ("warm", False),
    ]
    assert records[2]["status"] == "stationary"


@pytest.mark.parametrize(("rows", "shift"), [(0, 0), (240, 0), (240, 1)])
def test_a_guess_finds_the_point_of_the_papers_path(rows, shift):
    problem = dense_monotone(120, rows, shift=shift)
    guessed, walked = solve(problem), solve(problem, method="paper")
    assert (guessed.method, walked.method) == ("guess", "paper")
    assert guessed.x == pytest.approx(walked.x, abs=1e-9)


def test_the_papers_path_is_kept_where_it_is_asked_for_or_small(cli, write):
    problem = dense_monotone(100, 0)
    assert solve(dense_monotone(99, 0)).method == "paper"
    assert solve(problem, max_pivots=10**6).method == "paper"
    assert solve(changed(problem, x0=np.zeros(100))).method == "paper"
    path = write(
        "p.json", json.dumps({"C": problem.C.tolist(), "c": problem.c.tolist(), "lower": 0})
    )
    assert cli("trace", path, "--json").record["method"] == "paper"
    assert "--method paper" in cli("solve", path).out


def test_a_singular_guess_gives_way_to_the_interior_point_unless_the_path_is_short():
    R = np.random.default_rng(0).standard_normal((100, 10))
    problem = changed(dense_monotone(100, 300), C=R @ R.T)
    result = solve(problem)
    assert (result.status, result.method, result.pivot_count) == ("stationary", "guess", 0)
    assert_proved(problem, result)
    places = np.linspace(0, 1, 300)
    kernel = np.exp(-((places[:, None] - places) ** 2))
    assert solve(qp(C=kernel, c=np.sin(9 * places) - 1, lower=0, upper=1)).method == "paper"


def test_an_exact_answer_from_the_basis_that_floats_find():
    R, S = np.random.default_rng(0).integers(-3, 4, (2, 120, 120))
    M, q = (R @ R.T + S - S.T).astype(object), R[0].astype(object)
    result = solve(lcp(M, q), arithmetic="exact")
    z = result.exact.x
    assert (result.method, result.residual) == ("guess", 0)
    assert (min(z), min(M @ z + q), z @ (M @ z + q)) == (0, 0, 0)
    assert max(entry.denominator for entry in z) > 10**100
