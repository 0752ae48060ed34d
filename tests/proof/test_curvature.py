"""Convexity is claimed for the everyday objectives that have it, and never for one that has not."""

import numpy as np
import pytest

from stationary_cli import InputError
from stationary_cli.model.kinds import Smooth
from stationary_cli.proof.curvature import is_convex


@pytest.mark.parametrize(
    ("objective", "lower", "expected"),
    [
        ("x*log(x) + y*log(y/2)", 0, True),
        ("x*log(x/y)", 0, True),
        ("log(1 + exp(x - 2y)) + log(exp(x) + exp(y))", None, True),
        ("-x^0.3*y^0.7", 0, True),
        ("-sqrt(x*y) + 1/(x*y) + x^2/y", 0, True),
        ("sqrt((x - 1)^2 + y^2) + x^4", None, True),
        ("x^2 - x*y + y^2 + exp(x)", None, True),
        ("-x/(1 + x) + y^3", 0, True),
        ("x^3 + y", None, False),
        ("-x^0.6*y^0.7", 0, False),
        ("-(x^2)^0.25 + y", None, False),
        ("1/x + y", None, False),
        ("x^2 - 3x*y + y^2 + exp(x)", None, False),
        ("-log(x^2) + y", None, False),
    ],
)
def test_known_shapes(read, objective, lower, expected):
    bounds = "" if lower is None else f"lower: {lower}"
    assert is_convex(read(f"minimize: {objective}\n{bounds}").definition) == expected


def random_expression(rng, depth):
    if not depth:
        return rng.choice(["x", "y", "(x + y)", "(1 - x)", "(2 + y)", "(x - y)"])
    a, b = (random_expression(rng, rng.integers(depth)) for _ in range(2))
    p, f = rng.choice([-2, -1, -0.5, 0.25, 0.5, 1.5, 2, 3]), rng.choice(["exp", "log", "sqrt"])
    forms = [f"({a}*{b})", f"({a}/{b})", f"({a})^({p})", f"{f}({a})", f"(-{a})", f"({a} + {b})"]
    return rng.choice([*forms, f"abs({a})", f"max({a}, {b})", f"({a}*log({b}))"])


@pytest.mark.parametrize("seed", range(4))
def test_what_is_called_convex_lies_below_its_chords(read, seed):
    rng, claims = np.random.default_rng(seed), 0
    for _ in range(150):
        low, high = [(-3, 3), (0, 3), (-3, 0), (0, 1)][rng.integers(4)]
        text = f"{rng.choice(['', '-'])}{random_expression(rng, 3)}"
        try:
            problem = read(f"variables: [x, y]\nminimize: {text}\nlower: {low}\nupper: {high}")
        except InputError:
            continue
        kind = problem.definition.kind
        if isinstance(kind, Smooth) and is_convex(problem.definition):
            claims += 1
            for one, other in rng.uniform(low, high, (40, 2, 2)):
                ends, middle = np.array([kind.cost(one), kind.cost(other)]), (one + other) / 2
                if np.isfinite(ends).all():
                    assert kind.cost(middle) <= ends.mean() + 1e-9 * (1 + abs(ends).sum()), text
    assert claims > 10
