"""Claims beyond the status. Each guard has a case here that fails without it."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import block_diag
from support import degenerate

from stationary_cli import Problem, lcp, qp, solve, solve_all
from stationary_cli.inputs.numbers import as_numbers
from stationary_cli.model.computed import computed
from stationary_cli.numerics.definite import is_monotone, is_strongly_monotone
from stationary_cli.proof import convexity
from stationary_cli.proof.tree import Tree
from stationary_cli.proof.verify import Verifier
from stationary_cli.results.result import Multipliers

NEARLY_SINGULAR = [[10**8 - 1, 10**8], [10**8, 10**8 + 1]]


@pytest.mark.parametrize("padding", [0, 20])
@pytest.mark.parametrize("C", [[[1e15, 0, 0], [0, 0, 1], [0, 1, 0]], NEARLY_SINGULAR])
def test_a_saddle_is_never_called_global(C, padding):
    C = block_diag(C, np.eye(padding))
    assert solve(qp(C=C, c=np.zeros(len(C)), lower=-1, upper=1)).optimality == "kkt"


def test_the_margin_of_convexity_is_only_that_of_rounding():
    ones = np.ones((40, 40))
    assert is_monotone(ones)
    assert not is_monotone(ones - 1e-12 * np.eye(40))


def test_convexity_says_when_it_is_not_proved_exactly(monkeypatch):
    problem = qp(C=[[1, 1], [1, 1]], c=[-1, -1])
    assert solve(problem).message == "A global minimum: the problem is convex."
    monkeypatch.setattr(convexity, "_CONVEXITY_WORK", -1)
    assert "as far as floats can tell" in solve(problem).message


def test_a_singular_matrix_is_not_strongly_monotone_though_floats_factorise_it():
    factors = np.random.default_rng(0).integers(-9, 10, (200, 6, 5)) * 1.0
    assert not any(is_strongly_monotone(R @ R.T) for R in factors)
    assert all(is_strongly_monotone(R @ R.T + np.eye(6)) for R in factors)


def test_a_repeated_equality_does_not_make_a_segment_a_point():
    rows = {"Aeq": [[1, -0.3]] * 300, "aeq": [0] * 300}
    result = solve_all(Problem(C=np.zeros((2, 2)), c=[0, 0], lower=0, upper=1, **rows))
    assert (len(result.points), result.continuum) == (2, True)


def test_a_doubtful_branch_is_settled_exactly():
    M = block_diag([[-1, 1.00000000001], [1, -1]], np.eye(11))
    assert solve(lcp(M, [-1, 0, *[1] * 11]), search=True).exists is True


def test_a_tree_is_complete_only_once_each_leaf_has_its_certificate():
    tree = Tree(lcp([[-1]], [-1]).definition, 1e-9)
    halves, exact = tree.split(tree.root, 0), lambda *values: np.array(values, dtype=object)
    proof = Multipliers(exact(1), exact(-1), exact(0, 0), exact(0, 0))
    assert not tree.prune(halves[0], proof)
    assert tree.prune(halves[0], proof := replace(proof, lower=exact(0, 1)))
    assert not tree.is_complete
    assert tree.prune(halves[1], proof)
    assert tree.is_complete


def judged(C, c, x):
    none, zeros = np.zeros(0), np.zeros(len(x))
    verifier = Verifier(Problem(C=C, c=c).definition.floats, 1e-9)
    return verifier.stationary(np.array(x), Multipliers(none, none, zeros, zeros))


def test_the_noise_floor_is_small_and_proves_nothing():
    assert not judged(np.eye(2), [-1, 0], [1, 1e-12]).holds
    for c, x in (([-1, 0], [1, 1e-15]), ([-1e12, -1e-3], [1e12, 0.0])):
        verdict = judged(np.eye(2), c, x)
        assert (verdict.holds, verdict.backward_error) == (True, 1)
    assert "lost beside" in judged(np.eye(3), [-1e12, -1e-3, -1], [1e12, 0, 1.0]).artefact.name


@pytest.mark.parametrize("seed", range(60))
def test_an_unrelated_block_changes_nothing(seed):
    small, rng = degenerate(seed, family="monotone"), np.random.default_rng(seed)
    n, scale = len(small.c), 10.0 ** rng.integers(-12, 16)
    alone = solve(small := small.replace(C=small.C + seed % 2 * np.eye(n)))
    R = rng.integers(-2, 3, (13, 13))
    whole = solve(
        Problem(
            C=block_diag(small.C, R @ R.T + np.eye(13)),
            c=np.r_[small.c, scale * rng.integers(-5, 6, 13)],
            A=np.pad(small.A, ((0, 0), (0, 13))),
            a=small.a,
            lower=[None] * n + [0] * 13,
        )
    )
    assert (whole.status, whole.exists) == (alone.status, alone.exists)
    if seed % 2 and alone.x is not None:  # It is the only solution.
        assert whole.x[:n] == pytest.approx(alone.x, abs=1e-8)


def test_long_decimals_are_computed_and_all_else_is_meant():
    values = [0.1 + 0.2, -(2.0**-57), 0.3, 1e-30, 1.2345678901234, Fraction(1, 3), 10**17 + 1]
    assert computed(as_numbers(values, "c")).tolist() == [True] * 2 + [False] * 5


@pytest.mark.parametrize("n", [2, 16])
@pytest.mark.parametrize(("side", "status"), [(-(2.0**-57), "stationary"), (-1e-17, "infeasible")])
def test_a_zero_row_gives_way_only_if_its_side_was_computed(n, side, status, cli, write):
    fields = {"C": np.eye(n).tolist(), "c": [-1] * n, "A": [[0] * n, [1] * n], "a": [side, 0.5]}
    path = write("p.json", json.dumps(fields))
    ran = cli("solve", path, "--json")
    assert (ran.record["status"], ran.record["close_call"]) == (status, status == "stationary")
    assert cli("check", path, "-", stdin=ran.out).code == 0
    assert cli("solve", path, "--json", "--exact").record["status"] == "infeasible"


def test_least_squares_from_floats_is_not_called_unbounded():
    row = np.array([0.37, -0.99, -0.37, 0.99])
    problem = qp(
        C=np.outer(row, row).round(4),
        c=[0.15539999999999998, -0.4158, -0.15539999999999998, 0.4158],
        lower=0,
    )
    assert (solve(problem).status, solve(problem).close_call) == ("stationary", True)
    assert solve(problem, arithmetic="exact").optimality == "unbounded"


THREE = "C: [[1, 0], [0, -1]]\nc: [-1e8, 1]\nlower: 0\nupper: [null, 2]"
HILL = "kind: qp\nC: [[-1]]\nc: [0]\nlower: -1\nupper: 2"


@pytest.mark.parametrize(
    ("text", "flags", "change"),
    [
        (THREE, ["--all"], lambda saved: {"points": saved["points"][:1]}),
        (THREE, ["--all"], lambda _: {"continuum": True}),
        (THREE, ["--all"], lambda _: {"continuum": True, "complete": False}),
        ("C: [[0]]\nc: [0]\nlower: 0\nupper: 1", ["--all"], lambda _: {"continuum": False}),
        (HILL, [], lambda _: {"optimality": "global"}),
        (HILL, [], lambda _: {"optimality": "unbounded"}),
        (HILL, [], lambda _: {"downhill": [0]}),
        (HILL, [], lambda _: {"exists": False}),
    ],
)
def test_check_rejects_a_false_claim(text, flags, change, cli, write):
    saved = cli("solve", path := write("p.yaml", text), "--json", *flags).record
    versions = (saved, saved | change(saved))
    assert [cli("check", path, "-", stdin=json.dumps(own)).code for own in versions] == [0, 1]
