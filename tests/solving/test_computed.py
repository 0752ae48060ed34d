"""Matrices that come out of arithmetic, with rounding errors where typed ones have zeros."""

import json
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm
from support import PAPER, assert_proved, degenerate, network

from stationary_cli import Problem, game, lcp, qp, solve
from stationary_cli.model.problem import data_of
from stationary_cli.proof.verify import Verifier
from stationary_cli.results.result import Multipliers
from stationary_cli.strategies import exact
from stationary_cli.workspace.outcome import Solution

MATRICES, VECTORS = ("C", "A", "Aeq"), ("c", "a", "aeq")


def dusty(array, rng):
    chosen = (array == 0) & (rng.random(array.shape) < 0.05)
    return array + chosen * 1e-17 * abs(array).max() * rng.standard_normal(array.shape)


@pytest.mark.parametrize("seed", range(12))
def test_rounding_errors_change_neither_the_answer_nor_much_the_path(seed):
    clean, rng = network(20, seed), np.random.default_rng(seed)
    fields = {key: dusty(getattr(clean, key), rng) for key in MATRICES + VECTORS}
    before, after = solve(clean), solve(rough := qp(**fields, lower=0))
    assert (after.status, after.optimality) == ("stationary", "global")
    assert after.close_call == ("close call" in after.message)
    assert after.objective == pytest.approx(before.objective)
    assert (after.method, after.arithmetic) == ("paper", "float")
    assert after.pivot_count <= 2 * before.pivot_count + 10
    assert_proved(rough, after)


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize(("masses", "dt"), [(3, 0.001), (2, 0.1), (6, 0.01)])
def test_control_of_masses_on_springs(masses, dt, method):
    """Each stage has positions, speeds and one force."""
    width, stages = 2 * masses + 1, 16
    flow = np.eye(width, k=masses) * (np.arange(width) < masses)[:, None]
    flow[masses:-1, :masses] = np.eye(masses, k=1) + np.eye(masses, k=-1) - 2 * np.eye(masses)
    flow[masses, -1] = 1
    Aeq = np.kron(np.eye(stages - 1, stages), expm(dt * flow)[:-1])
    Aeq -= np.kron(np.eye(stages - 1, stages, 1), np.eye(width - 1, width))
    upper = np.tile([np.inf] * (width - 1) + [0.5], stages)
    lower = -upper
    lower[: width - 1] = upper[: width - 1] = np.sin(np.arange(width - 1))
    n = len(upper)
    problem = qp(C=np.eye(n), c=np.zeros(n), Aeq=Aeq, aeq=0 * Aeq[:, 0], lower=lower, upper=upper)
    result = solve(problem, method=method)
    assert (result.status, result.arithmetic) == ("stationary", "float")
    assert_proved(problem, result)


@pytest.mark.parametrize("contacts", [8, 15, 30])
@pytest.mark.parametrize("seed", range(3))
def test_friction_with_more_contacts_than_freedoms(contacts, seed):
    """Stewart and Trinkle's LCP in the plane: normal impulses, two of friction, and the slips."""
    rng = np.random.default_rng(seed)
    normal, tangent = rng.standard_normal((2, contacts, contacts))
    J, unit = np.vstack([normal, tangent, -tangent]), np.eye(contacts)
    slips = np.vstack([0 * unit, unit, unit])
    M = np.block([[J @ J.T, slips], [np.hstack([0.3 * unit, -unit, -unit]), 0 * unit]])
    problem = lcp(dusty(M, rng), np.r_[J @ rng.standard_normal(contacts), np.zeros(contacts)])
    result = solve(problem)
    assert result.status == "stationary"
    assert_proved(problem, result)


def test_a_hessian_that_is_semidefinite_but_for_rounding_is_convex():
    R = np.random.default_rng(0).standard_normal((30, 3))
    assert np.linalg.eigvalsh(R @ R.T).min() < 0
    assert solve(qp(C=R @ R.T, c=R[:, 0], lower=-1, upper=1)).optimality == "global"
    assert (
        solve(qp(C=R @ R.T - 1e-9 * np.eye(30), c=R[:, 0], lower=-1, upper=1)).optimality == "kkt"
    )


