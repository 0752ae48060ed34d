"""Sweeps of computed data, of long ranges, and of ranges that are solvable only in part."""

import json

import numpy as np
import pytest
from support import GALLERY, degenerate, non_monotone

from stationary_cli import Problem, qp, solve, sweep
from stationary_cli.model.family import Family
from stationary_cli.proof.sweeps import Corner, is_piece
from stationary_cli.results.result import Multipliers
from stationary_cli.results.sweep import Breakpoint


def portfolio(assets, seed, cash=None):
    rng = np.random.default_rng(seed)
    C, mean = np.cov(rng.normal(0, 0.2, (assets, 90))), np.sort(rng.uniform(0.02, 0.15, assets))
    if cash is not None:
        C[0], C[:, 0], C[0, 0] = 0, 0, cash
    return C, mean


def covered(path):
    return sorted((path.points[0].t, path.points[-1].t)) if path.points else []


@pytest.mark.parametrize("arithmetic", ["exact", "float"])
@pytest.mark.parametrize("seed", range(25))
def test_a_sweep_agrees_with_its_reverse_and_its_halves(seed, arithmetic):
    base, rng = degenerate(seed, family="monotone"), np.random.default_rng(seed)
    rates = {"dc": rng.integers(-2, 3, len(base.c)) | 1, "da": rng.integers(-1, 2, len(base.a))}
    problem = base.replace(C=base.C + seed % 2 * np.eye(len(base.c)), **rates)
    ranges = ((-4, 4), (4, -4), (-4, 0.25), (0.25, 4))
    whole, reverse, *halves = (sweep(problem, *ends, arithmetic=arithmetic) for ends in ranges)
    assert all("not looked at" not in path.message for path in (whole, reverse, *halves))
    ends = [t for half in halves for t in covered(half)]
    assert covered(reverse) == pytest.approx(covered(whole))
    assert ends[:1] + ends[-1:] == pytest.approx(covered(whole))
    for point in [p for path in (reverse, *halves) for p in path.points] * (seed % 2):
        assert whole.at(np.clip(point.t, *covered(whole))).x == pytest.approx(point.x, abs=1e-8)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("cash", [0, 3.7e-30, 1e-18, 1e-16, 1e-15, 1e-14, 1e-13, 1e-11])
def test_a_frontier_with_cash(cash, way):
    C, mean = portfolio(15, 0, cash)
    problem = qp(C=C, c=0 * mean, Aeq=[mean, mean**0], aeq=[0, 1], daeq=[1, 0], lower=0)
    for ends in ([mean[0], mean[-1]], [0, 0.2]):
        assert covered(sweep(problem, *ends[::way])) == pytest.approx([mean[0], mean[-1]])


@pytest.mark.parametrize("far", [1e6, 1e9, 1e12])
def test_a_far_start_invents_no_piece(far):
    C, mean = portfolio(20, 1)
    problem = qp(C=C, c=0 * mean, dc=-mean, Aeq=[mean**0], aeq=[1], lower=0)
    near, distant = ([p.t for p in sweep(problem, first, 0).points] for first in (1e3, far))
    assert distant[1:] == pytest.approx(near[1:])


@pytest.mark.parametrize("seed", range(24))
def test_a_lasso_with_more_features_than_samples(seed):
    rng = np.random.default_rng(seed)
    samples = 1 + seed % 4
    X, y = rng.standard_normal((samples, samples + 2)).round(2), rng.standard_normal(samples)
    X = np.hstack([X, -X])
    problem = qp(C=X.T @ X, c=-X.T @ y.round(2), dc=1, lower=0)
    assert sweep(problem, *(20, 0)[:: 1 if seed % 3 else -1]).status == "stationary"


@pytest.mark.parametrize("last", [60, 10**6, 10**12])
def test_solutions_go_on_after_a_fold_however_long_the_range(last):
    moving = {"dc": [-1, 0], "A": [[0, -1]], "a": [0], "da": [-1]}
    path = sweep(Problem(C=[[-1, 0], [0, 1]], c=[1, 0], lower=0, upper=[1, 50], **moving), 0, last)
    assert (covered(path), [(gap.first, gap.last) for gap in path.gaps]) == ([0, 50], [(50, last)])


def test_without_a_certificate_it_says_what_it_did_not_look_at():
    searched = ((p, solve(p, search=True).search) for p in map(non_monotone, range(300)))
    problem = next(p for p, report in searched if report and report.complete)
    path = sweep(problem.replace(dc=-1), 0, 3)
    assert (path.status, path.gaps, "not looked at" in path.message) == ("ray", (), True)


@pytest.mark.parametrize("flag", ["--fractions", "--float"])
def test_the_solvable_part_of_a_wide_range_with_both_gaps_checked(flag, cli):
    path = GALLERY / "frontier.yaml"
    ran = cli("sweep", path, "--vary", "return", "--from", 0, "--to", 0.2, "--json", flag)
    saved, (below, above) = ran.record, ran.record["gaps"]
    assert (ran.code, below["to"], above["from"]) == (
        4,
        *(saved["points"][k]["t"] for k in (0, -1)),
    )
    wider = saved | {"gaps": [below | {"to": above["from"]}, above]}
    assert [cli("check", path, "-", stdin=json.dumps(own)).code for own in (saved, wider)] == [0, 1]


def test_two_solutions_with_a_breakpoint_between_them_make_no_piece():
    def corner(t):
        x, none = np.array([max(t, 0.0)]), np.zeros(0)
        point = Breakpoint(t=t, x=x, multipliers=Multipliers(none, none, x - t, 0 * x))
        return Corner(point, np.array([t <= 0, False]), np.array([t < 0, False]), 0)

    family = Family(Problem(C=[[1]], c=[0], dc=[-1], lower=0), None)
    assert is_piece(family, corner(-1), corner(0), 1e-9)
    assert not is_piece(family, corner(-1), corner(1), 1e-9)


def test_no_two_rows_of_the_table_look_the_same(cli, write):
    path = write(
        "p.yaml", "kind: qp\nc: [1, 2]\nA: [[-1, -1]]\na: [0]\nda: [-1]\nlower: 0\nupper: 1"
    )
    lines = cli("sweep", path, "--from", 0, "--to", 2).out.splitlines()
    rows = [line.split()[1:] for line in lines if line[:1].isdigit() and "t =" not in line]
    assert len(rows) == len(set(map(tuple, rows))) > 3
