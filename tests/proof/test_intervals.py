"""Each enclosure holds the values, and the slopes between points, that mpmath finds."""

import mpmath
import numpy as np
import pytest

from stationary_cli.expressions.operators import OPERATORS
from stationary_cli.proof.intervals import SLOPES, UNDEFINED, VALUES, WHOLE, Interval

TRUE = {
    "()": lambda a: a,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "^": lambda a, b: a**b,
    "abs": abs,
    "min": min,
    "max": max,
    "if_positive": lambda test, a, b: a if test > 0 else b,
}
EDGES = [0, 1, -1, 2, -2, 3, 0.5, np.pi / 2, -np.pi, 1e-200, -1e-200, 700, -760, 1e8]


def true_value(name, point):
    try:
        value = (TRUE.get(name) or getattr(mpmath, name))(*map(mpmath.mpf, point))
    except ZeroDivisionError:
        return None
    return value if isinstance(value, mpmath.mpf) and mpmath.isfinite(value) else None


def seeded_intervals(rng, count):
    """Points, narrow and wide intervals, many of which end at a pole or the edge of a domain."""
    anywhere = rng.normal(size=count) * 10.0 ** rng.integers(-3, 3, count)
    end = np.where(rng.random(count) < 0.4, rng.choice(EDGES, count), anywhere)
    other = end + rng.choice([0, 1e-15, 1e-6, 0.3, 5], count) * rng.normal(size=count)
    return Interval(np.minimum(end, other), np.maximum(end, other), np.zeros(count, np.int8))


@pytest.mark.parametrize("name", OPERATORS)
@mpmath.workdps(500)
def test_an_enclosure_holds_the_true_values_and_slopes(name):
    rng, count, whole = np.random.default_rng(0), 300, 0
    operands = [seeded_intervals(rng, count) for _ in range(OPERATORS[name].operands)]
    with np.errstate(all="ignore"):
        found = VALUES[name](*operands)
        slopes = [
            np.broadcast_arrays(s.low, s.high, found.low) for s in SLOPES[name](found, *operands)
        ]
    for k in range(count):
        choices = [(a.low[k], a.high[k], rng.uniform(a.low[k], a.high[k])) for a in operands]
        for _ in range(4):
            point = [rng.choice(choice) for choice in choices]
            if (value := true_value(name, point)) is None:
                assert found.fault[k] != WHOLE, point
                continue
            assert found.fault[k] != UNDEFINED, point
            assert found.low[k] <= value <= found.high[k], point
            j = rng.integers(len(point))
            moved = [*point[:j], rng.choice(choices[j]), *point[j + 1 :]]
            if found.fault[k] == WHOLE and moved != point:
                slope = (true_value(name, moved) - value) / (mpmath.mpf(moved[j]) - point[j])
                assert slopes[j][0][k] - 1e-300 <= slope <= slopes[j][1][k] + 1e-300, (point, moved)
                whole += 1
    assert whole > 50


@pytest.mark.parametrize("name", sorted(name for name in OPERATORS if name not in TRUE))
def test_the_enclosure_of_a_point_is_narrow(name):
    at = np.array([1.25 if name == "acosh" else 0.25])
    with np.errstate(all="ignore"):
        found = VALUES[name](*[Interval(at, at)] * OPERATORS[name].operands)
    assert 0 < found.high - found.low < 1e-14
