"""Newton's method, its derivatives, and what the verifier makes of a nonlinear F."""

import json
import math

import numpy as np
import pytest
import scipy.sparse as sp
from support import GALLERY

from stationary_cli import InputError, load, nonlinear, solve
from stationary_cli.expressions.operators import FUNCTIONS
from stationary_cli.numerics.matrices import dense


@pytest.mark.parametrize("name", FUNCTIONS)
def test_derivatives_agree_with_differences_and_survive_show(name, read, write, cli):
    first = "1 + s" if name == "acosh" else "s"
    call = f"{name}({', '.join([first, 'x/y', 'y^x'][: FUNCTIONS[name].operands])})"
    text = f"define:\n  s: x*y + x/3\nF:\n  x: s*{call} - y\n  y: 2^s + {call}^2 + (x - y)^3"
    function, x = read(text).definition.function, np.array([0.4, 0.7])
    slopes = [(function.values(x + h) - function.values(x - h)) / 2e-6 for h in 1e-6 * np.eye(2)]
    assert dense(function.jacobian(x, x - 1, x + 1)) == pytest.approx(
        np.transpose(slopes), rel=1e-6
    )
    shown = read(cli("show", write("q.yaml", text)).out).definition.function
    assert shown.values(x) == pytest.approx(function.values(x), rel=1e-14)


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("F: {x: (x - 1)^2 - 1.01}\nlower: 0", 1 + 1.01**0.5),
        ("F: {x: sqrt(x) - 3}\nlower: 0", 9),
        ("F: {x: sqrt(x) + 3}\nlower: 0\nstart: 5", 0),
        ("F: {x: x^3}\nstart: 1", 0),
        ("F: {x: x^2 - 2x + 1}", 1),
        ("F: {x: atan(x - 2)}\nstart: 50", 2),
        ("F: {x: log(x) + 20}\nstart: 1", math.exp(-20)),
        ("F: {x: 1e-12*(x^3 - 8)}\nstart: 1", 2),
        ("F: {x: 1e12*(x^3 - 8e18)}\nstart: 1", 2e6),
        ("F: {x: -exp(x)}\nupper: 3", 3),
    ],
)
def test_hard_scalar_cases(read, text, x):
    result = solve(read(text))
    assert (result.status, result.method) == ("stationary", "newton")
    assert result.x[0] == pytest.approx(x, rel=1e-6, abs=1e-15)


@pytest.mark.parametrize(
    "text",
    [
        "F: {x: x^2 + 1}",
        "F: {x: -1/x}\nlower: 1",
        "F: {x: -exp(-x)}\nlower: 0",
        "F: {x: -exp(-x)}\nlower: 0\nstart: 800",
        "F: {x: 1/(x - 1)}\nstart: 1.000000000001",
    ],
)
def test_no_solution_is_never_stationary(read, text):
    result = solve(read(text))
    assert (result.status in ("failed", "limit"), result.exists) == (True, None)
    assert " at x." in result.message or "the condition of x " in result.message


def test_an_undefined_start_names_the_expression(read):
    message = solve(read("F: {u: u + 1, v: 3 + 2 log(u - v)}")).message
    assert "F of v is not defined at the start: log(u - v)" in message


def test_an_empty_set_is_proved(read):
    result = solve(read("F: {x: x^3}\nsubject_to: [x >= 2]\nupper: 1"))
    assert (result.status, result.exists) == ("infeasible", False)


def test_the_roads_in_use_take_one_time_and_a_warm_start_needs_no_step():
    result = solve(problem := load(GALLERY / "congested-roads.yaml"))
    motorway, bridge, ring, town = problem.definition.function.values(result.x)
    assert [bridge + ring, bridge + town] == pytest.approx([motorway] * 2)
    assert solve(problem, start=result).newton_steps == 0
    assert solve(problem, time_limit=0).status == "limit"


@pytest.mark.parametrize(
    "jacobian", [None, lambda x: sp.diags(3 * x**2), lambda x: np.diag(3 * x**2)]
)
def test_python_functions(jacobian):
    problem = nonlinear(lambda x: x**3 - [8, -1, 27], [1, 1, 1], jacobian, lower=0, upper=2.5)
    assert solve(problem).x == pytest.approx([2, 0, 2.5])
    assert solve(problem.replace(upper=9)).x == pytest.approx([2, 0, 3])
    assert solve(nonlinear(lambda x: math.log(x[0]), [9])).x == pytest.approx([1])


@pytest.mark.parametrize(
    "ask",
    [
        lambda p: solve(p, search=True),
        lambda p: solve(p, method="paper"),
    ],
)
def test_what_needs_an_affine_f_says_so(read, ask):
    with pytest.raises(InputError, match="needs an affine F"):
        ask(read("F: {x: x^3 - 1}"))


def test_the_report_and_check(cli):
    path = GALLERY / "elastic-market.yaml"
    saved = cli("solve", path, "--json").record
    assert (saved["kind"], saved["newton_steps"] > 2) == ("nonlinear", True)
    assert "step length" in cli("solve", path).out
    answers = (saved, saved["x"], saved | {"x": [1.001 * v for v in saved["x"]]}, [0, 0, 0])
    assert [cli("check", path, "-", stdin=json.dumps(own)).code for own in answers] == [0, 0, 1, 1]
