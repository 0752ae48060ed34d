"""A true solution lies within each radius, and a point that cannot be proved is a close call."""

import json

import mpmath
import numpy as np
import pytest

from stationary_cli import nonlinear, solve
from stationary_cli.proof.radius import Prover

with mpmath.workdps(60):
    ROOTS = [
        ("F: {x: x^2 - 2}\nstart: 1", [mpmath.sqrt(2)]),
        ("F: {x: x^3 - 0.1}\nstart: 1", [mpmath.cbrt(mpmath.mpf("0.1"))]),
        (
            "F: {x: exp(x) - 1e6*(pi - 3.14159)}",
            [mpmath.log(10**6 * mpmath.pi - 3141590)],
        ),
        ("F: {x: x^3 - sqrt(2)}\nstart: 1", [mpmath.root(2, 6)]),
        ("F: {x: exp(x) + y, y: y^2 - 3 - x}\nlower: 0\nstart: 1", [0, mpmath.sqrt(3)]),
        (
            "minimize: exp(x) + exp(2y)\nsubject_to: [x + y >= 0]",
            [mpmath.log(2) / 3, -mpmath.log(2) / 3],
        ),
        ("minimize: x^4 + y^4\nsubject_to: [x + y = 2/3, 2x + 2y = 4/3]", [mpmath.mpf(1) / 3] * 2),
        ("equations: [x*y = 3, x = y, x^2 + y^2 = 6]\nlower: 0\nstart: 1", [mpmath.sqrt(3)] * 2),
        ("minimize: sqrt(x) + (y^2 - 2)^2\nlower: 0\nstart: 1", [0, mpmath.sqrt(2)]),
    ]


@pytest.mark.parametrize(("text", "root"), ROOTS)
@mpmath.workdps(60)
def test_the_true_solution_is_within_the_radius(text, root, cli, write):
    saved = cli("solve", path := write("p.yaml", text), "--json").record
    for x, radius, true in zip(saved["x"], saved["radius"], root, strict=True):
        assert abs(x - true) <= radius < (1e-7 if "pi" in text else 1e-12)
    versions = saved, saved | {"radius": [1e-30] * len(root)}
    assert [cli("check", path, "-", stdin=json.dumps(own)).code for own in versions] == [0, 1]


def test_a_root_in_short_decimals_is_exact_even_if_it_is_multiple(read):
    result = solve(read("F: {x: (x - 1.5)^3}\nstart: 4"))
    assert (result.x, result.radius, result.close_call) == ([1.5], [0], False)


@pytest.mark.parametrize(
    ("text", "z"),
    [
        ("F: {x: x^2 + 1e-40}", [1e-30]),
        ("F: {x: exp(-x)}", [800]),
        ("F: {x: 1/(x - 1)}", [1 + 1e-16]),
        ("F:\n  x: if_positive(x - 1, 1e-20, -1e-20) + x - 1", [1]),
        ("F: {x: x^3 - 1e-60}\nlower: 0\nupper: 1e-21", [0]),
        ("equations: [x^2 = 2, x^3 = 2.8284271]", [2**0.5]),
        ("equations: [exp(x) = 1 - 1e-25]\nlower: 0", [0]),
    ],
)
def test_nothing_is_proved_where_there_is_no_solution(read, text, z):
    radius = Prover(read(text).definition).prove(np.array(z, float)).radius
    assert radius is None or ("upper" in text and radius >= 1e-21)


def test_an_economy_without_a_numeraire_is_a_close_call(read):
    result = solve(read("equations: [p/q = sqrt(2), q/p = sqrt(0.5)]\nstart: 1"))
    assert (result.status, result.close_call, result.radius) == ("stationary", True, None)
    assert "numeraire" in result.message


def test_a_python_function_has_no_radius_and_says_so():
    result = solve(nonlinear(lambda x: x**3 - 2, [1]))
    assert (result.close_call, result.radius) == (False, None)
    assert "Python function" in result.message
