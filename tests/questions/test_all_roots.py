"""--all on a nonlinear problem: a complete list is the true one."""

import json
from itertools import product

import numpy as np
import pytest

from stationary_cli import InputError, solve_all

CUBIC = "equations: [x^3 - 6x^2 + 11x = 6]\nlower: 0\nupper: 10"


@pytest.mark.parametrize(
    ("text", "roots"),
    [
        (CUBIC, [[3], [2], [1]]),
        ("F: {x: -(x - 1)*(x - 3)}\nlower: 0\nupper: 5", [[5], [3], [1]]),
        ("F: {x: x*(x - 1)}\nlower: 0\nupper: 1", [[1], [0]]),
        ("equations: [x^2 - 2.00001x + 1.00001 = 0]\nlower: -5\nupper: 5", [[1.00001], [1]]),
        ("equations: [1/(x - 1) = 2]\nlower: -7\nupper: 9", [[1.5]]),
        (
            "equations: [(1e9x - 1)*(1e9x - 2)*(x - 1e6) = 0]\nlower: 0\nupper: 1e9",
            [[1e6], [2e-9], [1e-9]],
        ),
        ("equations: [x^2 = 4, x*y = 2, x + y = 3]\nlower: -9\nupper: 9", [[2, 1]]),
        ("equations: [x*y = 4, x^2 = 4]\nlower: {x: -9, y: 2}\nupper: {x: 9, y: 2}", [[2, 2]]),
        ("equations: [x^2 + y = 4, x + y^2 = -3]\nlower: -10\nupper: 10", []),
        ("maximize: x^3 - 3x\nlower: -2\nupper: 3", [[3], [-1], [1]]),
    ],
)
def test_a_complete_list(text, roots, cli, write):
    saved = cli("solve", path := write("p.yaml", text), "--all", "--json").record
    assert (saved["complete"], saved["exists"]) == (True, bool(roots))
    assert [point["x"] for point in saved["points"]] == [pytest.approx(x) for x in roots]
    assert saved.get("optimality") == ("global" if "maximize" in text else None)
    assert cli("check", path, "-", stdin=json.dumps(saved)).code == 0
    if len(roots) > 1:
        fewer = saved | {"points": saved["points"][:-1]}
        assert cli("check", path, "-", stdin=json.dumps(fewer)).code == 1


@pytest.mark.parametrize("seed", range(3))
def test_planted_roots_are_all_found(read, seed):
    rng = np.random.default_rng(seed)
    A, roots = rng.integers(-1, 2, (3, 3)) + 3 * np.eye(3), rng.uniform(-3, 3, (3, 2)).round(2)
    forms = [" + ".join(f"{a}*{x}" for a, x in zip(row, "xyz", strict=True)) for row in A]
    rows = [f"({f} - {r})*({f} - {s}) = 0" for f, (r, s) in zip(forms, roots, strict=True)]
    found = solve_all(read(f"equations: {rows}\nlower: -9\nupper: 9"))
    expected = sorted(np.linalg.solve(A, u).round(8).tolist() for u in product(*roots))
    assert found.complete
    assert np.allclose(sorted(point.x.round(8).tolist() for point in found.points), expected)


@pytest.mark.parametrize("rows", ["tan(x) = x", "(x^2 - 2)^2 = 0", "x*y = 1, 2x*y = 2"])
def test_what_intervals_cannot_settle_leaves_the_list_incomplete(read, rows):
    found = solve_all(read(f"equations: [{rows}]\nlower: 0.1\nupper: 5"))
    assert (found.complete, found.exists) == (False, True)
    assert "cannot settle" in found.message


@pytest.mark.parametrize(
    "objective", ["x^2 - 1/x^2", "x^2 + log(x)", "x^2 - 3abs(x) + 4abs(x - 1)"]
)
def test_no_global_optimum_is_claimed_beside_a_pole_or_a_kink(read, objective):
    assert solve_all(read(f"minimize: {objective}\nlower: -2\nupper: 2")).optimality != "global"


def test_it_asks_for_bounds(read):
    with pytest.raises(InputError, match=r"give lower and upper for y$"):
        solve_all(read("equations: [x*y = 1, x = y]\nlower: 0\nupper: {x: 4}"))
