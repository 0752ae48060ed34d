"""Each of these fails without one guard of Newton's method or of its verifier."""

import numpy as np
import pytest

from stationary_cli import solve
from stationary_cli.newton.linearisation import System
from stationary_cli.newton.minimising import lower_point
from stationary_cli.proof.nonlinear import _shares
from stationary_cli.workspace.settings import Settings


def at(problem, *x):
    return System(problem, Settings()).at(np.array(x, float))


@pytest.mark.parametrize(
    "F", ["{x: x - y, y: x - y + 1/(1 + x^2)}", "{x: x^2 - y^2 - 1, y: x - y}"]
)
def test_a_small_residual_on_the_way_to_infinity_needs_a_tiny_step_too(read, F):
    assert solve(read(f"F: {F}\nstart: [2, 1]")).status != "stationary"


def test_infinite_terms_excuse_no_miss():
    with np.errstate(all="ignore"):
        assert _shares(np.array([1.0, 0, 1]), np.array([np.inf, np.inf, 4])).tolist() == [
            1,
            0,
            0.25,
        ]


def test_a_step_stops_short_of_a_bound_that_only_steers(read):
    start = at(read("equations: [log(x) = -5]\nlower: 0"), 1)
    assert 0 < start.system.towards(start, np.array([-4.0]), 1).x[0] < 0.1


def test_surplus_equations_are_chosen_again_if_the_first_choice_has_one_twice(read):
    result = solve(
        read("equations: [x^2 + y^2 = 5, 2x^2 + 2y^2 = 10, x*y^3 = 8]\nstart: [1.3, 1.7]")
    )
    x, y = result.x
    assert ([x**2 + y**2, x * y**3], result.close_call) == (pytest.approx([5, 8]), False)


def test_a_kink_does_not_pass_where_one_side_is_flat(read):
    result = solve(read("minimize: max(0, x - 1) + (x - 1)^2\nstart: 1"))
    assert (result.status, "kink" in result.message) == ("failed", True)


@pytest.mark.parametrize(
    "text",
    [
        "minimize: x^3 + y^2",  # Only the third derivative shows the way.
        "minimize: x^2 + y^2 + z^2 - 3x*y + 9x*z + x^4\nlower: 0",  # It lies along a face.
    ],
)
def test_a_lower_point_is_found_beside_a_saddle(read, text):
    problem = read(text)
    with np.errstate(all="ignore"):
        found = lower_point(at(problem, *0 * problem.c), kind := problem.definition.kind)
    assert kind.cost(found.x) < 0
