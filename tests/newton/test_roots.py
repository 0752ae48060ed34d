"""Nonlinear models that tempt a false verdict, and models in awkward units."""

import gc
import json
import math

import numpy as np
import pytest

from stationary_cli import nonlinear, solve
from stationary_cli.expressions.graph import Graph, constant
from stationary_cli.model.functions import Expressions

SALT = "F: {ha: ha + a - 1, a: h*a - 1.8e-4*ha, h: h + 1 - oh - a, oh: h*oh - 1e-14}"
LOGIT = """
define: {a: exp(2 - p), b: exp(1 - q), total: 1 + a + b}
F:
  p: a/total*((p - 1)*(1 - a/total) - 1)
  q: b/total*((q - 1)*(1 - b/total) - 1)
lower: 0
"""


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("F: {c: 1 - c - 0.04*d, d: 0.936/c - 1/c}\nupper: {d: 2}\nstart: {c: 1}", [0.92, 2]),
        (f"{SALT}\nlower: 0\nstart: 0.1", [7.452861e-6, 0.9999925, 1.341525e-9, 7.454203e-6]),
        ("F: {x: -log(1 - x) - 2}\nlower: 0\nupper: 0.999999999999", [1 - math.exp(-2)]),
        ("F: {g: g - 2e12/(1 + r), r: (1 + r)^10 - 2}\nstart: {g: 1}", [2e12 / 2**0.1, 2**0.1 - 1]),
        ("F: {x: x^2 - 1e18 + y, y: exp(y) - 2}\nstart: [1e9, 5]", [1e9, math.log(2)]),
        ("F: {x: (x - 1)^9}\nstart: 3", [1]),
        ("F: {x: x^3 - 3x^2 + 3x - 1}\nstart: 5", [1]),
        ("F:\n  x: min(x, 1) - 1\nstart: 5", [5]),
        ("F: {x: exp(x) - 1, y: y^2 + x - 2}\nstart: 1", [0, 2**0.5]),
        ("F: {x: 0.1*exp(x) + 0.2*cosh(x) - 0.3}\nstart: 1", [0]),
        ("F: {x: x*exp(-x)}\nstart: 2", [0]),
        ("F: {x: x + exp(-50*y) - 1, y: y^3 - 8}\nstart: 1", [1, 2]),
        ("F: {x: tanh(x) - 0.999999}", [math.atanh(0.999999)]),
    ],
)
def test_the_true_root_is_found_and_proved(read, text, x):
    result = solve(read(text))
    assert (result.status, result.close_call) == ("stationary", False)
    assert result.x == pytest.approx(x, rel=1e-6, abs=1e-15)


@pytest.mark.parametrize(("F", "x"), [("(x^2 - 2)^2", 2**0.5), ("1 - sin(x)", math.pi / 2)])
def test_an_irrational_double_root_is_found_but_is_a_close_call(read, F, x):
    result = solve(read(f"F: {{x: {F}}}\nstart: 1"))
    assert (result.x, result.close_call, result.radius) == (pytest.approx([x]), True, None)
    assert "singular" in result.message


@pytest.mark.parametrize("start", [1, 5, 30])
def test_firms_do_not_price_themselves_out_of_the_market(read, start):
    p, q = solve(read(f"{LOGIT}start: {start}")).x
    shares = np.exp([2 - p, 1 - q]) / (1 + np.exp([2 - p, 1 - q]).sum())
    assert (np.array([p, q]) - 1) * (1 - shares) == pytest.approx([1, 1])


@pytest.mark.parametrize(
    "text",
    [
        "F: {p: q - 10 - 1/p, q: 1 + q - p}\nstart: 1\nlower: {p: 1e-6, q: 0}\nupper: {q: 10}",
        "F: {y: y - 1/p, p: y + q^2 - 100, q: q - 10}\nstart: 1",
        "F: {x: exp(x)/(1 + exp(x)) - 1}\nstart: -5",
        "F: {x: tanh(x) - 1}\nstart: 500",
        "F: {x: 1/(1 + exp(x))}\nstart: 800",
        "F: {x: cos(1/x) - 1}\nstart: 1e9\nlower: 1",
        "F: {x: log(x + 1) - log(x)}\nstart: 1e12",
        "F: {x: sqrt(x^2 + 1) - x}",
        "F: {x: x*sin(1/x) - 1}\nstart: 1",
        "F: {x: cosh(x) - sinh(x)}",
        "F: {x: abs(x - 1e6) + 1e-4}",
        "F: {x: 1 + (x - 1.7e9)^2}\nstart: 1700000005",
        "F: {x: sin(exp(x)) + 2}\nstart: 35",
        "F: {x: 1/(x - 1)^2 + 1}\nstart: 1.00000000000001",
        "F: {x: (x - 1)/abs(x - 1) + 0.1*(x - 1)}\nstart: 3",
        "F: {x: x^2 - y^2 - 1, y: x - y}\nstart: 1e9",
        "F: {x: (x - y)^3 + x - y, y: x - y - 0.001}\nstart: [3, 1]",
    ],
)
def test_a_model_without_a_solution_is_never_solved(read, text):
    result = solve(read(text))
    assert (result.status in ("failed", "limit"), result.exists) == (True, None)
    assert "another start" in result.message


def test_a_tiny_miss_is_not_reported_like_a_success(read):
    result = solve(read("F: {x: 1e-20 * (x^2 + 1)}"))
    assert "is off by 1e-20 (among terms that are tiny too) at x" in result.message


