"""Sweeps, beside fresh solves."""

import csv
import json
from fractions import Fraction

import numpy as np
import pytest
from support import ARITHMETICS, GALLERY, assert_proved, degenerate, membrane

from stationary_cli import InputError, Problem, Result, load, qp, solve, sweep

RATES = ("c", "a", "aeq", "lower", "upper")
FRONTIER = [GALLERY / "frontier.yaml", "--vary", "return", "--from", "0.03", "--to", "0.12"]


def moving(seed, family):
    problem, rng = degenerate(seed, 4, family), np.random.default_rng(seed)
    fields = {key: getattr(problem, key) for key in ("C", "A", "Aeq", *RATES)}
    rates = {f"d{key}": rng.integers(-1, 2, len(fields[key])) * rng.integers(2) for key in RATES}
    return Problem(**fields | rates | {"daeq": None, "dc": rng.integers(1, 3, len(problem.c))})


def fixed_at(problem, t):
    def moved(key):
        own, rate = getattr(problem, key), getattr(problem, f"d{key}")
        rate = 0 * own if rate is None else rate
        return [
            v if np.isinf(v) else Fraction(v) + Fraction(t) * int(r)
            for v, r in zip(own, rate, strict=True)
        ]

    return Problem(C=problem.C, A=problem.A, Aeq=problem.Aeq, **{key: moved(key) for key in RATES})


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("family", ["monotone", "bounded", "equalities"])
def test_every_t_is_solved_up_to_where_solutions_end(family, arithmetic):
    statuses = set()
    for seed in range(30):
        problem, last = moving(seed, family), 3 if seed % 2 else -3
        path = sweep(problem, 0, last, arithmetic=arithmetic)
        statuses.add(path.status)
        reached = path.points[-1].t if path.points else None
        for t in np.linspace(path.points[0].t, reached, 8) if path.points else ():
            point = path.at(t)
            found = Result(
                **vars(solve(problem))
                | {"x": point.x, "multipliers": point.multipliers, "status": "stationary"}
            )
            assert_proved(fixed_at(problem, t), found)
        if path.status == "stationary":
            assert reached == last
        else:
            assert solve(fixed_at(problem, path.beyond), search=True).exists is False
            assert path.beyond == 0 or abs(path.beyond - reached) < 1e-3
    assert statuses > {"stationary"}


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_an_lp_whose_costs_move_jumps(arithmetic):
    problem = qp(c=[1, 0], dc=[0, 1], Aeq=[[1, 1]], aeq=[1], lower=0)
    path = sweep(problem, 0, 2, arithmetic=arithmetic)
    assert [(p.t, *p.x, p.objective) for p in path.points] == [
        (0, 0, 1, 0),
        (1, 0, 1, 1),
        (1, 1, 0, 1),
        (2, 1, 0, 1),
    ]


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_a_branch_that_folds_back_says_so_and_jumps(arithmetic):
    problem = Problem(C=[[-1]], c=[0], dc=[-1], lower=-1, upper=1)
    path = sweep(problem, -2, 2, arithmetic=arithmetic)
    assert [(p.t, p.x[0]) for p in path.points] == [(-2, -1), (1, -1), (1, 1), (2, 1)]
    assert "folds back at t = 1" in path.message


def test_a_sparse_sweep_agrees_with_a_fresh_solve():
    problem = membrane(18, dc=-0.01)
    path = sweep(problem, 0, 1)
    assert len(path.points) > 5
    assert path.at(0.4).x == pytest.approx(solve(membrane(18, c=problem.c - 0.004)).x, abs=1e-9)


def test_the_lasso_path_runs_from_zero_to_least_squares():
    problem = load(GALLERY / "lasso.yaml")
    points = sweep(problem, 10, 0).points
    assert (points[1].t, points[1].x.any(), points[1].change["slack"]) == (
        9,
        False,
        ["lower bound of size+"],
    )
    weights = points[-1].x[:3] - points[-1].x[3:]
    assert weights == pytest.approx(np.linalg.solve(problem.C[:3, :3], -problem.c[:3]))


def test_the_frontier_runs_from_bills_to_property(cli):
    rows = list(csv.DictReader(cli("sweep", *FRONTIER, "--csv").out.splitlines()))
    assert (rows[0]["bills"], rows[0]["objective"]) == ("1", "0.001")
    assert (rows[-1]["property"], rows[-1]["objective"]) == ("1", "0.08")
    assert "What becomes tight or slack" in cli("sweep", *FRONTIER).out


def test_what_cannot_be_swept():
    problem = load(GALLERY / "frontier.yaml")
    with pytest.raises(InputError, match="nothing moves"):
        sweep(problem, 0, 1)
    with pytest.raises(InputError, match="no constraint or defined number is called 'risk'"):
        sweep(problem, 0, 1, vary="risk")
    with pytest.raises(InputError, match="no solution at t"):
        sweep(problem, 0.1, 0.3, vary="return").at(0.2)


@pytest.mark.parametrize("flag", ["--fractions", "--float"])
@pytest.mark.parametrize(("last", "code"), [("0.12", 0), ("0.2", 4)])
def test_check_accepts_a_sweep_but_not_with_a_breakpoint_missing(last, code, flag, cli):
    ran = cli("sweep", *FRONTIER[:-1], last, "--json", flag)
    assert (ran.code, cli("check", FRONTIER[0], "-", stdin=ran.out).code) == (code, 0)
    for k in (0, 2, -1):
        record = ran.record
        del record["points"][k]
        assert cli("check", FRONTIER[0], "-", stdin=json.dumps(record)).code == 1


def test_the_picture_names_its_lines(cli, tmp_path):
    assert cli("sweep", *FRONTIER, "-o", tmp_path / "f.svg").code == 0
    picture = (tmp_path / "f.svg").read_text()
    assert [word for word in ("gold", "budget", "objective") if f">{word}<" not in picture] == []
