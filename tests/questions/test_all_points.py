"""The list of all points, beside brute force."""

import json
from itertools import combinations

import numpy as np
import pytest
from support import GALLERY, dense_monotone, non_monotone, solved_exactly

from stationary_cli import Problem, game, lcp, qp, solve_all


def brute_force(problem):
    """Tries each active set. None if a singular one leaves the list open."""
    (m, n), found = problem.A.shape, set()
    for active in (list(s) for size in range(min(m, n) + 1) for s in combinations(range(m), size)):
        G = problem.A[active]
        matrix = np.block([[problem.C, G.T], [G, np.zeros((len(G), len(G)))]])
        if (z := solved_exactly(matrix, np.r_[-problem.c, problem.a[active]])) is None:
            return None
        if min(z[n:], default=0) >= 0 and all(problem.A.astype(int) @ z[:n] <= problem.a):
            found.add(tuple(z[:n]))
    return found


def listed(result):
    return sorted(point.x.tolist() for point in result.points)


def test_it_agrees_with_brute_force():
    counts = set()
    for problem in map(non_monotone, range(80)):
        if (expected := brute_force(problem)) is not None:
            result = solve_all(problem)
            assert (result.complete, result.exists) == (True, bool(expected))
            assert listed(result) == sorted([*map(float, x)] for x in expected)
            counts.add(len(expected))
    assert counts >= {0, 1, 2, 3}


def test_a_game_of_coordination_has_an_equilibrium_on_each_support():
    result = solve_all(game(np.eye(4), np.eye(4)))
    supports = {tuple(point.strategies.row > 0) for point in result.points}
    assert (len(result.points), len(supports), result.continuum) == (15, 15, False)


def test_a_continuum_gives_its_vertices():
    result = solve_all(lcp([[1, 1], [1, 1]], [-1, -1]))
    assert (listed(result), result.continuum) == ([[0, 1], [1, 0]], True)
    assert "continuum" in result.message


def test_a_piece_without_a_vertex_gives_one_point():
    result = solve_all(Problem(C=[[1, 1], [1, 1]], c=[-1, -1]))
    assert ([point.x.sum() for point in result.points], result.continuum) == ([1], True)


def test_a_complete_list_proves_the_optimum_only_on_a_bounded_set():
    result = solve_all(qp(C=[[-2]], c=[1], lower=-1, upper=1))
    assert [point.objective for point in result.points] == [-2, 0, 0.25]
    assert (result.optimality, "global minimum" in result.message) == ("global", True)
    assert solve_all(qp(C=[[-2]], c=[1], lower=0)).optimality == "kkt"


def test_a_unique_point_is_known_at_once():
    result = solve_all(dense_monotone(150, 0))
    assert (len(result.points), result.complete, result.pivot_count) == (1, True, 0)


def test_a_limit_keeps_what_was_found():
    result = solve_all(game(np.eye(5), np.eye(5)), max_pivots=15)
    assert (result.complete, 0 < len(result.points) < 31) == (False, True)
    assert "there may be more" in result.message


@pytest.mark.parametrize("flag", ["--fractions", "--float"])
def test_check_accepts_the_list_but_not_with_a_point_missing_or_repeated(flag, cli, write):
    path = write("p.yaml", "kind: game\nrow: [[2, 0], [0, 1]]\ncolumn: [[1, 0], [0, 2]]")
    record = cli("solve", path, "--all", "--json", flag).record
    points = record["points"]
    for claimed, code in ((points, 0), (points[:2], 1), (points + points[:1], 1)):
        assert cli("check", path, "-", stdin=json.dumps(record | {"points": claimed})).code == code


@pytest.mark.parametrize("flags", [[], ["--all"]])
def test_a_games_table_names_the_players(flags, cli):
    lines = cli("solve", GALLERY / "inspection-game.yaml", "--quiet", *flags).out.splitlines()
    assert {"row", "column"} <= {word for line in lines for word in line.split()[:2]}