def test_solutions_that_are_not_isolated_are_accepted(read):
    result = solve(read("F: {x: x^2 + y^2 - 2, y: 3*x^2 + 3*y^2 - 6}\nstart: [3, 1]"))
    assert (result.x @ result.x, result.close_call) == (pytest.approx(2), False)


@pytest.mark.parametrize("factor", [1e10, 1e18])
def test_no_verdict_rests_on_the_users_jacobian(factor):
    result = solve(nonlinear(lambda x: x**3 - 8, [1], lambda x: factor * 3 * x**2))
    assert result.x is None or result.x == pytest.approx([2])


@pytest.mark.parametrize(
    ("F", "start"),
    [
        (lambda x: 10 + 1 / x - 10, 1e17),
        (lambda x: np.tanh(x) - 1, 0),
        (lambda x: -np.exp(-x), 800),
    ],
)
def test_a_python_function_that_only_rounds_to_zero_has_no_root(F, start):
    assert solve(nonlinear(F, [start])).x is None


def test_a_noisy_function_gives_a_close_call():
    def noisy(x):
        value = x**3 - 7 + 1e-10 * np.sin(1e15 * x)
        return value + np.copysign(1e-11, value)  # Or the noise might cancel by luck.

    result = solve(nonlinear(noisy, [1]))
    assert (result.x, result.close_call) == (pytest.approx([7 ** (1 / 3)]), True)


@pytest.mark.parametrize(
    ("text", "x", "code"),
    [
        ("F: {p: 10 + 1/p - q, q: q - 10}", [1.4e10, 10], 1),
        ("F: {p: 10 + 1/p - q, q: q - 10}", [1e20, 10], 1),
        ("F: {x: -log(1 - x) - 2}\nupper: 0.999999999999", [0.999999999999], 1),
        (f"{SALT}\nlower: 0", [0, 1, 0, 0], 1),
        ("F: {x: x^2 - 2}", [1.414213562], 0),
        ("F: {x: (x - 1)^2}", [1.000000001], 0),
        ("F: {x: exp(x) + 1, y: y^3}\nlower: {x: 0}", [1e-11, -1e-12], 0),
    ],
)
def test_check_holds_a_point_to_the_same_standard(text, x, code, write, cli):
    assert cli("check", write("p.yaml", text), "-", stdin=json.dumps(x)).code == code


@pytest.mark.parametrize("seed", range(20))
def test_units_and_order_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    n, has_bounds = 5, seed % 2
    M, root = np.eye(n) + rng.uniform(-0.15, 0.15, (n, n)), rng.uniform(0.5, 2, n)
    root[:2] *= 1 - has_bounds
    q = has_bounds * (root == 0) - M @ root - root**3
    rows, units = 10.0 ** rng.integers(-12, 13, (2, n))
    order = np.arange(n) if has_bounds else rng.permutation(n)
    problem = nonlinear(
        lambda x: (rows * (M @ (x / units) + (x / units) ** 3 + q))[order],
        3 * units,
        lambda x: (rows[:, None] * (M + np.diag(3 * (x / units) ** 2)) / units)[order],
        lower=0 if has_bounds else None,
    )
    result = solve(problem)
    assert result.x / units == pytest.approx(root)
    assert result.newton_steps <= 12


def test_newtons_steps_leave_no_cycles_for_the_collector(read):
    problem = read("F: {x: x*y + 1, y: x^2 + 1}\nsubject_to: [x + y <= 9]\nlower: {x: 0}")
    solve(problem)
    gc.collect()
    gc.disable()
    try:
        assert solve(problem).x is None
        assert gc.collect() == 0
    finally:
        gc.enable()


def test_a_long_list_of_iterates_is_abridged(write, cli):
    report = cli("solve", write("p.yaml", "F: {x: 1/x, y: y - x}\nstart: 1")).out
    assert len(report.splitlines()) < 60


def test_zero_has_no_negative_power(write, cli):
    assert "divides by zero" in cli("solve", write("p.yaml", "F: {x: x - 0^-1}")).err


def test_a_branch_that_is_not_taken_does_not_spoil_the_derivative():
    graph = Graph(1)
    root, x = graph.function("max", graph.function("sqrt", {0: 1}), constant(1)), np.zeros(1)
    assert Expressions(graph, [root], [0]).jacobian(x, x, x).tolist() == [[0]]


def test_a_condition_that_is_not_defined_chooses_no_branch(read):
    result = solve(read("F:\n  x: if_positive(log(x), 1, x + 1)\nstart: -1"))
    assert "not defined at the start" in result.message


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_a_start_inside_x_is_found_in_any_units(read, unit):
    utility = f"ln(x/{unit}) + 2*ln(y*{unit})"
    budget = f"{1 / unit}*x + {unit}*y <= 3"
    result = solve(read(f"maximize: {utility}\nsubject_to: [{budget}]\nlower: 0"))
    assert result.x == pytest.approx([unit, 2 / unit], rel=1e-9)


def test_a_homogeneous_polynomial_has_not_levelled_off(read):
    function = read("F: {x: x*y - y^2, y: x - y}").definition.function
    lower, upper = np.array([0.9, 0]), np.full(2, np.inf)
    assert not function.faint(np.ones(2), lower, upper).any()


@pytest.mark.parametrize(("F", "root"), [("(x - 40)^0.5 - 3", 49), ("1 - sqrt(30 - x)", 29)])
def test_a_start_just_outside_the_domain_is_moved(read, F, root):
    result = solve(read(f"F: {{x: {F}, y: y - x}}\nstart: {{x: 35, y: 1}}"))
    assert result.x == pytest.approx([root, root])