def test_the_objective_is_that_of_x_correctly_rounded():
    x = np.array([1e9 + 1, 1e9, 0.1])
    problem = qp(
        C=[[2, -2, 0], [-2, 2, 0], [0, 0, 0]], c=[1e7, -1e7, 30], constant=-1e7, lower=x, upper=x
    )
    result = solve(problem, arithmetic="float")
    assert result.objective == float(1 + 30 * Fraction(0.1))


def test_payoffs_are_correctly_rounded():
    row = np.array([[3, -1], [-2, 1]]) * 1e12 - 1e12 // 7
    result = solve(game(row), arithmetic="float")
    p, q = ([*map(Fraction, mix)] for mix in (result.strategies.row, result.strategies.column))
    value = sum(p[i] * int(row[i, j]) * q[j] for i, j in np.ndindex(2, 2))
    assert result.payoffs.row == float(value)


def test_a_failure_names_its_condition_and_gives_the_best_point(monkeypatch):
    monkeypatch.setattr(exact, "LAST_RESORT_WORK", 0)
    R = np.random.default_rng(0).standard_normal((20, 20))
    problem = Problem(C=R @ R.T + np.eye(20), c=R[0])
    result = solve(problem, tolerance=1e-25)
    assert (result.status, result.x, result.pivot_count > 0) == ("failed", None, True)
    assert "unverified, the condition that the multipliers balance F(x) is off by" in result.message
    assert result.unverified_x == pytest.approx(solve(problem).x)
    advised = float(result.message.split("--tolerance ")[1].split()[0])
    assert solve(problem, tolerance=advised).status == "stationary"


def test_a_huge_point_in_floats_gives_way_to_the_answer_without_dust(monkeypatch):
    """Minimise z >= x - y with x - y = 1. Rounding lets x = y = 1e18 and z = 0 pass."""
    problem = qp(c=[0, 0, 1], A=[[1, -1, -1]], a=[0], Aeq=[[1, -1, 1e-17 / 3]], aeq=[1], lower=0)
    x, y = np.array([1e18, 1e18, 0]), Multipliers(np.ones(1), -np.ones(1), *np.zeros((2, 3)))
    verdict = Verifier(data_of(problem, False), 1e-9).stationary(x, y)
    assert verdict.holds
    huge = Solution(exact=False, verdict=verdict, x=x, multipliers=y)
    monkeypatch.setattr(
        "stationary_cli.strategies.orders.with_last_resort", lambda _: [lambda _: huge]
    )
    result = solve(problem, arithmetic="float")
    assert (result.objective, result.close_call) == (pytest.approx(1), True)


def mixed_sizes(seed):
    """A strictly convex QP whose numbers, typed and computed, differ by up to 18 powers of ten."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 5)
    diagonal = [float(f"{rng.integers(1, 10)}e{rng.integers(-10, 9)}") for _ in range(n)]
    diagonal[0] = float(10.0 ** rng.integers(3, 9) * 2 / 3)
    diagonal[1] /= (1, 3)[seed % 2]
    bounds = {"lower": 0, "upper": 1e12} if seed % 3 == 0 else {}
    return {"kind": "qp", "C": np.diag(diagonal).tolist(), "c": [-1] * n, **bounds}


def test_a_tiny_curvature_is_never_taken_for_dust():
    for keys in map(mixed_sizes, range(90)):
        del keys["kind"]
        x = np.minimum(1 / np.diag(keys["C"]), keys.get("upper", np.inf))
        assert solve(qp(**keys)).x == pytest.approx(x, rel=1e-9)


@pytest.mark.parametrize("command", ["solve", "solve --all", "sweep --from 0 --to 1"])
def test_check_accepts_whatever_is_printed(command, cli, write):
    for seed in range(24):
        rng, clean = np.random.default_rng(seed), degenerate(seed, 3, "monotone")
        keys = {key: dusty(getattr(clean, key), rng).tolist() for key in "CcAa"}
        path = write("p.json", json.dumps((keys if seed < 12 else mixed_sizes(seed)) | {"dc": 1}))
        ran = cli(*command.split(), path, "--json")
        if ran.record["status"] != "failed":
            assert cli("check", path, write("answer.txt", ran.out)).code == 0, seed


def test_verbose_logs_each_strategy(cli):
    assert "quick exact path on 3 variables" in cli("solve", PAPER, "--verbose").err
    assert not cli("solve", PAPER).err
